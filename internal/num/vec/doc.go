// Package vec holds the vector loops of the integrators and of compiled expressions.
//
// Each loop has a plain Go version and one in AVX2/FMA assembly, chosen at run
// time; the purego build tag leaves the assembly out. The two differ by
// rounding. Very long vectors are spread over the processors, with the same
// result for any number of them.
//
// The elementary functions, such as [Sin] and [SinTo], are generated from the
// definitions in the folder generate. Their two forms do not differ: an entry
// gets the same bits, but for those inside a NaN, wherever it lies in a slice and
// with or without assembly. They keep the special values of package math. Most
// are within about one unit in the last place; functions_test.go has the bound of
// each. Angles beyond 2²⁴ are left to package math.
//
// Nothing allocates in steady state. An operand shorter than the first vector
// is a mistake in the caller, and panics.
package vec

//go:generate go run ./generate
