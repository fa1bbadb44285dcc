package cost

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// flatten copies a matrix of finite numbers in row-major order.
func flatten(a mat.Matrix) (entries []float64, rows, cols int, err error) {
	if d, ok := a.(*mat.Dense); a == nil || ok && d == nil {
		return nil, 0, 0, errors.New("the matrix is missing")
	}
	rows, cols = a.Dims()
	if cols == 0 {
		return nil, 0, 0, errors.New("the matrix is empty")
	}
	entries = make([]float64, rows*cols)
	for i := range rows {
		row := mat.Row(entries[i*cols:][:cols], i, a)
		if j := vec.FirstNonFinite(row); j >= 0 {
			return nil, 0, 0, fmt.Errorf("the matrix holds %g in row %d, column %d", row[j], i+1, j+1)
		}
	}
	return entries, rows, cols, nil
}

// samples is a matrix with one sample a row, and a number for each.
type samples struct {
	a, b []float64
	n    int
}

func newSamples(a mat.Matrix, b []float64, what string) (samples, error) {
	entries, rows, n, err := flatten(a)
	if err != nil {
		return samples{}, err
	}
	if len(b) != rows {
		return samples{}, fmt.Errorf("%d %ss for %d rows", len(b), what, rows)
	}
	for i, v := range b {
		if !finite(v) {
			return samples{}, fmt.Errorf("the %s of row %d is %g", what, i+1, v)
		}
	}
	return samples{entries, append([]float64(nil), b...), n}, nil
}

func newLabelled(a mat.Matrix, labels []float64) (samples, error) {
	for i, y := range labels {
		if y != 1 && y != -1 {
			return samples{}, fmt.Errorf("the label of row %d is %g, not -1 or 1", i+1, y)
		}
	}
	return newSamples(a, labels, "label")
}

func (s *samples) Dimension() int      { return s.n }
func (s *samples) rows() int           { return len(s.b) }
func (s *samples) data() []float64     { return s.a }
func (s *samples) row(i int) []float64 { return s.a[i*s.n:][:s.n] }

// longRow is the length from which vector kernels repay their calls.
const longRow = 16

// dot multiplies x with the start of a. At these lengths an inlined loop beats
// a call into assembly.
func dot(a, x []float64) float64 {
	a = a[:len(x)]
	sum := 0.0
	for k, v := range x {
		sum += a[k] * v
	}
	return sum
}

// addScaled adds s·x to the start of dst.
func addScaled(dst []float64, s float64, x []float64) {
	dst = dst[:len(x)]
	for k, v := range x {
		dst[k] += s * v
	}
}

// addOuter adds s·xxᵀ to dst.
func addOuter(dst []float64, s float64, x []float64) {
	for k, v := range x {
		if v != 0 {
			vec.Axpy(dst[k*len(x):][:len(x)], s*v, x)
		}
	}
}

func symmetrize(a []float64, n int) {
	for k := range n {
		for j := range k {
			mean := (a[k*n+j] + a[j*n+k]) / 2
			a[k*n+j], a[j*n+k] = mean, mean
		}
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
