// Package dense is the algebra of dense matrices, stored by rows in plain slices:
// products, Gram matrices, LU and Cholesky factors, and the Lyapunov and Riccati equations.
//
// Most matrices belong to one agent and have a handful of rows, for which a call
// into BLAS or LAPACK costs more than the arithmetic. Those get plain loops that do
// not allocate. A destination must not overlap an operand unless its function says so.
package dense
