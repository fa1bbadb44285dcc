//go:build !amd64 || purego

package vec

func stage(dst, y, h, c []float64, k [][]float64, older int) { stagePlain(dst, y, h, c, k, older) }

func (t *Trials) measure() { t.measurePlain() }
