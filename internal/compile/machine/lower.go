package machine

import (
	"maps"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/op"
)

// lower puts faster operations in place of those that have them.
func lower(g *graph.Graph, roots []graph.Node) []graph.Node {
	mayGain := func(n graph.Node) bool { return g.Op(n) == op.Pow || g.Op(n) == op.Solve || g.Site(n) != graph.Once }
	if !slices.ContainsFunc(g.Below(roots...), mayGain) {
		return roots
	}
	l := lowering{g, make(map[graph.Node]bool), make(map[graph.Node]graph.Node)}
	lowered := g.Rewrite(roots, func(n graph.Node, operands []graph.Node) graph.Node {
		switch c := g.Op(n); {
		case c == op.Pow:
			return l.power(operands[0], operands[1])
		case c == op.Solve:
			return g.Factored(operands[0], operands[1])
		case c == op.Stack:
			return l.pack(g.Shape(n), operands)
		case c == op.Sub && !isConstant(g, n):
			return l.gap(operands[0], operands[1])
		case c == op.Sum && !isConstant(g, n) && g.Link(n).Sides == len(operands):
			return l.laplacian(g.Link(n), operands)
		}
		return graph.None
	})
	for k, n := range lowered {
		lowered[k] = g.Fit(n, g.Type(roots[k])) // where terms have cancelled, a number is left
	}
	return lowered
}

type lowering struct {
	*graph.Graph
	linear map[graph.Node]bool
	packed map[graph.Node]graph.Node
}

// power writes a power whose exponent is a whole number and a half with a square root.
func (l lowering) power(a, exponent graph.Node) graph.Node {
	p, constant := l.Value(exponent)
	if whole := math.Abs(p) - 0.5; constant && whole == math.Trunc(whole) && whole <= graph.MostFactors && !l.Fixed(a) {
		power := l.Mul(l.Apply(op.Pow, a, l.Const(whole)), l.Apply(op.Sqrt, a))
		if p < 0 {
			return l.Div(graph.One, power)
		}
		return power
	}
	return graph.None
}

// pack returns the stack of some numbers as operations on whole vectors, if one formula
// gives each from its own entries of vectors. The gradient of a cost in x1, x2, ... often is so.
func (l lowering) pack(s graph.Shape, parts []graph.Node) graph.Node {
	first := parts[0]
	if l.Shape(first) == graph.Number && !slices.ContainsFunc(parts, func(n graph.Node) bool { return n != first }) {
		return l.Shaped(first, s)
	}
	stack := l.Stack(s, parts...)
	if l.Op(stack) != op.Stack || l.Fixed(stack) || l.Site(stack) == graph.Once {
		return stack
	} else if whole, known := l.packed[stack]; known {
		return whole
	}
	l.packed[stack] = graph.None
	differs := func(n graph.Node) bool { return l.Shape(n) != graph.Number || l.Row(n) != l.Row(first) }
	if !l.Op(first).Entrywise() || slices.ContainsFunc(parts, differs) {
		return graph.None
	}
	operands := make([]graph.Node, len(l.Operands(first)))
	for j := range operands {
		column := make([]graph.Node, len(parts))
		for k, part := range parts {
			column[k] = l.Operand(part, j)
		}
		if operands[j] = l.pack(s, column); operands[j] == graph.None {
			return graph.None
		}
	}
	l.packed[stack] = l.Rebuild(first, operands)
	return l.packed[stack]
}

// gap returns a − b as one loop, if they are one value at the two ends of the edges.
func (l lowering) gap(a, b graph.Node) graph.Node {
	if l.Op(a) != op.Gather || l.Op(b) != op.Gather || l.Operand(a, 0) != l.Operand(b, 0) {
		return graph.None
	}
	switch arcs := l.Link(a).Arcs(); {
	case arcs != nil && arcs.Ends == [2]*graph.Link{l.Link(a), l.Link(b)}:
		return l.Gap(arcs, l.Operand(a, 0))
	case arcs != nil && arcs.Ends == [2]*graph.Link{l.Link(b), l.Link(a)}:
		return l.Neg(l.Gap(arcs, l.Operand(a, 0)))
	}
	return graph.None
}

