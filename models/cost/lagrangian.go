package cost

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// acceptable is the largest relative violation of the optimality conditions
	// that counts as success, and negligible one that is not worth reducing.
	acceptable = 1e-9
	negligible = 1e-14

	maxRounds = 60
	// maxStiffness bounds the penalties, relative to the curvature of the cost.
	maxStiffness = 1e10
)

// term is a constraint whose multiplier is confined to [lo, hi]: an inequality, an
// equality or a hinge.
type term struct {
	g               Function
	lo, hi          float64
	lambda, penalty float64
	slope           float64 // a typical ‖∇g‖, which turns g into a distance
	separable       bool
}

// force returns the multiplier that the augmented Lagrangian implies where the
// constraint has the given value, and whether it follows that value.
func (t *term) force(value float64) (u float64, active bool) {
	u = t.lambda + t.penalty*value
	return min(max(u, t.lo), t.hi), t.lo < u && u < t.hi
}

// missed reports whether the multiplier asks for another value of the constraint.
func (t *term) missed(value float64) bool {
	return value > 0 && t.lambda < t.hi || value < 0 && t.lambda > t.lo || !finite(value)
}

// lagrangian is the augmented Lagrangian f + Σ (u·g − (u − λ)²/2ρ) of Powell,
// Hestenes and Rockafellar, with u the force of each term.
type lagrangian struct {
	// Once ctx has ended, loops are cut short and their results mean nothing.
	ctx   context.Context
	f     Function
	wide  *wide // f again, or nil
	terms []term
	x     []float64
	units []float64 // a typical curvature of the cost along each coordinate

	// Scratch for one function.
	gradient []float64
	hessian  symmetric

	penalties []float64 // their share of the diagonal of the last curvature
	// outer has the rows B of their share BᵀB, if the last curvature was a diagonal and could not hold it.
	outer []float64
}

func newLagrangian(ctx context.Context, f Function, terms []term, x []float64, separable bool) *lagrangian {
	n := len(x)
	return &lagrangian{ctx, f, nil, terms, x, make([]float64, n), make([]float64, n), newSymmetric(n, separable), make([]float64, n), nil}
}

// size is the length against which steps and distances are measured.
func size(x []float64) float64 { return max(1, largest(x)) }

// evaluate returns the value at x, and sets the gradient. It is NaN once ctx has ended.
func (l *lagrangian) evaluate(gradient, x []float64) float64 {
	if l.ctx.Err() != nil {
		return math.NaN()
	}
	value := l.f.Value(x)
	l.f.Gradient(gradient, x)
	for k := range l.terms {
		t := &l.terms[k]
		g := t.g.Value(x)
		u, _ := t.force(g)
		value += u*g - (u-t.lambda)*(u-t.lambda)/(2*t.penalty)
		if u != 0 {
			t.g.Gradient(l.gradient, x)
			addScaled(gradient, u, l.gradient)
		}
	}
	return value
}

// curvature sets dst to the Hessian at x, which has jumps where a term turns active.
func (l *lagrangian) curvature(dst symmetric, x []float64) {
	clear(l.penalties)
	if l.outer = l.outer[:0]; l.wide != nil {
		l.wideCurvature(dst, x)
		return
	}
	dst.setHessian(l.ctx, l.f, x)
	for k := 0; k < len(l.terms) && l.ctx.Err() == nil; k++ {
		t := &l.terms[k]
		u, active := t.force(t.g.Value(x))
		if u != 0 {
			dst.addHessian(l.ctx, u, t.g, x)
		}
		if !active {
			continue
		}
		t.g.Gradient(l.gradient, x)
		if dst.stride == 0 {
			floats.Scale(math.Sqrt(t.penalty), l.gradient)
			l.outer = append(l.outer, l.gradient...)
			continue
		}
		addOuter(dst.entries, t.penalty, l.gradient)
		for j, a := range l.gradient {
			l.penalties[j] += t.penalty * a * a
		}
	}
}

func isPlane(g Function) bool {
	switch g := g.(type) {
	case *affine, *bound:
		return true
	case *part:
		return isPlane(g.f)
	}
	return false
}

// setPenalties makes each constraint so many times as stiff as the cost, whatever
// its units and those of the coordinates.
func (l *lagrangian) setPenalties(stiffness float64) {
	for k := 0; k < len(l.terms) && l.ctx.Err() == nil; k++ {
		t := &l.terms[k]
		t.g.Gradient(l.gradient, l.x)
		bend, hessian := 0.0, l.hessian
		if !isPlane(t.g) {
			// At the centre of a ball the gradient says nothing.
			if t.separable {
				hessian = symmetric{entries: hessian.entries[:len(l.x)]}
			}
			hessian.setHessian(l.ctx, t.g, l.x)
			bend = math.Abs(t.g.Value(l.x))
		}
		square, compliance := 0.0, 0.0
		for j, a := range l.gradient {
			a *= a
			if bend != 0 {
				a = max(a, bend*largest(hessian.row(j)))
			}
			square, compliance = square+a, compliance+a/l.units[j]
		}
		if !(compliance > 0) || !finite(compliance) {
			square, compliance = 1, 1/largest(l.units)
		}
		t.slope, t.penalty = math.Sqrt(square), stiffness/compliance
	}
}

