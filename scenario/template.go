package scenario

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/expr"
)

// indexed returns a scope in which i, and the random numbers, follow index.
func (f field) indexed(index expr.Node) *expr.Scope {
	scope := f.newScope()
	f.reserve(scope, "i", "the number of the agent", index)
	scope.Names[drawIndex] = index
	return scope
}

// tabulate evaluates expressions in parameter 0 for i = 1 to n, one row each.
func tabulate(g *expr.Graph, nodes []expr.Node, n int) []float64 {
	frame := g.Compile(nodes...).NewFrame()
	frame.Params = make([]float64, 1)
	table := make([]float64, n*len(nodes))
	for i := range n {
		frame.Params[0] = float64(i + 1)
		frame.Eval(table[i*len(nodes):], 0, nil)
	}
	return table
}

// vector reads dim expressions, or a single one that stands for them all.
func (f field) vector(scope *expr.Scope, dim int) []expr.Node {
	nodes := make([]expr.Node, dim)
	if !f.set() {
		return nodes
	}
	items := f.list()
	if f.isList() && len(items) != dim {
		f.failf("the list has length %d, but the dimension is %d", len(items), dim)
		return nodes
	}
	for k := range nodes {
		item := items[min(k, len(items)-1)]
		if k > 0 && !f.isList() {
			item = f.child("x"+itoa(k+1), f.value, f.at) // a path, and so random numbers, of its own
		}
		nodes[k] = item.expression(scope)
	}
	return nodes
}

// array is the expressions for n rows of dim entries: all of them, or a template
// for one row, in parameter 0.
type array struct {
	nodes    []expr.Node
	template bool
}

// array reads one expression for every entry, one row for every row, or a list
// of all the rows. Extend may add names to their scopes. Each row belongs to what.
func (f field) array(n, dim int, what string, extend func(*expr.Scope)) array {
	scope := func(index expr.Node) *expr.Scope {
		s := f.indexed(index)
		if extend != nil {
			extend(s)
		}
		return s
	}
	items := f.list()
	if byRow := f.isList() && len(items) > 0 && (items[0].isList() || dim == 1 && len(items) > 1); !byRow {
		return array{f.vector(scope(f.graph.Param(0)), dim), true}
	}
	if len(items) != n {
		f.failf("%d items are needed, one for %s, not %d", n, what, len(items))
		return array{make([]expr.Node, dim), true}
	}
	var a array
	for i, item := range items {
		a.nodes = append(a.nodes, item.vector(scope(f.graph.Const(float64(i+1))), dim)...)
	}
	return a
}

// rows returns the finite values of an array.
func (f field) rows(n, dim int, what string) []float64 {
	a := f.array(n, dim, what, nil)
	if !a.template {
		n = 1
	}
	values := tabulate(f.graph, a.nodes, n)
	f.checkFinite(values, dim)
	return values
}

func (f field) checkFinite(values []float64, dim int) {
	for k, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			f.failf("it is %g for i = %d", v, k/dim+1)
			return
		}
	}
}
