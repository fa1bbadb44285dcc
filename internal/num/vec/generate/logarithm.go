package main

import "math"

// logParts writes a finite a > 0 as 2^k·(1 + f), with 1 + f between √½ and √2.
func logParts(a value) (k, f value) {
	const offset = 0x1p52 + 1023
	subnormal, least := below(a, num(0x1p-1022)), math.Float64bits(math.Sqrt2/2)
	moved := plus(choose(subnormal, mul(a, num(0x1p64)), a), word(math.Float64bits(1)-least))
	k = sub(or(right(moved, 52), num(0x1p52)), choose(subnormal, num(offset+64), num(offset)))
	return k, sub(plus(and(moved, word(1<<52-1)), word(least)), num(1))
}

// logOfParts is k ln 2 + log(1 + f). The second term is 2 atanh(s) with s = f/(2 + f), and 2s is
// f − f²/2 + s f²/2, in which the rounding of s counts for little.
func logOfParts(k, f value, series []float64) value {
	s, halfSquare := div(f, add(f, num(2))), mul(mul(f, num(0.5)), f)
	high, lost := twoSum(mul(k, num(ln2[0])), f)
	z := powers(mul(s, s))
	return add(high, fma(mul(s, z[0]), polynomial(z, series), fma(s, halfSquare, sub(fma(k, num(ln2[1]), lost), halfSquare))))
}

func logarithm(a value) value {
	k, f := logParts(a)
	special := either(notAbove(a, num(0)), equal(a, num(math.Inf(1))))
	return unless(special, call("math.Log(%s)", a), logOfParts(k, f, logSeries))
}

// longLog returns the logarithm as a sum, to about 64 bits, since a power multiplies its error by up
// to 745. It is k ln 2 + 2s + s³(2/3 + s²·series), and each name with Low has what its partner lost.
func longLog(a value) (high, low value) {
	k, f := logParts(a)
	bottom, bottomLow := twoSum(num(2), f)
	inverse := div(num(1), bottom)
	s := mul(f, inverse)
	sLow := mul(fnma(s, bottomLow, fnma(s, bottom, f)), inverse)

	z, zLow := twoProduct(s, s)
	cube, cubeLow := twoProduct(s, z)
	series := polynomial(powers(z), longLogSeries)
	factor := fma(z, series, num(twoThirds[0]))
	factorLow := add(fma(z, series, sub(num(twoThirds[0]), factor)), num(twoThirds[1]))
	term, termLow := twoProduct(cube, factor)
	termLow = fma(cube, factorLow, fma(fma(s, zLow, cubeLow), factor, termLow))

	first, firstLow := twoSum(mul(k, num(ln2[0])), add(s, s))
	high, low = twoSum(first, term)
	slope := fma(fma(z, z, z), num(2), num(2)) // of 2 atanh s
	return high, add(fma(sLow, slope, fma(k, num(ln2[1]), firstLow)), add(low, termLow))
}

// positivePow is exp(b log a), for finite operands and a > 0. It is nearly always rounded
// correctly, so that 10^-5 is 1e-5.
func positivePow(a, b value) value {
	log, logLow := longLog(a)
	exponent, exponentLow := twoProduct(b, log)
	exponentLow = fma(b, logLow, exponentLow)
	return wholeRange(exponent, func(shift float64) value {
		scale, r, k := doublings(exponent, shift)
		r, rLow := twoSum(r, fnma(k, num(ln2[1]), exponentLow))
		linear, linearLow := twoSum(num(1), r)
		x, half := powers(r), mul(r, num(0.5))
		quadratic := fma(half, r, linear)
		low := fma(rLow, quadratic, add(fma(half, r, sub(linear, quadratic)), linearLow))
		return mul(add(quadratic, fma(mul(x[1], r), polynomial(x, longExpSeries), low)), scale)
	})
}

func pow(a, b value) value {
	size, half := abs(a), mul(b, num(0.5))
	zero := equal(a, num(0))
	// A square and a square root are rounded correctly, as they are when the exponent is a constant.
	power := choose(equal(b, num(2)), mul(a, a), choose(equal(b, num(0.5)), sqrt(size), choose(zero, num(0), positivePow(size, b))))
	odd := equal(sub(half, floor(half)), num(0.5))
	noValue := either(except(above(b, num(0)), zero), except(equal(floor(b), b), below(a, num(0))))
	special := either(either(notFinite(a), notFinite(b)), noValue)
	return unless(special, call("math.Pow(%s, %s)", a, b), choose(odd, timesSign(power, a), power))
}
