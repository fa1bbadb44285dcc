package main

import "math"

const (
	signBit = 1 << 63
	// Adding rounder to a number below 2⁵¹ rounds it to a whole one, which the low bits of the sum then hold.
	rounder = 0x1.8p52
)

func abs(a value) value { return forms(call("math.Abs(%s)", a), and(a, word(signBit-1))) }
func neg(a value) value { return forms(call("-%s", a), xor(a, word(signBit))) }

func notFinite(a value) value { return notBelow(abs(a), num(math.Inf(1))) }

// negatedIf is −a where c holds.
func negatedIf(c, a value) value { return forms(choose(c, neg(a), a), xor(a, and(c, word(signBit)))) }

// timesSign is a with its sign changed where that of b is set.
func timesSign(a, b value) value { return xor(a, and(b, word(signBit))) }

// twoSum returns a + b and what its rounding lost, which is exact if |a| ≥ |b| or a is 0.
func twoSum(a, b value) (sum, lost value) {
	sum = add(a, b)
	return sum, add(sub(a, sum), b)
}

// twoProduct returns a·b and what its rounding lost.
func twoProduct(a, b value) (product, lost value) {
	product = mul(a, b)
	return product, fms(a, b, product)
}

// powers returns x, x², x⁴ and x⁸.
func powers(x value) []value {
	list := []value{x}
	for k := range 3 {
		list = append(list, mul(list[k], list[k]))
	}
	return list
}

// polynomial is Σ c[k] xᵏ, given the powers of x. Estrin's scheme has a shorter chain of operations than Horner's.
func polynomial(x []value, c []float64) value {
	if len(c) == 1 {
		return num(c[0])
	}
	level := 0
	for 3<<level < len(c) {
		level++
	}
	return fma(x[level], polynomial(x, c[1<<level:]), polynomial(x, c[:1<<level]))
}
