package ode

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// A trial step that meets NaN, or whose equations cannot be solved, is cut by
// these factors.
const (
	shrinkNotFinite = 0.25
	shrinkNewton    = 0.5
)

// controller turns error estimates into step sizes. It works on squared errors
// and base-2 logarithms, which spares it the square root and math.Pow: on a
// small system those would cost nearly as much as the step.
type controller struct {
	// The step is scaled by 2^(safety − now·log₂ e² + past·log₂ e²_prev).
	safety, now, past float64
	// growth is log₂ of the largest factor.
	growth float64
	// A squared error between low and high leaves the step as it is.
	low, high float64

	prev     float64 // log₂ e² of the last accepted step
	prevH    float64 // its length, or 0 if there is none
	rejected bool
}

// newController returns a controller for an estimate that goes as h^order. A
// positive damping is the proportional gain of a PI controller.
func newController(order int, damping, maxGrowth float64) controller {
	return controller{
		// The next step aims at a half to a seventh of the tolerance: rejections cost more at a high order.
		safety: -max(0.17, 0.042*float64(order)),
		now:    (1/float64(order) - 0.75*damping) / 2,
		past:   damping / 2,
		growth: log2(maxGrowth),
	}
}

func (c *controller) restart() { c.prev, c.prevH, c.rejected = 0, 0, false }

// judge accepts a step whose squared error norm is at most 1.
func (c *controller) judge(errSq, h float64) (accepted bool, factor float64) {
	// Most steps are near enough to the aim to keep their length. The processor
	// can then start the next one without waiting for the arithmetic below.
	if c.low < errSq && errSq < c.high {
		c.prev, c.prevH, c.rejected = log2(errSq), h, false
		return true, 1
	}
	const floor = -13 // smaller errors say little about the next
	l := log2(errSq)
	x := c.safety - c.now*l
	if !(errSq <= 1) {
		c.rejected = true
		if !finite(errSq) {
			return false, shrinkNotFinite
		}
		return false, max(exp2(x), 0.1)
	}
	if l < -26 {
		l = -26
	}
	if c.past > 0 {
		x += c.past * c.prev
	} else if c.prevH != 0 && l > floor {
		// Gustafsson's prediction: an error that has grown faster than the step will do so again.
		// Its sign cannot be foreseen, so it is clipped without a branch.
		trend := log2(h/c.prevH) + c.now*(max(c.prev, floor)-l)
		x += max((trend-math.Abs(trend))/2, -2)
	}
	if x > c.growth {
		x = c.growth
	}
	if c.rejected && x > 0 {
		x = 0
	}
	c.prev, c.prevH, c.rejected = l, h, false
	return true, exp2(x)
}

// reject records a step that failed before its error was known.
func (c *controller) reject(factor float64) (bool, float64) {
	c.rejected = true
	return false, factor
}

// log2 is within 0.09 of the logarithm of x ≥ 0, and is exact at powers of two.
func log2(x float64) float64 {
	return float64(int64(math.Float64bits(x))-1023<<52) * 0x1p-52
}

// exp2 is within 0.4% of 2^x for |x| < 1000, and is exact at whole numbers.
func exp2(x float64) float64 {
	bits := uint64(int64(x*0x1p52) + 1023<<52)
	f := bits >> 26 & (1<<26 - 1)
	return math.Float64frombits(bits - f*(1<<26-f)*11>>5)
}

// firstStep estimates a step length for a method of the given order, as in
// Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, II.4.
// It probes no further than the signed distance room. It overwrites yNew, fNew
// and w.
func (c *core) firstStep(order int, room float64, w []float64) float64 {
	vec.Weights(w, c.y, c.y, &c.tol)
	size, speed := math.Sqrt(c.meanSquare(c.y, w)), math.Sqrt(c.meanSquare(c.fy, w))
	span := math.Abs(room)
	h := 1e-6 * min(span, 1)
	if size > 1e-5 && speed > 1e-5 {
		h = 0.01 * size / speed
	}
	h = min(max(h, 16*minStep(c.t)), span/2)

	signed := math.Copysign(h, room)
	copy(c.yNew, c.y)
	vec.Axpy(c.yNew, signed, c.fy)
	c.eval(c.fNew, c.t+signed, c.yNew)
	vec.Axpy(c.fNew, -1, c.fy)
	rate := max(speed, math.Sqrt(c.meanSquare(c.fNew, w))/h)
	switch {
	case !finite(rate):
	case rate < 1e-15:
		h = max(h, 1e-6)
	default:
		h = min(100*h, exp2(log2(0.01/rate)/float64(order+1)))
	}
	return max(h, 16*minStep(c.t))
}
