package graph

import (
	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/num/difference"
)

// Func is a function that a graph cannot look into, with a meaning of its own in
// each lane: the gradient of a cost written in Go, say.
type Func struct {
	Site Site
	In   int
	Out  Shape
	// Eval sets dst to the value at x.
	Eval func(dst, x []float64, lane int)
	// Jacobian sets dst to the derivatives of each result, by rows. Nil means differences.
	Jacobian func(dst, x []float64, lane int)
	// Affine says that the Jacobian is the same everywhere.
	Affine bool
	// Serial forbids calls for different lanes at the same time.
	Serial bool
	// Work is roughly the time of one call, in that of an addition, or 0 if it is short or unknown.
	Work int
	// Pure says that Eval depends on its arguments alone, so that a result may be used again.
	Pure bool

	along *Func
}

// Call returns f of the entries of x, which may be a number that stands for them all.
func (g *Graph) Call(f *Func, x Node) Node {
	x = g.Over(f.Site, g.Reshape(x, Vector(f.In)))
	return g.intern(node{op: op.Call, Type: Type{f.Site, f.Out}, attr: [3]int32{register(&g.funcs, f)}}, x)
}

// Func returns the function of a call.
func (g *Graph) Func(n Node) *Func { return g.funcs[g.nodes[n].attr[0]] }

// Derivatives is the Jacobian of f, by differences if it has none.
func (f *Func) Derivatives(dst, x []float64, lane int) {
	if f.Jacobian != nil {
		f.Jacobian(dst, x, lane)
		return
	}
	difference.Jacobian(dst, func(dst, x []float64) { f.Eval(dst, x, lane) }, x, f.Out.Size())
}

// tangent returns the function of a point and a direction that is the derivative of f along it.
func (f *Func) tangent() *Func {
	if f.along != nil {
		return f.along
	}
	times := op.MulZero.Row().Binary
	f.along = &Func{Site: f.Site, In: 2 * f.In, Out: f.Out, Affine: f.Affine, Serial: f.Serial}
	f.along.Eval = func(dst, x []float64, lane int) {
		jacobian := make([]float64, len(dst)*f.In)
		f.Derivatives(jacobian, x[:f.In], lane)
		for i := range dst {
			dst[i] = 0
			for j, v := range x[f.In:] {
				dst[i] += times(jacobian[i*f.In+j], v)
			}
		}
	}
	return f.along
}
