package equations

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/models/cost"
)

// derivative says how often a function of x is differentiated.
type derivative int

const (
	value derivative = iota
	gradient
	hessian
)

// family is a function of x for each lane of a site: a graph, or a function in Go. Formulas are
// written into the graph, where their kinks can be found and their theorems proved. The others are called.
type family struct {
	*network
	site graph.Site
	// Lane l has formula l mod len(formulas), for lane l / len(formulas) of base.
	formulas  []graph.Node
	base      graph.Site
	number    graph.Node // of the agent, in base
	gradients map[graph.Node]graph.Node

	function func(lane int) cost.Function
	serial   bool
	calls    []*graph.Func // by derivative
}

// family takes the formulas of a template, or those of each agent in turn, or none.
func (c *costs) family(site graph.Site, formulas []graph.Node, function func(int) cost.Function) *family {
	f := &family{network: c.network, site: site, formulas: formulas, function: function, gradients: make(map[graph.Node]graph.Node)}
	if len(c.task.Code) == 1 {
		f.base, f.number = c.agents, c.numbers(c.agents)
	}
	return f
}

// on returns the family of the agents for the lanes that a link gives them.
func (f *family) on(l *graph.Link) *family {
	if l == nil {
		return f
	}
	moved := &family{network: f.network, site: l.Members, serial: true, gradients: f.gradients}
	moved.function = func(lane int) cost.Function { return f.function(int(l.Owner[lane])) }
	if f.base != graph.Once {
		moved.formulas, moved.base, moved.number = f.formulas, l.Members, f.g.Gather(l, f.number)
	} else if f.formulas != nil {
		for _, i := range l.Owner {
			moved.formulas = append(moved.formulas, f.formulas[i])
		}
	}
	return moved
}

func (f *family) shape(d derivative) graph.Shape {
	return [...]graph.Shape{graph.Number, graph.Vector(f.Dimension), graph.Matrix(f.Dimension, f.Dimension)}[d]
}

// at returns the value, the gradient or the Hessian at x.
func (f *family) at(x graph.Node, d derivative) graph.Node {
	switch {
	case f.g.Lanes(f.site) == 0:
		return f.g.Shaped(graph.Zero, f.shape(d))
	case f.formulas != nil:
		return f.substitute(x, d)
	case d == hessian && f.called(gradient).Affine:
		x = graph.Zero // so that it is computed, and factored, once
	}
	return f.g.Call(f.called(d), x)
}

// point returns x in the lanes of base that have formula k.
func (f *family) point(x graph.Node, k int) graph.Node {
	g, shape := f.g, graph.Vector(f.Dimension)
	if f.base == f.agents && g.Ungather(f.holders, x) != graph.None {
		x = g.Ungather(f.holders, x)
	}
	if g.Site(x) == graph.Once || g.Site(x) == f.base {
		return x
	}
	all := g.Recast(x, graph.Type{Site: f.base, Shape: graph.Vector(len(f.formulas) * f.Dimension)})
	return g.Slice(all, k*f.Dimension, shape)
}

// substitute returns a derivative of each lane's formula, at x.
func (f *family) substitute(x graph.Node, d derivative) graph.Node {
	const inputs = graph.State | graph.Signal
	g, results := f.g, make([]graph.Node, len(f.formulas))
	for k, formula := range f.formulas {
		point := f.point(x, k)
		at := func(leaf graph.Node) graph.Node {
			if g.Input(leaf).Class == graph.Signal {
				return f.number
			}
			return g.Part(point, leaf)
		}
		if _, known := f.gradients[formula]; !known && d > value {
			f.gradients[formula] = g.Gradient(formula, graph.State, f.Dimension)
		}
		switch d {
		case value:
			results[k] = g.Substitute([]graph.Node{formula}, inputs, at)[0]
		case gradient:
			results[k] = g.Substitute([]graph.Node{f.gradients[formula]}, inputs, at)[0]
		default:
			results[k] = g.Hessian(f.gradients[formula], f.base, inputs, at)
		}
	}
	first := results[0]
	if g.Site(first) == graph.Once && !slices.ContainsFunc(results, func(n graph.Node) bool { return n != first }) {
		return first
	} else if len(results) > 1 {
		first = g.Concat(results...)
	}
	return g.Recast(g.Over(f.base, first), graph.Type{Site: f.site, Shape: g.Shape(results[0])})
}

func (f *family) called(d derivative) *graph.Func {
	if f.calls != nil {
		return f.calls[d]
	}
	functions := make([]cost.Function, f.g.Lanes(f.site))
	for lane := range functions {
		functions[lane] = f.function(lane)
	}
	evals := [...]func(dst, x []float64, lane int){
		func(dst, x []float64, lane int) { dst[0] = functions[lane].Value(x) },
		func(dst, x []float64, lane int) { functions[lane].Gradient(dst, x) },
		func(dst, x []float64, lane int) { cost.Hessian(dst, functions[lane], x) },
		nil,
	}
	for d := value; d <= hessian; d++ {
		f.calls = append(f.calls, &graph.Func{Site: f.site, In: f.Dimension, Out: f.shape(d), Serial: f.serial, Eval: evals[d], Jacobian: evals[d+1]})
	}
	if !slices.ContainsFunc(functions, func(g cost.Function) bool { return cost.Work(g) == 0 }) {
		work := cost.Work(cost.Sum(functions...)) / len(functions)
		for _, call := range f.calls[:hessian] {
			call.Work, call.Pure = work, true
		}
	}
	f.calls[gradient].Affine = !slices.ContainsFunc(functions, func(g cost.Function) bool { return !cost.IsQuadratic(g) })
	return f.calls[d]
}
