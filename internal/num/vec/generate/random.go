package main

import (
	"math"
	"strconv"
)

// times multiplies whole numbers, modulo 2⁶⁴. AVX2 multiplies only their low halves.
func times(a value, factor uint64) value {
	halves := func(a value, factor uint64) value { return instruction("VPMULUDQ", a, word(factor)) }
	cross := plus(halves(right(a, 32), factor), halves(a, factor>>32))
	return forms(apply(integer, integer, "%s * 0x"+strconv.FormatUint(factor, 16), "", a), plus(halves(a, factor), left(cross, 32)))
}

// wholePart converts a float to a whole number, which AVX2 can do only by rounding, in two halves.
func wholePart(a value) value {
	scalar := apply(float, integer, "uint64(int64(%s))", "", a)
	whole := instruction("VROUNDPD $11,", a)
	high := fma(whole, num(0x1p-32), num(rounder))
	low := add(fnma(sub(high, num(rounder)), num(0x1p32), whole), num(rounder))
	vector := plus(left(high, 32), instruction("VPSUBQ", low, num(rounder)))
	return forms(scalar, unless(notBelow(abs(a), num(0x1p63)), scalar, vector))
}

// mix is the finaliser of SplitMix64.
func mix(z value) value {
	z = times(xor(z, right(z, 30)), 0xbf58476d1ce4e5b9)
	z = times(xor(z, right(z, 27)), 0x94d049bb133111eb)
	return xor(z, right(z, 31))
}

// uniform is (k + ½)/2⁵² for the 52 high bits k of the hash.
func uniform(index, stream value) value {
	z := mix(plus(mix(plus(wholePart(stream), word(0x9e3779b97f4a7c15))), mix(index)))
	return sub(or(right(z, 12), num(1)), num(1-0x1p-53))
}

// The numerators and denominators of M. J. Wichura, "Algorithm AS 241: The percentage points of
// the normal distribution", Applied Statistics 37 (1988).
var (
	gaussCentre = [2][]float64{
		{
			3.3871328727963665, 133.14166789178438, 1971.5909503065513, 13731.69376550946,
			45921.95393154987, 67265.7709270087, 33430.57558358813, 2509.0809287301227,
		},
		{
			1.0, 42.31333070160091, 687.1870074920579, 5394.196021424751,
			21213.794301586597, 39307.89580009271, 28729.085735721943, 5226.495278852854,
		},
	}
	gaussTail = [2][]float64{
		{
			1.4234371107496835, 4.630337846156546, 5.769497221460691, 3.6478483247632045,
			1.2704582524523684, 0.2417807251774506, 0.022723844989269184, 0.0007745450142783414,
		},
		{
			1.0, 2.053191626637759, 1.6763848301838038, 0.6897673349851,
			0.14810397642748008, 0.015198666563616457, 0.0005475938084995345, 1.0507500716444169e-09,
		},
	}
	gaussFarTail = [2][]float64{
		{
			6.657904643501103, 5.463784911164114, 1.7848265399172913, 0.29656057182850487,
			0.026532189526576124, 0.0012426609473880784, 2.7115555687434876e-05, 2.0103343992922881e-07,
		},
		{
			1.0, 0.599832206555888, 0.1369298809227358, 0.014875361290850615,
			0.0007868691311456133, 1.8463183175100548e-05, 1.421511758316446e-07, 2.0442631033899397e-15,
		},
	}
)

func gauss(p value) value {
	ratio := func(x value, c [2][]float64) value {
		z := powers(x)
		return div(polynomial(z, c[0]), polynomial(z, c[1]))
	}
	q := sub(p, num(0.5))
	centre := mul(q, ratio(fnma(q, q, num(0.180625)), gaussCentre))
	r := sqrt(neg(logarithm(choose(below(q, num(0)), p, sub(num(1), p)))))
	far := choose(equal(r, num(math.Inf(1))), r, ratio(sub(r, num(5)), gaussFarTail))
	tail := unless(above(r, num(5)), far, ratio(sub(r, num(1.6)), gaussTail))
	return choose(above(abs(q), num(0.425)), timesSign(tail, q), centre)
}
