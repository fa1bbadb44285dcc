package equations

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/spec/problem"
)

// GraphUse says what an algorithm's laws, starts, bounds and events take from the network. Its metrics do not count.
func (c *System) GraphUse() problem.GraphUse {
	n, g := c.net, c.net.g
	var roots []graph.Node
	for _, s := range c.states {
		roots = append(roots, s.start, s.law, s.limits[0], s.limits[1])
	}
	for _, e := range c.events {
		roots = append(append(roots, e.level, e.truth), e.values...)
	}
	roots = slices.DeleteFunc(slices.Concat(roots, n.c.lagged, []graph.Node{n.estimates}), func(v graph.Node) bool { return v == graph.None })

	weights, asked := n.known["a_ij"]
	// Equal weights are a constant, which is folded into others.
	reads := asked && (g.Site(weights) == graph.Once || g.Has(func(v graph.Node) bool { return v == weights }, roots...))
	_, norm := n.known["mix_norm"]
	_, least := n.known["mix_min"]
	return problem.GraphUse{Weights: reads, Differences: reads && !g.Has(n.feelsLoop, roots...), Mixes: n.mixes || norm || least}
}

// feelsLoop reports whether v is over an agent's neighbours, and could change if the agent were one of them.
func (n *network) feelsLoop(v graph.Node) bool {
	g := n.g
	if link := g.Link(v); g.Op(v) == op.Gather || link != n.hearers && link != n.ends[0] && link != n.ends[1] {
		return false
	}
	vanishes := func(u graph.Node) bool {
		value, constant := g.Value(g.Unspread(u))
		return constant && value == 0
	}
	terms := g.Rewrite(g.Operands(v), func(u graph.Node, operands []graph.Node) graph.Node {
		switch {
		case g.Op(u) == op.Gather && g.Link(u) == n.ends[1]:
			return n.at(0, operands[0])
		case g.Op(u) == op.Sub && operands[0] == operands[1], g.Op(u) == op.Mul && slices.ContainsFunc(operands, vanishes):
			return graph.Zero // the graph keeps these for the sake of infinities
		}
		return graph.None
	})
	return g.Op(v) != op.Sum || slices.ContainsFunc(terms, func(term graph.Node) bool { return !vanishes(term) })
}
