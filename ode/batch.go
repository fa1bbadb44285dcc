package ode

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// BatchLanes returns the number of runs in a [Batch].
func BatchLanes() int { return vec.Lanes }

// fewestTrials is the number of trial steps from which a batch is quicker than taking each alone.
const fewestTrials = 5

// BatchFunc is the [Func] of all the runs of a [Batch] at once. The run in lane l is at
// time t[l], and its component i is entry i·len(t) + l of y and of dst. A lane that
// has no run holds arbitrary numbers, and what is computed for it is ignored.
type BatchFunc func(dst, t, y []float64)

// Batch computes the trial steps of several integrators together, each with its own
// time and step, so that one call of a vectorised field serves them all. It changes no
// bit of any run, provided that its field gives in each lane what that run's F gives.
//
// It helps the explicit steps of systems without delays that have up to 8 components.
// An integrator takes any other step alone.
type Batch struct {
	f       BatchFunc
	n       int
	trials  []*trials // one for each tableau in use
	waiting [vec.Lanes]waiting
	ready   []int
}

// waiting is a trial step whose stages are to come.
type waiting struct {
	in     *Integrator // nil if there is none
	method *explicit
	trials *trials
	tNew   float64
	tried  bool
	skip   skipping
}

// NewBatch returns a batch for runs with so many components.
func NewBatch(f BatchFunc, components int) *Batch { return &Batch{f: f, n: components} }

// Waits advances the integrator in a lane towards its next step, which must not pass limit,
// and reports whether that needs a trial step. If so, leave the integrator alone until
// [Batch.Try] has returned its lane, and then ask again. If not, [Integrator.StepUntil]
// with the same limit returns the step or the failure.
//
// That need not be the very next step. Those that begin and end with every component larger in
// magnitude than floor may be taken without being returned, which is faster. A floor of +Inf
// shows all, and so do guards, integrands and an observer.
func (b *Batch) Waits(lane int, in *Integrator, limit, floor float64) bool {
	w, s := &b.waiting[lane], &in.stepper
	if w.in == in {
		if !w.tried {
			return true
		}
		w.in = nil
		in.failure = s.attempt(w.tNew)
		w.method.lane.ready = false
	} else if !b.open(in, limit) {
		return false
	}
	for in.failure == nil && !s.taken {
		if m := s.explicitMethod(); m != nil {
			w.in, w.method, w.tNew, w.tried = in, m, s.propose(), false
			w.skip.begin(in, m, floor)
			if m.lane.batch != b {
				m.lane.batch, m.lane.trials = b, b.trialsOf(m.tableau)
			}
			w.trials = m.lane.trials
			m.offer(lane, w.tNew-s.t, s.fieldEnd(w.tNew))
			return true
		}
		in.failure = s.attempt(s.propose())
	}
	return false
}

// open begins a step, and reports whether there is one that a batch can help.
func (b *Batch) open(in *Integrator, limit float64) bool {
	s := &in.stepper
	limit, ahead := in.within(limit)
	if !ahead || in.begun || in.failure != nil || s.taken && in.t != s.tNew && !in.restart ||
		len(s.y) != b.n || b.n > smallSystem || s.delays != nil || s.explicitMethod() == nil {
		return false
	}
	if in.begun, in.failure = true, in.begin(); in.failure == nil {
		in.failure = s.open(limit)
	}
	return true
}

// explicitMethod returns the method of the latest step, or nil if that is implicit.
func (s *stepper) explicitMethod() *explicit {
	switch m := s.method.(type) {
	case *explicit:
		return m
	case *auto:
		if !m.stiff {
			return m.explicit
		}
	}
	return nil
}

func (b *Batch) trialsOf(t *tableau) *trials {
	k := slices.IndexFunc(b.trials, func(r *trials) bool { return r.tableau == t })
	if k < 0 {
		k, b.trials = len(b.trials), append(b.trials, newTrials(t, b.n))
	}
	return b.trials[k]
}

// Try computes the trial steps that are waited for, and returns the lanes that can go on.
// There may be none. The list is good until the next call.
func (b *Batch) Try() []int {
	for _, r := range b.trials {
		if r.computed, r.offered = r.offered >= fewestTrials, 0; r.computed {
			r.compute(b.f)
		}
	}
	b.ready = b.ready[:0]
	for lane := range b.waiting {
		w := &b.waiting[lane]
		if w.in == nil || w.tried {
			continue
		}
		if w.trials.computed && w.skip.left > 0 && w.trials.skip(lane, &w.skip, &w.tNew) {
			continue
		}
		w.skip.catchUp(w.in, w.method)
		w.method.lane.ready, w.tried, b.ready = w.trials.computed, true, append(b.ready, lane)
	}
	return b.ready
}
