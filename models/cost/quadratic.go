package cost

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// Quadratic returns ½xᵀQx + bᵀx + c. Only the symmetric part of Q matters, and a
// nil b means zero.
func Quadratic(q mat.Matrix, b []float64, c float64) (Function, error) {
	entries, rows, n, err := flatten(q)
	if err != nil {
		return nil, err
	}
	if b == nil {
		b = make([]float64, n)
	}
	switch {
	case rows != n:
		return nil, fmt.Errorf("the matrix is %d×%d, not square", rows, n)
	case len(b) != n:
		return nil, fmt.Errorf("%d linear coefficients for a %d×%d matrix", len(b), n, n)
	case vec.FirstNonFinite(b) >= 0 || !finite(c):
		return nil, errors.New("a coefficient is not finite")
	}
	symmetrize(entries, n)
	if n == 2 {
		return &planar{entries[0], entries[1], entries[3], b[0], b[1], c}, nil
	}
	return &quadratic{entries, slices.Clone(b), c}, nil
}

// planar is a quadratic in two variables, where loops would cost more than the
// arithmetic.
type planar struct{ q00, q01, q11, b0, b1, c float64 }

func (f *planar) Dimension() int    { return 2 }
func (f *planar) IsQuadratic() bool { return true }

func (f *planar) Value(x []float64) float64 {
	return x[0]*(f.q00*x[0]/2+f.q01*x[1]+f.b0) + x[1]*(f.q11*x[1]/2+f.b1) + f.c
}

func (f *planar) Gradient(dst, x []float64) {
	dst[0], dst[1] = f.q00*x[0]+f.q01*x[1]+f.b0, f.q01*x[0]+f.q11*x[1]+f.b1
}

func (f *planar) Hessian(dst, _ []float64) {
	dst[0], dst[1], dst[2], dst[3] = f.q00, f.q01, f.q01, f.q11
}

type quadratic struct {
	q, b []float64
	c    float64
}

func (f *quadratic) Dimension() int           { return len(f.b) }
func (f *quadratic) IsQuadratic() bool        { return true }
func (f *quadratic) Hessian(dst, _ []float64) { copy(dst, f.q) }

func (f *quadratic) Value(x []float64) float64 {
	sum := f.c
	for k, b := range f.b {
		sum += x[k] * (dot(f.q[k*len(f.b):], x)/2 + b)
	}
	return sum
}

func (f *quadratic) Gradient(dst, x []float64) { vec.Affine(dst[:len(f.b)], f.b, f.q, x[:len(f.b)]) } // q is symmetric

// SquaredDistance returns ½·weight·‖x − center‖².
func SquaredDistance(weight float64, center ...float64) Function {
	return &squaredDistance{weight, slices.Clone(center)}
}

type squaredDistance struct {
	weight float64
	center []float64
}

func (f *squaredDistance) Dimension() int    { return len(f.center) }
func (f *squaredDistance) IsQuadratic() bool { return true }

func (f *squaredDistance) Value(x []float64) float64 {
	return f.weight * vec.LongDistance(f.center, x) / 2
}

func (f *squaredDistance) Gradient(dst, x []float64) {
	for k, c := range f.center {
		dst[k] = f.weight * (x[k] - c)
	}
}

func (f *squaredDistance) Hessian(dst, x []float64) { ownHessian(dst, f, x) }

// Ridge returns ½·Σₖ weightsₖ·xₖ².
func Ridge(weights ...float64) Function { return &ridge{slices.Clone(weights)} }

type ridge struct{ weights []float64 }

func (f *ridge) Dimension() int    { return len(f.weights) }
func (f *ridge) IsQuadratic() bool { return true }

func (f *ridge) Value(x []float64) (sum float64) {
	for k, w := range f.weights {
		sum += w * x[k] * x[k]
	}
	return sum / 2
}

func (f *ridge) Gradient(dst, x []float64) { vec.MulTo(dst[:len(f.weights)], f.weights, x) }
func (f *ridge) Hessian(dst, x []float64)  { ownHessian(dst, f, x) }

// Affine returns aᵀx + b. As a constraint it is a half-space.
func Affine(a []float64, b float64) Function { return &affine{slices.Clone(a), b} }

type affine struct {
	a []float64
	b float64
}

func (f *affine) Dimension() int            { return len(f.a) }
func (f *affine) IsQuadratic() bool         { return true }
func (f *affine) Value(x []float64) float64 { return dot(f.a, x) + f.b }
func (f *affine) Gradient(dst, _ []float64) { copy(dst, f.a) }
func (f *affine) Hessian(dst, _ []float64)  { clear(dst) }