// laplacian returns a sum over neighbours that is made of terms w·(aᵢ − aⱼ), w·aⱼ or
// w·sin(aᵢ − aⱼ), as most are, in a form that is one loop and stores nothing for the edges.
func (l lowering) laplacian(arcs *graph.Link, sides []graph.Node) graph.Node {
	last := len(sides) - 1
	weights, mirrored := l.weights(arcs, sides[0], 0), l.weights(arcs, sides[last], last)
	if weights == nil || mirrored == nil || !maps.Equal(weights, mirrored) {
		return graph.None
	}
	sum := graph.Zero
	for _, a := range slices.Sorted(maps.Keys(weights)) {
		own, other := weights[a][0], weights[a][1]
		if own != graph.Zero && l.Neg(own) != other {
			return graph.None
		}
		size, negative := l.magnitude(other)
		var term graph.Node
		if angle, _ := l.sineOfGap(a); angle != graph.None {
			// With differences of sines and cosines, agents that agree still feel nothing.
			sin, cos := l.Apply(op.Sin, angle), l.Apply(op.Cos, angle)
			term = l.Sub(l.Mul(cos, l.Laplacian(arcs, sin, size, true)), l.Mul(sin, l.Laplacian(arcs, cos, size, true)))
		} else {
			term = l.Laplacian(arcs, a, size, own != graph.Zero)
		}
		if negative {
			sum = l.Add(sum, term)
		} else {
			sum = l.Sub(sum, term)
		}
	}
	return sum
}

// sineOfGap returns the agents' value of whose gaps, or their negatives, n is the sine, if a sum of
// those is better taken by the addition theorem. That errs as if each value were off by a rounding.
// [Rounding] does not allow for that, and takes no network of so many edges.
func (l lowering) sineOfGap(n graph.Node) (angle graph.Node, negative bool) {
	if l.Op(n) != op.Sin || l.Fixed(n) {
		return graph.None, false
	}
	gap := l.Operand(n, 0)
	if negative = l.Op(gap) == op.Neg; negative {
		gap = l.Operand(gap, 0)
	}
	if l.Op(gap) != op.Gap || l.Width(gap) < max(mostRounded/2, 2*l.Width(l.Operand(gap, 0))) {
		return graph.None, false
	}
	return l.Operand(gap, 0), negative
}

// magnitude takes the minus sign off a factor.
func (l lowering) magnitude(factor graph.Node) (size graph.Node, negative bool) {
	factor = l.Unspread(factor)
	if v, constant := l.Value(factor); constant && v < 0 || l.Op(factor) == op.Neg {
		return l.Neg(factor), true
	}
	return factor, false
}

// weights returns, for each value of the agents in the term of one side, its factors at the
// hearer and at the speaker. It returns nil if the term is no such combination.
func (l lowering) weights(arcs *graph.Link, term graph.Node, side int) map[graph.Node][2]graph.Node {
	const mostTerms = 8
	present := graph.One
	if l.Op(term) == op.Select && l.Operand(term, 2) == graph.Zero && l.Shape(l.Operand(term, 0)) == graph.Number {
		present, term = l.Operand(term, 0), l.Operand(term, 1)
	}
	weights := make(map[graph.Node][2]graph.Node)
	add := func(a graph.Node, end int, factor graph.Node) {
		both := weights[a]
		size, negative := l.magnitude(factor)
		if size = l.Unspread(l.Select(present, size, graph.Zero)); negative {
			size = l.Neg(size)
		}
		both[end^side] = l.Add(both[end^side], size)
		weights[a] = both
	}
	for _, t := range l.Combination(term, func(n graph.Node) bool { return l.Shape(n) == graph.Number && !l.isLinear(n) }) {
		angle, negative := l.sineOfGap(t.Node)
		switch a, end := l.Operand(t.Node, 0), slices.Index(arcs.Ends[:], l.Link(t.Node)); {
		case angle != graph.None && l.Site(t.Node) == arcs.Ends[0].Members:
			if negative {
				t.Factor = l.Neg(t.Factor)
			}
			add(t.Node, 0, t.Factor) // it is odd, as a gap is
			add(t.Node, 1, l.Neg(t.Factor))
		case l.Op(t.Node) == op.Gap && l.Link(t.Node) == arcs:
			add(a, 0, t.Factor)
			add(a, 1, l.Neg(t.Factor))
		case l.Op(t.Node) == op.Gather && end >= 0:
			add(a, end, t.Factor)
		default:
			return nil
		}
	}
	if len(weights) > mostTerms {
		return nil
	}
	return weights
}

// isLinear reports whether n is a combination of gathered values that vary, and of sines of their gaps.
func (l lowering) isLinear(n graph.Node) bool {
	if linear, known := l.linear[n]; known {
		return linear
	}
	switch a, b := l.Operand(n, 0), l.Operand(n, 1); l.Op(n) {
	case op.Gather, op.Gap:
		l.linear[n] = !l.Fixed(n)
	case op.Sin:
		angle, _ := l.sineOfGap(n)
		l.linear[n] = angle != graph.None
	case op.Neg, op.Div:
		l.linear[n] = l.isLinear(a)
	case op.Add, op.Sub:
		l.linear[n] = l.isLinear(a) && l.isLinear(b)
	case op.Mul:
		l.linear[n] = l.isLinear(a) || l.isLinear(b)
	}
	return l.linear[n]
}
