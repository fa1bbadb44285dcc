package hybrid

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/num/instant"
	"github.com/saddleflow/saddleflow/ode"
)

// smallSystem is the size up to which the rates of held components are sampled
// as closely as any guard. Holding a few can leave nothing to keep the steps short.
const smallSystem = 10

// flowRun alternates between arcs, which an integrator supplies, and the
// instants between them at which things fire.
type flowRun struct {
	*run
	*modes
	in     *ode.Integrator
	breaks []float64 // ascending

	eventGuards int      // how many of the guards are the events'
	sets        *setRule // nil without Problem.Sets

	cancelled func() error // the context's Err

	step  *ode.Step
	arc   Arc
	shown []float64 // the state as the events' guards see it
	// changed notes that the integrator's state or field is out of date.
	changed bool
	horizon float64 // from Problem.Reach
	limit   float64 // of the step in hand

	// In a batch, the run may be waiting for a trial step in its lane.
	lanes   *ode.Batch
	lane    int
	floor   float64 // above which steps may be skipped
	waiting bool
}

// release gives back the modes of the problem.
func (f *flowRun) release() {
	if f.surfaces != nil {
		f.surfaces.release()
	}
}

// account hands the run what the integrator and the modes have to report.
func (f *flowRun) account() {
	end := f.in.Result()
	if f.stats, f.faint = end.Stats, end.Faint; f.lanes != nil && !math.IsInf(f.floor, 1) {
		f.now.T, f.now.Y = end.T, end.Y // steps may have been skipped before a failure
	}
	if f.smooth() {
		f.stats.Evals += f.evals
		return
	}
	if f.stats.Evals = f.evals; f.surfaces != nil {
		for _, warning := range f.surfaces.warnings {
			if warning != "" {
				f.caveats = append(f.caveats, warning)
			}
		}
	}
}

// smooth reports whether there is only one mode, so that the integrator can call the problem's own field.
func (f *flowRun) smooth() bool { return f.surfaces == nil && len(f.box.bounds) == 0 }

func newFlowRun(ctx context.Context, r *run) (*flowRun, error) {
	p := &r.problem
	f := &flowRun{run: r, modes: newModes(p, &r.settings), cancelled: ctx.Err}
	f.spare, f.confine, f.from = make([]float64, len(p.Y0)), f.box.clamp, &r.now
	f.breaks = instant.Ordered(p.Breaks, 1)
	f.zeno = newZenoWatch(p, cmp.Or(r.settings.Solver.MaxSteps, ode.DefaultMaxSteps))

	var directions []ode.Direction
	for i := range f.triggers {
		e := &f.triggers[i]
		directions = append(directions, slices.Repeat([]ode.Direction{e.direction()}, e.guards)...)
		if e.guards > 0 && p.Surfaces.jumps() {
			e.contact, e.rest = newContact(e), f.rest
		}
	}
	f.eventGuards = len(directions)
	invariants := f.invariants()
	if p.Sets != nil {
		f.sets = &setRule{Sets: p.Sets, tolerance: cmp.Or(r.settings.Solver.AbsTol, ode.DefaultAbsTol)}
		invariants += setGuards
	}
	directions = append(directions, slices.Repeat([]ode.Direction{ode.Exit}, invariants)...)

	problem := ode.Problem{F: f.field, T0: r.now.T, T1: p.T1, Y0: r.now.Y, Breaks: p.Breaks, Name: p.Name}
	problem.Past, problem.Confine = p.Past, f.box.clamp
	if f.smooth() {
		problem.F = p.F
	}
	if !p.Surfaces.jumps() {
		problem.Sparsity = p.Sparsity
	}
	if p.F != nil && p.Jacobian != nil {
		problem.Jacobian = f.jacobian
	}
	if len(directions) > 0 {
		problem.Events = ode.Events{Guards: f.guards, Directions: directions, Name: f.guardName, Doubt: f.doubter(len(directions))}
		problem.Events.Monotone = len(directions) == f.box.invariants() && f.box.twoWay == 0
		if len(directions) == f.box.invariants() && len(p.Y0) > smallSystem {
			// The guards of a box are the state and its rate, which the steps mostly resolve.
			problem.Events.Spacing = math.Inf(1)
		}
	}
	solver := r.settings.Solver
	solver.Observer = nil
	var err error
	if f.in, err = ode.NewIntegrator(problem, &solver); err == nil {
		f.in.SetContext(ctx)
	}
	return f, err
}

// guards is the one vector of all guards: the events', the sets', the modes'.
func (f *flowRun) guards(dst []float64, t float64, y []float64) {
	shown := y
	if f.eventGuards > 0 && len(f.box.bounds) > 0 {
		f.shown = append(f.shown[:0], y...)
		f.box.pinTouched(f.shown)
		shown = f.shown
	}
	for i := range f.triggers {
		e := &f.triggers[i]
		if e.evaluate(dst[:e.guards], t, shown); e.conditional() {
			for k, margin := range dst[:e.guards] {
				dst[k] = -margin
			}
		}
		dst = dst[e.guards:]
	}
	if f.sets != nil {
		f.sets.guards(dst, t, y)
		dst = dst[setGuards:]
	}
	f.modeGuards(dst, t, y)
}

