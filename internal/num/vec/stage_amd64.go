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
