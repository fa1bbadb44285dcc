//go:build !amd64 || purego

package vec

func addTo(dst, a, b []float64)     { addToPlain(dst, a, b) }
func subTo(dst, a, b []float64)     { subToPlain(dst, a, b) }
func mulTo(dst, a, b []float64)     { mulToPlain(dst, a, b) }
func divTo(dst, a, b []float64)     { divToPlain(dst, a, b) }
func negTo(dst, a []float64)        { negToPlain(dst, a) }
func fill(dst []float64, v float64) { fillPlain(dst, v) }
