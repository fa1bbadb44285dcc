package scenario

import (
	"context"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

// RunTogether does runs of one group side by side, without files, and exactly as
// [Series.Build] and [Simulation.Run] would do each. That serves small systems with
// no kinks, jumps or delays in their laws, and no bounds on a flow. For any other
// group it returns at once.
//
// The group is that of the run like. Next supplies its runs, until it has no more, and done
// is told of each. Without a summary, the run has not begun, and must be done alone.
func (e *Series) RunTogether(ctx context.Context, like int, next func() (run int, ok bool), done func(run int, s *Summary)) {
	if e.choose(like); e.idle == nil || e.idle.system == nil {
		return
	}
	for k := range e.axes {
		if e.bindable(k) && !e.unbound[k] {
			return
		}
	}
	batch := e.idle.system.Batch()
	if batch == nil {
		return
	}
	// What a run evaluates by itself reads the binding of its graph, so each lane has its own.
	var builds [ode.BatchLanes]*sharedBuild
	hybrid.SolveBatch(ctx, batch.Eval, func(lane int) *hybrid.Job {
		for run, ok := next(); ok; run, ok = next() {
			if e.groupOf(run) == e.group && e.bind(&builds[lane], run) {
				if job := builds[lane].job(ctx, func(s *Summary) { done(run, s) }); job != nil {
					batch.Bind(lane, builds[lane].root.Graph.Binding.Values())
					return job
				}
			}
			done(run, nil)
		}
		return nil
	})
}

// job returns the run of the simulation, or nil if it is refused.
func (sim *Simulation) job(ctx context.Context, done func(*Summary)) *hybrid.Job {
	r, err := sim.newRun(ctx, nil)
	if err != nil {
		return nil
	}
	p, settings := r.pose(ctx)
	return &hybrid.Job{Problem: p, Settings: settings, Floor: r.diagnostics.Floor(), Done: func(result hybrid.Result, err error) {
		summary, _ := r.finish(ctx, result, err) // which tells of any failure
		done(summary)
	}}
}
