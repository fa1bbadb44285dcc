package main

import "math"

// Below mostAngle, the number of quarter turns times the middle part of π/2 is exact.
const mostAngle = 0x1p24

// quarterTurns writes a as kπ/2 + r − e with |r| ≤ π/4, after Cody and Waite. The low bits of turns
// hold k. The sine of r − e is r − sinRest, and its cosine is w + cosRest.
func quarterTurns(a value) (turns, r, sinRest, w, cosRest value) {
	turns = fma(a, num(2/math.Pi), num(rounder))
	k := sub(turns, num(rounder))
	exact := fnma(k, num(halfPi[0]), a)
	r = fnma(k, num(halfPi[1]), exact)
	e := fma(k, num(halfPi[2]), fma(k, num(halfPi[1]), sub(r, exact)))

	z, half := powers(mul(r, r)), mul(r, num(0.5))
	w = fnma(half, r, num(1))
	sinRest = fma(mul(r, z[0]), polynomial(z, sinSeries), mul(e, w))
	cosRest = fma(z[1], polynomial(z, cosSeries), fma(r, e, fnma(half, r, sub(num(1), w))))
	return turns, r, sinRest, w, cosRest
}

func sinCos(a value) []value {
	turns, r, sinRest, w, cosRest := quarterTurns(a)
	sin, cos := sub(r, sinRest), add(w, cosRest)
	odd, huge := bit(turns, 0), notBelow(abs(a), num(mostAngle))
	return []value{
		unless(huge, call("math.Sin(%s)", a), negatedIf(bit(turns, 1), choose(odd, cos, sin))),
		unless(huge, call("math.Cos(%s)", a), negatedIf(bit(plus(turns, word(1)), 1), choose(odd, sin, cos))),
	}
}

// tan divides the sine by the cosine, or the reverse, and corrects the quotient for three roundings.
func tan(a value) value {
	turns, r, sinRest, w, cosRest := quarterTurns(a)
	sin, sinLost := twoSum(r, neg(sinRest))
	cos, cosLost := twoSum(w, cosRest)
	odd := bit(turns, 0)
	top, bottom := choose(odd, cos, sin), choose(odd, sin, cos)
	inverse := div(num(1), bottom)
	t := mul(top, inverse)
	excess := fma(t, choose(odd, sinLost, cosLost), sub(fms(t, bottom, top), choose(odd, cosLost, sinLost)))
	return unless(notBelow(abs(a), num(mostAngle)), call("math.Tan(%s)", a), negatedIf(odd, fnma(inverse, excess, t)))
}

// angle is quarters·π/2 + u + u·z·series(z).
func angle(quarters, u, z value, series []float64) value {
	high, lost := twoSum(mul(quarters, num(halfPi[0])), u)
	return add(high, fma(mul(u, z), polynomial(powers(z), series), fma(quarters, num(halfPi[1]), lost)))
}

// halfAngle returns whether |a| > ½, and there the z for which acos |a| = 2 asin √z. Elsewhere z is a².
func halfAngle(a value) (steep, z value) {
	steep = above(abs(a), num(0.5))
	return steep, choose(steep, fnma(abs(a), num(0.5), num(0.5)), mul(a, a))
}

func asin(a value) value {
	steep, z := halfAngle(a)
	return timesSign(angle(choose(steep, num(1), num(0)), choose(steep, mul(sqrt(z), num(-2)), abs(a)), z, asinSeries), a)
}

func acos(a value) value {
	steep, z := halfAngle(a)
	quarters := choose(steep, choose(below(a, num(0)), num(2), num(0)), num(1))
	return angle(quarters, choose(steep, mul(sqrt(z), timesSign(num(2), a)), neg(a)), z, asinSeries)
}

func atan(a value) value {
	size := abs(a)
	steep := above(size, num(1))
	u := choose(steep, div(num(-1), size), size)
	return timesSign(angle(choose(steep, num(1), num(0)), u, mul(u, u), atanSeries), a)
}

func atan2(y, x value) value {
	height := abs(y)
	steep := above(height, abs(x))
	u := div(choose(steep, neg(x), height), choose(steep, height, x))
	quarters := choose(steep, num(1), choose(bit(x, 63), num(2), num(0)))
	return unless(anyNaN(u, u), call("math.Atan2(%s, %s)", y, x), timesSign(angle(quarters, u, mul(u, u), atanSeries), y))
}
