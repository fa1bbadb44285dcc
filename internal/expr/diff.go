package expr

import (
	"cmp"
	"math"
	"slices"
)

// Entry is an element of a sparse matrix of expressions.
type Entry struct {
	Row, Col int
	Node     Node
}

// Gradient returns the derivatives of f with respect to the first n components
// of the state.
//
// At a kink of abs, min or max a derivative is the mean of the two sides, sign
// has derivative zero, and so has a norm at the origin.
func (g *Graph) Gradient(f Node, n int) []Node {
	gradient := make([]Node, n)
	for _, e := range g.Jacobian([]Node{f}) {
		gradient[e.Col] = e.Node
	}
	return gradient
}

// Jacobian returns the derivatives of fs with respect to the state, row by row,
// without those that are identically zero. That of a gradient is the Hessian.
func (g *Graph) Jacobian(fs []Node) []Entry {
	var entries []Entry
	for row, f := range fs {
		if g.err != nil {
			break
		}
		first := len(entries)
		// Reverse accumulation: each node passes ∂f/∂node on to its operands.
		adjoint := map[Node]Node{f: One}
		for _, id := range slices.Backward(g.below(f)) {
			d := adjoint[id]
			if d == Zero {
				continue
			}
			if n := g.nodes[id]; n.op == opState {
				entries = append(entries, Entry{Row: row, Col: int(n.value), Node: d})
			}
			for k, operand := range g.operands(id) {
				if g.traits[operand]&usesState != 0 {
					adjoint[operand] = g.binary(opAdd, adjoint[operand], g.chain(id, k, d))
				}
			}
		}
		slices.SortFunc(entries[first:], func(a, b Entry) int { return cmp.Compare(a.Col, b.Col) })
	}
	return entries
}

// Rate returns the derivative of f with respect to time when component i of the
// state moves at velocity(i).
func (g *Graph) Rate(f Node, velocity func(i int) Node) Node {
	rate := make(map[Node]Node)
	for _, id := range g.below(f) {
		switch n := g.nodes[id]; n.op {
		case opTime:
			rate[id] = One
		case opState:
			rate[id] = velocity(int(n.value))
		default:
			for k, operand := range g.operands(id) {
				if d := rate[operand]; d != Zero {
					rate[id] = g.binary(opAdd, rate[id], g.chain(id, k, d))
				}
			}
		}
	}
	return rate[f]
}

// chain returns d times the derivative of node id with respect to its operand k.
func (g *Graph) chain(id Node, k int, d Node) Node {
	n := g.nodes[id]
	if n.op.operands() == 1 {
		return g.times(d, g.slope(id))
	}
	this, other := n.a, n.b
	if k == 1 {
		this, other = other, this
	}
	switch n.op {
	case opAdd:
		return d
	case opSub:
		return g.times(d, g.Const(float64(1-2*k)))
	case opMul, opMulZero:
		return g.times(d, other)
	case opDiv:
		quotient := g.binary(opDiv, d, n.b)
		if k == 0 {
			return quotient
		}
		return g.unary(opNeg, g.times(quotient, id))
	case opPow:
		if k == 1 {
			return g.times(d, g.binary(opMulZero, id, g.unary(opLog, n.a)))
		}
		lower := g.singular(g.binary(opPow, n.a, g.Sub(n.b, One)))
		return g.times(g.times(d, n.b), lower)
	case opAtan2:
		radius2 := g.binary(opAdd, g.unary(opSquare, n.a), g.unary(opSquare, n.b))
		return g.times(g.times(d, g.Const(float64(1-2*k))), g.binary(opDiv, other, radius2))
	case opMin:
		return g.times(d, g.step(g.Sub(other, this)))
	case opMax:
		return g.times(d, g.step(g.Sub(this, other)))
	}
	return Zero
}

// slope returns the derivative of a function of one operand.
func (g *Graph) slope(id Node) Node {
	a := g.nodes[id].a
	switch o := g.nodes[id].op; o {
	case opNeg:
		return g.Const(-1)
	case opSquare:
		return g.times(g.Const(2), a)
	case opSqrt, opNorm:
		return g.singular(g.binary(opDiv, g.Const(0.5), id))
	case opAbs:
		return g.unary(opSign, a)
	case opExp:
		return id
	case opLog:
		return g.binary(opDiv, One, a)
	case opSin:
		return g.unary(opCos, a)
	case opCos:
		return g.unary(opNeg, g.unary(opSin, a))
	case opTan:
		return g.binary(opAdd, One, g.unary(opSquare, id))
	case opAsin, opAcos:
		root := g.unary(opSqrt, g.times(g.Sub(One, a), g.binary(opAdd, One, a)))
		slope := g.singular(g.binary(opDiv, One, root))
		if o == opAcos {
			return g.unary(opNeg, slope)
		}
		return slope
	case opAtan:
		return g.binary(opDiv, One, g.binary(opAdd, One, g.unary(opSquare, a)))
	case opSinh:
		return g.unary(opCosh, a)
	case opCosh:
		return g.unary(opSinh, a)
	case opTanh:
		return g.Sub(One, g.unary(opSquare, id))
	}
	return Zero
}

// step returns 0, ½ or 1 as a is negative, zero or positive.
func (g *Graph) step(a Node) Node {
	half := g.Const(0.5)
	return g.binary(opAdd, half, g.binary(opMul, half, g.unary(opSign, a)))
}

func (g *Graph) singular(n Node) Node {
	if g.nodes[n].op.operands() > 0 {
		g.traits[n] |= singular
	}
	return n
}

// times multiplies two factors of the chain rule. A zero factor wins over an
// infinite slope, and constants are gathered.
func (g *Graph) times(a, b Node) Node {
	if a == Zero || b == Zero {
		return Zero
	}
	x, a := g.coefficient(a)
	y, b := g.coefficient(b)
	product := opMul
	if a != One && b != One && (g.traits[a]|g.traits[b])&singular != 0 {
		product = opMulZero
	}
	return g.binary(opMul, g.Const(x*y), g.binary(product, a, b))
}

// coefficient splits n into a constant factor and the rest.
func (g *Graph) coefficient(n Node) (float64, Node) {
	if v, ok := g.Value(n); ok {
		return v, One
	}
	top := g.nodes[n]
	if top.op == opNeg {
		return -1, top.a
	}
	// Gathering extreme constants could overflow where the product does not.
	if v, ok := g.Value(top.a); ok && top.op == opMul && math.Abs(v) < 1e100 && math.Abs(v) > 1e-100 {
		return v, top.b
	}
	return 1, n
}
