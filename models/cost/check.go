package cost

import (
	"math"
	"slices"
)

// CheckGradient compares the gradient of f at x with differences of its values.
// It returns the largest discrepancy, relative to the larger of the two
// gradients or to 1 if both are smaller, and the coordinate where it lies.
//
// A correct gradient of a smooth function gives less than 1e-7, and one that is
// not finite gives +Inf. Choose an x at which no term vanishes.
func CheckGradient(f Function, x []float64) (worst float64, index int) {
	gradient, differences := make([]float64, len(x)), make([]float64, len(x))
	f.Gradient(gradient, x)
	z := slices.Clone(x)
	for k, g := range gradient {
		// No one step suits every function, so the closest of several counts.
		differences[k] = math.Inf(1)
		for _, relative := range [...]float64{0x1p-6, 0x1p-12, 0x1p-18, 0x1p-24} {
			if d := partial(f.Value, z, k, step(x[k], relative)); math.Abs(d-g) < math.Abs(differences[k]-g) {
				differences[k] = d
			}
		}
		if !finite(differences[k]) {
			return math.Inf(1), k
		}
	}
	scale := max(1, largest(gradient), largest(differences))
	for k, g := range gradient {
		if e := math.Abs(g-differences[k]) / scale; e > worst {
			worst, index = e, k
		}
	}
	return worst, index
}

// largest returns ‖x‖∞, or NaN if x holds one.
func largest(x []float64) float64 {
	size := 0.0
	for _, v := range x {
		size = max(size, math.Abs(v))
	}
	return size
}
