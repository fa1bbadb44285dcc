package cost

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// A Hessian AᵀA has lost the digits of its weak directions, which A still has.
// This file measures the curvature along given directions without forming it.

// A regression has the Hessian Σ weightᵢ·rowᵢrowᵢᵀ.
type regression interface {
	Function
	rows() int
	data() []float64 // by rows
	// weights sets dst to those at x.
	weights(dst, x []float64)
}

// byResiduals is least squares whose gradient does not go through AᵀA.
type byResiduals struct{ *leastSquares }

func (f byResiduals) Gradient(dst, x []float64) { f.losses.Gradient(dst, x) }

// sorted is a smooth cost with its terms sorted by how well their curvature is known.
type sorted struct {
	sum
	regressions        []regression
	quadratics, others sum
	constant           []float64 // the Hessian, if it is kept
}

// keepHessian spares a quadratic of many terms all passes over them but one.
func (s *sorted) keepHessian(ctx context.Context, x []float64) {
	if s.IsQuadratic() {
		kept := newSymmetric(len(x), false)
		kept.addHessian(ctx, 1, s.sum, x)
		s.constant = kept.entries
	}
}

func sortTerms(f Function) *sorted {
	s := new(sorted)
	s.add(f)
	s.sum = slices.Concat(s.quadratics, s.others)
	for _, r := range s.regressions {
		s.sum = append(s.sum, r)
	}
	return s
}

func (s *sorted) add(f Function) {
	switch g := f.(type) {
	case sum:
		for _, term := range g {
			s.add(term)
		}
	case *leastSquares:
		s.regressions = append(s.regressions, byResiduals{g})
	case regression:
		s.regressions = append(s.regressions, g)
	default:
		if IsQuadratic(f) {
			s.quadratics = append(s.quadratics, f)
		} else {
			s.others = append(s.others, f)
		}
	}
}

// basis is a list of directions.
type basis [][]float64

// project sets dst to the product of v with each direction.
func (b basis) project(dst, v []float64) []float64 {
	for j, direction := range b {
		dst[j] = vec.Dot(v, direction)
	}
	return dst
}

// combine sets dst to origin, which may be nil, plus zⱼ times direction j.
func (b basis) combine(dst, origin, z []float64) []float64 {
	clear(dst)
	for j, direction := range b {
		vec.Axpy(dst, z[j], direction)
	}
	addScaled(dst, 1, origin)
	return dst
}

// congruent adds BᵀHB to dst, and returns the rounding error to expect in it.
func (b basis) congruent(ctx context.Context, dst, hessian []float64) (noise float64) {
	n := len(b[0])
	product, row := make([]float64, n), make([]float64, len(b))
	for j, direction := range b {
		if ctx.Err() != nil {
			break
		}
		diagonal := 0.0
		for k, v := range direction {
			product[k] = vec.Dot(direction, hessian[k*n:])
			diagonal += math.Abs(hessian[k*n+k]) * v * v
		}
		addScaled(dst[j*len(b):], 1, b.project(row, product))
		noise = max(noise, 1e-14*diagonal)
	}
	return noise
}

// curvature sets dst to the Hessian at x in the given directions, and returns the
// rounding error to expect in it.
func (s *sorted) curvature(ctx context.Context, dst []float64, b basis, x []float64) (noise float64) {
	n, row := len(x), make([]float64, len(b))
	clear(dst)
	if len(s.quadratics) > 0 {
		// Two long steps agree, but for rounding.
		other := make([]float64, len(dst))
		s.secant(ctx, dst, b, x, 0x1p30)
		s.secant(ctx, other, b, x, 0x1p30*math.Phi)
		noise = 10 * floats.Distance(dst, other, math.Inf(1))
	}
	if len(s.others) > 0 {
		hessian := newSymmetric(n, false)
		hessian.addHessian(ctx, 1, s.others, x)
		noise += b.congruent(ctx, dst, hessian.entries)
	}
	for _, r := range s.regressions {
		weights := make([]float64, r.rows())
		r.weights(weights, x)
		for i := 0; i < r.rows() && ctx.Err() == nil; i++ {
			addOuter(dst, weights[i], b.project(row, r.data()[i*n:][:n]))
		}
	}
	symmetrize(dst, len(b))
	return noise
}

// secant takes the curvature of the quadratics from their gradients, which a
// formula computes from its residuals.
func (s *sorted) secant(ctx context.Context, dst []float64, b basis, x []float64, reach float64) {
	base, far, gradient := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	s.quadratics.Gradient(base, x)
	for j, direction := range b {
		if ctx.Err() != nil {
			break
		}
		length := reach * size(x) / largest(direction)
		s.quadratics.Gradient(gradient, floats.AddScaledTo(far, x, length, direction))
		floats.Sub(gradient, base)
		floats.Scale(1/length, b.project(dst[j*len(b):][:len(b)], gradient))
	}
}

// diagonalize returns the eigenvalues of a matrix that is given in the directions
// b, ascending, with their own directions. Both are nil if it is not finite, or ctx has ended.
func (b basis) diagonalize(ctx context.Context, matrix []float64) (values []float64, directions basis) {
	values, vectors := eigenvectors(ctx, matrix, len(b))
	for j := range values {
		if ctx.Err() != nil {
			return nil, nil
		}
		directions = append(directions, b.combine(make([]float64, len(b[0])), nil, mat.Col(nil, j, vectors)))
	}
	return values, directions
}

// eigenvectors returns the eigenvalues of an n×n matrix, ascending, and its eigenvectors as
// columns. Both are nil if it is not finite, or ctx has ended.
func eigenvectors(ctx context.Context, matrix []float64, n int) ([]float64, *mat.Dense) {
	var eigen mat.EigenSym
	var ok bool
	own := mat.NewSymDense(n, slices.Clone(matrix))
	if !finite(largest(matrix)) || detach(ctx, n, func() { ok = eigen.Factorize(own, true) }) != nil || !ok {
		return nil, nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	return eigen.Values(nil), &vectors
}

// within is a function of the coordinates z of origin + Σ zⱼ·basisⱼ.
type within struct {
	f      *sorted
	origin []float64
	basis  basis
	// damping is added to the diagonal of the Hessian, and may be nil.
	damping []float64
}

// restrict returns a constraint in such coordinates.
func restrict(g Function, origin []float64, b basis) Function {
	if plane := asAffine(g, len(origin)); plane != nil {
		return &affine{b.project(make([]float64, len(b)), plane.a), g.Value(origin)}
	}
	return &within{f: sortTerms(g), origin: origin, basis: b}
}

func (w *within) point(z []float64) []float64 {
	return w.basis.combine(make([]float64, len(w.origin)), w.origin, z)
}

func (w *within) Value(z []float64) float64 { return w.f.Value(w.point(z)) }

func (w *within) Gradient(dst, z []float64) {
	gradient := make([]float64, len(w.origin))
	w.f.Gradient(gradient, w.point(z))
	w.basis.project(dst, gradient)
}

func (w *within) hessian(ctx context.Context, dst, z []float64) {
	w.f.curvature(ctx, dst, w.basis, w.point(z))
	for j, d := range w.damping {
		dst[j*len(z)+j] += d
	}
}
