package hybrid

import (
	"context"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/num/vec"
	"github.com/saddleflow/saddleflow/ode"
)

// Job is one of the runs of [SolveBatch].
type Job struct {
	Problem  Problem
	Settings *Settings
	// Floor, if positive, tells that the observers can do without the arcs that begin and
	// end with every component larger than it in magnitude. Skipping those is faster.
	Floor float64
	// Enter, unless nil, is called whenever the batch returns to this run from another,
	// before any function of the problem or the settings, or Done.
	Enter func()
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
		var ready []int
		if b.flows != nil {
			ready = b.flows.Try()
		} else {
			ready = b.maps.iterate(ctx)
		}
		for _, lane := range ready {
			if enter := b.runs[lane].job.Enter; enter != nil {
				enter()
			}
			if !b.resume(ctx, lane) {
				b.busy--
				b.fill(ctx, lane)
			}
		}
	}
}

// lanes is the state of [SolveBatch]. Its first run that can use a lane decides between flows and maps.
type lanes struct {
	f    ode.BatchFunc
	next func(lane int) *Job
	runs [vec.Lanes]struct {
		*run
		flow *flowRun
		job  *Job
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
}

// start reports whether the job is waiting. If not, it is done.
func (b *lanes) start(ctx context.Context, lane int, job *Job) bool {
	p := &job.Problem
	if p.Surfaces != nil || p.Map != nil && b.flows != nil || p.Map == nil && b.maps != nil {
		job.Done(Solve(ctx, *p, job.Settings))
		return false
	}
	r, err := newRun(*p, job.Settings)
	b.runs[lane].run, b.runs[lane].flow, b.runs[lane].job = r, nil, job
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
	floor := b.runs[lane].job.Floor
	if b.flows == nil {
		b.flows = ode.NewBatch(b.f, len(f.now.Y))
	}
	if b.runs[lane].flow = f; f.smooth() {
		f.lanes, f.lane, f.floor = b.flows, lane, floor
	}
	if p := &f.problem; !(floor > 0) || f.steered() || p.Reach != nil || p.Sets != nil {
		f.floor = math.Inf(1)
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
	watched := slices.ContainsFunc(r.settings.Observers, func(o Observer) bool { return o.Fire != nil })
	if watched || r.steered() || r.settings.Computed != nil || len(r.now.Y)*vec.Lanes != len(b.maps.y) || r.now.T >= r.problem.T1 {
		return b.finish(ctx, lane, r.iterate(ctx))
	}
	b.maps.load(lane, r)
	return true
}

// resume lets the run in a lane go on, and reports whether it is waiting again.
func (b *lanes) resume(ctx context.Context, lane int) bool {
	r := &b.runs[lane]
	if r.flow == nil {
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
	r.job.Done(r.result(ctx, err))
	return false
}

// steered reports whether the run itself has to look at each step.
func (r *run) steered() bool {
	return len(r.problem.Events) > 0 || r.problem.Converged != nil || r.problem.Check != nil || r.settings.MaxJumps > 0
}
