package graph

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/compile/op"
)

// The rules here return None where they have nothing simpler.

// ordered puts the constant of a commutative operation first, or else the older node.
func (g *Graph) ordered(c op.Code, a, b Node) (Node, Node) {
	if (c == op.Add || c == op.Mul || c == op.MulZero) && (g.Op(b) == op.Const || g.Op(a) != op.Const && b < a) {
		return b, a
	}
	return a, b
}

func (g *Graph) simplifySelect(condition, a, b Node) Node {
	if g.Fixed(condition) {
		g.PassOver(condition)
	}
	switch {
	case condition == One, a == b:
		return a
	case condition == Zero:
		return b
	case a == One && b == Zero:
		return condition
	case g.Op(condition) == op.Sub && g.Operand(condition, 0) == One:
		return g.Select(g.Operand(condition, 1), b, a)
	}
	return None
}

// onEdges reports whether one of the nodes lives on the edges of a network. There minus
// signs move outward and a difference has one order, so that a law and its mirror image
// at the other end are one node, or one is the negative of the other. No bit changes.
func (g *Graph) onEdges(a, b Node) bool {
	return g.sites[g.Site(a)].sided || g.sites[g.Site(b)].sided
}

func (g *Graph) simplifyUnary(c op.Code, a Node) Node {
	switch inner, arg := g.Op(a), g.Operand(a, 0); {
	case c == op.Neg && inner == op.Neg, c == op.Square && inner == op.Norm:
		return arg
	case c == op.Square && (inner == op.Neg || inner == op.Abs):
		return g.Apply(op.Square, arg)
	case inner != op.Neg || !g.onEdges(a, a):
	case c.Row().Parity == op.Even:
		return g.Apply(c, arg)
	case c.Row().Parity == op.Odd:
		return g.Neg(g.Apply(c, arg))
	}
	return None
}

func (g *Graph) signOutward(c op.Code, a, b Node) Node {
	product, aNeg, bNeg := c == op.Mul || c == op.Div || c == op.MulZero, g.Op(a) == op.Neg, g.Op(b) == op.Neg
	switch {
	case !g.onEdges(a, b):
	case aNeg && (product || c.Row().Parity == op.Odd):
		return g.Neg(g.Apply(c, g.Operand(a, 0), b))
	case bNeg && product:
		return g.Neg(g.Apply(c, a, g.Operand(b, 0)))
	case aNeg && c == op.Sub:
		return g.Neg(g.Add(g.Operand(a, 0), b))
	case c == op.Sub && b < a && g.Site(a) == g.Site(b) && !bNeg:
		return g.Neg(g.Sub(b, a))
	}
	return None
}

func (g *Graph) simplifyBinary(c op.Code, a, b Node) Node {
	if outward := g.signOutward(c, a, b); outward != None {
		return outward
	}
	if (c == op.Pow || c == op.Sig) && g.Fixed(b) {
		g.PassOver(b)
	}
	x, _ := g.float(a)
	y, exact := g.float(b)
	switch aNeg, bNeg := g.Op(a) == op.Neg, g.Op(b) == op.Neg; {
	case c == op.Add && a == Zero, (c == op.Mul || c == op.Gate) && a == One:
		return b
	case c == op.Sub && b == Zero, (c == op.Sig || c == op.Gate) && b == One:
		return a
	case c == op.Gate && (a == Zero || b == Zero):
		return Zero
	case c == op.Sig && b == Zero:
		return g.Sign(a)
	case c == op.Sub && a == Zero, c == op.Mul && x == -1:
		return g.Neg(b)
	case c == op.Add && bNeg:
		return g.Sub(a, g.Operand(b, 0))
	case c == op.Add && aNeg:
		return g.Sub(b, g.Operand(a, 0))
	case c == op.Sub && bNeg:
		return g.Add(a, g.Operand(b, 0))
	case c == op.Mul && a == b:
		return g.Apply(op.Square, a)
	case c == op.Mul && g.Op(a) == op.Const && a != Zero && bNeg:
		return g.Mul(g.Neg(a), g.Operand(b, 0))
	case c == op.Div && powerOfTwo(y):
		return g.Mul(g.Const(1/y), a)
	case c == op.Pow && g.Op(a) == op.Norm && g.Op(b) == op.Const && y != 1:
		// A power of the sum of squares has derivatives at the origin.
		return g.Apply(op.Pow, g.Operand(a, 0), g.Mul(g.Const(0.5), b))
	case c == op.Pow && exact:
		return g.power(a, y)
	}
	return None
}

func powerOfTwo(x float64) bool {
	fraction, exponent := math.Frexp(x)
	return math.Abs(fraction) == 0.5 && -1000 < exponent && exponent < 1000
}

// MostFactors is the largest whole power that becomes a product.
const MostFactors = 16

func (g *Graph) power(a Node, y float64) Node {
	switch {
	case y == 0:
		return One
	case y == 1:
		return a
	case y == 0.5:
		return g.Apply(op.Sqrt, a)
	case y != math.Trunc(y) || math.Abs(y) > MostFactors:
		return None
	case y < 0:
		return g.Div(One, g.Apply(op.Pow, a, g.Const(-y)))
	case int(y)%2 == 0:
		return g.Apply(op.Pow, g.Apply(op.Square, a), g.Const(y/2))
	}
	return g.Mul(a, g.Apply(op.Pow, a, g.Const(y-1)))
}

// powerValue is a^y as [Graph.power] and the operations that it makes compute it.
func powerValue(a, y float64) float64 {
	switch {
	case y == 0:
		return 1
	case y == 1:
		return a
	case y == 0.5:
		return math.Sqrt(a)
	case y != math.Trunc(y) || math.Abs(y) > MostFactors:
		return op.Pow.Row().Binary(a, y)
	case y < 0:
		return 1 / powerValue(a, -y)
	case int(y)%2 == 0:
		return powerValue(a*a, y/2)
	}
	return a * powerValue(a, y-1)
}

// inLane adds an operation that looks at one lane at a time. If all its operands are
// gathered over one link, it is carried out at the owners: a function of one agent's
// values is then computed, and switches, once.
func (g *Graph) inLane(n node, operands ...Node) Node {
	var link *Link
	for k := 0; k < len(operands) && n.Site != Once && n.op != op.Neg; k++ {
		operand := g.Unspread(operands[k])
		if g.Op(operand) == op.Neg {
			operand = g.Operand(operand, 0)
		}
		if g.Op(operand) == op.Gather && (link == nil || link == g.Link(operand)) {
			link = g.Link(operand)
		} else if g.Site(operand) != Once {
			return g.intern(n, operands...)
		}
	}
	if link == nil {
		return g.intern(n, operands...)
	}
	owned := make([]Node, len(operands))
	for k, operand := range operands {
		owned[k] = g.Ungather(link, operand)
	}
	return g.Gather(link, g.operate(n, owned))
}

// linear adds an operation that looks at one lane at a time, and is linear in each of
// its first so many operands.
func (g *Graph) linear(n node, count int, operands ...Node) Node {
	n.Site = g.siteOf(operands...)
	for k, operand := range operands[:count] {
		if g.Op(operand) == op.Neg && g.onEdges(operand, operand) {
			operands[k] = g.Operand(operand, 0)
			return g.Neg(g.operate(n, operands))
		}
	}
	return g.inLane(n, operands...)
}
