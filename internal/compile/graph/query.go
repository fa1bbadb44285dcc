package graph

import (
	"maps"
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/op"
)

// Term is Factor·Node.
type Term struct{ Factor, Node Node }

// Combination writes n as a sum of terms, in the order of their nodes. It looks through sums
// and differences, and through products with, and quotients by, whatever scales accepts.
func (g *Graph) Combination(n Node, scales func(Node) bool) []Term {
	// split returns the operand in which a product is linear, and the other.
	split := func(n Node) (rest, scale Node) {
		switch c, a, b := g.Op(n), g.Operand(n, 0), g.Operand(n, 1); {
		case c == op.Mul && scales(a):
			return b, a
		case (c == op.Mul || c == op.Div) && scales(b):
			return a, b
		}
		return None, None
	}
	factors, waiting := map[Node]Node{n: One}, []Node{n}
	pass := func(to, factor Node) {
		if at, found := slices.BinarySearch(waiting, to); !found {
			waiting = slices.Insert(waiting, at, to)
		}
		factors[to] = g.Add(factors[to], factor)
	}
	terms := make(map[Node]Node)
	for len(waiting) > 0 {
		n := waiting[len(waiting)-1]
		waiting = waiting[:len(waiting)-1]
		rest, scale := split(n)
		switch c, factor := g.Op(n), factors[n]; {
		case factor == Zero:
		case c == op.Spread:
			pass(g.Operand(n, 0), factor)
		case c == op.Neg:
			pass(g.Operand(n, 0), g.Neg(factor))
		case c == op.Add, c == op.Sub:
			pass(g.Operand(n, 0), factor)
			pass(g.Operand(n, 1), g.Apply(c, Zero, factor))
		case rest != None:
			pass(rest, g.Apply(c, factor, scale))
		default:
			terms[n] = factor
		}
	}
	var list []Term
	for _, n := range slices.Sorted(maps.Keys(terms)) {
		list = append(list, Term{terms[n], n})
	}
	return list
}

// Degree returns that of n as a polynomial in the state, as it is written. It is 3 for
// any higher one, and for what is no polynomial.
func (g *Graph) Degree(n Node) int {
	const higher = 3
	degree := make(map[Node]int)
	for _, m := range g.reach([]Node{n}, func(m Node) bool { return g.Reads(m, State) }) {
		a, b, most := degree[g.Operand(m, 0)], degree[g.Operand(m, 1)], 0
		for _, operand := range g.Operands(m) {
			most = max(most, degree[operand])
		}
		switch c := g.Op(m); {
		case !g.Reads(m, State):
		case c == op.Input:
			degree[m] = 1
		case c == op.Neg, c == op.Add, c == op.Sub, c.Moves(), c == op.Solve && a == 0, (c == op.Div || c == op.Pick || c == op.Put) && b == 0:
			degree[m] = most
		case c == op.Mul, c == op.Product:
			degree[m] = min(a+b, higher)
		case c == op.Square:
			degree[m] = min(2*a, higher)
		default:
			degree[m] = higher
		}
	}
	return degree[n]
}

// NeverNegative reports whether the way n is written shows that it is at least zero.
func (g *Graph) NeverNegative(n Node) bool {
	never := g.neverNegative(n, false)
	if !never && g.Reads(n, Parameter) && g.neverNegative(n, true) {
		g.PassOver(n)
	}
	return never
}

// neverNegative takes what follows from the parameters alone to be so, if told to.
func (g *Graph) neverNegative(n Node, parameters bool) bool {
	known := make(map[Node]bool)
	for _, m := range g.Below(n) {
		a, b := known[g.Operand(m, 0)], known[g.Operand(m, 1)]
		switch c := g.Op(m); {
		case parameters && g.Fixed(m) && g.Reads(m, Parameter):
			known[m] = true
		case c == op.Const:
			known[m] = g.Constant(m).Value >= 0
		case c == op.Data:
			known[m] = slices.Min(g.Numbers(m)) >= 0
		case c == op.Square, c == op.Sqrt, c == op.Norm, c == op.Abs, c == op.Exp, c == op.Step:
			known[m] = true
		case c == op.Add, c == op.Mul, c == op.Div, c == op.Min, c == op.Product, c.Moves():
			known[m] = !slices.ContainsFunc(g.Operands(m), func(operand Node) bool { return !known[operand] })
		case c == op.Max:
			known[m] = a || b
		case c == op.Pow, c == op.Pick:
			known[m] = a
		case c == op.Select:
			known[m] = b && known[g.Operand(m, 2)]
		}
	}
	return known[n]
}

// ExactGradient reports whether a Jacobian gives all of n's dependence on the state, to
// rounding. It does not for the largest of some lanes, for the past, or for a [Func] that
// has to be differenced.
func (g *Graph) ExactGradient(n Node) bool {
	return !g.Reads(n, Past) && !g.Has(func(m Node) bool {
		return g.Varies(m) && (g.Op(m) == op.Largest || g.Op(m) == op.Call && g.Func(m).Jacobian == nil)
	}, n)
}

// Comparison holds where Excess is below zero and, unless it is Strict, where it is zero.
type Comparison struct {
	Excess Node
	Strict bool
}

// Conjuncts returns comparisons that are all true exactly where a condition is. It returns
// false if the condition is no such conjunction.
func (g *Graph) Conjuncts(truth Node) ([]Comparison, bool) { return g.conjuncts(truth, true) }

func (g *Graph) conjuncts(truth Node, holds bool) ([]Comparison, bool) {
	c, operands := g.Op(truth), g.Operands(truth)
	if c == op.Const { // as it is exactly, which its float need not show
		c, operands = g.Constant(truth).Op, g.Constant(truth).Operands
	}
	failing, passing := Zero, One
	if !holds {
		failing, passing = One, Zero
	}
	switch {
	case truth == passing:
		return nil, true
	case truth == failing:
		return []Comparison{{Excess: One}}, true
	case c == op.Step && holds:
		return []Comparison{{g.Neg(operands[0]), true}}, true
	case c == op.Step:
		return []Comparison{{operands[0], false}}, true
	case c == op.Sub && operands[0] == One:
		return g.conjuncts(operands[1], !holds)
	case c != op.Select || operands[1] != failing && operands[2] != failing:
		return nil, false
	}
	rest := operands[1]
	if rest == failing {
		rest = operands[2]
	}
	left, ok := g.conjuncts(operands[0], operands[1] != failing)
	right, also := g.conjuncts(rest, holds)
	return append(left, right...), ok && also
}
