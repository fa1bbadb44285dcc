package graph

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/num/interval"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// Pi is the name of that constant.
const Pi = "pi"

// Constant is a number, both as a run computes it and as it is. It is exactly one of:
// its Value, a Fraction, something with a Name, or Op of the constants Operands.
type Constant struct {
	Value float64
	// Fraction must not be changed.
	Fraction *big.Rat
	// Name is that of a number known only roughly, such as pi or an eigenvalue.
	Name     string
	Op       op.Code
	Operands []Node

	bounds interval.Interval // of Op
}

func (c *Constant) isFloat() bool { return c.Fraction == nil && c.Name == "" && c.Operands == nil }

func (c *Constant) infinite() bool { return c.isFloat() && math.IsInf(c.Value, 0) }

// Rat returns the constant as a fraction, or nil if it is not known to be one.
func (c Constant) Rat() *big.Rat {
	if c.isFloat() {
		return new(big.Rat).SetFloat64(c.Value)
	}
	return c.Fraction
}

type constants struct {
	numbers []Constant
	floats  map[uint64]Node
	rounded map[string]Node
	data    []data
	// folded has the results of the operations on fractions, and exactWork the cost of those on long ones.
	folded    map[operation]Node
	exactWork int
}

type operation struct {
	code op.Code
	a, b Node
}

type data struct {
	values []float64
	exact  func(k int) Node
	// listed has the constants of a list that was written out.
	listed []Node
}

func newConstants() constants {
	return constants{floats: make(map[uint64]Node), rounded: make(map[string]Node), folded: make(map[operation]Node)}
}

func (g *Graph) addConstant(c Constant) Node {
	g.numbers = append(g.numbers, c)
	return g.add(node{op: op.Const, attr: [3]int32{int32(len(g.numbers) - 1)}}, nil)
}

// Const returns the constant that is exactly v.
func (g *Graph) Const(v float64) Node {
	if v == 0 {
		v = 0 // one zero, whatever its sign
	}
	n, known := g.floats[math.Float64bits(v)]
	if !known {
		n = g.addConstant(Constant{Value: v})
		g.floats[math.Float64bits(v)] = n
	}
	return n
}

// Int returns the constant k.
func (g *Graph) Int(k int) Node { return g.Const(float64(k)) }

func (g *Graph) roundedConstant(key string, c Constant) Node {
	key += " " + strconv.FormatUint(math.Float64bits(c.Value), 32)
	n, known := g.rounded[key]
	if !known {
		n = g.addConstant(c)
		g.rounded[key] = n
	}
	return n
}

func (g *Graph) fraction(r *big.Rat, v float64) Node {
	if nearest, exact := r.Float64(); exact && nearest == v {
		return g.Const(v)
	}
	return g.roundedConstant(r.Num().Text(32)+"/"+r.Denom().Text(32), Constant{Value: v, Fraction: r})
}

func small(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1<<53 }

// Literal returns the decimal that is written so, and rounds to v.
func (g *Graph) Literal(text string, v float64) Node {
	const digits, longest = 15, 400
	if len(text) <= digits && small(v) && (v != 0 || text == "0") {
		return g.Const(v)
	}
	// The exponent of a long text, or of one that rounds to zero, may be vast.
	if len(text) <= longest && (v != 0 || len(text) <= 6) {
		if r, ok := new(big.Rat).SetString(text); ok {
			return g.fraction(r, v)
		}
	}
	if !slices.ContainsFunc([]byte(text), func(c byte) bool { return c != '0' && c != '.' }) {
		return Zero
	}
	return g.Approximate("the number "+text, v)
}

// Decimal returns the shortest decimal that rounds to v.
func (g *Graph) Decimal(v float64) Node {
	if math.IsInf(v, 0) || math.IsNaN(v) {
		return g.Const(v)
	}
	return g.Literal(strconv.FormatFloat(v, 'g', -1, 64), v)
}

// Measured returns a number that was read from a file. It is the decimal that a file
// can have held if that has up to 15 digits, and else approximate.
func (g *Graph) Measured(v float64) Node {
	if short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 14, 64), 64); short == v {
		return g.Decimal(v)
	}
	return g.Approximate("the number "+strconv.FormatFloat(v, 'g', -1, 64), v)
}

// Approximate returns a constant that is known only by its name and roughly.
func (g *Graph) Approximate(name string, v float64) Node {
	return g.roundedConstant("~"+name, Constant{Value: v, Name: name})
}

// Constant describes a node whose operation is [op.Const].
func (g *Graph) Constant(n Node) Constant { return g.numbers[g.nodes[n].attr[0]] }

// Value returns the float of n if it is one constant, in however many lanes and entries.
func (g *Graph) Value(n Node) (v float64, ok bool) {
	if n = g.Unspread(n); g.Op(n) != op.Const {
		return 0, false
	}
	return g.numbers[g.nodes[n].attr[0]].Value, true
}

// float is [Graph.Value] for a constant that a float holds exactly. Only such a one may
// decide how an expression is simplified, since proofs read the same nodes as runs.
func (g *Graph) float(n Node) (v float64, ok bool) {
	if g.Op(n) != op.Const || !g.numbers[g.nodes[n].attr[0]].isFloat() {
		return 0, false
	}
	return g.Value(n)
}

// IsZero reports whether n is zero in every lane and entry.
func (g *Graph) IsZero(n Node) bool { return g.Unspread(n) == Zero }

