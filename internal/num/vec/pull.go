package vec

// EdgeWeights has a number for each edge or, if Uniform, one for all.
type EdgeWeights struct {
	Data    []float64
	Uniform bool
}

// mask turns an edge into the index of its weight.
func (w EdgeWeights) mask() int32 {
	if w.Uniform {
		return 0
	}
	return -1
}

func (w EdgeWeights) check(edges int) {
	if w.Uniform {
		edges = 1
	}
	checkLength(edges, w.Data)
}

// Pull sets the rows of dst, one for each node i from lo on, to Σⱼ wᵢⱼ (self·aᵢ − aⱼ),
// where a has a row of that width for each node.
func (g *Arcs) Pull(dst []float64, width, lo int, self float64, a []float64, w EdgeWeights) {
	checkLength(g.nodes()*width, a)
	w.check(g.edges)
	g.pull(dst, width, lo, g.check(dst, width, lo), self, a, w)
}

// PullBoth is [Arcs.Pull] of numbers, from a into dst and from b into other.
func (g *Arcs) PullBoth(dst, other []float64, lo int, self float64, a, b []float64, w EdgeWeights) {
	checkLength(g.nodes(), a)
	checkLength(g.nodes(), b)
	w.check(g.edges)
	g.pullBoth(dst, other[:len(dst)], lo, g.check(dst, 1, lo), self, a, b, w)
}

func (g *Arcs) pullPlain(dst []float64, width, lo, hi int, self float64, a []float64, w EdgeWeights) {
	mask := w.mask()
	for i := lo; i < hi; i++ {
		first, end := g.slots(i)
		for k := range width {
			x, sum := float64(self*a[i*width+k]), 0.0
			for s := first; s < end; s += group {
				sum += float64(w.Data[g.edge[s]&mask] * (x - a[int(g.from[s])*width+k]))
			}
			dst[(i-lo)*width+k] = sum
		}
	}
}

// EdgeTerms has a row for each edge as its first end hears it, and one as its second does.
// They may be the same array. Negated says which of the ends subtract their rows.
type EdgeTerms struct {
	First, Second []float64
	Negated       [2]bool
}

// Sum sets the rows of dst, one for each node from lo on, to the sum of the terms that it hears.
func (g *Arcs) Sum(dst []float64, width, lo int, t EdgeTerms) {
	checkLength(g.edges*width, t.First)
	checkLength(g.edges*width, t.Second)
	g.sum(dst, width, lo, g.check(dst, width, lo), t)
}

func (g *Arcs) sumPlain(dst []float64, width, lo, hi int, t EdgeTerms) {
	terms, signs := [2][]float64{t.First, t.Second}, [2]float64{1, 1}
	for side, negated := range t.Negated {
		if negated {
			signs[side] = -1
		}
	}
	for i := lo; i < hi; i++ {
		first, end := g.slots(i)
		for k := range width {
			sum := 0.0
			for s := first; s < end; s += group {
				side := uint8(g.side[s]) >> 7
				sum += signs[side] * terms[side][int(g.edge[s])*width+k]
			}
			dst[(i-lo)*width+k] = sum
		}
	}
}

// Gaps sets the rows of dst, one for each edge from lo on, to the row of a at its first end less that at its second.
func (p *Pairs) Gaps(dst []float64, width, lo int, a []float64) {
	checkLength(p.nodes*width, a)
	n := len(dst) / width
	gaps(dst, width, p.first[lo:][:n], p.second[lo:][:n], a[:p.nodes*width])
}

func gapsPlain(dst []float64, width int, from, to []int32, a []float64) {
	for k := range width {
		for e, i := range from {
			dst[e*width+k] = a[int(i)*width+k] - a[int(to[e])*width+k]
		}
	}
}

// Affine sets dst to b + Σⱼ x[j]·(row j of m), for a matrix with rows as long as dst. dst may be b.
func Affine(dst, b, m, x []float64) { affine(dst, b[:len(dst)], m[:len(x)*len(dst)], x) }

func affinePlain(dst, b, m, x []float64) {
	for k, sum := range b {
		for j, v := range x {
			sum += float64(v * m[j*len(b)+k])
		}
		dst[k] = sum
	}
}
