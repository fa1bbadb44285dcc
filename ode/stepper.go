package ode

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/num/instant"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// stepper drives a method from one accepted step to the next, within the span,
// the breaks and the bounds on the step. It knows nothing of events.
type stepper struct {
	core
	method   method
	implicit bool
	dir      float64
	h        float64 // the length of the next trial, or 0 before the first

	breaks  []float64 // those at or ahead of t, in the order of the run
	zeroAbs []int     // the components that have no absolute tolerance

	// The step in hand must end by end, which F is to see as endField.
	end, endField float64

	tNew  float64 // the end of the accepted step
	taken bool    // there is such a step; otherwise the method starts afresh at t, y

	dense      interpolant
	denseReady bool
	weights    [maxTerms]float64

	absTol  absTol
	layer   layer
	chatter chatterWatch
	delays  *delays // nil without Problem.Past
}

func (s *stepper) init(p Problem, settings Settings) (err error) {
	n := len(p.Y0)
	s.problem, s.settings, s.f = p, settings, p.F
	s.tol, s.invN, s.fixed = settings.tolerance(), 1/float64(n), settings.FixedStep > 0
	allocate(n, &s.y, &s.fy, &s.yNew, &s.fNew)
	copy(s.y, p.Y0)
	s.t, s.dir, s.h = p.T0, math.Copysign(1, p.T1-p.T0), settings.FirstStep
	s.breaks = instant.Ordered(p.Breaks, s.dir)
	for i, abs := range settings.AbsTols {
		if abs == 0 {
			s.zeroAbs = append(s.zeroAbs, i)
		}
	}
	s.absTol.init(&s.core)
	if p.Past != nil {
		s.delays = newDelays(s)
	}
	s.method, err = newMethod(&s.core)
	switch s.method.(type) {
	case *explicit, *auto:
	default:
		s.implicit = true
	}
	return err
}

// jump makes the next step start from (t, y), with no memory of the past but
// the length of the step.
func (s *stepper) jump(t float64, y []float64) error {
	if s.taken && t != s.tNew {
		s.h = min(s.h, math.Abs(s.tNew-s.t)) // a step that was cut has not earned a longer one
	}
	if s.delays != nil {
		s.delays.seam(t)
	}
	s.t, s.tField, s.taken = t, s.fieldTime(t), false
	copy(s.y, y)
	return s.algebra.reconcile()
}

// fieldTime returns t, or the time just after it if t is a break.
func (s *stepper) fieldTime(t float64) float64 {
	breaks := s.breaks
	if d := s.delays; d != nil {
		// The history chooses its own sides, and the caller knows only of these.
		breaks = d.given[max(d.passed-1, 0):]
	}
	for _, b := range breaks {
		if instant.Same(t, b, 0) {
			return instant.Beside(b, s.problem.T1)
		}
		if s.dir*(b-t) > 0 {
			break
		}
	}
	return t
}

// passBreaks drops the breaks behind t, and reports whether t is at one. It
// returns where the step must end at the latest, and how F is to see that time.
func (s *stepper) passBreaks(limit float64) (at bool, end, endField float64) {
	for len(s.breaks) > 0 && s.dir*(s.t-s.breaks[0]) > 0 && !instant.Same(s.t, s.breaks[0], 0) {
		s.breaks = s.breaks[1:]
	}
	for _, b := range s.breaks {
		switch {
		case instant.Same(s.t, b, 0):
			at, s.tField = true, instant.Beside(b, s.problem.T1)
		case instant.Same(limit, b, 0):
			return at, limit, instant.Beside(b, s.t)
		case s.dir*(limit-b) > 0:
			return at, b, instant.Beside(b, s.t)
		default:
			return at, limit, limit
		}
	}
	return at, limit, limit
}

// advance takes one accepted step that does not pass limit.
func (s *stepper) advance(limit float64) error {
	if s.delays != nil {
		defer s.delays.close()
	}
	err := s.open(limit)
	for err == nil && !s.taken {
		err = s.attempt(s.propose())
	}
	return err
}

// open moves to the end of the last step, and prepares the trials of the next.
func (s *stepper) open(limit float64) error {
	fresh := !s.taken
	if s.taken {
		s.t, s.taken = s.tNew, false
		s.y, s.yNew, s.fy, s.fNew = s.yNew, s.y, s.fNew, s.fy
	}
	s.tField, s.denseReady = s.t, false
	if s.delays != nil {
		if err := s.delays.open(); err != nil {
			return err
		}
	}
	s.end, s.endField = limit, limit
	if len(s.breaks) > 0 {
		var at bool
		at, s.end, s.endField = s.passBreaks(limit)
		if at && !fresh {
			if err := s.algebra.reconcile(); err != nil {
				return err
			}
			fresh = true
		}
	}
	for _, i := range s.zeroAbs {
		if s.errorScale(i, s.y[i], 0) == 0 {
			return s.fail(ErrZeroWeight, s.t, s.y, i, "give it a positive absolute tolerance")
		}
	}
	if s.absTol.following {
		s.absTol.follow(&s.core)
	}
	if fresh {
		if err := s.start(s.end); err != nil {
			return err
		}
	}
	if s.stats.Steps&(chatterPeriod-1) == chatterPeriod-1 {
		if err := s.watchChatter(); err != nil {
			return err
		}
	}
	if s.layer.crossings > 0 {
		s.method.restart()
	}
	return nil
}

