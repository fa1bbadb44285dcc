package main

import (
	"math"
	"slices"
	"strconv"
)

// value is 64 bits in each lane. Of a condition, the vector form reads only the sign bit.
type value = *node

type node struct {
	kind kind
	// code is the Go expression, with a verb for each argument.
	code string
	// instruction takes args in Intel's order; the second may be in memory. An FMA overwrites its third.
	instruction string
	args        []value
	// in and out are the Go types of the arguments and of the result.
	in, out goType
	bits    uint64 // of a constant
}

type kind int

const (
	operation kind = iota
	operand
	constant
	choice   // see choose
	rareCase // see unless
	twoForms // see forms
)

type goType int

const (
	float goType = iota
	integer
	condition
)

func num(v float64) value {
	code := strconv.FormatFloat(v, 'g', -1, 64)
	if math.IsInf(v, 1) {
		code = "math.Inf(1)"
	}
	return &node{kind: constant, code: code, bits: math.Float64bits(v)}
}

func word(bits uint64) value {
	return &node{kind: constant, code: "0x" + strconv.FormatUint(bits, 16), out: integer, bits: bits}
}

func apply(in, out goType, code, instruction string, args ...value) value {
	return &node{code: code, instruction: instruction, args: args, in: in, out: out}
}

// The conversions keep Go from fusing a product with a sum, which it does on some processors.

func add(a, b value) value { return apply(float, float, "%s + %s", "VADDPD", a, b) }
func sub(a, b value) value { return apply(float, float, "%s - %s", "VSUBPD", a, b) }
func mul(a, b value) value { return apply(float, float, "float64(%s * %s)", "VMULPD", a, b) }
func div(a, b value) value { return apply(float, float, "float64(%s / %s)", "VDIVPD", a, b) }

func sqrt(a value) value  { return apply(float, float, "math.Sqrt(%s)", "VSQRTPD", a) }
func floor(a value) value { return apply(float, float, "math.Floor(%s)", "VROUNDPD $9,", a) }

// fma is a·b + c, fms is a·b − c and fnma is c − a·b, each rounded once.
func fma(a, b, c value) value {
	return apply(float, float, "math.FMA(%s, %s, %s)", "VFMADD231PD", a, b, c)
}
func fms(a, b, c value) value {
	return apply(float, float, "math.FMA(%s, %s, -(%s))", "VFMSUB231PD", a, b, c)
}
func fnma(a, b, c value) value {
	return apply(float, float, "math.FMA(%s, -(%s), %s)", "VFNMADD231PD", a, b, c)
}

// These work on the bits, as whole numbers.

func and(a, b value) value  { return apply(integer, integer, "%s & %s", "VPAND", a, b) }
func or(a, b value) value   { return apply(integer, integer, "%s | %s", "VPOR", a, b) }
func xor(a, b value) value  { return apply(integer, integer, "%s ^ %s", "VPXOR", a, b) }
func plus(a, b value) value { return apply(integer, integer, "%s + %s", "VPADDQ", a, b) }

func left(a value, n int) value {
	return apply(integer, integer, "%s << "+strconv.Itoa(n), "VPSLLQ $"+strconv.Itoa(n)+",", a)
}

func right(a value, n int) value {
	return apply(integer, integer, "%s >> "+strconv.Itoa(n), "VPSRLQ $"+strconv.Itoa(n)+",", a)
}

// Of the comparisons, those that begin with not are true of a NaN, as anyNaN is.

func equal(a, b value) value    { return apply(float, condition, "%s == %s", "VCMPPD $0x00,", a, b) }
func notAbove(a, b value) value { return apply(float, condition, "!(%s > %s)", "VCMPPD $0x1a,", a, b) }
func anyNaN(a, b value) value {
	return apply(float, condition, "(math.IsNaN(%s) || math.IsNaN(%s))", "VCMPPD $0x03,", a, b)
}
func below(a, b value) value    { return apply(float, condition, "%s < %s", "VCMPPD $0x11,", a, b) }
func above(a, b value) value    { return apply(float, condition, "%s > %s", "VCMPPD $0x1e,", a, b) }
func notBelow(a, b value) value { return apply(float, condition, "!(%s < %s)", "VCMPPD $0x15,", a, b) }

func either(a, b value) value { return apply(condition, condition, "(%s || %s)", "VPOR", a, b) }

// except holds where b does and a does not.
func except(a, b value) value { return apply(condition, condition, "(!(%s) && %s)", "VPANDN", a, b) }

// bit tests bit n of a.
func bit(a value, n int) value {
	return apply(integer, condition, "%s&(1<<"+strconv.Itoa(n)+") != 0", "VPSLLQ $"+strconv.Itoa(63-n)+",", a)
}

// choose is a where c holds, and b elsewhere. The scalar form computes only that one.
func choose(c, a, b value) value {
	return &node{kind: choice, instruction: "VBLENDVPD", args: []value{b, a, c}}
}

// unless is choose for a condition that seldom holds. The vector form computes only the usual
// value, and leaves four lanes to the scalar form if the condition holds in any of them.
func unless(c, rare, usual value) value { return &node{kind: rareCase, args: []value{usual, rare, c}} }

// call is a Go expression, for a rare case or a scalar form.
func call(code string, args ...value) value { return apply(float, float, code, "", args...) }

// instruction is one of AVX2, for a vector form.
func instruction(name string, args ...value) value { return &node{instruction: name, args: args} }

// forms is a value that Go and AVX2 reach by different operations, with the same bits.
func forms(scalar, vector value) value { return &node{kind: twoForms, args: []value{scalar, vector}} }

// sorted lists the nodes that the roots lead to, each after its arguments.
func sorted(arguments func(value) []value, roots ...value) (order []value) {
	var visit func(v value)
	visit = func(v value) {
		if slices.Contains(order, v) {
			return
		}
		for _, arg := range arguments(v) {
			visit(arg)
		}
		order = append(order, v)
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

// The forms, in the order of the arguments of forms.
const (
	scalarForm = iota
	vectorForm
)

// resolve replaces each value of two forms, among the values and below them, by one form.
func resolve(values []value, form int, seen map[value]bool) []value {
	for k, v := range values {
		for v.kind == twoForms {
			v = v.args[form]
		}
		if values[k] = v; !seen[v] {
			seen[v] = true
			resolve(v.args, form, seen)
		}
	}
	return values
}
