package cost

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// The causes of failure of a [Prox].
var (
	// ErrInfeasible means that no point satisfies all the constraints.
	ErrInfeasible = errors.New("the constraints have no point in common")
	// ErrDomain means that the search could not begin.
	ErrDomain = errors.New("the cost, a constraint or a gradient is not finite")

	errCurvesDown = fmt.Errorf("%w: the cost curves down more than the proximal term curves up", ErrNoOptimum)
)

// Prox is the proximal map of one convex cost under convex constraints.
//
// Kinks (see [Abs]) and bounds on single coordinates are met exactly. With them, a
// quadratic cost has a closed form if it is separable, and otherwise costs a few
// factorisations, which use any band of the Hessian. Any other cost takes damped Newton
// steps, and any other constraint the method of multipliers, to about 14 digits.
// A separable cost under a few separable constraints needs no matrix of its dimension,
// and nor does a [Logistic] with at most a third as many rows as unknowns.
// Far from the answer, and at the edge of the cost's domain, the steps alternate
// with exact searches along each coordinate.
//
// A result depends on the arguments alone, and takes no allocation. A Prox holds
// scratch space, and serves one goroutine at a time.
type Prox struct {
	smooth Function
	pieces []pieces
	terms  []term // the constraints that are not bounds

	// separable tells that the cost and the terms are, and that those are few enough for [lowRank] to pay.
	separable bool
	wide      *wide // the cost, if that is its form and there are no terms

	// A quadratic without terms has a program, and its gradient at 0 once it is expanded.
	program  *program
	linear   []float64
	expanded bool
	// convexFrom is the least shift at which the program is known to be convex.
	convexFrom float64

	// anchor is a point of the domain, if anchored. It is sought when first needed.
	anchor           []float64
	sought, anchored bool
}

// NewProx returns the proximal map of f under the constraints g(x) ≤ 0.
func NewProx(f Function, constraints []Function, dim int) (*Prox, error) {
	if dim < 1 {
		return nil, fmt.Errorf("the dimension must be at least 1, not %d", dim)
	}
	if err := validateAll(f, constraints, dim); err != nil {
		return nil, err
	}
	set := newRegion(context.Background(), constraints, dim)
	if err := set.check(); err != nil {
		return nil, err
	}
	smooth, kinks := Split(f)
	p := &Prox{smooth: smooth, pieces: newPieces(kinks, set.lower, set.upper), terms: set.terms}
	few := len(p.terms) == 0 || 8*len(p.terms) < dim && !slices.ContainsFunc(p.terms, func(t term) bool { return !t.separable })
	p.separable = few && IsSeparable(smooth, dim)
	if len(p.terms) == 0 && IsQuadratic(smooth) {
		p.program, p.linear, p.convexFrom = newProgram(dim, p.separable), make([]float64, dim), math.Inf(1)
		p.program.pieces = p.pieces
		return p, nil
	}
	if p.anchor = make([]float64, dim); len(p.terms) == 0 {
		p.wide = asWide(smooth, dim)
	}
	return p, nil
}

// expand takes the coefficients of a quadratic. Any that is not finite is left to
// Newton's method, which reports it.
func (p *Prox) expand(ctx context.Context) error {
	q := p.program
	origin := q.gradient
	p.smooth.Gradient(p.linear, origin)
	if q.hessian.setHessian(ctx, p.smooth, origin); ctx.Err() != nil {
		return ctx.Err()
	}
	q.load()
	p.expanded = true
	if vec.FirstNonFinite(q.hessian.entries) >= 0 || vec.FirstNonFinite(p.linear) >= 0 {
		p.program, p.anchor = nil, p.linear
	} else if !p.separable && !slices.ContainsFunc(q.spans, func(s span) bool { return s.hi-s.lo > 1 }) {
		p.program = newProgram(len(origin), true)
		for k := range origin {
			p.program.hessian.entries[k] = q.hessian.diagonal(k)
		}
	}
	return nil
}

// Solve sets dst to the minimiser of f(x) + ‖x − v‖²/(2s) under the constraints,
// for a positive s. The search begins at guess, or at v if that is nil or outside
// the domain of f. If v is outside too, it tries points of many sizes and signs; a
// narrow domain far from the origin needs a guess. dst may be guess, but not v.
//
// After a failure dst is NaN. Unless s is at fault, the error matches [ErrDomain],
// [ErrInfeasible] or [ErrNoOptimum].
func (p *Prox) Solve(dst, v []float64, s float64, guess []float64) error {
	return p.SolveContext(context.Background(), dst, v, s, guess)
}

// SolveContext is [Prox.Solve], but fails with the error of ctx soon after that has
// ended. The Prox can then be used again.
func (p *Prox) SolveContext(ctx context.Context, dst, v []float64, s float64, guess []float64) error {
	err := ctx.Err()
	if err == nil {
		err = p.solve(ctx, dst[:len(p.pieces)], v[:len(p.pieces)], s, guess)
		err = cmp.Or(ctx.Err(), err)
	}
	if err != nil {
		for k := range p.pieces {
			dst[k] = math.NaN()
		}
	}
	return err
}

func (p *Prox) solve(ctx context.Context, x, v []float64, s float64, guess []float64) error {
	if !(s > 0) || !finite(s) {
		return fmt.Errorf("the step of a proximal map must be positive and finite, not %g", s)
	}
	if p.program != nil && !p.expanded {
		if err := p.expand(ctx); err != nil {
			return err
		}
	}
	q := p.program
	if q != nil && q.hessian.stride == 0 {
		for k, h := range q.hessian.entries {
			stiffness := 1 + s*h
			if !(stiffness > 0) {
				return errCurvesDown
			}
			x[k] = p.pieces[k].prox((v[k]-s*p.linear[k])/stiffness, s/stiffness)
		}
		return nil
	}
	if guess == nil {
		guess = v
	}
	p.enter(x, guess)
	if q == nil {
		return p.iterate(ctx, x, v, 1/s)
	}
	q.shift = 1 / s
	if q.shift < p.convexFrom && q.convex(ctx) {
		p.convexFrom = q.shift
	}
	start := largest(x)
	p.setGradient(x, v)
	if q.shift >= p.convexFrom { // or sweeps could hide that it is not, by ending in a local minimum
		q.approach(ctx, x)
	}
	ok := q.minimize(ctx, x)
	if ok && start > 16*largest(x) { // the gradient has the rounding of a far start
		p.setGradient(x, v)
		ok = q.minimize(ctx, x)
	}
	if !ok {
		return errCurvesDown
	}
	return nil
}

func (p *Prox) setGradient(x, v []float64) {
	q := p.program
	for k, b := range p.linear {
		q.gradient[k] = b + q.slope(x, k) + q.shift*(x[k]-v[k])
	}
}

// findAnchor reports whether a point is known at which the cost and the constraints are defined.
func (p *Prox) findAnchor(ctx context.Context) bool {
	if !p.sought {
		p.anchored = findDomain(ctx, p.anchor, p.pieces, func(x []float64) bool {
			return defined(p.smooth, x) && !slices.ContainsFunc(p.terms, func(t term) bool { return !defined(t.g, x) })
		})
		p.sought = ctx.Err() == nil
	}
	return p.anchored
}

// enter sets x to the point within the bounds that is nearest to from.
func (p *Prox) enter(x, from []float64) {
	for k := range x {
		x[k] = p.pieces[k].clamp(from[k])
	}
}
