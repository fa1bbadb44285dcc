//go:build !amd64 || purego

package vec

func (g *Arcs) pull(dst []float64, width, lo, hi int, self float64, a []float64, w EdgeWeights) {
	g.pullPlain(dst, width, lo, hi, self, a, w)
}

func (g *Arcs) pullBoth(dst, other []float64, lo, hi int, self float64, a, b []float64, w EdgeWeights) {
	g.pullPlain(dst, 1, lo, hi, self, a, w)
	g.pullPlain(other, 1, lo, hi, self, b, w)
}

func (g *Arcs) sum(dst []float64, width, lo, hi int, t EdgeTerms) { g.sumPlain(dst, width, lo, hi, t) }

func gaps(dst []float64, width int, from, to []int32, a []float64) {
	gapsPlain(dst, width, from, to, a)
}

func affine(dst, b, m, x []float64) { affinePlain(dst, b, m, x) }
