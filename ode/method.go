package ode

import (
	"context"
	"math"

	"github.com/saddleflow/saddleflow/internal/base/fault"
	"github.com/saddleflow/saddleflow/internal/num/linsolve"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

const eps = 0x1p-52

// A method supplies accepted steps and their interpolants. Everything else is
// the driver's work.
type method interface {
	// restart forgets the past: the state has jumped or the field has changed.
	restart()
	// attempt tries a step of signed length h from the core's t and y, and
	// gives the factor by which to scale the next one. F is to see the end of
	// the step as the time tEnd. An accepted step leaves yNew and, for a
	// one-step method, fNew.
	attempt(h, tEnd float64) (accepted bool, factor float64)
	// interpolate describes the step that has just been accepted.
	interpolate(p *interpolant)
	// retract takes that step back, so that another can be tried in its place.
	retract()
}

// core is what the driver and its method share.
type core struct {
	ctx      context.Context // nil if nothing can cancel the run
	problem  Problem
	settings Settings
	f        Func
	tol      vec.Tolerance
	invN     float64
	fixed    bool // there is no error control
	rough    bool // the third derivative may jump within the step
	stats    Stats

	t          float64 // the start of the trial step
	tField     float64 // the same as F is to see it: past a break, if t is one
	tStart     float64 // when the method last started afresh
	y, fy      []float64
	yNew, fNew []float64

	// linear is the solver of an implicit method, once there is one.
	linear *linsolve.Solver
	// algebra is nil without a mass matrix.
	algebra *algebra
	// fatal is set by a method that no shorter step can help.
	fatal error
}

func newMethod(c *core) (method, error) {
	m := c.settings.Method
	if c.problem.Mass != nil {
		switch m {
		case Auto:
			m = Radau
		case Radau, Rosenbrock:
		default:
			return nil, fault.Invalidf("%v takes no mass matrix; use radau or rosenbrock", m)
		}
	}
	switch {
	case m == RK45, m == Auto && c.fixed:
		return newExplicit(c, &rk45), nil
	case m == DOP853:
		return newExplicit(c, &dop853), nil
	case m == Auto:
		return newAuto(c), nil
	}
	if c.problem.Jacobian == nil && c.problem.Sparsity == nil && len(c.y) > maxDense {
		return nil, fault.Invalidf("an implicit method needs a Jacobian or its Sparsity beyond %d components", maxDense)
	}
	mass, err := c.problem.massMatrix()
	if err != nil {
		return nil, err
	}
	lin := newLinearization(c, mass)
	c.algebra = newAlgebra(lin)
	switch m {
	case ImplicitEuler:
		return newEuler(c, lin), nil
	case Radau:
		return newRadau(c, lin), nil
	case Rosenbrock:
		return newRosenbrock(c, lin), nil
	}
	return newBDF(c, lin), nil
}

func (c *core) eval(dst []float64, t float64, y []float64) {
	c.stats.Evals++
	c.f(dst, t, y)
}

// cancelled reports whether the context has ended, and then fails the trial step.
func (c *core) cancelled() bool {
	if c.ctx == nil || c.ctx.Err() == nil {
		return false
	}
	if c.fatal == nil {
		c.fatal = c.fail(c.ctx.Err(), c.t, c.y, -1, "")
	}
	return true
}

// evalEnd sets fNew and reports whether it is finite.
func (c *core) evalEnd(tEnd float64) bool {
	c.eval(c.fNew, tEnd, c.yNew)
	return vec.FirstNonFinite(c.fNew) < 0
}

// withMargin raises a squared error estimate by about as much as one of order 4 or 5
// understates the errors that rough steps add up to.
func (c *core) withMargin(errSq float64) float64 {
	const margin = 30
	if c.rough {
		return margin * margin * errSq
	}
	return errSq
}

// meanSquare returns the square of the error norm of x under the weights w.
func (c *core) meanSquare(x, w []float64) float64 { return vec.WeightedSum(x, w) * c.invN }

// inThinLayer reports whether a trial step of length h is at the limit of what
// time resolves, right after a start. A state that starts off its slow manifold
// may reach it faster than that, and an L-stable method can step over the layer.
func (c *core) inThinLayer(h float64) bool {
	return math.Abs(h)+math.Abs(c.t-c.tStart) < thinLayer*minStep(c.t)
}

// thinLayer is the width of such a layer, in shortest steps.
const thinLayer = 1000

// minStep is the shortest step that time can resolve at t.
func minStep(t float64) float64 { return 8*eps*math.Abs(t) + 1e-290 }

// scatter returns the i-th of some numbers spread evenly between −1 and 1.
func scatter(i int) float64 { return float64(uint32(i+1)*2654435761)*0x1p-31 - 1 }

// vectors fills dst with vectors of length n from one allocation.
func vectors(dst [][]float64, n int) {
	// The padding keeps long vectors from sharing their cache sets.
	stride := n
	if n >= 512 {
		stride = (n+511)&^511 + 24
	}
	all := vec.Make(len(dst) * stride)
	for i := range dst {
		dst[i] = all[i*stride:][:n:n]
	}
}

// allocate points each of dst at a new vector of length n.
func allocate(n int, dst ...*[]float64) {
	var room [16][]float64
	vectors(room[:len(dst)], n)
	for i, p := range dst {
		*p = room[i]
	}
}
