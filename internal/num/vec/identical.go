package vec

import "unsafe"

// Identical reports whether two vectors have the same bits. Unlike == it tells 0 from −0, and matches a NaN.
func Identical(x, y []float64) bool { return bitsOf(x) == bitsOf(y) }

func bitsOf(x []float64) string {
	return unsafe.String((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
}
