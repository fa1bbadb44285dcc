package main

import "math"

const (
	normalExponent    = 708  // within this of 0, the exponential is a normal number
	underflowExponent = -746 // below this it rounds to 0
	overflowExponent  = 711  // above this even its half is infinite
)

// doublings writes a as k ln 2 + r, and returns 2^(k+shift) and r, which is exact but for −k·ln2[1].
func doublings(a value, shift float64) (scale, r, k value) {
	const bias = 1023
	sum := fma(a, num(math.Log2E), num(rounder+bias+shift))
	k = sub(sum, num(rounder+bias+shift))
	return left(sum, 52), fnma(k, num(ln2[0]), a), k
}

// expParts writes exp(a)·2^shift as scale·(1 + q).
func expParts(a value, shift float64) (scale, q value) {
	scale, r, k := doublings(a, shift)
	x := powers(fnma(k, num(ln2[1]), r))
	return scale, fma(x[1], polynomial(x, expSeries), x[0])
}

func shiftedExp(a value, shift float64) value {
	scale, q := expParts(a, shift)
	return fma(q, scale, scale)
}

// wholeRange extends an exponential of a, which is given with a shift, to where it overflows or underflows.
func wholeRange(a value, shifted func(shift float64) value) value {
	extreme := choose(above(a, num(overflowExponent)), num(math.Inf(1)),
		choose(above(a, num(0)), mul(shifted(-128), num(0x1p128)), mul(shifted(128), num(0x1p-128))))
	zero := below(a, num(underflowExponent))
	return choose(zero, num(0), unless(except(zero, notBelow(abs(a), num(normalExponent))), extreme, shifted(0)))
}

func exp(a value) value {
	return wholeRange(a, func(shift float64) value { return shiftedExp(a, shift) })
}

// hyperbolic joins exp(size)/2 with exp(−size)/2.
func hyperbolic(size value, join func(a, b value) value) value {
	half := shiftedExp(size, -1)
	huge := choose(above(size, num(overflowExponent)), num(math.Inf(1)), mul(shiftedExp(size, -128), num(0x1p127)))
	return unless(notBelow(size, num(normalExponent)), huge, join(half, div(num(0.25), half)))
}

func sinh(a value) value {
	size, z := abs(a), powers(mul(a, a))
	small := fma(mul(size, z[0]), polynomial(z, sinhSeries), size)
	return timesSign(choose(below(size, num(1)), small, hyperbolic(size, sub)), a)
}

func cosh(a value) value { return hyperbolic(abs(a), add) }

func tanh(a value) value {
	size, z := abs(a), powers(mul(a, a))
	small := fma(mul(size, z[0]), polynomial(z, tanhSeries), size)
	scale, q := expParts(add(size, size), 0)
	large := sub(num(1), div(num(2), fma(q, scale, add(scale, num(1)))))
	return timesSign(choose(notBelow(size, num(0.625)), choose(above(size, num(20)), num(1), large), small), a)
}

func logistic(a value) value {
	e := exp(or(a, word(signBit)))
	return div(choose(below(a, num(0)), e, num(1)), add(e, num(1)))
}

func softplus(a value) value {
	e := exp(or(a, word(signBit)))
	halved := above(e, num(0.5))
	f, k := choose(halved, fms(e, num(0.5), num(0.5)), e), choose(halved, num(1), num(0))
	return add(choose(above(a, num(0)), a, num(0)), logOfParts(k, f, wideLogSeries))
}
