package cost

import (
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/internal/num/dense"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// symmetric is a symmetric matrix whose entry (k, l) is entries[k·stride + l]. With a
// stride of 0 it is diagonal, and has only those entries.
type symmetric struct {
	entries []float64
	stride  int
}

func newSymmetric(n int, diagonal bool) symmetric {
	if diagonal {
		return symmetric{entries: make([]float64, n)}
	}
	return symmetric{make([]float64, n*n), n}
}

func (a symmetric) diagonal(k int) float64 { return a.entries[k*a.stride+k] }

// row returns the entries of row k that are stored.
func (a symmetric) row(k int) []float64 {
	if a.stride == 0 {
		return a.entries[k : k+1]
	}
	return a.entries[k*a.stride:][:a.stride]
}

// isolate clears row and column k.
func (a symmetric) isolate(k int) {
	clear(a.row(k))
	for l := range a.stride {
		a.entries[l*a.stride+k] = 0
	}
}

// A lister is a function that knows which of its second derivatives can be other
// than zero. A position counts row by row.
type lister interface {
	HessianEntries(x []float64, visit func(position int, v float64))
}

// IsSeparable reports whether f is known to be a sum of functions of one coordinate
// each. Its [Prox] under bounds then takes time and memory in proportion to dim.
func IsSeparable(f Function, dim int) bool {
	switch f := f.(type) {
	case *affine, *bound, *interval, kinks, *squaredDistance, *ridge, *huber:
		return true
	case *part:
		return IsSeparable(f.f, f.hi-f.lo)
	case sum:
		return !slices.ContainsFunc(f, func(term Function) bool { return !IsSeparable(term, dim) })
	case lister:
		separable := true
		f.HessianEntries(make([]float64, dim), func(position int, _ float64) { separable = separable && position%(dim+1) == 0 })
		return separable
	}
	return dim == 1
}

// setHessian sets a to the Hessian of f at x, as [symmetric.addHessian] adds it.
func (a symmetric) setHessian(ctx context.Context, f Function, x []float64) {
	clear(a.entries)
	a.addHessian(ctx, 1, f, x)
}

// addHessian adds a multiple of the Hessian of f, which must be separable if a is diagonal. Its work is in
// proportion to the entries that f is known to have. Once ctx has ended, it leaves a unfinished.
func (a symmetric) addHessian(ctx context.Context, weight float64, f Function, x []float64) {
	switch f := f.(type) {
	case *affine, *bound, kinks:
	case *interval:
		a.entries[f.k*a.stride+f.k] += 2 * weight
	case *squaredDistance:
		for k := range x {
			a.entries[k*a.stride+k] += weight * f.weight
		}
	case *ridge:
		for k, w := range f.weights {
			a.entries[k*a.stride+k] += weight * w
		}
	case *huber:
		for k, v := range x {
			_, lo, hi := f.columns[k].window(v, f.threshold)
			a.entries[k*a.stride+k] += weight * float64(hi-lo)
		}
	case *quadratic:
		a.addBlock(weight, f.q, len(x))
	case *leastSquares:
		if f.normal != nil {
			a.addHessian(ctx, weight, f.normal, x)
		} else {
			a.addRows(ctx, weight, f, x)
		}
	case regression:
		a.addRows(ctx, weight, f, x)
	case sum:
		for _, term := range f {
			a.addHessian(ctx, weight, term, x)
		}
	case *sorted:
		if f.constant != nil {
			a.addBlock(weight, f.constant, len(x))
		} else {
			a.addHessian(ctx, weight, f.sum, x)
		}
	case *part:
		symmetric{a.entries[f.lo*a.stride+f.lo:], a.stride}.addHessian(ctx, weight, f.f, x[f.lo:f.hi:f.hi])
	default:
		if ctx.Err() == nil {
			a.addForeign(ctx, weight, f, x)
		}
	}
}

// addForeign is addHessian for a function whose form does not tell where its entries are.
func (a symmetric) addForeign(ctx context.Context, weight float64, f Function, x []float64) {
	if l, ok := f.(lister); ok {
		c := collectors.Get().(*collector)
		c.symmetric, c.weight, c.n = a, weight, len(x)
		l.HessianEntries(x, c.visit)
		collectors.Put(c)
		return
	}
	block := borrow(len(x) * len(x))
	defer scratch.Put(block)
	if w, ok := f.(*within); ok {
		w.hessian(ctx, *block, x)
	} else {
		denseHessian(ctx, *block, f, x)
	}
	a.addBlock(weight, *block, len(x))
}

// addBlock adds a multiple of an n×n matrix.
func (a symmetric) addBlock(weight float64, block []float64, n int) {
	for r := range n {
		vec.Axpy(a.entries[r*a.stride:][:n], weight, block[r*n:])
	}
}

// addRows is addHessian for a regression.
func (a symmetric) addRows(ctx context.Context, weight float64, f regression, x []float64) {
	weights := borrow(f.rows())
	defer scratch.Put(weights)
	f.weights(*weights, x)
	floats.Scale(weight, *weights)
	a.addLower(ctx, len(x), f.data(), *weights)
	for k := range x {
		for l, v := range a.entries[k*a.stride:][:k] {
			a.entries[l*a.stride+k] = v
		}
	}
}

// addLower adds Σᵢ weightᵢ·rowᵢrowᵢᵀ to the lower triangle of an n×n block, unless ctx ends first.
func (a symmetric) addLower(ctx context.Context, n int, rows, weights []float64) {
	for lo := 0; lo < len(weights) && ctx.Err() == nil; lo += dense.Depth {
		dense.AddGram(a.entries, a.stride, n, rows[lo*n:], weights[lo:min(lo+dense.Depth, len(weights))])
	}
}

// collector adds up what a [lister] lists. It is pooled, since a closure would be allocated at each call.
type collector struct {
	symmetric
	weight float64
	n      int
	visit  func(position int, v float64)
}

var collectors = sync.Pool{New: func() any {
	c := new(collector)
	c.visit = func(position int, v float64) { c.entries[position/c.n*c.stride+position%c.n] += c.weight * v }
	return c
}}
