package ode

import (
	"context"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/base/fault"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// Solve integrates p from T0 to T1, or until an event stops it.
//
// A non-nil error is the only sign of failure. It wraps [ErrInvalid] if nothing
// could be run, and is otherwise an [*Error]. The result says where the run
// ended in either case.
func Solve(ctx context.Context, p Problem, settings *Settings) (Result, error) {
	in, err := NewIntegrator(p, settings)
	if err != nil {
		return Result{T: p.T0, Y: slices.Clone(p.Y0)}, err
	}
	in.SetContext(ctx)
	for err == nil && !in.Done() {
		_, err = in.StepUntil(p.T1)
	}
	return in.Result(), err
}

// Integrator is a run that its caller advances step by step. Events, breaks,
// integrals and the observer work as they do in [Solve].
type Integrator struct {
	stepper    stepper
	searcher   *searcher   // nil without guards
	quadrature *quadrature // nil without integrands

	// The present. It lies within the stepper's accepted step, or at its end.
	t float64
	y []float64

	cut       []float64 // the state at which a step was cut
	changed   []float64 // the state after a handler or Restart
	restart   bool      // the method is to start afresh from the present
	begun     bool      // a [Batch] has begun the next step
	stopped   bool
	failure   error
	step      Step
	pieces    int
	stalling  int // events in a row at a pace that the budget could never sustain
	lastEvent float64
}

// NewIntegrator returns an integrator at the start of p. Its error wraps [ErrInvalid].
func NewIntegrator(p Problem, settings *Settings) (*Integrator, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	resolved, err := settings.resolve(len(p.Y0))
	if err != nil {
		return nil, err
	}
	if err := checkMemory(&p, resolved.Method); err != nil {
		return nil, err
	}
	in := &Integrator{t: p.T0, restart: true}
	if err := in.stepper.init(p, resolved); err != nil {
		return nil, err
	}
	in.y, in.step.stepper = in.stepper.y, &in.stepper
	if p.Events.Guards != nil {
		in.searcher = newSearcher(&in.stepper)
	}
	if len(p.Integrands) > 0 {
		in.quadrature = newQuadrature(&in.stepper)
		in.step.Integrals = in.quadrature.sums
	}
	return in, nil
}

// SetContext makes the run fail, with the context's error, once ctx has ended.
// That is noticed also within a long step, which is then dropped.
func (in *Integrator) SetContext(ctx context.Context) {
	if in.stepper.ctx = nil; ctx.Done() != nil {
		in.stepper.ctx = ctx
	}
}

// Done reports whether the run has reached T1, has been stopped or has failed.
func (in *Integrator) Done() bool {
	return in.t == in.stepper.problem.T1 || in.stopped || in.failure != nil
}

// Result returns a copy of the present state, and the work so far.
func (in *Integrator) Result() Result {
	return Result{
		T: in.t, Y: slices.Clone(in.y), Integrals: slices.Clone(in.step.Integrals),
		Stopped: in.stopped, Faint: in.stepper.absTol.faint(), Stats: in.stepper.statistics(),
	}
}

// Evals returns [Stats.Evals] so far.
func (in *Integrator) Evals() int { return in.stepper.stats.Evals }

// Restart replaces the present state by y. Call it also when the field or the
// guards have changed. It resumes a run that an event has stopped, but not one
// that has failed: then it returns that error again.
func (in *Integrator) Restart(y []float64) error {
	if in.failure != nil {
		return in.failure
	}
	if len(y) != len(in.y) {
		return fault.Invalidf("a state of %d components for a problem of %d", len(y), len(in.y))
	}
	in.own(y)
	in.restart, in.begun, in.stopped, in.failure = true, false, false, in.checkJump()
	return in.failure
}

// checkJump reports a present state that its caller has made not finite.
func (in *Integrator) checkJump() error {
	if i := vec.FirstNonFinite(in.y); i >= 0 {
		return in.stepper.fail(ErrNotFinite, in.t, in.y, i, "a jump has made it so; check the reset")
	}
	return nil
}

// own makes the present state a copy of y that nothing else refers to.
func (in *Integrator) own(y []float64) {
	in.changed = append(in.changed[:0], y...)
	in.y = in.changed
}

// Step advances by one step, or to the first event within it. After a failure
// it returns the same error again.
func (in *Integrator) Step() (*Step, error) { return in.StepUntil(in.stepper.problem.T1) }

// StepUntil is like Step, but does not pass the time limit, which must lie ahead.
func (in *Integrator) StepUntil(limit float64) (*Step, error) {
	limit, ahead := in.within(limit)
	switch {
	case in.failure != nil:
		return nil, in.failure
	case !ahead:
		return nil, fault.Invalidf("there is no step to take from t = %g", in.t)
	}
	if in.failure = in.advance(limit); in.failure != nil {
		return nil, in.failure
	}
	return &in.step, nil
}

// within returns limit or the end of the span, and whether the run can step towards that.
func (in *Integrator) within(limit float64) (float64, bool) {
	s := &in.stepper
	if s.dir*(limit-s.problem.T1) > 0 {
		limit = s.problem.T1
	}
	return limit, !in.stopped && s.dir*(limit-in.t) > 0
}

// begin counts a step, and restarts the method if that is due.
func (in *Integrator) begin() error {
	s := &in.stepper
	if s.cancelled() {
		return s.fail(s.ctx.Err(), in.t, in.y, -1, "")
	}
	if in.pieces++; in.pieces > s.settings.MaxSteps {
		return s.fail(ErrMaxSteps, in.t, in.y, s.fastest(), s.budgetRemedy())
	}
	if in.restart {
		return in.startAfresh()
	}
	return nil
}

func (in *Integrator) advance(limit float64) error {
	s := &in.stepper
	if in.begun {
		in.begun = false
	} else if err := in.begin(); err != nil {
		return err
	}
	if !s.taken || in.t == s.tNew {
		if err := s.advance(limit); err != nil {
			return err
		}
	}
	step := &in.step
	step.T0, step.T1, step.Y = in.t, s.tNew, s.yNew
	if in.searcher != nil {
		if err := in.search(limit); err != nil {
			return err
		}
	}
	if in.quadrature != nil {
		if err := in.quadrature.add(step.T0, step.T1); err != nil {
			return err
		}
	}
	in.t, in.y = step.T1, step.Y
	if observe := s.settings.Observer; observe != nil {
		if err := observe(step); err != nil {
			return s.fail(err, in.t, in.y, -1, "")
		}
	}
	if len(step.Fired) > 0 {
		return in.handle()
	}
	return nil
}

func (in *Integrator) startAfresh() error {
	s := &in.stepper
	if err := s.jump(in.t, in.y); err != nil {
		return err
	}
	in.restart = false
	if in.searcher != nil {
		return in.searcher.restart()
	}
	return nil
}

// search cuts the step at its first event, or at limit.
func (in *Integrator) search(limit float64) (err error) {
	s, step := &in.stepper, &in.step
	if in.searcher.passes(limit) {
		step.T1, step.Fired = s.tNew, in.searcher.fired
		return nil
	}
	// A step can be taken again only if nothing of it has been used or remembered.
	fresh := in.t == s.t && len(in.searcher.corrected) == 0 && !s.fixed && s.delays == nil
	if step.T1, err = in.searcher.search(in.t, limit); err != nil {
		return err
	}
	step.Fired = in.searcher.fired
	if step.T1 != s.tNew {
		if in.cut == nil {
			in.cut = make([]float64, len(s.y))
		}
		s.at(in.cut, step.T1)
		if step.Y = in.cut; fresh && in.searcher.overshot(step.T1, in.cut) {
			return in.retake(limit)
		}
	}
	return nil
}

// retake replaces the accepted step by one that ends soon after its event.
func (in *Integrator) retake(limit float64) error {
	s, step := &in.stepper, &in.step
	s.stats.Steps, s.stats.Rejected = s.stats.Steps-1, s.stats.Rejected+1
	s.h = 1.5 * math.Abs(step.T1-s.t)
	in.own(s.y)
	in.searcher.fired = in.searcher.fired[:0]
	if err := in.startAfresh(); err != nil {
		return err
	}
	if err := s.advance(limit); err != nil {
		return err
	}
	step.Y = s.yNew
	return in.search(limit)
}

// maxStalling is the number of such events that counts as chatter.
const maxStalling = 10_000

func (in *Integrator) handle() error {
	s, step := &in.stepper, &in.step
	s.stats.Events++
	if in.stalling++; 10*math.Abs(in.t-in.lastEvent)*float64(s.settings.MaxSteps) > math.Abs(s.problem.T1-in.t) {
		in.stalling = 0
	}
	in.lastEvent = in.t
	if in.stalling > maxStalling+len(s.problem.Events.Directions) {
		err := s.fail(ErrChatter, in.t, in.y, -1, "it fires too often for the run ever to end; add hysteresis, or check that it is not rounding noise")
		err.Name = s.problem.Events.name(step.Fired[0])
		return err
	}
	if s.problem.Events.Handle == nil {
		return nil
	}
	in.own(step.Y)
	switch s.problem.Events.Handle(in.t, in.y, step.Fired) {
	case Restart:
		in.restart = true
	case Stop:
		in.stopped = true
	case Continue:
		in.y = step.Y
		return nil
	}
	return in.checkJump()
}
