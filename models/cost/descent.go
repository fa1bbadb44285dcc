package cost

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

var (
	errSteps = fmt.Errorf("%w in %d Newton steps", ErrNoOptimum, maxNewtonSteps)
	errApart = fmt.Errorf("%w, or one of them is not smooth and convex", ErrInfeasible)
)

// Lengths of a Newton step, relative to x. The square of a short one is rounding,
// and a tiny one changes the value by little more than that.
const shortStep, tinyStep = 1e-9, 1e-6

// descent is the general case of a [Prox]. It minimises the augmented Lagrangian
// plus ½·weight·‖x − center‖² plus the pieces, by proximal Newton steps: each
// leads towards the exact minimiser of a [program].
type descent struct {
	lagrangian
	program *program
	lowRank lowRank
	center  []float64
	weight  float64

	value           float64   // of the Lagrangian alone
	slope           []float64 // the gradient of all but the pieces
	target, step    []float64 // the minimiser of the program, and the way there
	trial, newSlope []float64
	bends, earlier  []float64 // the diagonals of the last two Hessians, without the penalties

	// For alternate: x before a round, the way in which each coordinate has run into
	// the edge of the domain or 0, and those that a Newton step must not move.
	before, edge []float64
	held         []bool
}

// descents lends the matrices, of which a large network could not keep a set for each agent.
// Problems that need only a diagonal have the second pool.
var descents [2]sync.Pool

func (p *Prox) iterate(ctx context.Context, x, center []float64, weight float64) error {
	n, pool, diagonal := len(x), &descents[0], p.separable || p.wide != nil
	if diagonal {
		pool = &descents[1]
	}
	d, _ := pool.Get().(*descent)
	if d == nil || len(d.step) != n {
		vector := func() []float64 { return make([]float64, n) }
		d = &descent{
			lagrangian: *newLagrangian(ctx, nil, nil, x, diagonal), program: newProgram(n, diagonal),
			slope: vector(), target: vector(), step: vector(), trial: vector(), newSlope: vector(),
			bends: vector(), earlier: vector(), before: vector(), edge: vector(), held: make([]bool, n),
		}
	}
	defer pool.Put(d)
	d.ctx, d.wide = ctx, p.wide
	d.f, d.terms, d.x, d.program.pieces, d.center, d.weight = p.smooth, p.terms, x, p.pieces, center, weight
	err := d.solve()
	if errors.Is(err, ErrDomain) {
		p.enter(x, center)
		err = d.solve()
	}
	if err == nil || !finite(largest(center)) || !p.findAnchor(ctx) {
		return err
	}
	// The penalties are scaled where the search begins, so a start far outside the constraints can fail too.
	if errors.Is(err, ErrDomain) || len(p.terms) > 0 {
		copy(x, p.anchor)
		err = d.solve()
	}
	if errors.Is(err, errSteps) || errors.Is(err, errEdge) {
		copy(x, p.anchor)
		if d.followPath() == nil {
			return nil
		}
	}
	return err
}

// followPath raises the weight tenfold at a time, as an interior-point method does. A search that
// has come close to a curved edge of the domain at the wrong place can only creep along it.
func (d *descent) followPath() error {
	final := d.weight
	for d.weight = 1 / size(d.center); d.weight < final; d.weight *= 10 {
		if err := d.solve(); err != nil {
			return err
		}
	}
	d.weight = final
	return d.solve()
}

// solve runs the method of multipliers from zero multipliers.
func (d *descent) solve() error {
	if len(d.terms) == 0 {
		err := d.minimize()
		copy(d.x, d.target)
		return err
	}
	d.hessian.setHessian(d.ctx, d.f, d.x)
	for k := range d.x {
		d.units[k], d.bends[k] = d.weight, d.hessian.diagonal(k)
	}
	for k := range d.terms {
		d.terms[k].lambda = 0
	}
	stiffness, previous, reach := 100.0, math.Inf(1), 0.0
	for range maxRounds {
		d.rescale()
		d.setPenalties(stiffness)
		if err := d.minimize(); err != nil {
			return err
		}
		miss := d.advance(d.step)
		copy(d.x, d.target)
		reach = max(reach, largest(d.x), miss)
		stalled, scale := miss > previous/2, reach
		if stiffness == maxStiffness { // only then is the rounding of a far center to blame
			scale = max(reach, largest(d.center))
		}
		if miss <= 1e-15*largest(d.x)+1e-17*reach || stalled && miss <= 1e-11*scale {
			return nil
		}
		if miss > 1e-13*reach && miss > previous/1e4 || math.IsInf(previous, 1) {
			stiffness = min(100*stiffness, maxStiffness)
		}
		previous = miss
	}
	return errApart
}

// rescale takes the units from the last curvatures. They grow gradually, since
// the curvature on the way can be far above that at the answer.
func (d *descent) rescale() {
	const growth = 1e3
	for k, h := range d.bends {
		unit := d.weight
		if h > 0 {
			unit += h
		}
		d.units[k] = min(unit, growth*d.units[k])
	}
}

