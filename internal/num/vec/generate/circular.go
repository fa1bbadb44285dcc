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
