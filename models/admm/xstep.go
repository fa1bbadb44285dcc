package admm

import (
	"errors"
	"math"

	"github.com/saddleflow/saddleflow/internal/vec"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

var (
	errGradient  = errors.New("the cost or its gradient is not finite")
	errUnbounded = errors.New("the x step has no minimum, so the iteration would diverge: " +
		"the cost curves down more than the gains curve up; raise the penalty")
	errNewton = errors.New("the x step finds no minimum in 200 Newton steps, so the iteration may diverge; " +
		"the cost should be smooth and convex, or else the penalty larger")
)

// stepX sets x to agent i's next estimate, which minimises f(x) + ½·total·|x|² − cᵀx
// or is one gradient step towards that.
func (m *Model) stepX(x []float64, i int, total float64, c []float64, space *workspace) error {
	if m.quadratics != nil && m.quadratics.is[i] {
		return m.quadratics.minimize(x, i, total, c)
	}
	f, old := m.network.Agents[i].Cost, m.old.X.Row(i)
	if m.params.XStep == ExactX {
		if space.newton == nil {
			space.newton = newNewton(len(x))
		}
		copy(x, old)
		return space.newton.minimize(x, f, total, c)
	}
	f.Gradient(space.gradient, old)
	for k, g := range space.gradient {
		if !(math.Abs(g) <= math.MaxFloat64) {
			return errGradient
		}
		x[k] = old[k] - m.params.Step*(g+total*old[k]-c[k])
	}
	return nil
}

// quadratics keeps, for the agents whose costs are ½xᵀHx + gᵀx, H and g, and the
// factor of H + total·I for the last total.
type quadratics struct {
	is                []bool
	hessians, factors models.Rows
	linear            models.Rows
	totals            []float64
}

// newQuadratics returns nil if no cost is quadratic.
func newQuadratics(network models.Network) *quadratics {
	agents, dim := len(network.Agents), network.Dimension
	rows := func(dim int) models.Rows { return models.Rows{Data: make([]float64, agents*dim), Dim: dim} }
	var q *quadratics
	origin := make([]float64, dim)
	for i, a := range network.Agents {
		if !cost.IsQuadratic(a.Cost) {
			continue
		}
		if q == nil {
			q = &quadratics{make([]bool, agents), rows(dim * dim), rows(dim * dim), rows(dim), make([]float64, agents)}
		}
		cost.Hessian(q.hessians.Row(i), a.Cost, origin)
		a.Cost.Gradient(q.linear.Row(i), origin)
		// A cost that is not finite is left to Newton's method, which reports it.
		q.is[i] = vec.FirstNonFinite(q.hessians.Row(i)) < 0 && vec.FirstNonFinite(q.linear.Row(i)) < 0
		q.totals[i] = math.NaN()
	}
	return q
}

func (q *quadratics) minimize(x []float64, i int, total float64, c []float64) error {
	factor := q.factors.Row(i)
	if q.totals[i] != total {
		q.totals[i] = math.NaN()
		if !factorize(factor, q.hessians.Row(i), len(x), total) {
			return errUnbounded
		}
		q.totals[i] = total
	}
	for k, g := range q.linear.Row(i) {
		x[k] = c[k] - g
	}
	substitute(x, factor)
	return nil
}

// newton minimises φ(x) = f(x) + ½·total·|x|² − cᵀx by damped Newton steps.
type newton struct {
	f     cost.Function
	total float64
	c     []float64

	hessian, factor      []float64
	gradient, step       []float64
	trial, trialGradient []float64
	value                float64 // f(x)
}

func newNewton(dim int) *newton {
	vector := func() []float64 { return make([]float64, dim) }
	return &newton{
		hessian: make([]float64, dim*dim), factor: make([]float64, dim*dim),
		gradient: vector(), step: vector(), trial: vector(), trialGradient: vector(),
	}
}

func (n *newton) minimize(x []float64, f cost.Function, total float64, c []float64) error {
	const maxSteps = 200
	n.f, n.total, n.c = f, total, c
	start := maxAbs(0, x)
	if n.value = n.evaluate(n.gradient, x); math.IsNaN(n.value) {
		return errGradient
	}
	for range maxSteps {
		if !n.direction(x) {
			return errUnbounded
		}
		// Convergence is quadratic, so after a step this small only rounding is left.
		// The second term serves a minimum at zero.
		if maxAbs(0, n.step) <= 1e-9*maxAbs(0, x)+1e-16*start {
			vec.Axpy(x, -1, n.step)
			return nil
		}
		if !n.search(x) {
			return nil // rounding, or a kink, hides any lower point
		}
	}
	return errNewton
}

// evaluate sets gradient to ∇φ(x), and returns f(x), or NaN if either is not finite.
func (n *newton) evaluate(gradient, x []float64) float64 {
	n.f.Gradient(gradient, x)
	for k, v := range x {
		gradient[k] += n.total*v - n.c[k]
	}
	value := n.f.Value(x)
	if !(maxAbs(math.Abs(value), gradient) <= math.MaxFloat64) {
		return math.NaN()
	}
	return value
}

// direction sets step to (∇²φ)⁻¹∇φ, with the Hessian shifted until it is positive
// definite. One that is not finite, as at the tip of |x|^(4/3), is left out.
func (n *newton) direction(x []float64) bool {
	cost.Hessian(n.hessian, n.f, x)
	if vec.FirstNonFinite(n.hessian) >= 0 {
		clear(n.hessian)
	}
	for shift := n.total; positive(shift); shift *= 4 {
		if factorize(n.factor, n.hessian, len(x), shift) {
			copy(n.step, n.gradient)
			substitute(n.step, n.factor)
			return true
		}
	}
	return false
}

// search moves x along −step to a point that is better, and reports whether there was one.
func (n *newton) search(x []float64) bool {
	slope, steepness := dot(n.gradient, n.step), dot(n.gradient, n.gradient)
	rounding := 1e-12 * (math.Abs(n.value) + math.Abs(dot(n.c, x)))
	for length := 1.0; length > 0.01 || length > 1e-20 && length*slope > rounding; length /= 2 {
		// The change in φ is formed from differences, to keep what digits f allows.
		change := 0.0
		for k, v := range x {
			n.trial[k] = v - length*n.step[k]
			change += (n.trial[k] - v) * (n.total*(n.trial[k]+v)/2 - n.c[k])
		}
		trialValue := n.evaluate(n.trialGradient, n.trial)
		change += trialValue - n.value
		// Near the minimum φ is flat to rounding, and the gradient has to judge.
		if change < -max(0.1*length*slope, rounding) || change <= rounding && dot(n.trialGradient, n.trialGradient) < steepness/2 {
			copy(x, n.trial)
			n.value, n.gradient, n.trialGradient = trialValue, n.trialGradient, n.gradient
			return true
		}
	}
	return false
}
