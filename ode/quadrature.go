package ode

import (
	"math"
	"strconv"
)

// The Gauss rule of three points and Kronrod's extension of it to seven, on
// [-1, 1]: the nodes from the middle outward, and the weights of each.
var (
	kronrodNode   = [4]float64{0, 0.43424374934680255800, 0.77459666924148337704, 0.96049126870802028342}
	kronrodWeight = [4]float64{0.45091653865847414235, 0.40139741477596222291, 0.26848808986833344073, 0.10465622602646726519}
	gaussWeight   = [4]float64{8. / 9, 0, 5. / 9, 0}
)

// maxPanels bounds the work of one integral over one step.
const maxPanels = 4096

// quadrature accumulates the running integrals on the dense output.
type quadrature struct {
	*stepper
	sums   []float64
	state  []float64
	panels int
}

func newQuadrature(s *stepper) *quadrature {
	return &quadrature{stepper: s, sums: make([]float64, len(s.problem.Integrands)), state: make([]float64, len(s.y))}
}

// add integrates from a to b, two times of the accepted step.
func (q *quadrature) add(a, b float64) error {
	for i, f := range q.problem.Integrands {
		q.panels = 0
		part := q.integrate(f, a, b, 0)
		if !finite(part) || q.panels > maxPanels {
			cause, remedy := ErrNotFinite, "keep the arguments of its functions within their domains"
			if finite(part) {
				cause, remedy = ErrMaxSteps, "it varies far faster than the state; bound the step"
			}
			err := q.fail(cause, a, q.y, -1, remedy)
			err.Name = "integrand " + strconv.Itoa(i)
			return err
		}
		q.sums[i] += part
	}
	return nil
}

// integrate bisects until the two rules agree to the run's tolerances.
func (q *quadrature) integrate(f func(float64, []float64) float64, a, b float64, depth int) float64 {
	q.panels++
	mid, half := (a+b)/2, (b-a)/2
	value := func(x float64) float64 {
		q.at(q.state, mid+x*half)
		return f(mid+x*half, q.state)
	}
	var fine, coarse, size float64
	for k, x := range kronrodNode {
		v := value(x)
		magnitude := math.Abs(v)
		if k > 0 {
			other := value(-x)
			v, magnitude = v+other, magnitude+math.Abs(other)
		}
		fine += kronrodWeight[k] * v
		coarse += gaussWeight[k] * v
		size += kronrodWeight[k] * magnitude
	}
	miss := math.Abs(half * (fine - coarse))
	if miss > q.tol.Abs+q.tol.Rel*math.Abs(half)*size && depth < 40 && q.panels <= maxPanels {
		return q.integrate(f, a, mid, depth+1) + q.integrate(f, mid, b, depth+1)
	}
	return half * fine
}
