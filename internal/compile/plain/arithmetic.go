package plain

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/num/interval"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// Floats returns the arithmetic of runs.
func Floats() Arithmetic[float64] {
	return Arithmetic[float64]{
		number:    func(v float64) float64 { return v },
		unary:     func(_ graph.Node, row *op.Row) func(float64) float64 { return row.Unary },
		binary:    func(c op.Code) func(a, b float64) float64 { return c.Row().Binary },
		blend:     vec.Blend,
		call:      func(f *graph.Func, dst, x []float64, lane int) { f.Eval(dst, x, lane) },
		known:     func(a float64) (float64, bool) { return a, true },
		magnitude: math.Abs,
	}
}

// Intervals returns the arithmetic of enclosures. Constants count as the floats to which
// they round, so it serves the search for events, not proofs. A [graph.Func] that is not
// affine may have any value.
func Intervals() Arithmetic[interval.Interval] {
	type number = interval.Interval
	return Arithmetic[number]{
		number:    interval.Point,
		unary:     func(_ graph.Node, row *op.Row) func(number) number { return row.EncloseUnary },
		binary:    func(c op.Code) func(a, b number) number { return c.Row().EncloseBinary },
		blend:     op.EncloseBlend,
		call:      new(callEncloser).enclose,
		known:     func(a number) (float64, bool) { return a.Lo, a.Lo == a.Hi },
		magnitude: func(a number) float64 { return interval.Abs(a).Lo },
	}
}

type callEncloser struct{ scratch []float64 }

func (c *callEncloser) enclose(f *graph.Func, dst, x []interval.Interval, lane int) {
	if size := len(x) + len(dst)*(1+len(x)); len(c.scratch) < size {
		c.scratch = make([]float64, size)
	}
	centre, value, jacobian := c.scratch[:len(x)], c.scratch[len(x):][:len(dst)], c.scratch[len(x)+len(dst):][:len(x)*len(dst)]
	point := true
	for j, v := range x {
		centre[j], point = v.Lo/2+v.Hi/2, point && v.Lo == v.Hi
	}
	if !f.Affine && !point {
		for i := range dst {
			dst[i] = interval.Entire()
		}
		return
	}
	f.Eval(value, centre, lane)
	if !point {
		f.Derivatives(jacobian, centre, lane)
	}
	times := op.MulZero.Row().Binary
	for i := range dst {
		radius := 0.0
		for j := 0; j < len(x) && !point; j++ {
			radius += times(math.Abs(jacobian[i*len(x)+j]), x[j].Hi/2-x[j].Lo/2)
		}
		dst[i] = interval.Interval{Lo: value[i] - radius, Hi: value[i] + radius}
	}
}
