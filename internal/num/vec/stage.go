package vec

// StageBlock divides the lengths that [Stage] and [Weighted] take.
const StageBlock = 16

// Terms is a linear combination Σ C[j]·K[j], of at least one term.
type Terms struct {
	C []float64
	K [][]float64
}

// Weighted sets dst to the terms, summed in their order. Every product is rounded, so
// each entry is what the same formula gives on single numbers, on any processor.
func Weighted(dst []float64, t *Terms) {
	t.check(len(dst))
	stage(dst, nil, nil, t.C, t.K, len(t.C))
}

// Stage sets dst to y + h·t, entry by entry, and rounds as [Weighted] does. With
// newestApart, the last of two or more terms is added on its own: (y + h·Σ) + (h·c)·k.
func Stage(dst, y, h []float64, t *Terms, newestApart bool) {
	t.check(len(dst))
	older := len(t.C)
	if newestApart && older > 1 {
		older--
	}
	stage(dst, y[:len(dst)], h[:len(dst)], t.C, t.K, older)
}

func (t *Terms) check(n int) {
	if n == 0 || n%StageBlock != 0 || len(t.C) == 0 {
		panic("vec: a stage needs terms, and whole blocks")
	}
	checkTerms(n, t.C, t.K)
}

func stagePlain(dst, y, h, c []float64, k [][]float64, older int) {
	for i := range dst {
		sum := float64(c[0] * k[0][i])
		for j := 1; j < older; j++ {
			sum += float64(c[j] * k[j][i])
		}
		if y != nil {
			sum = y[i] + float64(h[i]*sum)
		}
		if older < len(c) {
			sum += float64(h[i] * c[older] * k[older][i])
		}
		dst[i] = sum
	}
}
