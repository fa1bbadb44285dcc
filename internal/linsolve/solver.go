// Package linsolve solves the linear systems of the implicit integrators.
package linsolve

import (
	"errors"
	"math/cmplx"
)

// ErrSingular reports a matrix that cannot be factorised.
var ErrSingular = errors.New("the matrix is singular")

// Kind names a way of solving.
type Kind int

// The kinds. Auto chooses among the others from the pattern.
const (
	Auto Kind = iota
	Dense
	Banded
	Sparse
	Krylov
)

// Solver solves systems with the matrix shift·M − J.
type Solver struct {
	jac, mass *Matrix
	lu        [2][]complex128
	piv       [2][]int
	x         []complex128
}

// NewSolver returns a solver. A nil mass is the identity.
func NewSolver(jac, mass *Matrix, _ Kind) *Solver { return &Solver{jac: jac, mass: mass} }

// Factor prepares Solve.
func (s *Solver) Factor(shift float64) error { return s.factor(0, complex(shift, 0)) }

// FactorComplex prepares SolveComplex.
func (s *Solver) FactorComplex(shift complex128) error { return s.factor(1, shift) }

func (s *Solver) factor(w int, shift complex128) error {
	n := s.jac.Dim()
	if s.lu[w] == nil {
		s.lu[w], s.piv[w], s.x = make([]complex128, n*n), make([]int, n), make([]complex128, n)
	}
	a := s.lu[w]
	clear(a)
	s.jac.Each(func(i, j int, v float64) { a[i*n+j] = complex(-v, 0) })
	if s.mass != nil {
		s.mass.Each(func(i, j int, v float64) { a[i*n+j] += shift * complex(v, 0) })
	} else {
		for i := range n {
			a[i*n+i] += shift
		}
	}
	for k := range n {
		p := k
		for i := k; i < n; i++ {
			if cmplx.Abs(a[i*n+k]) > cmplx.Abs(a[p*n+k]) {
				p = i
			}
		}
		if !(cmplx.Abs(a[p*n+k]) > 0) {
			return ErrSingular
		}
		s.piv[w][k] = p
		for j := range n {
			a[k*n+j], a[p*n+j] = a[p*n+j], a[k*n+j]
		}
		for i := k + 1; i < n; i++ {
			if a[i*n+k] == 0 {
				continue
			}
			a[i*n+k] /= a[k*n+k]
			for j := k + 1; j < n; j++ {
				a[i*n+j] -= a[i*n+k] * a[k*n+j]
			}
		}
	}
	return nil
}

func (s *Solver) solve(w int) {
	a, x, n := s.lu[w], s.x, len(s.x)
	for i, p := range s.piv[w] {
		x[i], x[p] = x[p], x[i]
		for j := range i {
			x[i] -= a[i*n+j] * x[j]
		}
	}
	for i := n - 1; i >= 0; i-- {
		for j := i + 1; j < n; j++ {
			x[i] -= a[i*n+j] * x[j]
		}
		x[i] /= a[i*n+i]
	}
}

// Solve overwrites x with the solution.
func (s *Solver) Solve(x []float64) error {
	for i := range x {
		s.x[i] = complex(x[i], 0)
	}
	s.solve(0)
	for i := range x {
		x[i] = real(s.x[i])
	}
	return nil
}

// SolveComplex overwrites re + i·im with the solution.
func (s *Solver) SolveComplex(re, im []float64) error {
	for i := range re {
		s.x[i] = complex(re[i], im[i])
	}
	s.solve(1)
	for i := range re {
		re[i], im[i] = real(s.x[i]), imag(s.x[i])
	}
	return nil
}

// SetWeights gives the integrator's error weights.
func (s *Solver) SetWeights([]float64) {}

// Kind returns the kind in use.
func (s *Solver) Kind() Kind { return Dense }

// Iterations returns the number of Krylov iterations so far.
func (s *Solver) Iterations() int { return 0 }

// Cost estimates one real factorisation and one real solve, in nanoseconds.
func (s *Solver) Cost() (factor, solve float64) {
	n := float64(s.jac.Dim())
	return 20 + n*n*n/6, 10 + n*n
}
