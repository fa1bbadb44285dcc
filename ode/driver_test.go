package ode_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/ode"
)

func TestStaysWithinSpanAndOffBreaks(t *testing.T) {
	forEach(t, all, func(t *testing.T, m ode.Method) {
		for _, span := range [][2]float64{{0, 8}, {8, 0}, {6, 6.02}, {5, 5 + 1e-14}} {
			p := scalar(func(at, _ float64) float64 {
				assert.True(t, min(span[0], span[1]) <= at && at <= max(span[0], span[1]), "t = %v", at)
				assert.NotContains(t, []float64{6, 6.02}, at)
				if 6 < at && at < 6.02 {
					return 50
				}
				return 0
			}, span[0], span[1], 0)
			p.Breaks = []float64{6.02, 6, 6, 99, -3}
			res := solve(t, p, &ode.Settings{Method: m})
			assert.Equal(t, span[1], res.T)
			if span[0] != 5 {
				assert.InDelta(t, math.Copysign(1, span[1]-span[0]), res.Y[0], 1e-9)
			}
		}
	})
}

func TestEmptySpan(t *testing.T) {
	res := solve(t, scalar(func(_, y float64) float64 { return y }, 2, 2, 7), nil)
	assert.Equal(t, ode.Result{T: 2, Y: []float64{7}}, res)
}

func TestStepLengths(t *testing.T) {
	ends := func(s ode.Settings) (times []float64) {
		s.Observer = func(step *ode.Step) error { times = append(times, step.T1); return nil }
		solve(t, scalar(func(_, y float64) float64 { return -y / 1000 }, 0, 0.7, 1), &s)
		return times
	}
	forEach(t, all, func(t *testing.T, m ode.Method) {
		assert.InDeltaSlice(t, []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}, ends(ode.Settings{Method: m, FixedStep: 0.1}), 1e-15)
		assert.InDeltaSlice(t, []float64{0.3, 0.6, 0.7}, ends(ode.Settings{Method: m, FixedStep: 0.3}), 1e-15)
		times := ends(ode.Settings{Method: m, FirstStep: 0.01, MaxStep: 0.05})
		assert.Equal(t, 0.01, times[0])
		for i := 1; i < len(times); i++ {
			assert.LessOrEqual(t, times[i]-times[i-1], 0.05+1e-14)
		}
	})
}

func TestPerComponentTolerances(t *testing.T) {
	p := ode.Problem{
		F:  func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = 0, -5*y[1] },
		T1: 10, Y0: []float64{1, 1},
	}
	forEach(t, accurate, func(t *testing.T, m ode.Method) {
		res := solve(t, p, &ode.Settings{Method: m, AbsTols: []float64{1, 0}, RelTols: []float64{0.1, 1e-9}})
		assert.InEpsilon(t, math.Exp(-50), res.Y[1], 1e-6)
	})
}

func TestIntegrals(t *testing.T) {
	forEach(t, accurate, func(t *testing.T, m ode.Method) {
		p := scalar(func(_, y float64) float64 { return -y }, 0, 5, 1)
		plain := solve(t, p, &ode.Settings{Method: m, RelTol: 1e-9})
		p.Integrands = []func(float64, []float64) float64{
			func(_ float64, y []float64) float64 { return y[0] * y[0] },
			func(t float64, _ []float64) float64 { return math.Abs(math.Sin(40 * math.Pi * t)) },
		}
		res := solve(t, p, &ode.Settings{Method: m, RelTol: 1e-9})
		assert.InEpsilonSlice(t, []float64{-math.Expm1(-10) / 2, 10 / math.Pi}, res.Integrals, 1e-5)
		assert.Equal(t, plain.Y, res.Y)
	})
}

func TestObservingChangesNothing(t *testing.T) {
	forEach(t, all, func(t *testing.T, m ode.Method) {
		for _, pairs := range []int{1, 6} {
			var sol ode.Solution
			p := spiral(0, 3, pairs)
			assert.Equal(t, solve(t, p, &ode.Settings{Method: m}).Y, solve(t, p, &ode.Settings{Method: m, Observer: sol.Add}).Y)
		}
	})
}

func TestSampleAndSolution(t *testing.T) {
	var times []float64
	solve(t, spiral(3, 0, 1), &ode.Settings{Observer: ode.Sample([]float64{0, 5, 1, 3, -1, 2}, func(at float64, y []float64) error {
		times = append(times, at)
		assert.Less(t, spiralError(at, y), 1e-5)
		return nil
	})})
	assert.Equal(t, []float64{3, 2, 1, 0}, times)

	var sol ode.Solution
	y := make([]float64, 2)
	require.ErrorIs(t, sol.At(y, 0), ode.ErrInvalid)
	solve(t, spiral(0, 1, 1), &ode.Settings{Observer: sol.Add})
	require.ErrorContains(t, sol.At(y, 1.1), "outside")
	require.ErrorContains(t, sol.At(y[:1], 0.5), "room for 1")
	_, err := ode.Solve(t.Context(), spiral(0, 1, 1), &ode.Settings{Observer: sol.Add})
	require.ErrorContains(t, err, "does not continue")
}

func TestStepsDoNotAllocate(t *testing.T) {
	forEach(t, all, func(t *testing.T, m ode.Method) {
		for _, pairs := range []int{1, 20} {
			p := spiral(0, 1e6, pairs)
			p.Events = ode.Events{
				Guards:     func(dst []float64, _ float64, y []float64) { dst[0] = y[0] },
				Directions: []ode.Direction{ode.Any},
				Handle:     func(float64, []float64, []int) ode.Action { return ode.Restart },
			}
			p.Integrands = []func(float64, []float64) float64{func(_ float64, y []float64) float64 { return y[0] }}
			in, err := ode.NewIntegrator(p, &ode.Settings{Method: m, RelTol: 1e-4})
			require.NoError(t, err)
			// The first of its two rounds is a warm-up.
			assert.Zero(t, testing.AllocsPerRun(1, func() {
				for range 500 {
					if _, err = in.Step(); err != nil {
						return
					}
				}
			}))
			require.NoError(t, err)
			assert.Greater(t, in.Result().Stats.Events, 2)
		}
	})
}

func TestParseMethod(t *testing.T) {
	for _, m := range all {
		got, err := ode.ParseMethod(m.String())
		require.NoError(t, err)
		assert.Equal(t, m, got)
	}
	_, err := ode.ParseMethod("ode45")
	require.ErrorContains(t, err, "rk45")
}
