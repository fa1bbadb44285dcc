package op

import (
	"github.com/saddleflow/saddleflow/internal/num/interval"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// EncloseBlend is the enclosure of [Select].
func EncloseBlend(weight, a, b interval.Interval) interval.Interval {
	switch {
	case weight == interval.Point(1):
		return a
	case weight == interval.Point(0):
		return b
	case weight.Lo >= 0 && weight.Hi <= 1:
		return interval.Hull(a, b)
	}
	return interval.Add(b, interval.Mul(weight, interval.Sub(a, b)))
}

func squareTo(dst, a []float64) { vec.MulTo(dst, a, a) }

// rising encloses a function that never falls.
func rising(f func(float64) float64) func(interval.Interval) interval.Interval {
	return func(a interval.Interval) interval.Interval { return interval.Interval{Lo: f(a.Lo), Hi: f(a.Hi)} }
}

func encloseMulZero(a, b interval.Interval) interval.Interval {
	if zero := interval.Point(0); a == zero || b == zero {
		return zero
	}
	return interval.Mul(a, b)
}

// encloseGauss widens the values at the ends, since rounding can make them fall where the quantile rises.
func encloseGauss(a interval.Interval) interval.Interval {
	return interval.Mul(rising(vec.Gauss)(a), interval.Interval{Lo: 1 - interval.Allowance, Hi: 1 + interval.Allowance})
}

func encloseUniform(a, b interval.Interval) interval.Interval {
	if a.Lo == a.Hi && b.Lo == b.Hi {
		return interval.Point(vec.Uniform(a.Lo, b.Lo))
	}
	return interval.Interval{Lo: 0, Hi: 1}
}
