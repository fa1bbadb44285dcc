package cost

import (
	"sync"
	"sync/atomic"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// losses is a sum over samples of a loss of aᵢᵀx. Its time goes into fetching the rows, and the value
// and the gradient are mostly wanted at one point: by a line search, or by an algorithm and its
// metrics. So one pass serves both, and the last one is kept.
type losses struct {
	samples
	// slope is the derivative of a row's loss, from its aᵢᵀx and bᵢ, and slopes that of several.
	slope  func(product, b float64) float64
	slopes func(dst, products, b []float64)
	latest atomic.Pointer[evaluation] // nil while it is in use
}

// evaluation is what a pass over the rows has found at x.
type evaluation struct {
	x, gradient       []float64
	products, scratch []float64 // by row
}

// evaluations has those that concurrent calls have left over.
var evaluations = sync.Pool{New: func() any { return new(evaluation) }}

// at returns the evaluation at x, which the caller must give to keep.
func (s *losses) at(x []float64) *evaluation {
	e := s.latest.Swap(nil)
	if e == nil {
		e = evaluations.Get().(*evaluation)
		e.products, e.scratch = resized(e.products, len(s.b)), resized(e.scratch, len(s.b))
		e.x, e.gradient = resized(e.x, s.n), resized(e.gradient, s.n)
	} else if vec.Identical(e.x, x[:s.n]) {
		return e
	}
	copy(e.x, x[:s.n])
	s.pass(e)
	return e
}

func (s *losses) keep(e *evaluation) {
	if other := s.latest.Swap(e); other != nil {
		evaluations.Put(other)
	}
}

// pass adds one block of rows to the gradient, from the cache, while it takes the products of the next.
func (s *losses) pass(e *evaluation) {
	const cached = 2048 // numbers, of which twice as many fit in the first-level cache
	block, added := max(cached/s.n&^3, 4), 0
	clear(e.gradient)
	for lo := 0; lo < len(s.b); lo += block {
		hi := min(lo+block, len(s.b))
		vec.RowProductsAndAdd(e.products[lo:hi], s.a[lo*s.n:], e.x, e.gradient, s.a[added*s.n:], e.scratch[added:lo])
		s.slopes(e.scratch[lo:hi], e.products[lo:hi], s.b[lo:hi])
		added = lo
	}
	vec.AddRows(e.gradient, s.a[added*s.n:], e.scratch[added:])
}

// Gradient sets dst to Σᵢ slopeᵢ·aᵢ.
func (s *losses) Gradient(dst, x []float64) {
	const few = 8 // rows, below which neither blocks nor keeping them pay
	if dst = dst[:s.n]; len(s.b) < few {
		clear(dst)
		for i, b := range s.b {
			if row := s.row(i); s.n < longRow {
				addScaled(dst, s.slope(dot(row, x), b), row)
			} else {
				vec.Axpy(dst, s.slope(vec.Dot(row, x), b), row)
			}
		}
		return
	}
	e := s.at(x)
	copy(dst, e.gradient)
	s.keep(e)
}
