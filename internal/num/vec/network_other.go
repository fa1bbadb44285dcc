//go:build !amd64 || purego

package vec

func interleave(dst, a, b []float64) { interleavePlain(dst, a, b) }

func (g *Network) couple(dx, dalpha, weights []float64, lo, hi int) {
	g.couplePlain(dx, dalpha, weights, lo, hi)
}

func strain(dst []float64, gain float64, ends [][2]int32, motion []float64) {
	strainPlain(dst, gain, ends, motion)
}
