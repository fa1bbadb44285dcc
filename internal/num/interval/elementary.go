package interval

import "math"

// Allowance is the relative error that is allowed to Exp, Log, Sin, Cos, Atan,
// Atan2, Sinh, Cosh and Tanh of package math, which are not correctly rounded
// and differ by platform. It is 16 to 32 units in the last place. The other
// functions here are composed from these.
const Allowance = 0x1p-48

// about encloses the exact value of a function for which package math gave y.
func about(y float64) Interval {
	// Some platforms overflow a little early, and flush small results to zero.
	const huge, flushed = 0x1p1020, 0x1p-1020
	switch {
	case y > huge:
		return Interval{huge / 2, math.Inf(1)}
	case y < -huge:
		return Interval{math.Inf(-1), -huge / 2}
	}
	slack := float64(math.Abs(y)*Allowance) + flushed
	return Interval{y - slack, y + slack}
}

// clip cuts a down to bounds that its values are known to keep.
func clip(a Interval, lo, hi float64) Interval { return Interval{max(a.Lo, lo), min(a.Hi, hi)} }

// rising encloses an increasing function, given its enclosure at a point.
func rising(a Interval, at func(float64) Interval) Interval {
	switch {
	case !a.Defined():
		return Undefined()
	case a.Lo == a.Hi:
		return at(a.Lo)
	}
	return Interval{at(a.Lo).Lo, at(a.Hi).Hi}
}

// signed is about for a function that has the sign of x.
func signed(x, y float64) Interval {
	switch {
	case x > 0:
		return clip(about(y), 0, math.Inf(1))
	case x < 0:
		return clip(about(y), math.Inf(-1), 0)
	}
	return Point(x)
}

// Exp encloses e to the power a.
func Exp(a Interval) Interval {
	return rising(a, func(x float64) Interval {
		switch {
		case x > 0:
			return clip(about(math.Exp(x)), 1, math.Inf(1))
		case x < 0:
			return clip(about(math.Exp(x)), 0, 1)
		}
		return Point(1)
	})
}

// Log encloses the natural logarithm. It is undefined if a reaches zero.
func Log(a Interval) Interval {
	if !(a.Lo > 0) {
		return Undefined()
	}
	return rising(a, func(x float64) Interval {
		if x < tiny { // not every platform takes subnormal numbers
			return about(math.Log(x*0x1p100) - 100*math.Ln2)
		}
		return signed(x-1, math.Log(x))
	})
}

// Sinh encloses the hyperbolic sine.
func Sinh(a Interval) Interval {
	return rising(a, func(x float64) Interval { return signed(x, math.Sinh(x)) })
}

// Cosh encloses the hyperbolic cosine.
func Cosh(a Interval) Interval {
	return rising(Abs(a), func(x float64) Interval {
		if x == 0 {
			return Point(1)
		}
		return clip(about(math.Cosh(x)), 1, math.Inf(1))
	})
}

// Tanh encloses the hyperbolic tangent.
func Tanh(a Interval) Interval {
	return clip(rising(a, func(x float64) Interval { return signed(x, math.Tanh(x)) }), -1, 1)
}

// Sin encloses the sine.
func Sin(a Interval) Interval {
	return wave(a, 0.5, func(x float64) Interval {
		if math.Abs(x) < 1 {
			return signed(x, math.Sin(x))
		}
		return reduced(x, math.Sin(x))
	})
}

// Cos encloses the cosine.
func Cos(a Interval) Interval {
	return wave(a, 0, func(x float64) Interval {
		if x == 0 {
			return Point(1)
		}
		return reduced(x, math.Cos(x))
	})
}

// reduced is about for a sine or cosine. Near their zeros the error of reducing
// x by multiples of π counts, which is allowed 2^-90 |x|. For large x, package math
// reduces in another way, whose error is relative to 1.
func reduced(x, y float64) Interval {
	slack := math.Abs(x) * 0x1p-90
	if math.Abs(x) >= 0x1p28 {
		slack = Allowance
	}
	return Add(about(y), Interval{-slack, slack})
}

// wave encloses a function that is 1 at (crest + n)π for even n, -1 for odd n,
// and monotone in between.
func wave(a Interval, crest float64, at func(float64) Interval) Interval {
	if !a.Defined() {
		return Undefined()
	}
	turns := Sub(Div(a, Pi()), Point(crest))
	first, last := math.Ceil(turns.Lo), math.Floor(turns.Hi)
	if first < last || Abs(a).Hi > 0x1p50 {
		return Interval{-1, 1}
	}
	r := at(a.Lo)
	if a.Lo < a.Hi {
		r = Hull(r, at(a.Hi))
		if first == last {
			r = Hull(r, Point(float64(1-2*(int64(first)&1))))
		}
	}
	return clip(r, -1, 1)
}

