package expr

import "slices"

// below returns the roots and all that they use, operands first.
func (g *Graph) below(roots ...Node) []Node {
	g.walks++
	var list []Node
	visit := func(n Node) {
		if g.seen[n] != g.walks {
			g.seen[n] = g.walks
			list = append(list, n)
		}
	}
	for _, n := range roots {
		visit(n)
	}
	for done := 0; done != len(list); done++ { // the list grows meanwhile
		for _, operand := range g.operands(list[done]) {
			visit(operand)
		}
	}
	slices.Sort(list)
	return list
}

func (g *Graph) operands(n Node) []Node {
	return []Node{g.nodes[n].a, g.nodes[n].b}[:g.nodes[n].op.operands()]
}

// rewrite copies expressions, putting what replace returns in place of a node.
func (g *Graph) rewrite(roots []Node, replace func(Node) (Node, bool)) []Node {
	copies := make(map[Node]Node)
	for _, id := range g.below(roots...) {
		n := g.nodes[id]
		if r, ok := replace(id); ok {
			copies[id] = r
			continue
		}
		switch n.op.operands() {
		case 0:
			copies[id] = id
		case 1:
			copies[id] = g.unary(n.op, copies[n.a])
		default:
			copies[id] = g.binary(n.op, copies[n.a], copies[n.b])
		}
	}
	out := make([]Node, len(roots))
	for k, n := range roots {
		out[k] = copies[n]
	}
	return out
}

// States returns the components of the state that n depends on, ascending.
func (g *Graph) States(n Node) []int {
	states := []int{}
	for _, id := range g.below(n) {
		if g.nodes[id].op == opState {
			states = append(states, int(g.nodes[id].value))
		}
	}
	slices.Sort(states)
	return states
}

// Quadratic reports whether n is written as a polynomial in the state of degree
// at most two.
func (g *Graph) Quadratic(n Node) bool {
	const higher = 3
	degree := make(map[Node]int)
	for _, id := range g.below(n) {
		if g.traits[id]&usesState == 0 {
			continue
		}
		n, d := g.nodes[id], higher
		a, b := degree[n.a], degree[n.b]
		switch {
		case n.op == opState:
			d = 1
		case n.op == opNeg, n.op == opDiv && b == 0:
			d = a
		case n.op == opAdd, n.op == opSub:
			d = max(a, b)
		case n.op == opMul:
			d = a + b
		case n.op == opSquare:
			d = 2 * a
		}
		degree[id] = min(d, higher)
	}
	return degree[n] < higher
}

// Hoist takes out of the expressions their largest parts that depend on
// parameters alone. In the results, parameter k stands for parts[k].
func (g *Graph) Hoist(roots []Node) (results, parts []Node) {
	params := make(map[Node]Node)
	hoist := func(n Node) {
		if _, done := params[n]; !done && g.traits[n]&usesParam != 0 && !g.Varies(n) {
			params[n] = g.Param(len(parts))
			parts = append(parts, n)
		}
	}
	for _, id := range g.below(roots...) {
		if g.Varies(id) {
			for _, operand := range g.operands(id) {
				hoist(operand)
			}
		}
	}
	for _, n := range roots {
		hoist(n)
	}
	return g.rewrite(roots, func(n Node) (Node, bool) {
		p, ok := params[n]
		return p, ok
	}), parts
}

// Signs takes out of the expressions each sign(a) for which moves(a) holds. In
// the results, parameter first+k stands for the sign of args[k]. Arguments that
// differ by a constant factor or the order of a difference count as one.
func (g *Graph) Signs(roots []Node, first int, moves func(arg Node) bool) (results, args []Node) {
	params := make(map[Node]Node)
	results = g.rewrite(roots, func(id Node) (Node, bool) {
		if g.nodes[id].op != opSign {
			return 0, false
		}
		arg, factor := g.withoutFactor(g.nodes[id].a)
		if factor == 0 || !moves(arg) {
			return 0, false
		}
		if n := g.nodes[arg]; n.op == opSub {
			if reversed := g.Sub(n.b, n.a); params[reversed] != Zero {
				arg, factor = reversed, -factor
			}
		}
		if params[arg] == Zero {
			params[arg] = g.Param(first + len(args))
			args = append(args, arg)
		}
		return g.binary(opMul, g.Const(factor), params[arg]), true
	})
	return results, args
}

// withoutFactor strips constant factors from n, and returns their sign.
func (g *Graph) withoutFactor(n Node) (rest Node, factor float64) {
	for factor = 1; ; {
		top := g.nodes[n]
		x, aConst := g.Value(top.a)
		y, bConst := g.Value(top.b)
		switch {
		case top.op == opNeg:
			n, factor = top.a, -factor
		case top.op == opMul && aConst:
			n, factor = top.b, factor*sign(x)
		case top.op == opDiv && bConst && y != 0:
			n, factor = top.a, factor*sign(y)
		default:
			return n, factor
		}
	}
}
