package expr

import (
	"strconv"
	"strings"
)

// Format returns n as text for a message, with the given names for the
// components of the state and for the parameters. Deep parts are elided.
func (g *Graph) Format(n Node, states, params []string) string {
	const depth = 4
	return formatter{g, states, params}.format(n, 0, depth)
}

type formatter struct {
	*Graph
	states, params []string
}

var infix = map[op]struct {
	symbol     string
	precedence int
}{opAdd: {" + ", 1}, opSub: {" - ", 1}, opMul: {"*", 2}, opMulZero: {"*", 2}, opDiv: {"/", 2}, opPow: {"^", 4}}

// format writes n where an operator of less than the given precedence needs parentheses.
func (f formatter) format(id Node, context, depth int) string {
	n := f.nodes[id]
	switch n.op {
	case opConst:
		v, _ := f.Value(id)
		return strconv.FormatFloat(v, 'g', 6, 64)
	case opTime:
		return "t"
	case opState:
		return f.states[n.value]
	case opParam:
		return f.params[n.value]
	}
	if depth == 0 {
		return "..."
	}
	form, isInfix := infix[n.op]
	var s string
	switch {
	case n.op == opNeg:
		s, form.precedence = "-"+f.format(n.a, 3, depth-1), 2
	case n.op == opSquare:
		s, form.precedence = f.format(n.a, 5, depth-1)+"^2", 4
	case n.op == opPow:
		s = f.format(n.a, 5, depth-1) + "^" + f.format(n.b, 5, depth-1)
	case isInfix:
		s = f.format(n.a, form.precedence, depth-1) + form.symbol + f.format(n.b, form.precedence+1, depth-1)
	default:
		var args []string
		for _, operand := range f.operands(id) {
			args = append(args, f.format(operand, 0, depth-1))
		}
		return n.op.name() + "(" + strings.Join(args, ", ") + ")"
	}
	if form.precedence < context {
		return "(" + s + ")"
	}
	return s
}

func (o op) name() string {
	for name, function := range functions {
		if function == o {
			return name
		}
	}
	return map[op]string{opNorm: "sqrt", opAtan2: "atan2", opMin: "min", opMax: "max", opGauss: "normal", opUniform: "uniform"}[o]
}
