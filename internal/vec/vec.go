// Package vec holds the vector loops of the integrators.
package vec

import "math"

// Tolerance gives the error scale of each component. A non-nil slice replaces its scalar.
type Tolerance struct {
	Rel, Abs   float64
	Rels, Abss []float64
}

func (t *Tolerance) scale(i int, a, b float64) float64 {
	rel, abs := t.Rel, t.Abs
	if t.Rels != nil {
		rel = t.Rels[i]
	}
	if t.Abss != nil {
		abs = t.Abss[i]
	}
	return abs + rel*max(math.Abs(a), math.Abs(b))
}

// Combine sets dst = y + h Σ c[j] k[j].
func Combine(dst, y []float64, h float64, c []float64, k [][]float64) {
	for i := range dst {
		var s float64
		for j, cj := range c {
			s += cj * k[j][i]
		}
		s *= h
		if y != nil {
			s += y[i]
		}
		dst[i] = s
	}
}

// ErrorSum returns the sum of the squared scaled errors.
func ErrorSum(c []float64, k [][]float64, y0, y1 []float64, tol *Tolerance) float64 {
	var sum float64
	for i := range y0 {
		var s float64
		for j, cj := range c {
			s += cj * k[j][i]
		}
		w := tol.scale(i, y0[i], y1[i])
		s /= w
		sum += s*s + (w - w)
	}
	return sum
}

// ErrorSums returns ErrorSum for c and for d.
func ErrorSums(c, d []float64, k [][]float64, y0, y1 []float64, tol *Tolerance) (float64, float64) {
	return ErrorSum(c, k, y0, y1, tol), ErrorSum(d, k, y0, y1, tol)
}

// Weights sets dst to the reciprocals of the error scales.
func Weights(dst, y0, y1 []float64, tol *Tolerance) {
	for i := range dst {
		dst[i] = 1 / tol.scale(i, y0[i], y1[i])
	}
}

// WeightedSum returns Σ (x_i w_i)².
func WeightedSum(x, w []float64) (s float64) {
	for i, v := range x {
		v *= w[i]
		s += v * v
	}
	return s
}

// Dot returns Σ x_i y_i.
func Dot(x, y []float64) (s float64) {
	for i, v := range x {
		s += v * y[i]
	}
	return s
}

// Axpy adds a x to y.
func Axpy(y []float64, a float64, x []float64) {
	for i := range y {
		y[i] += a * x[i]
	}
}

// FirstNonFinite returns the index of the first NaN or infinity, or -1.
func FirstNonFinite(x []float64) int {
	for i, v := range x {
		if v-v != 0 {
			return i
		}
	}
	return -1
}
