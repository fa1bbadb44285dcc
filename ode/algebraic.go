package ode

import (
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/vec"
)

const (
	// consistent is how many tolerances a state may lie off its algebraic
	// equations. The dense output at an event is not much nearer.
	consistent = 3
	// maxRepairs bounds the Newton iterations that bring it back.
	maxRepairs = 50
)

// algebra holds the equations whose rows of M are zero.
type algebra struct {
	*linearization
	rows   []int
	change []float64
}

// newAlgebra returns nil if there are no such equations.
func newAlgebra(l *linearization) *algebra {
	if l.mass == nil {
		return nil
	}
	differential := make([]bool, len(l.y))
	l.mass.Each(func(i, _ int, v float64) { differential[i] = differential[i] || v != 0 })
	if !slices.Contains(differential, false) {
		return nil
	}
	a := &algebra{linearization: l, change: vec.Make(len(l.y))}
	for i, d := range differential {
		if !d {
			a.rows = append(a.rows, i)
		}
	}
	return a
}

// reconcile solves the equations anew where the state or the field has jumped,
// keeping M y. The start of the run is only checked.
func (a *algebra) reconcile() error {
	if a == nil {
		return nil
	}
	enough := float64(consistent)
	for iter := 0; ; iter++ {
		distance, ok := a.newtonStep()
		switch {
		case !ok && iter == 0, distance <= enough && ok:
			return nil // what is singular or not finite is the method's to report
		case a.stats.Steps == 0:
			return a.fail(ErrInvalid, a.t, a.y, a.largestChange(), "the start does not satisfy the algebraic equations")
		case !ok || iter == maxRepairs:
			return a.fail(ErrInvalid, a.t, a.y, a.largestChange(), "no solution of the algebraic equations was found after the jump; let the reset give one")
		}
		vec.Axpy(a.y, 1, a.change)
		enough = 0.01
	}
}

// newtonStep sets change to the step toward the equations, and returns its
// error norm. It is that of an implicit Euler step too short for M y to move.
func (a *algebra) newtonStep() (distance float64, ok bool) {
	a.eval(a.fy, a.tField, a.y)
	clear(a.change)
	for _, i := range a.rows {
		a.change[i] = a.fy[i]
	}
	span := a.problem.T1 - a.problem.T0
	h := math.Copysign(eps*min(math.Abs(span), 1), span)
	a.forget()
	if vec.FirstNonFinite(a.fy) >= 0 || !a.prepare(h, 1/h, 0, 0) || !a.solve(a.change) {
		return 0, false
	}
	distance = math.Sqrt(a.meanSquare(a.change, a.w))
	return distance, finite(distance)
}

func (a *algebra) largestChange() (index int) {
	for i, d := range a.change {
		if math.Abs(d*a.w[i]) > math.Abs(a.change[index]*a.w[index]) {
			index = i
		}
	}
	return index
}
