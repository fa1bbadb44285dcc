//go:build !purego

package vec

func addTo(dst, a, b []float64) {
	if useAVX2 && len(dst) >= 4 {
		addToAVX2(first(dst), first(a), first(b), len(dst))
		return
	}
	addToPlain(dst, a, b)
}

func subTo(dst, a, b []float64) {
	if useAVX2 && len(dst) >= 4 {
		subToAVX2(first(dst), first(a), first(b), len(dst))
		return
	}
	subToPlain(dst, a, b)
}

func mulTo(dst, a, b []float64) {
	if useAVX2 && len(dst) >= 4 {
		mulToAVX2(first(dst), first(a), first(b), len(dst))
		return
	}
	mulToPlain(dst, a, b)
}

func divTo(dst, a, b []float64) {
	if useAVX2 && len(dst) >= 4 {
		divToAVX2(first(dst), first(a), first(b), len(dst))
		return
	}
	divToPlain(dst, a, b)
}

func negTo(dst, a []float64) {
	if useAVX2 && len(dst) >= 4 {
		negToAVX2(first(dst), first(a), len(dst))
		return
	}
	negToPlain(dst, a)
}

func fill(dst []float64, v float64) {
	if useAVX2 && len(dst) >= short {
		fillAVX2(first(dst), v, len(dst))
		return
	}
	fillPlain(dst, v)
}

//go:noescape
func addToAVX2(dst, a, b *float64, n int)

//go:noescape
func subToAVX2(dst, a, b *float64, n int)

//go:noescape
func mulToAVX2(dst, a, b *float64, n int)

//go:noescape
func divToAVX2(dst, a, b *float64, n int)

//go:noescape
func negToAVX2(dst, a *float64, n int)

//go:noescape
func fillAVX2(dst *float64, v float64, n int)
