//go:build !purego

package vec

func interleave(dst, a, b []float64) {
	done := 0
	if useAVX2 && len(a) >= 4 {
		done = len(a) &^ 3
		interleaveAVX2(first(dst), first(a), first(b), done)
	}
	interleavePlain(dst[2*done:], a[done:], b[done:])
}

func (g *Network) couple(dx, dalpha, weights []float64, lo, hi int) {
	from, to := wholeGroups(lo, hi)
	if from < to {
		coupleAVX2(g.arcs, first(dx), first(dalpha), first(g.motion), first(g.state), first(weights), from, to)
	}
	if lo < from {
		g.couplePlain(dx, dalpha, weights, lo, from)
	}
	if to < hi {
		g.couplePlain(dx, dalpha, weights, to, hi)
	}
}

func strain(dst []float64, gain float64, ends [][2]int32, motion []float64) {
	done := 0
	if useAVX2 && len(dst) >= 4 {
		done = len(dst) &^ 3
		strainAVX2(first(dst), gain, first(ends), first(motion), done)
	}
	strainPlain(dst[done:], gain, ends[done:], motion)
}

// interleaveAVX2 needs n to be a positive multiple of 4.
//
//go:noescape
func interleaveAVX2(dst, a, b *float64, n int)

// coupleAVX2 takes whole groups, at least one.
//
//go:noescape
func coupleAVX2(arcs *Arcs, dx, dalpha, motion, state, weights *float64, lo, hi int)

// strainAVX2 needs n to be a positive multiple of 4.
//
//go:noescape
func strainAVX2(dst *float64, gain float64, ends *[2]int32, motion *float64, n int)
