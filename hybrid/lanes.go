package hybrid

import (
	"context"
	"slices"

	"github.com/saddleflow/saddleflow/internal/num/vec"
	"github.com/saddleflow/saddleflow/ode"
)

// Job is one of the runs of [SolveBatch].
type Job struct {
	Problem  Problem
	Settings *Settings
	// Done is given what [Solve] would return.
	Done func(Result, error)
}

// SolveBatch solves many problems of one size, side by side in the lanes of an [ode.Batch].
// Each run is exactly that of [Solve]. The function f gives the field or the map of all
// lanes at once, and must agree to the last bit with each problem's own.
//
// Whenever a lane is free, next is asked for its job, and must make f suit that. If it
// returns nil the lane stays empty. SolveBatch returns once all are.
//
// A flow gains if it has no bounds or surfaces. A map gains if nothing looks at its iterates:
// no events, Converged, Check or observers of firings. Any other run is solved alone.
func SolveBatch(ctx context.Context, f ode.BatchFunc, next func(lane int) *Job) {
	b := &lanes{f: f, next: next}
	for lane := range b.runs {
		b.fill(ctx, lane)
	}
	for b.busy > 0 {
		if b.flows != nil {
			b.flows.Try()
		} else {
			b.maps.iterate()
		}
		for lane := range b.runs {
			if r := &b.runs[lane]; r.run != nil && !b.resume(ctx, lane) {
				r.run, b.busy = nil, b.busy-1
				b.fill(ctx, lane)
			}
		}
	}
}

// lanes is the state of [SolveBatch]. Its first run that can use a lane decides between flows and maps.
type lanes struct {
	f    ode.BatchFunc
	next func(lane int) *Job
	runs [ode.BatchLanes]struct {
		*run // nil if the lane is empty
		flow *flowRun
		done func(Result, error)
	}
	busy  int
	flows *ode.Batch
	maps  *mapLanes
}

// fill starts jobs in a lane, until one has to wait for the batch.
func (b *lanes) fill(ctx context.Context, lane int) {
	for job := b.next(lane); job != nil; job = b.next(lane) {
		if b.start(ctx, lane, job) {
			b.busy++
			return
		}
	}
	b.runs[lane].run = nil
}

// start reports whether the job is waiting. If not, it is done.
func (b *lanes) start(ctx context.Context, lane int, job *Job) bool {
	p := &job.Problem
	if p.Surfaces != nil || p.Map != nil && b.flows != nil || p.Map == nil && b.maps != nil {
		job.Done(Solve(ctx, *p, job.Settings))
		return false
	}
	r, err := newRun(*p, job.Settings)
	b.runs[lane].run, b.runs[lane].flow, b.runs[lane].done = r, nil, job.Done
	switch {
	case err != nil:
	case p.Map != nil:
		if err = r.openMap(); err == nil {
			return b.startMap(ctx, lane)
		}
	default:
		var f *flowRun
		if f, err = newFlowRun(ctx, r); err == nil {
			return b.startFlow(ctx, lane, f)
		}
	}
	job.Done(r.result(ctx, err))
	return false
}

func (b *lanes) startFlow(ctx context.Context, lane int, f *flowRun) bool {
	if b.flows == nil {
		b.flows = ode.NewBatch(b.f, len(f.now.Y))
	}
	if b.runs[lane].flow = f; f.smooth() {
		f.lanes, f.lane = b.flows, lane
	}
	if err := f.open(ctx); err != nil {
		return b.finish(ctx, lane, err)
	}
	return b.resume(ctx, lane)
}

func (b *lanes) startMap(ctx context.Context, lane int) bool {
	r := b.runs[lane].run
	if b.maps == nil {
		b.maps = newMapLanes(b.f, len(r.now.Y))
	}
	if r.watched() || len(r.now.Y)*ode.BatchLanes != len(b.maps.y) || r.now.T >= r.problem.T1 {
		return b.finish(ctx, lane, r.iterate(ctx))
	}
	b.maps.load(lane, r)
	return true
}

// resume lets the run in a lane go on, and reports whether it is waiting again.
func (b *lanes) resume(ctx context.Context, lane int) bool {
	r := &b.runs[lane]
	if r.flow == nil {
		if !b.maps.halted[lane] && ctx.Err() == nil {
			return true
		}
		// Alone, it ends at once, or meets the same fault and reports that.
		b.maps.unload(lane, r.run)
		return b.finish(ctx, lane, r.iterate(ctx))
	}
	if err := r.flow.proceed(ctx); !r.flow.waiting {
		return b.finish(ctx, lane, err)
	}
	return true
}

// finish returns false, since the run is not waiting.
func (b *lanes) finish(ctx context.Context, lane int, err error) bool {
	r := &b.runs[lane]
	if r.flow != nil {
		r.flow.account()
	}
	r.done(r.result(ctx, err))
	return false
}

// watched reports whether anything has to see each iterate of a map.
func (r *run) watched() bool {
	p := &r.problem
	return len(p.Events) > 0 || p.Converged != nil || p.Check != nil || r.settings.MaxJumps > 0 || r.settings.Computed != nil ||
		slices.ContainsFunc(r.settings.Observers, func(o Observer) bool { return o.Fire != nil })
}

// mapLanes iterates the maps of a batch.
type mapLanes struct {
	f       ode.BatchFunc
	y, next []float64
	t, end  [ode.BatchLanes]float64
	// step is 1 in a lane that has a run, and else 0.
	step [ode.BatchLanes]float64
	// A run is halted at its end, and before an iterate that is not finite.
	halted [ode.BatchLanes]bool
}

func newMapLanes(f ode.BatchFunc, components int) *mapLanes {
	return &mapLanes{f: f, y: make([]float64, components*ode.BatchLanes), next: make([]float64, components*ode.BatchLanes)}
}

func (m *mapLanes) load(lane int, r *run) {
	m.t[lane], m.end[lane], m.step[lane], m.halted[lane] = r.now.T, r.problem.T1, 1, false
	for i, y := range r.now.Y {
		m.y[i*ode.BatchLanes+lane] = y
	}
}

func (m *mapLanes) unload(lane int, r *run) {
	count := int(m.t[lane] - r.now.T)
	r.now.T, r.now.J, r.stats.Evals, r.stats.Steps, m.step[lane] = m.t[lane], r.now.J+count, count, count, 0
	for i := range r.now.Y {
		r.now.Y[i] = m.y[i*ode.BatchLanes+lane]
	}
}

// iterate advances all lanes until one is halted, or for a short while.
func (m *mapLanes) iterate() {
	count := 1024.0
	for lane, step := range m.step {
		if step > 0 {
			count = min(count, m.end[lane]-m.t[lane])
		}
	}
	for ; count > 0; count-- {
		if m.f(m.next, m.t[:], m.y); vec.FirstNonFinite(m.next) >= 0 && m.haltFaults() {
			return
		}
		m.y, m.next = m.next, m.y
		vec.AddTo(m.t[:], m.t[:], m.step[:])
	}
	for lane, t := range m.t {
		m.halted[lane] = t >= m.end[lane]
	}
}

// haltFaults reports whether a run's next iterate is not finite.
func (m *mapLanes) haltFaults() (found bool) {
	for at, y := range m.next {
		if lane := at % ode.BatchLanes; y*0 != 0 && m.step[lane] > 0 {
			m.halted[lane], found = true, true
		}
	}
	return found
}