// advance takes the last Newton step, and moves the multipliers by its
// linearised effect. Evaluating the constraints anew instead would multiply
// their rounding errors by the penalty. It returns the largest distance by which a
// constraint is missed.
func (l *lagrangian) advance(step []float64) (miss float64) {
	for k := range l.terms {
		t := &l.terms[k]
		t.g.Gradient(l.gradient, l.x)
		g := t.g.Value(l.x) + dot(l.gradient, step)
		if t.lambda, _ = t.force(g); t.missed(g) {
			miss = max(miss, math.Abs(g)/min(t.slope, floats.Norm(l.gradient, 2)))
		}
	}
	addScaled(l.x, 1, step)
	return miss
}

// violation measures how far the optimality conditions are from holding.
type violation struct {
	stationarity, constraints float64 // relative
	absolute                  float64
}

// measure judges x and the multipliers afresh.
func (l *lagrangian) measure() violation {
	var v violation
	n, length := len(l.x), size(l.x)
	gradient := make([]float64, n)
	l.f.Gradient(gradient, l.x)
	l.hessian.setHessian(l.ctx, l.f, l.x)
	forces := 0.0
	for k := range l.terms {
		t := &l.terms[k]
		g := t.g.Value(l.x)
		if t.missed(g) {
			v.constraints = max(v.constraints, math.Abs(g)/(t.slope*length))
			v.absolute = max(v.absolute, math.Abs(min(max(g, t.lo-t.lambda), t.hi-t.lambda)))
		}
		if t.lambda != 0 {
			t.g.Gradient(l.gradient, l.x)
			addScaled(gradient, t.lambda, l.gradient)
			forces += math.Abs(t.lambda) * largest(l.gradient)
			l.hessian.addHessian(l.ctx, t.lambda, t.g, l.x)
		}
	}
	for k, g := range gradient {
		if g != 0 {
			v.stationarity = max(v.stationarity, math.Abs(g)/(forces+length*largest(l.hessian.row(k))))
		}
	}
	v.absolute = max(v.absolute, largest(gradient))
	return v
}

// solve runs the method of multipliers.
func (l *lagrangian) solve() (Optimum, error) {
	search := newNewton(l)
	l.f.Gradient(l.gradient, l.x)
	l.hessian.setHessian(l.ctx, l.f, l.x)
	unit := cmp.Or(max(largest(l.hessian.entries), largest(l.gradient)/size(l.x)), 1)
	if !finite(unit) {
		unit = 1
	}
	for k, g := range l.gradient {
		if l.units[k] = max(l.hessian.diagonal(k), math.Abs(g)/size(l.x)); !(l.units[k] > 0) || !finite(l.units[k]) {
			l.units[k] = unit
		}
	}
	var v violation
	var err error
	stiffness, previous := 10.0, math.Inf(1)
	for range maxRounds {
		l.setPenalties(stiffness)
		if err = search.minimize(); err == nil {
			l.advance(search.step)
		}
		if l.ctx.Err() != nil {
			break
		}
		v = l.measure()
		worst := max(v.stationarity, v.constraints)
		stalled := worst <= acceptable*1e-2 && worst >= previous/2
		if err != nil || len(l.terms) == 0 || worst <= negligible || stalled {
			break
		}
		switch {
		case worst <= previous/20:
		case v.constraints > min(v.stationarity, acceptable):
			stiffness = min(10*stiffness, maxStiffness)
		case v.constraints <= acceptable*1e-2: // the penalties only magnify the rounding of constraints that are met
			stiffness = max(stiffness/10, 10)
		}
		previous = worst
	}
	o := Optimum{X: l.x, Value: l.f.Value(l.x), Multipliers: make([]float64, len(l.terms)), Residual: v.absolute, Flat: search.flat}
	for k, t := range l.terms {
		o.Multipliers[k] = t.lambda
	}
	return o, cmp.Or(l.ctx.Err(), err, v.verdict())
}

func (v violation) verdict() error {
	switch {
	case !(v.constraints <= acceptable):
		return fmt.Errorf("%w: the constraints are missed by %.2g of the size of x; they may have no point in common, no interior, or a kink",
			ErrNoOptimum, v.constraints)
	case !(v.stationarity <= acceptable):
		return fmt.Errorf("%w: the gradient stays at %.2g; the cost may not attain its infimum, not be smooth there, or have a wrong gradient",
			ErrNoOptimum, v.absolute)
	}
	return nil
}
