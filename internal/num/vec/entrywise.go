package vec

// The functions here work entry by entry on slices of the length of dst, which
// may be one of the operands. They round as the plain loops do, and run on the
// calling goroutine.

// AddTo sets dst to a + b.
func AddTo(dst, a, b []float64) { addTo(dst, a[:len(dst)], b[:len(dst)]) }

// SubTo sets dst to a − b.
func SubTo(dst, a, b []float64) { subTo(dst, a[:len(dst)], b[:len(dst)]) }

// MulTo sets dst to a·b.
func MulTo(dst, a, b []float64) { mulTo(dst, a[:len(dst)], b[:len(dst)]) }

// DivTo sets dst to a/b.
func DivTo(dst, a, b []float64) { divTo(dst, a[:len(dst)], b[:len(dst)]) }

// NegTo sets dst to −a.
func NegTo(dst, a []float64) { negTo(dst, a[:len(dst)]) }

// Fill sets every entry of dst to v.
func Fill(dst []float64, v float64) { fill(dst, v) }

func addToPlain(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

func subToPlain(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}

func mulToPlain(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func divToPlain(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] / b[i]
	}
}

func negToPlain(dst, a []float64) {
	for i := range dst {
		dst[i] = -a[i]
	}
}

func fillPlain(dst []float64, v float64) {
	for i := range dst {
		dst[i] = v
	}
}
