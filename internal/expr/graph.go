// Package expr compiles the arithmetic expressions of scenario files.
//
// Text is parsed into a [Graph], in which equal subexpressions are one node.
// Derivatives are further nodes of the same graph, so they are exact and share
// work with the values. Any list of nodes compiles to a [Program], which
// evaluates them together without allocating.
//
// An expression is a function of time, a state vector and a parameter vector.
// Derivatives are taken with respect to the first two only.
package expr

import (
	"fmt"
	"math"
)

// Limits on expressions.
const (
	MaxLength  = 1 << 20   // bytes of one expression
	MaxNesting = 200       // depth of its parentheses
	MaxNodes   = 4_000_000 // operations in one graph, derivatives included
)

// Node is an expression in a graph. Operands precede the nodes that use them.
type Node int32

// Zero and One are those constants, in every graph.
const (
	Zero Node = iota
	One
)

// node is an operation. A leaf keeps its index or its bits in value.
type node struct {
	op    op
	a, b  Node
	value uint64
}

// traits summarises everything below a node.
type traits uint8

const (
	usesState traits = 1 << iota
	usesTime
	usesParam
	// singular marks a derivative that can be infinite where its function is finite.
	singular
)

// Graph holds expressions. It is not safe for concurrent use; its programs are.
type Graph struct {
	nodes  []node
	traits []traits
	index  map[node]Node
	err    error

	seen  []uint32 // for each node, the last walk that reached it
	walks uint32
}

// NewGraph returns a graph without expressions.
func NewGraph() *Graph {
	g := &Graph{index: make(map[node]Node)}
	g.Const(0)
	g.Const(1)
	return g
}

// Err reports that the graph has outgrown [MaxNodes], after which new nodes are
// meaningless.
func (g *Graph) Err() error { return g.err }

func (g *Graph) intern(n node, t traits) Node {
	if id, ok := g.index[n]; ok {
		return id
	}
	if len(g.nodes) >= MaxNodes {
		if g.err == nil {
			g.err = fmt.Errorf("the expressions and their derivatives pass the limit of %d operations", MaxNodes)
		}
		return Zero
	}
	id := Node(len(g.nodes))
	g.nodes, g.traits, g.seen = append(g.nodes, n), append(g.traits, t), append(g.seen, 0)
	g.index[n] = id
	return id
}

// Const returns the constant v.
func (g *Graph) Const(v float64) Node {
	if v == 0 {
		v = 0 // one zero, whatever its sign
	}
	return g.intern(node{op: opConst, value: math.Float64bits(v)}, 0)
}

// Time returns the time.
func (g *Graph) Time() Node { return g.intern(node{op: opTime}, usesTime) }

// State returns component i of the state.
func (g *Graph) State(i int) Node { return g.intern(node{op: opState, value: uint64(i)}, usesState) }

// Param returns parameter i.
func (g *Graph) Param(i int) Node { return g.intern(node{op: opParam, value: uint64(i)}, usesParam) }

// Uniform returns a number in (0, 1) that looks random, but is fixed by the
// stream and the value of index.
func (g *Graph) Uniform(stream uint64, index Node) Node {
	return g.binary(opUniform, index, g.Const(float64(stream>>11)))
}

// Value returns the value of n if it is a constant.
func (g *Graph) Value(n Node) (v float64, ok bool) {
	if g.nodes[n].op != opConst {
		return 0, false
	}
	return math.Float64frombits(g.nodes[n].value), true
}

// Varies reports whether n depends on the state or on time.
func (g *Graph) Varies(n Node) bool { return g.traits[n]&(usesState|usesTime) != 0 }

// Sub returns a − b.
func (g *Graph) Sub(a, b Node) Node { return g.binary(opSub, a, b) }

// Norm returns the Euclidean norm of its arguments.
func (g *Graph) Norm(args ...Node) Node {
	if len(args) == 1 {
		return g.unary(opAbs, args[0])
	}
	sum := Zero
	for _, a := range args {
		sum = g.binary(opAdd, sum, g.unary(opSquare, a))
	}
	return g.unary(opNorm, sum)
}

// unary and binary simplify only where that keeps the value, so 0*x still
// shows a NaN in x.
func (g *Graph) unary(o op, a Node) Node {
	if v, ok := g.Value(a); ok {
		return g.Const(o.apply(v, 0))
	}
	switch inner := g.nodes[a]; {
	case o == opNeg && inner.op == opNeg, o == opSquare && inner.op == opNorm:
		return inner.a
	case o == opSquare && (inner.op == opNeg || inner.op == opAbs):
		return g.unary(opSquare, inner.a)
	}
	return g.intern(node{op: o, a: a}, g.traits[a])
}

func (g *Graph) binary(o op, a, b Node) Node {
	x, aConst := g.Value(a)
	y, bConst := g.Value(b)
	if aConst && bConst {
		return g.Const(o.apply(x, y))
	}
	// Commutative operations have a constant first, or else the older node.
	if (o == opAdd || o == opMul || o == opMulZero) && (bConst || !aConst && b < a) {
		a, b = b, a
	}
	if n, ok := g.simplify(o, a, b); ok {
		return n
	}
	return g.intern(node{op: o, a: a, b: b}, g.traits[a]|g.traits[b])
}

func (g *Graph) simplify(o op, a, b Node) (Node, bool) {
	na, nb := g.nodes[a], g.nodes[b]
	x, _ := g.Value(a)
	y, bConst := g.Value(b)
	switch {
	case o == opAdd && a == Zero, o == opMul && a == One:
		return b, true
	case o == opSub && b == Zero:
		return a, true
	case o == opSub && a == Zero, o == opMul && x == -1:
		return g.unary(opNeg, b), true
	case o == opAdd && nb.op == opNeg:
		return g.binary(opSub, a, nb.a), true
	case o == opAdd && na.op == opNeg:
		return g.binary(opSub, b, na.a), true
	case o == opSub && nb.op == opNeg:
		return g.binary(opAdd, a, nb.a), true
	case o == opMul && a == b:
		return g.unary(opSquare, a), true
	case o == opMul && x != 0 && nb.op == opNeg:
		return g.binary(opMul, g.Const(-x), nb.a), true
	case o == opDiv && powerOfTwo(y):
		return g.binary(opMul, g.Const(1/y), a), true
	case o == opPow && bConst:
		return g.power(a, y)
	}
	return 0, false
}

func powerOfTwo(x float64) bool {
	fraction, exponent := math.Frexp(x)
	return math.Abs(fraction) == 0.5 && -1000 < exponent && exponent < 1000
}

// power rewrites a^y, if there is a faster or smoother form.
func (g *Graph) power(a Node, y float64) (Node, bool) {
	const mostFactors = 16
	switch base := g.nodes[a]; {
	case y == 0:
		return One, true
	case y == 1:
		return a, true
	case base.op == opNorm:
		// A power of the sum of squares has derivatives at the origin.
		return g.binary(opPow, base.a, g.Const(y/2)), true
	case y == 0.5:
		return g.unary(opSqrt, a), true
	case y != math.Trunc(y) || math.Abs(y) > mostFactors:
		return 0, false
	case y < 0:
		return g.binary(opDiv, One, g.binary(opPow, a, g.Const(-y))), true
	case int(y)%2 == 0:
		return g.binary(opPow, g.unary(opSquare, a), g.Const(y/2)), true
	}
	return g.binary(opMul, a, g.binary(opPow, a, g.Const(y-1))), true
}