// fold returns an entrywise operation on constants.
func (g *Graph) fold(n node, operands []Node) Node {
	row, a, b := g.row(n), g.Constant(operands[0]), g.Constant(operands[len(operands)-1])
	var v float64
	switch len(operands) {
	case 1:
		v = row.Unary(a.Value)
	case 2:
		if v = row.Binary(a.Value, b.Value); n.op == op.Pow && b.isFloat() {
			v = powerValue(a.Value, b.Value) // as for a parameter in the place of a
		}
	default:
		v = vec.Blend(a.Value, g.Constant(operands[1]).Value, b.Value)
	}
	whole := a.isFloat() && b.isFloat() && small(a.Value) && small(b.Value) && small(v)
	switch {
	case n.op == op.Uniform, n.op == op.Gauss:
		return g.Const(v) // a draw is whatever number was drawn
	case whole && (n.op == op.Add || n.op == op.Sub || n.op == op.Mul || n.op == op.Neg):
		return g.Const(v)
	case row.Exact != nil:
		if exact := g.foldExactly(operation{n.op, operands[0], operands[len(operands)-1]}, v); exact != None {
			return exact
		}
	}
	bounds := interval.Undefined()
	if len(operands) == 1 && n.op != op.Lookup {
		bounds = row.EncloseUnary(a.enclose())
	} else if len(operands) == 2 {
		bounds = row.EncloseBinary(a.enclose(), b.enclose())
	}
	if row.Break == op.Jump && bounds == interval.Point(v) {
		return g.Const(v) // as pi > 3 is plainly true
	} else if (math.IsInf(v, 0) || math.IsNaN(v)) && (!bounds.Defined() || a.infinite() || b.infinite()) {
		return g.Const(v) // but what has only overflowed is still a number
	}
	return g.roundedConstant(fmt.Sprint(int(n.op), n.attr[0], operands), Constant{Value: v, Op: n.op, Operands: slices.Clone(operands), bounds: bounds})
}

// foldExactly returns the fraction that an operation gives, with the float v, or None if there is none
// or it costs too much. Long fractions have one allowance of work, so that building a graph stays quick.
func (g *Graph) foldExactly(o operation, v float64) Node {
	const short, allowance = 256, 1 << 17
	if n, known := g.folded[o]; known {
		return n
	}
	x, y := g.Constant(o.a).Rat(), g.Constant(o.b).Rat()
	if x == nil || y == nil {
		return None
	}
	bits := op.Bits(x) + op.Bits(y)
	if max(op.Bits(x), op.Bits(y)) > op.MostBits || g.exactWork > allowance && (bits > short || o.code == op.Pow) {
		return None
	}
	r := o.code.Row().Exact(x, y)
	if r == nil {
		return None
	}
	if bits = max(bits, op.Bits(r)); bits > short {
		g.exactWork += op.Work(bits)
	}
	g.folded[o] = g.fraction(r, v)
	return g.folded[o]
}

// enclose returns an interval that surely holds the constant, and is undefined if none is known.
func (c *Constant) enclose() interval.Interval {
	switch {
	case c.isFloat():
		return interval.Point(c.Value)
	case c.Fraction != nil:
		nearest, _ := c.Fraction.Float64()
		return interval.Interval{Lo: math.Nextafter(nearest, math.Inf(-1)), Hi: math.Nextafter(nearest, math.Inf(1))}
	case c.Name == Pi:
		return interval.Pi()
	case c.Name != "":
		return interval.Undefined()
	}
	return c.bounds
}

// Data returns constants of a type, which must not change afterwards. Exact returns
// what number k is exactly, and is asked only when that matters. If it is nil, they are [Graph.Measured].
func (g *Graph) Data(t Type, values []float64, exact func(k int) Node) Node {
	const mostCompared = 1 << 12 // beyond it no proof is attempted
	if len(values) == 0 {
		return g.Fit(Zero, t)
	}
	compared := min(len(values), mostCompared)
	if exact == nil {
		exact = func(k int) Node { return g.Measured(values[k]) }
		compared = 1 // equal floats are then equal exactly
	}
	if !slices.ContainsFunc(values, func(v float64) bool { return v != values[0] }) {
		first := exact(0)
		same := g.Op(first) == op.Const
		for k := 1; same && k < compared; k++ {
			same = exact(k) == first
		}
		if same {
			return g.Fit(first, Type{Shape: t.Shape})
		}
	}
	g.data = append(g.data, data{values: values, exact: exact})
	return g.intern(node{op: op.Data, Type: t, attr: [3]int32{int32(len(g.data) - 1)}})
}

// Counting returns the numbers first, first + 1, ... in a type.
func (g *Graph) Counting(t Type, first int) Node {
	values := make([]float64, g.Lanes(t.Site)*t.Shape.Size())
	for k := range values {
		values[k] = float64(first + k)
	}
	return g.Data(t, values, func(k int) Node { return g.Int(first + k) })
}

// listed returns constants that were written out, as one node.
func (g *Graph) listed(s Shape, entries []Node) Node {
	if !slices.ContainsFunc(entries, func(n Node) bool { return n != entries[0] }) {
		return g.Fit(entries[0], Type{Shape: s})
	}
	key := fmt.Sprint("[", g.list(entries), s)
	if n, known := g.rounded[key]; known {
		return n
	}
	values := make([]float64, len(entries))
	for k, n := range entries {
		values[k], _ = g.Value(n)
	}
	g.data = append(g.data, data{values: values, exact: func(k int) Node { return entries[k] }, listed: entries})
	g.rounded[key] = g.intern(node{op: op.Data, Type: Type{Shape: s}, attr: [3]int32{int32(len(g.data) - 1)}})
	return g.rounded[key]
}

// Numbers returns the values of a node whose operation is [op.Data]. They must not be changed.
func (g *Graph) Numbers(n Node) []float64 { return g.data[g.nodes[n].attr[0]].values }

// Exactly returns number k of such a node, as an expression in exact constants.
func (g *Graph) Exactly(n Node, k int) Node { return g.data[g.nodes[n].attr[0]].exact(k) }
