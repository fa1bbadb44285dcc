package machine

import (
	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

func (f *tileFrame) kernel(o *order) kernel {
	switch {
	case o.op.Entrywise():
		return entrywiseKernel(o)
	case o.op == op.View:
		return viewKernel(o)
	case o.op == op.Scatter:
		return scatterKernel(o)
	case o.op == op.Loop:
		return f.loopKernel(o)
	case o.link != nil, o.op == op.Largest:
		return linkKernel(o)
	}
	return f.laneKernel(o)
}

func entrywiseKernel(o *order) kernel {
	size, dst, a, b := o.shape.Size(), &o.dst, &o.args[0], &o.args[min(1, len(o.args)-1)]
	if o.op == op.Select {
		return selectKernel(o)
	}
	if o.twin != nil {
		sin, cos := dst, &o.twin.dst
		if o.op == op.Cos {
			sin, cos = cos, sin
		}
		return func(w *worker, lo, n int) {
			vec.SinCosTo(w.from(sin, lo)[:n*size], w.from(cos, lo), w.from(a, lo))
		}
	}
	if f := o.row.UnaryTo; f != nil {
		return func(w *worker, lo, n int) { f(w.from(dst, lo)[:n*size], w.from(a, lo)) }
	}
	f := o.row.BinaryTo
	return func(w *worker, lo, n int) { f(w.from(dst, lo)[:n*size], w.from(a, lo), w.from(b, lo)) }
}

func selectKernel(o *order) kernel {
	size := o.shape.Size()
	return func(w *worker, lo, n int) {
		dst := w.from(&o.dst, lo)[:n*size]
		weights, a, b := w.from(&o.args[0], lo), w.from(&o.args[1], lo)[:len(dst)], w.from(&o.args[2], lo)[:len(dst)]
		switch {
		case !o.uniform:
			vec.BlendTo(dst, weights, a, b)
		case weights[0] == 1:
			copy(dst, a)
		case weights[0] == 0:
			copy(dst, b)
		default:
			for i := range dst {
				dst[i] = vec.Blend(weights[0], a[i], b[i])
			}
		}
	}
}

// strided copies n numbers between arrays with strides.
func strided(dst []float64, dstStride int, src []float64, srcStride, n int) {
	switch {
	case dstStride == 1 && srcStride == 1:
		copy(dst[:n], src)
	case dstStride == 1 && srcStride == 0:
		vec.Fill(dst[:n], src[0])
	default:
		for to, at := 0, 0; n > 0; n, to, at = n-1, to+dstStride, at+srcStride {
			dst[to] = src[at]
		}
	}
}

// viewKernel copies the entries in a window. Its inner loop is over the lanes or over a row, whichever is longer.
func viewKernel(o *order) kernel {
	rows, cols, size, window, from := o.shape.Rows(), o.shape.Cols(), o.shape.Size(), o.window, &o.args[0]
	whole := o.dst.stride == size && (from.stride == size && window.Contiguous(o.shape) || from.stride == 0 && window.RowStep == 0 && window.ColStep == 0)
	return func(w *worker, lo, n int) {
		dst, src := w.from(&o.dst, lo), w.from(from, lo)[window.Offset:]
		switch {
		case whole:
			strided(dst, 1, src, min(from.stride, 1), n*size)
		case n > 2*cols:
			for k := range size {
				strided(dst[k:], o.dst.stride, src[k/cols*window.RowStep+k%cols*window.ColStep:], from.stride, n)
			}
		default:
			for l := range n {
				for r := range rows {
					strided(dst[l*o.dst.stride+r*cols:], 1, src[l*from.stride+r*window.RowStep:], window.ColStep, cols)
				}
			}
		}
	}
}

func scatterKernel(o *order) kernel {
	size, count := o.shape.Size(), o.from.Size()
	if size == 1 {
		return func(w *worker, lo, n int) {
			dst, src := w.from(&o.dst, lo)[:n], w.from(&o.args[0], lo)
			for l := range dst {
				sum := 0.0
				for _, v := range src[l*count:][:count] {
					sum += v
				}
				dst[l] = sum
			}
		}
	}
	return func(w *worker, lo, n int) {
		dst, src := w.from(&o.dst, lo)[:n*size], w.from(&o.args[0], lo)
		clear(dst)
		for k := range count {
			at := o.window.At(o.from, k)
			for l := range n {
				dst[l*size+at] += src[l*count+k]
			}
		}
	}
}

func (f *tileFrame) loopKernel(o *order) kernel {
	body, width, result := o.body.NewFrame(), 0, 0
	for k, size := range o.sizes {
		if width += size; k < o.loop.Result {
			result += size
		}
	}
	operands, other := make([]float64, width), make([]float64, o.body.width)
	body.Signals = operands[len(other):]
	return func(w *worker, _, _ int) {
		rest := operands
		for k, size := range o.sizes {
			rest = rest[copy(rest[:size], w.from(&o.args[k], 0)):]
		}
		state, next := operands[:len(other)], other
		for range o.loop.Count {
			body.Eval(next, 0, state)
			state, next = next, state
			if f.mayFault && body.Fault() != nil {
				f.fail(0, body.Fault)
			}
		}
		copy(w.from(&o.dst, 0)[:o.sizes[o.loop.Result]], state[result:])
	}
}