// Tan encloses the tangent. It is undefined if a may hold a pole.
func Tan(a Interval) Interval {
	if Cos(a).Contains(0) {
		return Undefined()
	}
	return rising(a, func(x float64) Interval { return Div(Sin(Point(x)), Cos(Point(x))) })
}

// Atan encloses the inverse tangent.
func Atan(a Interval) Interval {
	return rising(a, func(x float64) Interval { return signed(x, math.Atan(x)) })
}

// Asin encloses the inverse sine. It is undefined if a leaves [-1, 1].
func Asin(a Interval) Interval {
	if !(Abs(a).Hi <= 1) {
		return Undefined()
	}
	return rising(a, func(x float64) Interval { return Atan2(Point(x), otherLeg(x)) })
}

// Acos encloses the inverse cosine. It is undefined if a leaves [-1, 1].
func Acos(a Interval) Interval {
	if !(Abs(a).Hi <= 1) {
		return Undefined()
	}
	return rising(Neg(a), func(x float64) Interval { return Atan2(otherLeg(x), Point(-x)) })
}

// otherLeg encloses sqrt(1 - x²) without the cancellation near |x| = 1 that
// costs math.Asin and math.Acos a quarter of their digits.
func otherLeg(x float64) Interval {
	return Sqrt(Mul(Sub(Point(1), Point(x)), Add(Point(1), Point(x))))
}

// Atan2 encloses the angle of the point (x, y), which is 0 at the origin and π
// on the negative x axis, whatever the sign of a zero.
func Atan2(y, x Interval) Interval {
	pi := Pi().Hi
	switch {
	case !y.Defined() || !x.Defined():
		return Undefined()
	case x.Lo < 0 && y.Lo < 0 && y.Hi >= 0:
		return Interval{-pi, pi}
	}
	r := Hull(Hull(angle(y.Lo, x.Lo), angle(y.Lo, x.Hi)), Hull(angle(y.Hi, x.Lo), angle(y.Hi, x.Hi)))
	return clip(r, -pi, pi)
}

func angle(y, x float64) Interval {
	if y == 0 && x < 0 {
		return Pi()
	}
	// math.Atan2 loses the sign of y when y/x underflows.
	return signed(y, math.Copysign(math.Atan2(y, x), y))
}

// Pow encloses a to the power b, with 0^0 = 1. It is undefined if a reaches
// below zero and b is not one integer, or if a holds zero and b reaches below.
func Pow(a, b Interval) Interval {
	switch {
	case !a.Defined() || !b.Defined():
		return Undefined()
	case b.Lo == b.Hi && b.Lo == math.Trunc(b.Lo) && math.Abs(b.Lo) < 0x1p62:
		return integerPower(a, int64(b.Lo))
	case a.Lo > 0:
		return Exp(Mul(b, Log(a)))
	case a.Lo < 0 || b.Lo < 0:
		return Undefined()
	}
	r := Point(0)
	if a.Hi > 0 {
		r.Hi = Pow(Point(a.Hi), b).Hi
	}
	if b.Lo == 0 {
		r.Hi = max(r.Hi, 1)
	}
	return r
}

func integerPower(a Interval, n int64) Interval {
	switch {
	case n < 0:
		return integerPower(Div(Point(1), a), -n)
	case n == 0:
		return Point(1)
	case n == 1:
		return a
	case n%2 == 0:
		return integerPower(Square(a), n/2)
	case a.Lo >= 0: // as all is after the first square, so the work does not double at each odd n
		return Mul(a, integerPower(a, n-1))
	}
	return rising(a, func(x float64) Interval { return Mul(Point(x), integerPower(Point(x), n-1)) })
}

// Sig encloses sign(a) |a|^b. It is undefined if a holds zero and b reaches
// below zero.
func Sig(a, b Interval) Interval {
	if !(a.Lo < 0 && a.Hi > 0) {
		return Mul(Sign(a), Pow(Abs(a), b))
	}
	return Hull(Neg(Pow(Interval{0, -a.Lo}, b)), Pow(Interval{0, a.Hi}, b))
}
