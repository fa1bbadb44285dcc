package cost

import (
	"math"
	"slices"
	"sync"
)

// scratch lends work space, which keeps functions free of allocations and safe
// for concurrent use.
var scratch = sync.Pool{New: func() any { return new([]float64) }}

func borrow(n int) *[]float64 {
	s := scratch.Get().(*[]float64)
	*s = slices.Grow((*s)[:0], n)[:n]
	return s
}

// The relative steps of the differences are powers of two, so that x ± h is
// nearly always exact. The Hessian's allows for a gradient that is itself a
// difference.
const (
	gradientStep = 1.0 / (1 << 12)
	hessianStep  = 1.0 / (1 << 15)
)

func step(x, relative float64) float64 {
	_, exp := math.Frexp(max(1, math.Abs(x)))
	return math.Ldexp(relative, exp-1)
}

func differenceGradient(dst []float64, f func([]float64) float64, x []float64) {
	s := borrow(len(x))
	defer scratch.Put(s)
	z := *s
	copy(z, x)
	for k, xk := range x {
		dst[k] = partial(f, z, k, step(xk, gradientStep))
	}
}

// partial differences f along coordinate k of z, which it leaves as it was.
func partial(f func([]float64) float64, z []float64, k int, h float64) float64 {
	zk := z[k]
	across := func(h float64) float64 {
		z[k] = zk + h
		ahead := f(z)
		z[k] = zk - h
		return ahead - f(z)
	}
	d := (8*across(h) - across(2*h)) / (12 * h)
	if !finite(d) && zk != 0 && math.Abs(zk) < 1 {
		// The stencil has left the domain, as beside the 0 of a logarithm.
		h *= math.Abs(zk)
		d = (8*across(h) - across(2*h)) / (12 * h)
	}
	z[k] = zk
	return d
}

func differenceHessian(dst []float64, gradient func(dst, x []float64), x []float64) {
	n := len(x)
	s := borrow(2 * n)
	defer scratch.Put(s)
	z, behind := (*s)[:n:n], (*s)[n:]
	copy(z, x)
	for k, xk := range x {
		h, row := step(xk, hessianStep), dst[k*n:][:n]
		if math.Abs(xk) < 4*h && xk != 0 {
			// Stay on this side of 0, where many domains end, unless that costs every digit.
			h = max(math.Abs(xk)/4, h/1024)
		}
		z[k] = xk + h
		gradient(row, z)
		z[k] = xk - h
		gradient(behind, z)
		z[k] = xk
		for j := range row {
			row[j] = (row[j] - behind[j]) / (2 * h)
		}
	}
	symmetrize(dst, n)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
