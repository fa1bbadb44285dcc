package laplacian

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// descent finds λ₂ as the least xᵀLx over unit vectors of mean zero. Each step
// minimises over x, the preconditioned residual w and the previous step p
// (Knyazev, "Toward the optimal preconditioned eigensolver"). The number of steps
// depends on λ₃/λ₂, but hardly on the size of the graph or the spread of its weights.
type descent struct {
	factor     cholesky
	x, w, p    []float64
	r, product []float64
	calls      uint64

	// Workspace of the projected problem.
	h      [9]float64
	values [3]float64
	work   [16]float64
}

func (d *descent) lowest(ctx context.Context, op *operator, want goal) (float64, error) {
	d.factor.update(op)
	if d.factor.components > 1 {
		return 0, nil
	}
	d.begin(op.nodes)
	for k := 0; ; k++ {
		lambda := op.energy(d.x)
		copy(d.r, d.x)
		op.apply(d.r, d.x, lambda)
		center(d.r)
		d.factor.solve(d.w, d.r)

		// In the norm of L⁻¹ the residual bounds the relative error. Rounding x puts a
		// floor under it, whose square is the error that rounding adds to λ.
		residual := math.Sqrt(math.Abs(floats.Dot(d.r, d.w)) / lambda)
		floor := 2 * epsilon * math.Sqrt(op.bound/lambda)
		switch {
		case residual <= max(want.tol, floor) && floor*floor <= want.tol:
			return lambda, nil
		case !(residual > floor):
			d.x = nil
			return lambda, fmt.Errorf("%w: the weights are spread too widely for float64", ErrNoConvergence)
		case ctx.Err() != nil:
			return lambda, ctx.Err()
		case k == want.iterations || !d.step(op, lambda):
			return lambda, noConvergence(want)
		}
	}
}

// begin adds smooth noise to the last eigenvector. Without it, a mode that has
// since dropped below that one could be orthogonal to every step, and be missed.
func (d *descent) begin(n int) {
	if d.x == nil {
		for _, v := range []*[]float64{&d.x, &d.w, &d.p, &d.r, &d.product} {
			*v = make([]float64, n)
		}
	}
	d.calls++
	noise(d.r, d.calls)
	center(d.r)
	d.factor.solve(d.w, d.r)
	normalize(d.w)
	floats.AddScaled(d.x, 0.05, d.w)
	center(d.x)
	normalize(d.x)
	clear(d.p)
}

// step moves x to the best point in the span of x, w and p.
func (d *descent) step(op *operator, lambda float64) (ok bool) {
	if !orthonormalize(d.w, d.x) {
		return false
	}
	size := 2
	if orthonormalize(d.p, d.x, d.w) {
		size = 3
	}
	// h is the upper triangle of L − λI in the basis x, w, p.
	d.h = [9]float64{1: floats.Dot(d.r, d.w), 2: floats.Dot(d.r, d.p), 8: op.energy(d.p) - lambda}
	d.h[4] = op.apply(d.product, d.w, 0) - lambda
	d.h[5] = floats.Dot(d.product, d.p)
	h := blas64.Symmetric{Uplo: blas.Upper, N: size, Stride: 3, Data: d.h[:]}
	if !lapack64.Syev(lapack.EVCompute, h, d.values[:size], d.work[:], len(d.work)) {
		return false
	}
	cx, cw, cp := d.h[0], d.h[3], d.h[6]
	for i, wi := range d.w {
		d.p[i] = cw*wi + cp*d.p[i]
		d.x[i] = cx*d.x[i] + d.p[i]
	}
	center(d.x)
	normalize(d.x)
	return true
}

// orthonormalize makes v a unit vector of mean zero, orthogonal to the unit
// vectors of basis. It reports false if v lies in their span.
func orthonormalize(v []float64, basis ...[]float64) bool {
	normalize(v)
	for range 2 {
		center(v)
		for _, b := range basis {
			floats.AddScaled(v, -floats.Dot(v, b), b)
		}
		if normalize(v) > 0.1 {
			return true
		}
	}
	return false
}
