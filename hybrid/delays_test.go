package hybrid_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

func TestDelays(t *testing.T) {
	for _, m := range []ode.Method{ode.Auto, ode.RK45, ode.Radau, ode.Rosenbrock, ode.BDF} {
		run := func(p hybrid.Problem) hybrid.Result {
			res, err := hybrid.Solve(t.Context(), p, &hybrid.Settings{Solver: ode.Settings{Method: m, RelTol: 1e-9, AbsTol: 1e-11}})
			require.NoError(t, err, m)
			return res
		}
		past := &ode.History{Delays: []float64{0.3}}

		// A reset sees the jump of one delay ago: the count goes up every third firing.
		res := run(hybrid.Problem{
			F:  func(dst []float64, t float64, _ []float64) { dst[0], dst[1] = 0, past.Ago(0, t)[0] },
			T1: 3.05, Y0: []float64{0, 0}, Past: past,
			Events: []hybrid.Event{{Every: 0.1, Reset: func(dst []float64, t float64, _ []float64) { dst[0] = past.Ago(0, t)[0] + 1 }}},
		})
		assert.InDeltaSlice(t, []float64{10, 0.3*(1+2+3+4+5+6+7+8) + 0.25*9}, res.Y, 1e-9, m)

		// y[0] falls to its bound at 1, and is released when the jump of y[1] at 2 arrives.
		res = run(hybrid.Problem{
			F: func(dst []float64, t float64, _ []float64) {
				ago := past.Ago(0, t)
				dst[0], dst[1], dst[2] = ago[1], 0, math.Pow(ago[0], 2.5)
			},
			T1: 3.6, Y0: []float64{1, -1, 0}, Past: past, Lower: []float64{0, -9, -9},
			Events: []hybrid.Event{{At: []float64{2}, Reset: func(dst []float64, _ float64, _ []float64) { dst[1] = 1 }}},
		})
		assert.InDeltaSlice(t, []float64{1.3, 1, 0.3 + 2/3.5}, res.Y, 1e-7, m)
		assert.Equal(t, 2, res.Switches, m)

		// A relay that acts late swings between ±0.3, with the period 1.2.
		res = run(hybrid.Problem{
			Surfaces: &hybrid.Surfaces{
				N:      1,
				Values: func(dst []float64, t float64, _ []float64) { dst[0] = past.Ago(0, t)[0] },
				F:      func(dst []float64, _ float64, _, signs []float64) { dst[0] = -signs[0] },
			},
			T1: 13.1, Y0: []float64{1}, Past: past,
		})
		assert.InDelta(t, -0.1, res.Y[0], 1e-8, m)

		_, err := hybrid.Solve(t.Context(), hybrid.Problem{
			F: func([]float64, float64, []float64) {}, T1: 2, Y0: []float64{1}, Past: past, Resume: &hybrid.Point{T: 1, Y: []float64{1}},
		}, nil)
		assert.ErrorContains(t, err, "cannot be resumed")
	}
}
