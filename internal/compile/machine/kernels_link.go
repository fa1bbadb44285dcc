package machine

import (
	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// linkKernel returns the loop of an operation that reads other lanes than its own.
func linkKernel(o *order) kernel {
	size, first := o.shape.Size(), &o.args[0]
	switch o.op {
	case op.Gather:
		return gatherKernel(o)
	case op.Sum:
		return sumKernel(o)
	case op.Laplacian:
		return laplacianKernel(o)
	case op.Gap:
		_, ends := o.link.Layouts()
		return func(w *worker, lo, n int) { ends.Gaps(w.from(&o.dst, lo)[:n*size], size, lo, w.from(first, 0)) }
	case op.Largest:
		return func(w *worker, _, _ int) {
			dst, a := w.from(&o.dst, 0)[:size], w.from(first, 0)[:o.lanes*size]
			for k := range dst {
				largest := a[k]
				for i := k + size; i < len(a); i += size {
					largest = max(largest, a[i])
				}
				dst[k] = largest
			}
		}
	}
	return func(w *worker, lo, n int) {
		dst, a := w.from(&o.dst, 0), w.from(first, 0)
		for owner := lo; owner < lo+n; owner++ {
			for k := range size {
				w.keyed = w.keyed[:0]
				for _, member := range o.link.Of(owner) {
					w.keyed = append(w.keyed, keyed{a[int(member)*size+k], int(member)*size + k})
				}
				rank(dst, w.keyed)
			}
		}
	}
}

func gatherKernel(o *order) kernel {
	const short = 6 // below it, a call of copy costs more than it saves
	size := o.shape.Size()
	return func(w *worker, lo, n int) {
		dst, a, owners := w.from(&o.dst, lo)[:n*size], w.from(&o.args[0], 0), o.link.Owner[lo:][:n]
		for l := 0; l < n && size >= short; l++ {
			copy(dst[l*size:][:size], a[int(owners[l])*size:])
		}
		for k := 0; k < size && size < short; k++ {
			for l, owner := range owners {
				dst[l*size+k] = a[int(owner)*size+k]
			}
		}
	}
}

func sumKernel(o *order) kernel {
	size := o.shape.Size()
	if len(o.args) == o.link.Sides {
		arcs, _ := o.link.Layouts()
		return func(w *worker, lo, n int) {
			terms := vec.EdgeTerms{First: w.from(&o.args[0], 0), Second: w.from(&o.args[len(o.args)-1], 0), Negated: o.negated}
			arcs.Sum(w.from(&o.dst, lo)[:n*size], size, lo, terms)
		}
	}
	return func(w *worker, lo, n int) {
		dst, terms := w.from(&o.dst, lo)[:n*size], w.from(&o.args[0], 0)
		if size == 1 {
			for l := range dst {
				sum := 0.0
				for _, member := range o.link.Of(lo + l) {
					sum += terms[member]
				}
				dst[l] = sum
			}
			return
		}
		clear(dst)
		for l := range n {
			sum := dst[l*size:][:size]
			for _, member := range o.link.Of(lo + l) {
				for k, v := range terms[int(member)*size:][:size] {
					sum[k] += v
				}
			}
		}
	}
}

func laplacianKernel(o *order) kernel {
	size := o.shape.Size()
	arcs, _ := o.link.Layouts()
	return func(w *worker, lo, n int) {
		dst, a := w.from(&o.dst, lo)[:n*size], w.from(&o.args[0], 0)
		weights := vec.EdgeWeights{Data: w.from(&o.args[1], 0), Uniform: o.args[1].stride == 0}
		if o.twin != nil {
			arcs.PullBoth(dst, w.from(&o.twin.dst, lo), lo, o.self, a, w.from(&o.twin.args[0], 0), weights)
		} else {
			arcs.Pull(dst, size, lo, o.self, a, weights)
		}
	}
}
