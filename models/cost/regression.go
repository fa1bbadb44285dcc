package cost

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// LeastSquares returns ½‖Ax − b‖². Once it is built, its cost does not grow with
// the number of rows.
func LeastSquares(a mat.Matrix, b []float64) (Function, error) {
	s, err := newSamples(a, b, "target")
	if err != nil {
		return nil, err
	}
	f := &leastSquares{losses: losses{samples: s, slopes: vec.SubTo, slope: func(product, target float64) float64 { return product - target }}}
	if len(b) >= s.n {
		normal := &quadratic{q: make([]float64, s.n*s.n), b: make([]float64, s.n)}
		f.Hessian(normal.q, normal.b)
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
// accurate, and its Hessian from AᵀA unless A is wide.
type leastSquares struct {
	losses
	normal *quadratic
}

// compress replaces [A b] by its triangular QR factor, which has the same
// residual norm at every x.
func (f *leastSquares) compress() {
	cols := f.n + 1
	ab := blas64.General{Rows: len(f.b), Cols: cols, Stride: cols}
	ab.Data = make([]float64, 0, ab.Rows*cols)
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
	e := f.at(x)
	defer f.keep(e)
	return vec.LongDistance(e.products, f.b) / 2
}

// byNormal reports whether the gradient comes from AᵀA. That takes half the arithmetic of a pass over
// the rows, but in a high dimension the time goes into fetching, and the pass gives the value too.
func (f *leastSquares) byNormal() bool { return f.normal != nil && f.n < 128 }

func (f *leastSquares) Gradient(dst, x []float64) {
	if f.byNormal() {
		f.normal.Gradient(dst, x)
		return
	}
	f.losses.Gradient(dst, x)
}

func (f *leastSquares) Hessian(dst, x []float64) { ownHessian(dst, f, x) }

func (f *leastSquares) weights(dst, _ []float64) { vec.Fill(dst, 1) }

// Logistic returns Σⱼ log(1 + exp(−yⱼ aⱼᵀx)) over the rows aⱼ of a, whose labels
// yⱼ are −1 or 1. It has no minimum if the classes can be separated: add a
// [SquaredDistance] with [Sum].
func Logistic(a mat.Matrix, labels []float64) (Function, error) {
	s, err := newLabelled(a, labels)
	if err != nil {
		return nil, err
	}
	for i, y := range s.b {
		if y > 0 {
			vec.NegTo(s.row(i), s.row(i))
		}
	}
	return &logistic{losses{
		samples: s,
		slope:   func(product, _ float64) float64 { return vec.Logistic(product) },
		slopes:  func(dst, products, _ []float64) { vec.LogisticTo(dst, products) },
	}}, nil
}

// logistic has the rows −yⱼaⱼ, so that their labels are not needed again.
type logistic struct{ losses }

func (f *logistic) Value(x []float64) float64 {
	e, sum := f.at(x), 0.0
	defer f.keep(e)
	vec.SoftplusTo(e.scratch, e.products)
	for _, loss := range e.scratch {
		sum += loss
	}
	return sum
}

func (f *logistic) Hessian(dst, x []float64) { ownHessian(dst, f, x) }

func (f *logistic) weights(dst, x []float64) {
	e := f.at(x)
	defer f.keep(e)
	for i, product := range e.products {
		dst[i] = -math.Abs(product)
	}
	vec.ExpTo(dst, dst)
	for i, v := range dst {
		dst[i] = v / ((1 + v) * (1 + v))
	}
}
