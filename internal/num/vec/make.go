package vec

import "unsafe"

// Make returns a zero vector. A long one asks for huge pages, which spare it most
// of its page faults, and streams and random reads most of their address translations.
func Make(n int) []float64 { return MakeOf[float64](n) }

// MakeOf is [Make] for a list of any type.
func MakeOf[T any](n int) []T {
	const least = 1 << 18 // bytes
	x := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(x[0]); size >= least {
		askForHugePages(uintptr(unsafe.Pointer(&x[0])), size)
	}
	return x
}
