package cost

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

var (
	errSteps = fmt.Errorf("%w in %d Newton steps", ErrNoOptimum, maxNewtonSteps)
	errApart = fmt.Errorf("%w, or one of them is not smooth and convex", ErrInfeasible)
)

// descent is the general case of a [Prox]. It minimises the augmented Lagrangian
// plus ½·weight·‖x − center‖² plus the pieces, by proximal Newton steps: each
// leads towards the exact minimiser of a [program].
type descent struct {
	lagrangian
	program *program
	center  []float64
	weight  float64

	value           float64   // of the Lagrangian alone
	slope           []float64 // the gradient of all but the pieces
	target, step    []float64 // the minimiser of the program, and the way there
	trial, newSlope []float64
}

// descents lends the matrices, of which a large network could not keep a set for each agent.
var descents sync.Pool

func (p *Prox) iterate(x, center []float64, weight float64) error {
	n := len(x)
	d, _ := descents.Get().(*descent)
	if d == nil || len(d.step) != n {
		vector := func() []float64 { return make([]float64, n) }
		d = &descent{
			lagrangian: *newLagrangian(nil, nil, x), program: newProgram(n),
			slope: vector(), target: vector(), step: vector(), trial: vector(), newSlope: vector(),
		}
	}
	defer descents.Put(d)
	d.f, d.terms, d.x, d.program.pieces, d.center, d.weight = p.smooth, p.terms, x, p.pieces, center, weight
	err := d.solve()
	if errors.Is(err, ErrDomain) {
		p.enter(x, center)
		err = d.solve()
	}
	return err
}

// solve runs the method of multipliers from zero multipliers.
func (d *descent) solve() error {
	if len(d.terms) == 0 {
		err := d.minimize()
		copy(d.x, d.target)
		return err
	}
	Hessian(d.hessian, d.f, d.x)
	for k := range d.x {
		d.units[k] = d.weight
		if h := d.hessian[k*len(d.x)+k]; h > 0 && finite(h) {
			d.units[k] += h
		}
	}
	for k := range d.terms {
		d.terms[k].lambda = 0
	}
	stiffness, previous, reach := 100.0, math.Inf(1), 0.0
	for range maxRounds {
		d.setPenalties(stiffness)
		if err := d.minimize(); err != nil {
			return err
		}
		miss := d.advance(d.step)
		copy(d.x, d.target)
		reach = max(reach, largest(d.x), miss)
		stalled := miss > previous/2
		if miss <= 1e-15*largest(d.x)+1e-17*reach || stalled && miss <= 1e-11*max(reach, largest(d.center)) {
			return nil
		}
		if miss > 1e-13*reach && miss > previous/1e4 || math.IsInf(previous, 1) {
			stiffness = min(100*stiffness, maxStiffness)
		}
		previous = miss
	}
	return errApart
}

// minimize moves x until the way to target is too short to be tested.
func (d *descent) minimize() error {
	start := largest(d.x)
	if d.value = d.evaluateAll(d.slope, d.x); math.IsNaN(d.value) {
		return ErrDomain
	}
	for range maxNewtonSteps {
		if !d.findTarget() {
			return errCurvesDown
		}
		// Convergence is quadratic, so after a step this small only rounding is left.
		// The second term serves a minimum at zero.
		if largest(d.step) <= 1e-9*largest(d.x)+1e-16*start && d.keepsTerms() {
			return nil
		}
		if !d.search() {
			// Rounding, or a kink that is not among the pieces, hides any lower point.
			copy(d.target, d.x)
			clear(d.step)
			return nil
		}
	}
	return errSteps
}

// keepsTerms reports whether the step turns no term on or off, or is only rounding.
func (d *descent) keepsTerms() bool {
	for k := range d.terms {
		t := &d.terms[k]
		_, before := t.force(t.g.Value(d.x))
		if _, after := t.force(t.g.Value(d.target)); after != before {
			return largest(d.step) <= 1e-14*largest(d.x)
		}
	}
	return true
}

// evaluateAll sets slope, and returns the Lagrangian, or NaN if either is not finite.
func (d *descent) evaluateAll(slope, x []float64) float64 {
	value := d.evaluate(slope, x)
	for k, v := range x {
		slope[k] += d.weight * (v - d.center[k])
	}
	if !finite(value) || !finite(largest(slope)) {
		return math.NaN()
	}
	return value
}

// findTarget solves the program, with the Hessian shifted until it is positive
// definite. One that is not finite, as at the tip of |x|^(4/3), is left out.
func (d *descent) findTarget() bool {
	q := d.program
	if d.curvature(q.hessian, d.x); !finite(largest(q.hessian)) {
		clear(q.hessian)
	}
	q.forget()
	for q.shift = d.weight; finite(q.shift); q.shift *= 4 {
		copy(d.target, d.x)
		copy(q.gradient, d.slope)
		if q.minimize(d.target) {
			floats.SubTo(d.step, d.target, d.x)
			return true
		}
	}
	return false
}

// search moves x towards the target, to a lower point where the slope has halved,
// and reports whether it has moved. The pieces are taken as their chord, which
// lies above them and has no corner.
func (d *descent) search() bool {
	rise := 0.0
	for k, v := range d.x {
		rise += d.program.pieces[k].rise(v, d.target[k])
	}
	start := dot(d.slope, d.step) + rise
	rounding := 1e-12 * (math.Abs(d.value) + d.weight*math.Abs(dot(d.center, d.x)))
	tiny := largest(d.step) < 1e-6*largest(d.x)
	lo, hi := 0.0, 1.0
	for length := 1.0; start < 0 && length > 1e-20 && hi-lo > 1e-12*lo; length = (lo + hi) / 2 {
		value, change := d.try(length)
		change += length * rise
		slope := dot(d.newSlope, d.step) + rise
		// Near the minimum the value is flat to rounding, and the slope has to judge.
		fell := change <= 1e-4*length*start+rounding || tiny && !math.IsNaN(value)
		switch {
		case !fell || slope > -start/2:
			hi = length
		case slope < start/2 && length < 1:
			lo = length
		default:
			return d.accept(value)
		}
	}
	value, change := d.try(lo)
	return change+lo*rise < -rounding && d.accept(value)
}

// try evaluates the point at a share of the step. It returns the Lagrangian, and
// the change of all but the pieces, which is formed from differences to keep its digits.
func (d *descent) try(length float64) (value, change float64) {
	for k, v := range d.x {
		if d.trial[k] = d.target[k]; length < 1 {
			d.trial[k] = v + length*d.step[k]
		}
		change += d.weight * (d.trial[k] - v) * ((d.trial[k]+v)/2 - d.center[k])
	}
	value = d.evaluateAll(d.newSlope, d.trial)
	return value, change + (value - d.value)
}

func (d *descent) accept(value float64) (moved bool) {
	moved = !floats.Equal(d.x, d.trial)
	copy(d.x, d.trial)
	d.value, d.slope, d.newSlope = value, d.newSlope, d.slope
	return moved
}
