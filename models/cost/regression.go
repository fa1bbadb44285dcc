package cost

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// LeastSquares returns ½‖Ax − b‖². Once it is built, its cost does not grow with
// the number of rows.
func LeastSquares(a mat.Matrix, b []float64) (Function, error) {
	s, err := newSamples(a, b, "target")
	if err != nil {
		return nil, err
	}
	f := &leastSquares{samples: s}
	if 2*len(b) >= s.n {
		normal := &quadratic{q: make([]float64, s.n*s.n), b: make([]float64, s.n)}
		f.Hessian(normal.q, nil)
		for i, target := range s.b {
			addScaled(normal.b, -target, s.row(i))
		}
		f.normal = normal
	}
	if len(b) > s.n+1 {
		f.compress()
	}
	return f, nil
}

// leastSquares takes its value from the residuals, which keeps a small one
// accurate, and its derivatives from AᵀA unless A is wide.
type leastSquares struct {
	samples
	normal *quadratic
}

// compress replaces [A b] by its triangular QR factor, which has the same
// residual norm at every x.
func (f *leastSquares) compress() {
	cols := f.n + 1
	ab := blas64.General{Rows: len(f.b), Cols: cols, Stride: cols}
	for i, target := range f.b {
		ab.Data = append(append(ab.Data, f.row(i)...), target)
	}
	tau, work := make([]float64, cols), make([]float64, 64*cols)
	lapack64.Geqrf(ab, tau, work, len(work))
	f.a, f.b = make([]float64, cols*f.n), make([]float64, cols)
	for i := range cols {
		copy(f.row(i)[i:], ab.Data[i*cols+i:])
		f.b[i] = ab.Data[i*cols+f.n]
	}
}

func (f *leastSquares) IsQuadratic() bool { return true }

func (f *leastSquares) Value(x []float64) float64 {
	sum := 0.0
	for i, target := range f.b {
		r := dot(f.row(i), x) - target
		sum += r * r
	}
	return sum / 2
}

func (f *leastSquares) Gradient(dst, x []float64) {
	if f.normal != nil {
		f.normal.Gradient(dst, x)
		return
	}
	f.residualGradient(dst, x)
}

func (f *leastSquares) residualGradient(dst, x []float64) {
	clear(dst)
	for i, target := range f.b {
		addScaled(dst, dot(f.row(i), x)-target, f.row(i))
	}
}

func (f *leastSquares) Hessian(dst, x []float64) {
	if f.normal != nil {
		f.normal.Hessian(dst, x)
		return
	}
	clear(dst)
	for i := range f.b {
		addOuter(dst, 1, f.row(i))
	}
}

// Logistic returns Σⱼ log(1 + exp(−yⱼ aⱼᵀx)) over the rows aⱼ of a, whose labels
// yⱼ are −1 or 1. It has no minimum if the classes can be separated: add a
// [SquaredDistance] with [Sum].
func Logistic(a mat.Matrix, labels []float64) (Function, error) {
	s, err := newLabelled(a, labels)
	if err != nil {
		return nil, err
	}
	return &logistic{s}, nil
}

type logistic struct{ samples }

func (f *logistic) Value(x []float64) float64 {
	sum := 0.0
	for i, y := range f.b {
		margin := y * dot(f.row(i), x)
		sum += max(-margin, 0) + math.Log1p(math.Exp(-math.Abs(margin)))
	}
	return sum
}

func (f *logistic) Gradient(dst, x []float64) {
	clear(dst)
	for i, y := range f.b {
		addScaled(dst, -y/(1+math.Exp(y*dot(f.row(i), x))), f.row(i))
	}
}

func (f *logistic) Hessian(dst, x []float64) {
	clear(dst)
	f.eachRow(x, func(row []float64, weight float64) { addOuter(dst, weight, row) })
}

func (f *logistic) eachRow(x []float64, visit func(row []float64, weight float64)) {
	for i := range f.b {
		e := math.Exp(-math.Abs(dot(f.row(i), x)))
		visit(f.row(i), e/((1+e)*(1+e)))
	}
}