func (f *flowRun) guardName(k int) string {
	for i, e := range f.triggers {
		if k < e.guards {
			return f.problem.memberName(i, k)
		}
		k -= e.guards
	}
	if f.sets != nil {
		if k < setGuards {
			return [setGuards]string{"the flow set", "the jump set"}[k]
		}
		k -= setGuards
	}
	return f.modeGuardName(k)
}

// open does what happens at the start.
func (f *flowRun) open(ctx context.Context) error {
	if err := f.start(); err != nil {
		return err
	}
	if err := f.begin(); err != nil {
		return err
	}
	if err := f.act(ctx, nil, true); err != nil {
		return err
	}
	f.checkConverged()
	return nil
}

// proceed runs to the ending, or until it is waiting.
func (f *flowRun) proceed(ctx context.Context) error {
	for f.status == Done && f.now.T != f.problem.T1 {
		if !f.waiting {
			if err := f.aim(ctx); err != nil {
				return err
			}
		}
		if f.waiting = f.lanes != nil && f.lanes.Waits(f.lane, f.in, f.limit, f.floor); f.waiting {
			return nil
		}
		if err := f.advance(); err != nil {
			return err
		}
		if f.now.T != f.step.T1 {
			break // it has converged on the way
		}
		// What fires at this instant comes first, and may undo convergence.
		jumps, converged := f.now.J, f.status == Converged
		f.status = Done
		if err := f.act(ctx, f.step.Fired, false); err != nil {
			return err
		}
		if converged || f.now.J != jumps {
			f.checkConverged()
		}
	}
	return nil
}

// aim brings the integrator up to date, and finds the limit of its next step.
func (f *flowRun) aim(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return f.fail(err, "", "")
	}
	if err := f.lookAhead(); err != nil {
		return err
	}
	if f.changed {
		f.changed = false
		if err := f.in.Restart(f.now.Y); err != nil {
			return err
		}
	}
	f.limit = f.zeno.limit(f.now.T, f.stop())
	return nil
}

// advance flows along one arc.
func (f *flowRun) advance() (err error) {
	if halted := f.bounded(func() { f.step, err = f.in.StepUntil(f.limit) }); halted != nil {
		return halted
	} else if err != nil {
		return f.explain(err)
	}
	f.arc = Arc{T0: f.step.T0, T1: f.step.T1, J: f.now.J, Y: f.now.Y, source: f}
	f.now.T = f.arc.T1
	copy(f.now.Y, f.step.Y)
	f.box.pin(f.now.Y)
	if f.checkConverged(); f.status == Converged {
		f.locateConvergence()
	}
	if err := f.observe(); err != nil {
		return err
	}
	return f.check()
}

// observe shows the arc to the observers. What they evaluate is not the run's work, so
// that neither its counts nor the choices that rest on them depend on who is looking.
func (f *flowRun) observe() (err error) {
	own, integrator := f.evals, f.in.Evals()
	for _, o := range f.settings.Observers {
		if o.Flow != nil && err == nil {
			err = o.Flow(&f.arc)
		}
	}
	if f.evals = own; f.smooth() {
		f.evals -= f.in.Evals() - integrator
	}
	return err
}

// locateConvergence ends the arc where Converged turns true.
func (f *flowRun) locateConvergence() {
	before := f.arc.T0
	for range 30 {
		mid := (before + f.now.T) / 2
		if mid == before {
			break
		}
		f.stateAt(f.spare, mid)
		if f.problem.Converged(mid, f.spare) {
			f.now.T = mid
			copy(f.now.Y, f.spare)
		} else {
			before = mid
		}
	}
	f.arc.T1 = f.now.T
}

func (f *flowRun) stateAt(dst []float64, t float64) {
	f.step.At(dst, t)
	f.box.pin(dst)
}

func (f *flowRun) interrupt(t float64) error {
	err := f.cancelled()
	if err == nil {
		return nil
	}
	f.now.T = t
	f.stateAt(f.now.Y, t)
	return f.fail(err, "", "")
}

func (f *flowRun) rateAt(dst []float64, t float64, y []float64) {
	f.field(dst, f.inside(t, (f.arc.T0+f.arc.T1)/2), y)
}

// inside returns t, or a time beside it toward the other if t is a break.
func (f *flowRun) inside(t, toward float64) float64 {
	i, _ := slices.BinarySearch(f.breaks, t)
	for _, b := range f.breaks[max(i-1, 0):min(i+1, len(f.breaks))] {
		if instant.Same(t, b, 0) {
			return instant.Beside(b, toward)
		}
	}
	return t
}
