// Package cost holds the functions that agents minimise and are constrained by.
//
// A cost is a [Function], and so is a constraint g(x) ≤ 0. A plain Go function
// becomes one by conversion to [Func], or with its derivatives as [Funcs].
// [CheckGradient] tests a gradient that was written by hand, and [Minimize] finds
// the central optimum against which a distributed run is judged. [Abs] adds kinks
// to a cost, and [Prox] is the proximal map of one under its constraints.
//
// Matrices that are passed as slices are square and in row-major order. Like
// gonum's, the functions may panic if the length of x is not their dimension;
// [Minimize] and the models check that beforehand with [Validate].
package cost
