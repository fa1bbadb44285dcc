package problem

import (
	"sync"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/models/cost"
)

// formula is a compiled cost or constraint, with its exact derivatives. It makes a graph a [cost.Function].
type formula struct {
	value, gradient *machine.Program
	hessian         *machine.Jacobian
	frames          sync.Pool // of the Hessian
	dim             int
	quadratic       bool
	// block, unless nil, is the gradient for so many agents of a template in a row. blockValue
	// is their values, if the template has more agents.
	block, blockValue *machine.Program
	width             int
}

func newFormula(g *graph.Graph, f graph.Node, dim int) *formula {
	gradient := g.Gradient(f, graph.State, dim)
	return &formula{
		value: machine.Compile(g, f), gradient: machine.Compile(g, gradient), hessian: machine.CompileJacobian(g, graph.State, gradient),
		dim: dim, quadratic: g.Degree(f) <= 2,
	}
}

// compileBlock prepares [sharedFunction.Gradients] for a template of n agents, each
// with so many parameters.
func (f *formula) compileBlock(g *graph.Graph, node graph.Node, n, params int) {
	const fewest, most = 16, 512 // agents for which it pays, and that stay in the cache
	if n < fewest {
		return
	}
	f.width = min(n, most)
	agents, sizes := g.NewSite(f.width), map[graph.Class]int{graph.State: f.dim, graph.Signal: params}
	each := g.Substitute([]graph.Node{g.Gradient(node, graph.State, f.dim), node}, graph.State|graph.Signal, func(leaf graph.Node) graph.Node {
		class := g.Input(leaf).Class
		return g.Part(g.Leaf(class, 0, graph.Type{Site: agents, Shape: graph.Vector(sizes[class])}), leaf)
	})
	f.block = machine.Compile(g, g.Over(agents, each[0]))
	if n > f.width {
		f.blockValue = machine.Compile(g, g.Over(agents, each[1]))
	}
}

func (f *formula) Dimension() int    { return f.dim }
func (f *formula) IsQuadratic() bool { return f.quadratic }

// sharedFunction is one agent's use of a formula, in 32 bytes.
type sharedFunction struct {
	*formula
	params []float64 // those of the later agents lie beyond its length
}

func (f *sharedFunction) Value(x []float64) float64 { return f.value.Value(0, x, f.params) }
func (f *sharedFunction) Gradient(dst, x []float64) { f.gradient.Eval(dst, 0, x, f.params) }

func (f *sharedFunction) shared() *sharedFunction { return f }

// Precedes reports whether next is the cost of the following agent of the template.
func (f *sharedFunction) Precedes(next cost.Function) bool {
	n, ok := next.(interface{ shared() *sharedFunction })
	return ok && f.block != nil && n.shared().formula == f.formula && cap(n.shared().params) == cap(f.params)-len(f.params)
}

// Gradients sets dst to the gradients of this agent and the following ones.
func (f *sharedFunction) Gradients(dst, x []float64) {
	count, each := len(x)/f.dim, len(f.params)
	program, width := f.block, f.width
	if program == nil || count < width {
		program, width = f.gradient, 1
	}
	for lo := 0; lo < count; lo += width {
		i := min(lo, count-width) // the last block overlaps the one before
		program.Eval(dst[i*f.dim:][:width*f.dim], 0, x[i*f.dim:][:width*f.dim], f.params[i*each:(i+width)*each])
	}
}

func (f *sharedFunction) Hessian(dst, x []float64) {
	clear(dst)
	f.hessianEntries(x, func(row, col int, v float64) { dst[row*f.dim+col] = v })
}

// HessianEntries visits the second derivatives that are not always zero.
func (f *sharedFunction) HessianEntries(x []float64, visit func(position int, v float64)) {
	f.hessianEntries(x, func(row, col int, v float64) { visit(row*f.dim+col, v) })
}

func (f *sharedFunction) hessianEntries(x []float64, visit func(row, col int, v float64)) {
	frame, ok := f.frames.Get().(*machine.JacobianFrame)
	if !ok {
		frame = f.hessian.NewFrame()
	}
	frame.Signals = f.params
	frame.Entries(0, x, visit)
	f.frames.Put(frame)
}

// ownFunction is faster, at the price of registers for each agent.
type ownFunction struct {
	sharedFunction
	valueFrame, gradientFrame *machine.Frame
}

func (f *formula) own(params []float64) *ownFunction {
	o := &ownFunction{sharedFunction{f, params}, f.value.NewFrame(), f.gradient.NewFrame()}
	o.valueFrame.Signals, o.gradientFrame.Signals = params, params
	return o
}

func (f *ownFunction) Value(x []float64) float64 { return f.valueFrame.Value(0, x) }
func (f *ownFunction) Gradient(dst, x []float64) { f.gradientFrame.Eval(dst, 0, x) }
