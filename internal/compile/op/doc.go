// Package op is the table of operations. A row has all that the compiler and the
// prover know of one: its value, its vector kernel, its enclosure, its derivatives,
// whether it bends or jumps, and its exact value on fractions.
//
// To add a function, give it a [Code] and a row.
package op
