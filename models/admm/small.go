package admm

import "math"

// The algebra of one agent. Its vectors mostly have a handful of components, for
// which a call into BLAS or LAPACK costs more than the arithmetic.

// dot returns Σ xₖyₖ over the length of x.
func dot(x, y []float64) (sum float64) {
	for k, v := range x {
		sum += v * y[k]
	}
	return sum
}

// maxAbs returns the larger of worst and ‖x‖∞, or NaN if there is one.
func maxAbs(worst float64, x []float64) float64 {
	for _, v := range x {
		worst = larger(worst, v)
	}
	return worst
}

// larger returns max(worst, |v|), sooner than the built-in in the usual case.
func larger(worst, v float64) float64 {
	if v = math.Abs(v); v <= worst {
		return worst
	}
	return max(worst, v)
}

// factorize sets dst, which may be a, to the Cholesky factor of a + shift·I, with
// reciprocals on the diagonal. It reads only the lower triangle of the n×n matrix,
// and reports whether the sum is positive definite.
func factorize(dst, a []float64, n int, shift float64) bool {
	for r := range n {
		row := dst[r*n:][:r+1]
		for c := range r {
			row[c] = (a[r*n+c] - dot(row[:c], dst[c*n:])) * dst[c*n+c]
		}
		pivot := a[r*n+r] + shift - dot(row[:r], row)
		if !positive(pivot) {
			return false
		}
		row[r] = 1 / math.Sqrt(pivot)
	}
	return true
}

// substitute replaces v by the solution of the system that factorize was given.
func substitute(v, factor []float64) {
	n := len(v)
	for r := range v {
		v[r] = (v[r] - dot(v[:r], factor[r*n:])) * factor[r*n+r]
	}
	for r := n - 1; r >= 0; r-- {
		v[r] *= factor[r*n+r]
		for c, f := range factor[r*n:][:r] {
			v[c] -= f * v[r]
		}
	}
}
