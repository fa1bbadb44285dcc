//go:build !purego

package vec

// far is the number of nodes from which a loop asks for their numbers ahead.
// Below it the cache holds them, and asking costs a sixth more time.
const far = 1 << 16

// wholeGroups returns the part of the nodes lo ≤ i < hi that the assembly can take a group at a time.
func wholeGroups(lo, hi int) (from, to int) {
	if from, to = (lo+group-1)&^(group-1), hi&^(group-1); !useAVX2 || from >= to {
		return hi, hi
	}
	return from, to
}

// runs are the columns that a loop over rows takes at once: up to three runs of four numbers,
// or in a row of two or three, two runs of two. They overlap where a row has no more.
type runs struct {
	at                    int // the first column
	stride, second, third int // in bytes: of a row, and from the first run to the others
}

const mostColumns = 12

// runsFrom returns those that cover column k and the next, of a row of at least two.
func runsFrom(k, width int) runs {
	if width < 4 {
		return runs{stride: 8 * width, second: 8 * (width - 2)}
	}
	rest := width - k - 4
	if rest < 0 {
		return runs{at: width - 4, stride: 8 * width}
	}
	return runs{k, 8 * width, 8 * min(4, rest), 8 * min(8, rest)}
}

func (g *Arcs) pull(dst []float64, width, lo, hi int, self float64, a []float64, w EdgeWeights) {
	switch from, to := wholeGroups(lo, hi); {
	case useAVX2 && width > 1 && lo < hi:
		for k := 0; k < width; k += mostColumns {
			r := runsFrom(k, width)
			pullRowsAVX2(g, &dst[r.at], lo, hi, &r, self, &a[r.at], first(w.Data), w.mask())
		}
	case from == to:
		g.pullPlain(dst, width, lo, hi, self, a, w)
	default:
		pullAVX2(g, &dst[from-lo], from, to, self, first(a), first(w.Data), w.Uniform, g.nodes() >= far)
		if lo < from {
			g.pullPlain(dst, 1, lo, from, self, a, w)
		}
		if to < hi {
			g.pullPlain(dst[to-lo:], 1, to, hi, self, a, w)
		}
	}
}

func (g *Arcs) pullBoth(dst, other []float64, lo, hi int, self float64, a, b []float64, w EdgeWeights) {
	from, to := wholeGroups(lo, hi)
	if from < to {
		pullBothAVX2(g, &dst[from-lo], from, to, self, first(a), first(w.Data), w.Uniform, g.nodes() >= far, &other[from-lo], first(b))
	}
	if lo < from {
		g.pullPlain(dst, 1, lo, from, self, a, w)
		g.pullPlain(other, 1, lo, from, self, b, w)
	}
	if to < hi {
		g.pullPlain(dst[to-lo:], 1, to, hi, self, a, w)
		g.pullPlain(other[to-lo:], 1, to, hi, self, b, w)
	}
}

func (g *Arcs) sum(dst []float64, width, lo, hi int, t EdgeTerms) {
	var signs [2]uint64
	for side, negated := range t.Negated {
		if negated {
			signs[side] = 1 << 63
		}
	}
	switch from, to := wholeGroups(lo, hi); {
	case useAVX2 && width > 1 && lo < hi && g.edges > 0:
		for k := 0; k < width; k += mostColumns {
			r := runsFrom(k, width)
			sumRowsAVX2(g, &dst[r.at], lo, hi, &r, &t.First[r.at], &t.Second[r.at], signs[0], signs[1])
		}
	case from == to || width > 1:
		g.sumPlain(dst, width, lo, hi, t)
	default:
		sumAVX2(g, &dst[from-lo], from, to, first(t.First), first(t.Second), signs[0], signs[1])
		if lo < from {
			g.sumPlain(dst, 1, lo, from, t)
		}
		if to < hi {
			g.sumPlain(dst[to-lo:], 1, to, hi, t)
		}
	}
}

func gaps(dst []float64, width int, from, to []int32, a []float64) {
	switch done := len(from) &^ 3; {
	case !useAVX2 || done == 0:
		gapsPlain(dst, width, from, to, a)
	case width > 1:
		for k := 0; k < width; k += mostColumns {
			r := runsFrom(k, width)
			gapRowsAVX2(&dst[r.at], first(from), first(to), &a[r.at], len(from), &r)
		}
	default:
		gapsAVX2(first(dst), first(from), first(to), first(a), done, len(a) >= far && cap(to) >= done+lookAhead)
		gapsPlain(dst[done:], 1, from[done:], to[done:], a)
	}
}

func affine(dst, b, m, x []float64) {
	width := len(dst)
	if !useAVX2 || width < 4 || len(x) == 0 {
		affinePlain(dst, b, m, x)
		return
	}
	// A last run that is short begins among columns that are done, where dst may have replaced b.
	last := [4]float64(b[width-4:])
	for k := 0; k < width; k += mostColumns {
		r, from := runsFrom(k, width), &b[k]
		if r.at < k {
			from = &last[0]
		}
		affineAVX2(&dst[r.at], from, &m[r.at], first(x), len(x), r.stride, r.second, r.third)
	}
}

// The loops over numbers take whole groups, at least one. Those over rows take at least one row.

//go:noescape
func pullAVX2(arcs *Arcs, dst *float64, lo, hi int, self float64, a, w *float64, uniform, far bool)

//go:noescape
func pullBothAVX2(arcs *Arcs, dst *float64, lo, hi int, self float64, a, w *float64, uniform, far bool, other, b *float64)

//go:noescape
func sumAVX2(arcs *Arcs, dst *float64, lo, hi int, a, b *float64, aSign, bSign uint64)

//go:noescape
func gapsAVX2(dst *float64, from, to *int32, a *float64, n int, far bool)

//go:noescape
func pullRowsAVX2(arcs *Arcs, dst *float64, lo, hi int, r *runs, self float64, a, w *float64, mask int32)

//go:noescape
func sumRowsAVX2(arcs *Arcs, dst *float64, lo, hi int, r *runs, a, b *float64, aSign, bSign uint64)

//go:noescape
func gapRowsAVX2(dst *float64, from, to *int32, a *float64, n int, r *runs)

//go:noescape
func affineAVX2(dst, b, m, x *float64, n, stride, second, third int)
