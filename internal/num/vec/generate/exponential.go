package main

import "math"

// Within ±mostExponent, the exponential is a normal number. Below leastExponent it rounds to zero.
const mostExponent, leastExponent = 708, -746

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
	extreme := choose(above(a, num(710)), num(math.Inf(1)),
		choose(above(a, num(0)), mul(shifted(-128), num(0x1p128)), mul(shifted(128), num(0x1p-128))))
	zero := below(a, num(leastExponent))
	return choose(zero, num(0), unless(except(zero, notBelow(abs(a), num(mostExponent))), extreme, shifted(0)))
}

func exp(a value) value {
	return wholeRange(a, func(shift float64) value { return shiftedExp(a, shift) })
}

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

// logParts writes a normal number a > 0 as 2^(k+shift)·(1 + f), with 1 + f between √½ and √2.
func logParts(a value, shift float64) (k, f value) {
	least := math.Float64bits(math.Sqrt2 / 2)
	moved := plus(a, word(math.Float64bits(1)-least))
	k = sub(or(right(moved, 52), num(0x1p52)), num(0x1p52+1023+shift))
	return k, sub(plus(and(moved, word(1<<52-1)), word(least)), num(1))
}

// logOfParts is k ln 2 + log(1 + f). The second term is 2 atanh(s) with s = f/(2 + f), and 2s is
// f − f²/2 + s f²/2, in which the rounding of s counts for little.
func logOfParts(k, f value, series []float64) value {
	s, halfSquare := div(f, add(f, num(2))), mul(mul(f, num(0.5)), f)
	high := fma(k, num(ln2[0]), f)
	low := fma(k, num(ln2[1]), add(fms(k, num(ln2[0]), high), f))
	z := powers(mul(s, s))
	return add(high, fma(mul(s, z[0]), polynomial(z, series), fma(s, halfSquare, sub(low, halfSquare))))
}

// abnormal holds unless a is positive, finite and not subnormal.
func abnormal(a value) value {
	return either(below(a, num(0x1p-1022)), notBelow(a, num(math.MaxFloat64)))
}

func logarithm(a value) value {
	shifted := func(a value, shift float64) value {
		k, f := logParts(a, shift)
		return logOfParts(k, f, logSeries)
	}
	subnormal := except(notBelow(a, num(1)), above(a, num(0)))
	return unless(abnormal(a), choose(subnormal, shifted(mul(a, num(0x1p64)), 64), call("math.Log(%s)", a)), shifted(a, 0))
}