// minimize moves x until the way to target is too short to be tested.
func (d *descent) minimize() error {
	const patience = 30 // Newton steps, of which a problem that suits them takes under ten
	start := largest(d.x)
	if d.value = d.evaluateAll(d.slope, d.x); math.IsNaN(d.value) {
		return ErrDomain
	}
	for k := range patience {
		if !d.findTarget(nil) {
			return errCurvesDown
		}
		if d.converged(start, k > 0) {
			return nil
		}
		if !d.search() {
			break
		}
	}
	return d.alternate()
}

// converged reports whether the target is the minimiser. Convergence is quadratic, so after a short
// step only rounding is left. The size of the start serves a minimum at zero. If a Newton step has led
// to x without changing the curvature, this shorter one will not change it either.
func (d *descent) converged(start float64, stepped bool) bool {
	return largest(d.step) <= shortStep*largest(d.x)+1e-16*start && d.keepsTerms() &&
		(stepped && slices.EqualFunc(d.bends, d.earlier, d.alike) || d.keepsCurvature()) &&
		(largest(d.step) == 0 || finite(d.f.Value(d.target)))
}

// rest makes x its own target.
func (d *descent) rest() {
	copy(d.target, d.x)
	clear(d.step)
}

// keepsCurvature reports whether the curvature that has made the step short lasts to its end. Beside
// the pole of a logarithm it does not: the steps are tiny there, but each is twice the one before.
func (d *descent) keepsCurvature() bool {
	matters := false // whether x would move much further without it
	for k, h := range d.bends {
		matters = matters || d.step[k] != 0 && !(math.Abs(h*d.step[k]) <= 1e-12*d.weight*math.Abs(d.x[k]))
	}
	if !matters {
		return true
	}
	d.curvature(d.hessian, d.target)
	for k, h := range d.bends {
		if d.step[k] != 0 && !d.alike(h, d.hessian.diagonal(k)-d.penalties[k]) {
			return false
		}
	}
	return true
}

// alike reports whether two curvatures give the same step, to four digits.
func (d *descent) alike(a, b float64) bool {
	return finite(a) && math.Abs(a-b) <= 1e-4*(math.Abs(a)+d.weight)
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
// Unless held is nil, its coordinates stay, and those of infinite curvature join them.
func (d *descent) findTarget(held []bool) bool {
	q := d.program
	d.curvature(q.hessian, d.x)
	d.bends, d.earlier = d.earlier, d.bends
	for k := range d.x {
		d.bends[k] = q.hessian.diagonal(k) - d.penalties[k]
	}
	for k := range held {
		if held[k] = held[k] || !finite(d.bends[k]); held[k] {
			q.hessian.isolate(k)
			for c := k; c < len(d.outer); c += len(d.x) {
				d.outer[c] = 0
			}
		}
	}
	if vec.FirstNonFinite(q.hessian.entries) >= 0 || vec.FirstNonFinite(d.outer) >= 0 {
		clear(q.hessian.entries)
		d.outer = d.outer[:0]
	}
	q.load()
	for q.shift = d.weight; finite(q.shift) && d.ctx.Err() == nil; q.shift *= 4 {
		if d.solveProgram() {
			for k, stays := range held {
				if stays {
					d.target[k] = d.x[k]
				}
			}
			floats.SubTo(d.step, d.target, d.x)
			return true
		}
	}
	return false
}

func (d *descent) solveProgram() bool {
	q := d.program
	copy(q.gradient, d.slope)
	if len(d.outer) > 0 {
		return d.lowRank.minimize(d.ctx, q, d.outer, d.target, d.x)
	}
	copy(d.target, d.x)
	q.approach(d.ctx, d.target)
	return q.minimize(d.ctx, d.target)
}

// search moves x towards the target, to a lower point where the slope has halved,
// and reports whether it has moved. The pieces are taken as their chord, which
// lies above them and has no corner. It does not press on towards the edge of the
// domain, where the next step would have no room.
func (d *descent) search() bool {
	rise := 0.0
	for k, v := range d.x {
		rise += d.program.pieces[k].rise(v, d.target[k])
	}
	start := dot(d.slope, d.step) + rise
	rounding := 1e-12 * (math.Abs(d.value) + d.weight*math.Abs(dot(d.center, d.x)))
	tiny := largest(d.step) < tinyStep*largest(d.x)
	lo, hi, outside := 0.0, 1.0, false
	for length := 1.0; start < 0 && length > 1e-20 && hi-lo > 1e-12*lo; length = (lo + hi) / 2 {
		value, change := d.try(length)
		change += length * rise
		slope := dot(d.newSlope, d.step) + rise
		// Near the minimum the value is flat to rounding, and the slope has to judge.
		fell := change <= 1e-4*length*start+rounding || tiny && !math.IsNaN(value)
		switch {
		case !fell || slope > -start/2:
			hi, outside = length, math.IsNaN(value)
		case slope < start/2 && length < 1 && !outside:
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
