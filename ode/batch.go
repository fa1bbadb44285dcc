package ode

import "slices"

// BatchLanes is the number of runs in a [Batch].
const BatchLanes = 32

// fewestTrials is the number of trial steps from which a batch is quicker than taking each alone.
const fewestTrials = 3

// BatchFunc is the [Func] of all the runs of a [Batch] at once. The run in lane l is at
// time t[l], and its component i is entry i·BatchLanes + l of y and of dst. A lane that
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
	waiting [BatchLanes]waiting
	round   int // counts the calls of Try
}

// waiting is a trial step whose stages are to come.
type waiting struct {
	in     *Integrator
	method *explicit
	tNew   float64
	round  int
}

// NewBatch returns a batch for runs with so many components.
func NewBatch(f BatchFunc, components int) *Batch { return &Batch{f: f, n: components} }

// Waits advances the integrator in a lane towards its next step, which must not pass limit,
// and reports whether that needs a trial step. If so, call [Batch.Try], and then ask again.
// If not, [Integrator.StepUntil] with the same limit returns the step or the failure.
func (b *Batch) Waits(lane int, in *Integrator, limit float64) bool {
	w, s := &b.waiting[lane], &in.stepper
	if w.in == in && in.begun && !s.taken && in.failure == nil {
		l := &w.method.lane
		l.ready = l.trials.round > w.round
		in.failure = s.attempt(w.tNew)
		l.ready = false
	} else if !b.open(in, limit) {
		return false
	}
	for in.failure == nil && !s.taken {
		if m := s.explicitMethod(); m != nil {
			w.in, w.method, w.tNew, w.round = in, m, s.propose(), b.round
			if m.lane.batch != b {
				m.lane.batch, m.lane.trials = b, b.trialsOf(m.tableau)
			}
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

// Try computes the trial steps that are waited for.
func (b *Batch) Try() {
	b.round++
	for _, r := range b.trials {
		if r.offered >= fewestTrials {
			r.compute(b.f)
			r.round = b.round
		}
		r.offered = 0
	}
}
