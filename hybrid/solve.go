package hybrid

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/base/fault"
	"github.com/saddleflow/saddleflow/internal/num/vec"
	"github.com/saddleflow/saddleflow/ode"
)

// Solve runs p from T0 to T1, or to an earlier ending.
//
// A non-nil error is the only sign of failure. It wraps [ode.ErrInvalid] if
// nothing could be run. The result says where and how the run ended in either case.
func Solve(ctx context.Context, p Problem, settings *Settings) (Result, error) {
	r, err := newRun(p, settings)
	switch {
	case err != nil:
	case p.Map != nil:
		if err = r.openMap(); err == nil {
			err = r.iterate(ctx)
		}
	default:
		var f *flowRun
		if f, err = newFlowRun(ctx, r); err == nil {
			defer f.release()
			if err = f.open(ctx); err == nil {
				err = f.proceed(ctx)
			}
			f.account()
		}
	}
	return r.result(ctx, err)
}

// newRun returns a run at its start, even with an error.
func newRun(p Problem, settings *Settings) (*run, error) {
	r := &run{problem: p}
	r.problem.joinField()
	r.now = r.problem.start()
	if settings != nil {
		r.settings = *settings
	}
	r.now.Y = append(vec.Make(len(r.now.Y))[:0], r.now.Y...)
	if err := r.problem.validate(); err != nil {
		return r, err
	}
	if slices.ContainsFunc(r.settings.Computed, func(i int) bool { return i < 0 || i >= len(p.Y0) }) {
		return r, fault.Invalidf("Computed lists a component outside the %d of the state", len(p.Y0))
	}
	r.dir = math.Copysign(1, p.T1-p.T0)
	r.triggers, r.timers = newTriggers(p.Events), newTimers(&r.problem, r.dir)
	return r, nil
}

// result ends a run that has come to an error, or to none.
func (r *run) result(ctx context.Context, err error) (Result, error) {
	if r.started {
		err = r.end(err)
	}
	var zeno *ZenoError
	switch {
	case err == nil:
	case errors.As(err, &zeno):
		r.status = Zeno
	case ctx.Err() != nil && errors.Is(err, ctx.Err()):
		r.status = Interrupted
	default:
		r.status = Failed
	}
	return Result{Point: r.now, Status: r.status, Switches: r.switches, Faint: r.faint, Caveats: r.caveats, Stats: r.stats}, err
}

// run is what flows and maps share: the present, the observers and the ending.
type run struct {
	problem  Problem
	settings Settings

	now      Point
	started  bool
	status   Status // stays Done until something ends the run early
	switches int
	faint    []int
	caveats  []string
	stats    ode.Stats
	firing   Firing

	dir      float64 // of time
	triggers []trigger
	timers   timers
	zeno     zenoWatch
	confine  func(y []float64) // puts a state back into the box, if there is one

	timed, members []int     // the timers and the members that fire
	spare          []float64 // the state on the other side of a jump
}

// fail returns the error for a fault at the present point.
func (r *run) fail(cause error, name, remedy string) *ode.Error {
	return &ode.Error{Cause: cause, T: r.now.T, Y: slices.Clone(r.now.Y), Index: -1, Name: name, Remedy: remedy}
}

func (r *run) explain(err error) error {
	var failure *ode.Error
	if r.problem.Explain != nil && errors.As(err, &failure) && !errors.Is(err, context.Canceled) && !errors.Is(err, context.DeadlineExceeded) {
		return cmp.Or(r.problem.Explain(failure), err)
	}
	return err
}

// checkFinite reports the first component of y, a successor of the present
// state, that is not finite.
func (r *run) checkFinite(y []float64, remedy string) error {
	i := vec.FirstNonFinite(y)
	if i < 0 {
		return nil
	}
	err := r.fail(ode.ErrNotFinite, r.problem.name(i), remedy)
	err.Index = i
	return err
}

func (r *run) start() error {
	r.started = true
	for _, o := range r.settings.Observers {
		if o.Start != nil {
			if err := o.Start(r.now); err != nil {
				return err
			}
		}
	}
	return nil
}

// end tells every observer, and returns the run's error or else their first.
func (r *run) end(err error) error {
	for _, o := range r.settings.Observers {
		if o.End != nil {
			if endErr := o.End(r.now); err == nil {
				err = endErr
			}
		}
	}
	return err
}

// fire reports a firing that has led to the present.
func (r *run) fire(firing Firing) error {
	if limit := r.settings.MaxJumps; limit > 0 && r.now.J >= limit {
		r.status = Stopped
	}
	firing.After = r.now
	r.firing = firing
	for _, o := range r.settings.Observers {
		if o.Fire != nil {
			if err := o.Fire(&r.firing); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *run) check() error {
	if r.problem.Check == nil {
		return nil
	}
	return r.problem.Check(r.now.T, r.now.Y)
}

func (r *run) checkConverged() {
	if r.status == Done && r.problem.Converged != nil && r.problem.Converged(r.now.T, r.now.Y) {
		r.status = Converged
	}
}

// openMap does what happens at the start of a map.
func (r *run) openMap() error {
	if err := r.start(); err != nil {
		return err
	}
	if err := r.begin(); err != nil {
		return err
	}
	return r.fireAtIterate()
}

// iterate runs a map from the present to its ending.
func (r *run) iterate(ctx context.Context) error {
	next := vec.Make(len(r.now.Y))
	for r.checkConverged(); r.status == Done && r.now.T < r.problem.T1; r.checkConverged() {
		if err := ctx.Err(); err != nil {
			return r.fail(err, "", "")
		}
		r.stats.Evals++
		if err := r.problem.Map(next, int(r.now.T), r.now.Y); err != nil {
			return err
		}
		if err := r.checkIterate(next); err != nil {
			return err
		}
		r.stats.Steps++
		before := r.now
		r.now, next = Point{T: before.T + 1, J: before.J + 1, Y: next}, before.Y
		if err := r.fire(Firing{Kind: Iteration, Before: before}); err != nil {
			return err
		}
		if err := r.check(); err != nil {
			return err
		}
		if err := r.fireAtIterate(); err != nil {
			return err
		}
	}
	return nil
}

// checkIterate is checkFinite for the components that the map has computed.
func (r *run) checkIterate(y []float64) error {
	if computed := r.settings.Computed; computed != nil && !slices.ContainsFunc(computed, func(i int) bool { return y[i]*0 != 0 }) {
		return nil
	}
	return r.checkFinite(y, "the iteration diverges, or has left the domain of its map")
}

// fireAtIterate fires the events of a map.
func (r *run) fireAtIterate() error {
	if len(r.triggers) == 0 {
		return nil
	}
	if err := r.testConditions(true); err != nil {
		return err
	}
	r.takeTimers()
	return r.fireEvents()
}
