package equations

import (
	"errors"
	"fmt"
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/spec/problem"
)

// hear returns the neighbour's value as it arrives on one side of the edges.
func (v *view) hear(value graph.Node, side int) (graph.Node, error) {
	// A message is its entries, however they are arranged.
	entries := v.g.Reshape(value, graph.Vector(v.g.Size(value)))
	if !v.g.Fixed(value) {
		v.c.uses.sent[message{value: entries}] = 1
	}
	if v != v.heard {
		if v.via.alters(value) {
			v.bypassed++
		}
		return v.at(1-side, value), nil
	}
	arrived, err := v.via.carry(entries, side)
	return v.g.Reshape(arrived, v.g.Shape(value)), err
}

// hearing adds a warning to a function of the neighbours, for where it differs from the same call in a definition.
func (v *view) hearing(f lang.Function) lang.Function {
	return func(call lang.Call) (graph.Node, error) {
		before := v.bypassed
		n, err := f(call)
		if v.bypassed > before {
			call.Warn(call.Name + " takes the neighbours' exact and present values here, not what the links deliver; for what an agent hears, name it in `define`")
		}
		return n, err
	}
}

func (v *view) atAgents(n graph.Node) bool {
	return v.g.Site(n) == graph.Once || v.g.Site(n) == v.agents
}

// onSides builds a term for each side of the edges.
func (v *view) onSides(term func(side int) (graph.Node, error)) ([]graph.Node, error) {
	terms := make([]graph.Node, v.sides)
	for side := range terms {
		var err error
		if terms[side], err = term(side); err != nil {
			return nil, err
		}
	}
	return terms, nil
}

// overSides returns the sum of a term over the agent's neighbours.
func (v *view) overSides(term func(side int) (graph.Node, error)) (graph.Node, error) {
	terms, err := v.onSides(term)
	if err != nil {
		return 0, err
	}
	return v.sum(v.up(), terms), nil
}

func (v *view) sumNeighbours(call lang.Call) (graph.Node, error) {
	if err := call.Need(1); err != nil {
		return 0, err
	}
	return v.overSides(func(side int) (graph.Node, error) { return call.In(v.edge(side)).Arg(0) })
}

// orderStatistics gives the ranks, from low up to but without high, whose mean each of these is.
// The last has a second argument, f.
var orderStatistics = map[string]func(g *graph.Graph, degree, f graph.Node) (low, high graph.Node){
	"min_j": func(*graph.Graph, graph.Node, graph.Node) (low, high graph.Node) { return graph.Zero, graph.One },
	"max_j": func(g *graph.Graph, degree, _ graph.Node) (low, high graph.Node) {
		return g.Sub(degree, graph.One), degree
	},
	"median_j": func(g *graph.Graph, degree, _ graph.Node) (low, high graph.Node) {
		low = g.Floor(g.Div(g.Sub(degree, graph.One), g.Const(2)))
		return low, g.Sub(degree, low)
	},
	"trimmed_j": func(g *graph.Graph, degree, f graph.Node) (low, high graph.Node) { return f, g.Sub(degree, f) },
}

// ordered builds an order statistic of those whom the agent hears.
func (v *view) ordered(call lang.Call, ranks func(g *graph.Graph, degree, f graph.Node) (low, high graph.Node)) (graph.Node, error) {
	g, f := v.g, graph.Zero
	var err error
	if call.Name != "trimmed_j" {
		err = call.Need(1)
	} else if err = call.Need(2); err == nil {
		if f, err = v.own(call, 1); err == nil {
			f, err = lang.Count(g, f, "the f of trimmed_j(e, f)")
		}
	}
	if err != nil {
		return 0, err
	}
	terms, err := v.onSides(func(side int) (graph.Node, error) { return call.In(v.edge(side)).Arg(0) })
	if err != nil {
		return 0, err
	}
	degree, _ := v.degrees(v.up())
	low, high := ranks(g, degree, f)
	return g.Trimmed(v.hearers, g.OnArcs(v.hearers, terms...), g.OnArcs(v.hearers, slices.Repeat([]graph.Node{v.up()}, v.sides)...), low, high), nil
}

func (v *view) sumConstraints(call lang.Call) (graph.Node, error) {
	args, err := call.In(v.constraint()).Args(1)
	if err != nil {
		return 0, err
	}
	return v.g.Sum(v.holders, args[0]), nil
}

// own builds an argument that is the agent's own, wherever the call stands.
func (v *view) own(call lang.Call, k int) (graph.Node, error) {
	arg, err := call.In(v.scope).Arg(k)
	if errors.Is(err, errNeighbour) || err == nil && !v.atAgents(arg) {
		return 0, fmt.Errorf("%s takes the agent's own values; name it, as in define: {e: %[1]s(x)}, and the neighbour's is e_j within sum_j(...)", call.Name)
	}
	return arg, err
}

// ofAgent makes a function of one such argument.
func (v *view) ofAgent(f func(graph.Node) (graph.Node, error)) lang.Function {
	return func(call lang.Call) (graph.Node, error) {
		if err := call.Need(1); err != nil {
			return 0, err
		}
		arg, err := v.own(call, 0)
		if err != nil {
			return 0, err
		}
		return f(arg)
	}
}

// disagreement returns Σⱼ wᵢⱼ (value − valueⱼ), which is exactly zero at consensus.
func (v *view) disagreement(weight, value graph.Node) (graph.Node, error) {
	return v.overSides(func(side int) (graph.Node, error) {
		heard, err := v.hear(value, side)
		if err != nil {
			return 0, err
		}
		return v.g.Mul(weight, v.g.Sub(v.at(side, value), heard)), nil
	})
}

func (v *view) lap(value graph.Node) (graph.Node, error) {
	weights, _ := v.fact("a_ij") // only eigenvalues and unit can fail
	return v.disagreement(weights, value)
}

func (v *view) mix(value graph.Node) (graph.Node, error) {
	v.mixes = true
	pull, err := v.disagreement(v.mixingWeights(), value)
	return v.g.Sub(value, pull), err
}

// mixingWeights returns the entries of W on the edges.
func (v *view) mixingWeights() graph.Node {
	if v.task.Mixing == problem.OwnWeights {
		weights, _ := v.fact("a_ij")
		return weights
	}
	degree, _ := v.degrees(v.up())
	larger, share := v.at(0, degree), graph.One
	if v.sides == 2 {
		larger = v.g.Max(larger, v.at(1, degree))
	}
	if v.task.Mixing == problem.Lazy {
		share = v.g.Const(0.5)
	}
	return v.g.Div(share, v.g.Add(graph.One, larger))
}

// checkBalance warns if a method of the library averages with a W that does not keep the mean.
// One that pushes keeps its sums by that instead.
func (n *network) checkBalance() {
	if !n.task.Library || !n.mixes || n.pushes || !n.Graph.Directed() {
		return
	}
	if node, sum := n.task.Mixing.Unbalanced(n.Graph); node >= 0 {
		n.task.Scenario.Get("graph").Warnf("this method needs a doubly stochastic W, but the column of node %s sums to %.6g, "+
			"so it can settle at a wrong point; push-pull suits any digraph", n.Graph.Label(node), sum)
	}
}

func (v *view) push(value graph.Node) (graph.Node, error) {
	v.pushes = true
	_, hearers := v.degrees(v.up())
	share := v.g.Div(value, v.g.Add(graph.One, hearers))
	received, err := v.overSides(func(side int) (graph.Node, error) { return v.hear(share, side) })
	return v.g.Add(share, received), err
}