// start evaluates the field at a new state, from which the step may go to end.
func (s *stepper) start(end float64) error {
	s.eval(s.fy, s.tField, s.y)
	if i := vec.FirstNonFinite(s.fy); i >= 0 {
		return s.fail(ErrNotFinite, s.t, s.y, i, rateRemedy(s.fy[i]))
	}
	s.tStart = s.t
	s.method.restart()
	if s.fixed {
		return nil
	}
	switch {
	case s.settings.Method == BDF && (s.h == 0 || s.stats.Steps > 0):
		// It starts again from order 1, which cannot take the steps of order 5.
		s.h = s.firstStep(1, end-s.t, s.method.(*bdf).w) / 4
	case s.h == 0:
		s.h = s.firstStep(s.settings.Method.order(), end-s.t, make([]float64, len(s.y)))
	}
	return nil
}

// fieldEnd returns the end of a trial step as F is to see it.
func (s *stepper) fieldEnd(tNew float64) float64 {
	if tNew == s.end {
		return s.endField
	}
	return tNew
}

// attempt tries the step to tNew. Unless that is then taken, a shorter one is next.
func (s *stepper) attempt(tNew float64) error {
	h, tEnd := tNew-s.t, s.fieldEnd(tNew)
	var accepted bool
	var factor float64
	if s.delays == nil {
		accepted, factor = s.method.attempt(h, tEnd)
	} else {
		accepted, factor = s.delays.attempt(tNew, tEnd)
	}
	length := math.Abs(h)
	if accepted {
		// A step that was shortened to meet its limit says little about the next.
		if tNew != s.end || factor < 1 || length*factor > s.h {
			s.h = length * factor
		}
		s.layer.crossings = 0
		s.accept(tNew)
		return nil
	}
	s.stats.Rejected++
	s.h = afterRejection(length, factor)
	switch {
	case s.fatal != nil:
		return s.fatal
	case s.fixed:
		return s.diagnose(h, tEnd)
	case s.h >= minStep(s.t), s.absTol.relax(&s.core), s.cross(s.end, s.endField):
		return nil
	case s.cancelled():
		return s.fatal
	}
	return s.diagnose(h, tEnd)
}

// afterRejection returns the length of the next trial.
func afterRejection(length, factor float64) float64 { return length * min(factor, 0.85) }

func (s *stepper) accept(tNew float64) {
	s.tNew, s.taken = tNew, true
	s.stats.Steps++
	if len(s.absTol.hidden) > 0 {
		s.absTol.updateHidden(&s.core)
	}
}

// propose returns the end of the next trial step.
func (s *stepper) propose() float64 {
	if s.delays != nil {
		s.h = s.delays.bound(s.h)
	}
	end := s.end
	if s.fixed {
		t0, step := s.problem.T0, s.dir*s.settings.FixedStep
		k := math.Floor((s.t-t0)/step) + 1
		if instant.Reached(s.t, t0+k*step, s.dir, t0) {
			k++
		}
		if t := t0 + k*step; !instant.Reached(t, end, s.dir, t0) {
			return t
		}
		return end
	}
	return trialEnd(s.t, s.h, s.dir, end, s.settings.MaxStep)
}

// trialEnd returns the end of a step of about the length h from t, which is at most most if that is positive.
func trialEnd(t, h, dir, end, most float64) float64 {
	if least := minStep(t); h < least {
		h = least
	}
	// Stretching a little spares a sliver of a step before the end.
	stretched := 1.05 * h
	if most > 0 && stretched > most {
		h = max(min(h, most), minStep(t))
		stretched = h + minStep(end)
	}
	if stretched >= math.Abs(end-t) {
		return end
	}
	return t + dir*h
}

// interpolant returns the dense output of the accepted step.
func (s *stepper) interpolant() *interpolant {
	if !s.denseReady {
		s.dense.t0, s.dense.h = s.t, s.tNew-s.t
		s.method.interpolate(&s.dense)
		s.denseReady = true
	}
	return &s.dense
}

// at sets dst to the state at a time t of the accepted step.
func (s *stepper) at(dst []float64, t float64) {
	switch t {
	case s.t:
		copy(dst, s.y)
	case s.tNew:
		copy(dst, s.yNew)
	default:
		s.interpolant().at(dst, t, &s.weights)
	}
}

// statistics returns the work so far.
func (s *stepper) statistics() Stats {
	stats := s.stats
	if s.implicit {
		stats.ImplicitSteps = stats.Steps
	}
	if s.linear != nil {
		stats.KrylovIterations = s.linear.Iterations()
	}
	return stats
}
