package scenario

import (
	"context"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/base/parallel"
	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// RunTogether does runs of one group side by side, without files, and exactly as
// [Series.Build] and [Simulation.Run] would do each. That serves small systems with
// no kinks, jumps or delays in their laws, and no bounds on a flow. For any other
// group it returns at once.
//
// The group is that of the run like. Next supplies its runs, until it has no more, and done
// is told of each. Without a summary, the run has not begun, and must be done alone.
func (e *Series) RunTogether(ctx context.Context, like int, next func() (run int, ok bool), done func(run int, s *Summary)) {
	batch, _ := parallel.Await(ctx, func() (*machine.Batch, error) { return e.batch(like), nil })
	if batch == nil {
		return
	}
	shared := e.shared
	binding := &shared.root.Graph.Binding
	var lanes [vec.Lanes]struct {
		sim    *Simulation
		values graph.Saved
	}
	hybrid.SolveBatch(ctx, batch.Eval, func(index int) *hybrid.Job {
		lane := &lanes[index]
		for run, ok := next(); ok; run, ok = next() {
			if e.groupOf(run) != e.group || !e.rebind(shared, run) {
				done(run, nil)
				continue
			}
			lane.sim = shared.reuse(lane.sim)
			r, err := lane.sim.newRun(ctx, nil)
			if err != nil {
				done(run, nil)
				continue
			}
			binding.Save(&lane.values)
			batch.Bind(index, binding.Values())
			job := &hybrid.Job{Enter: func() { binding.Restore(&lane.values) }, Done: func(result hybrid.Result, err error) {
				summary, _ := r.finish(ctx, result, err) // which tells of any failure
				done(run, summary)
			}}
			job.Problem, job.Settings = r.pose(ctx)
			job.Floor = r.diagnostics.Floor()
			return job
		}
		return nil
	})
}

// batch returns the law of a run's group in lanes, or nil.
func (e *Series) batch(run int) *machine.Batch {
	if e.choose(run); e.shared == nil || e.shared.system == nil {
		return nil
	}
	for k := range e.axes {
		if e.bindable(k) && !e.isUnbound(k) {
			return nil
		}
	}
	return e.shared.system.Batch()
}

// reuse returns a simulation for the values that are bound. That of an earlier
// run will do with another start, unless its problem has functions that remember.
func (b *sharedBuild) reuse(sim *Simulation) *Simulation {
	if p := &b.Problem; sim == nil || p.Events != nil || p.Reach != nil || p.Converged != nil || p.T0 != 0 {
		sim = new(*b.Simulation)
		sim.instantiate()
	} else {
		copy(sim.Problem.Y0, b.system.Start)
	}
	return sim
}
