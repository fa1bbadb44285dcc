//go:build !purego

package vec

func stage(dst, y, h, c []float64, k [][]float64, older int) {
	if useAVX2 {
		stageAVX2(first(dst), first(y), first(h), first(c), first(k), older, len(c), len(dst))
		return
	}
	stagePlain(dst, y, h, c, k, older)
}

//go:noescape
func stageAVX2(dst, y, h, c *float64, k *[]float64, older, terms, n int)

func (t *Trials) measure() {
	if useAVX2 {
		measureAVX2(t, len(t.Sum), len(t.Y0))
		return
	}
	t.measurePlain()
}

//go:noescape
func measureAVX2(t *Trials, lanes, n int)
