package machine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/num/dense"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// ErrSingular is the fault of a solve whose matrix is singular to working precision.
var ErrSingular = errors.New("the matrix of a solve is singular")

// laneKernel returns the loop of an operation on the vectors and matrices of one lane.
func (f *tileFrame) laneKernel(o *order) kernel {
	one, last := f.laneFunction(o), len(o.args)-1
	size, first, second := o.shape.Size(), &o.args[0], &o.args[last]
	sizeA, sizeB := o.sizes[0], o.sizes[last]
	return func(w *worker, lo, n int) {
		dst, a, b := w.from(&o.dst, lo), w.from(first, lo), w.from(second, lo)
		for l := range n {
			one(w, dst[l*size:][:size:size], a[l*first.stride:][:sizeA:sizeA], b[l*second.stride:][:sizeB], lo+l)
		}
	}
}

func (f *tileFrame) laneFunction(o *order) func(w *worker, dst, a, b []float64, lane int) {
	switch rows, inner, cols := o.dims[0], o.dims[1], o.dims[2]; o.op {
	case op.Call:
		eval := f.evaluator(o.call)
		return func(_ *worker, dst, a, _ []float64, lane int) { eval(dst, a, lane) }
	case op.Product:
		return func(_ *worker, dst, a, b []float64, _ int) { dense.Product(dst, a, b, rows, inner, cols) }
	case op.Factor:
		return func(_ *worker, dst, a, _ []float64, lane int) {
			if !dense.Factor(dst, a, rows) {
				f.fail(lane, func() error { return ErrSingular })
			}
		}
	case op.Substitute:
		return func(_ *worker, dst, a, b []float64, _ int) { dense.Substitute(dst, a, b, rows, cols) }
	case op.Position:
		return func(_ *worker, dst, a, _ []float64, lane int) { f.position(dst, a, rows, lane) }
	case op.Pick:
		return func(_ *worker, dst, a, positions []float64, _ int) { pick(dst, a, positions) }
	case op.Put:
		return func(_ *worker, dst, a, positions []float64, _ int) { put(dst, a, positions) }
	}
	return func(w *worker, dst, a, _ []float64, _ int) {
		w.keyed = w.keyed[:0]
		for k, v := range a {
			w.keyed = append(w.keyed, keyed{v, k})
		}
		rank(dst, w.keyed)
	}
}

func (f *tileFrame) position(dst, indices []float64, count, lane int) {
	for i, index := range indices {
		dst[i] = index - 1
		if index != math.Trunc(index) && !math.IsNaN(index) || index < 1 || index > float64(count) {
			dst[i] = math.NaN()
			f.fail(lane, func() error {
				return fmt.Errorf("the index %g is out of range: it must be a whole number from 1 to %d", index, count)
			})
		}
	}
}

func pick(dst, a, positions []float64) {
	for i, k := range positions {
		if dst[i] = k; !math.IsNaN(k) {
			dst[i] = a[int(k)]
		}
	}
}

func put(dst, a, positions []float64) {
	clear(dst)
	for i, k := range positions {
		if math.IsNaN(k) {
			vec.Fill(dst, k)
			return
		}
		dst[int(k)] += a[i]
	}
}

// keyed is a value, and where its rank goes.
type keyed struct {
	value float64
	at    int
}

// rank sets the ranks of some values, whose places ascend. With a NaN among them, none has a rank.
func rank(dst []float64, values []keyed) {
	slices.SortFunc(values, func(a, b keyed) int {
		if order := cmp.Compare(a.value, b.value); order != 0 {
			return order
		}
		return a.at - b.at
	})
	for k, v := range values {
		if dst[v.at] = float64(k); len(values) > 1 && math.IsNaN(values[0].value) {
			dst[v.at] = math.NaN()
		}
	}
}
