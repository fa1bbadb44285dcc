package ode_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/saddleflow/saddleflow/ode"
)

// x' = −z, where z = x until a break at t = 1 and z = 2x after it. A reset puts x
// back to 1 whenever z falls to 0.5, and leaves z to follow.
func TestAlgebraicStateFollowsJumps(t *testing.T) {
	cubic := func(v float64) float64 { return v*v*v + v }
	forEach(t, []ode.Method{ode.Radau, ode.Rosenbrock}, func(t *testing.T, m ode.Method) {
		for _, fixed := range []float64{0, 0.02} {
			p := ode.Problem{
				F: func(dst []float64, t float64, y []float64) {
					dst[0], dst[1] = -y[1], cubic(max(1, math.Ceil(t))*y[0])-cubic(y[1])
				},
				Mass: func(dst *ode.Matrix) { dst.Add(0, 0, 1) },
				T1:   2, Y0: []float64{1, 1}, Breaks: []float64{1},
			}
			got := watch(&p, ode.Any, ode.Restart, func(_ float64, y []float64) float64 { return y[1] - 0.5 })
			note := p.Events.Handle
			p.Events.Handle = func(t float64, y []float64, fired []int) ode.Action { y[0] = 1; return note(t, y, fired) }
			res := solve(t, p, &ode.Settings{Method: m, FixedStep: fixed})
			second := (1 + 3*math.Ln2) / 2
			sameTimes(t, []float64{math.Ln2, second}, *got, 1e-5)
			x := math.Exp(2 * (second - 2))
			assert.InDeltaSlice(t, []float64{x, 2 * x}, res.Y, 1e-5)
		}
	})
}
