package ode_test

import (
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/ode"
)

// delayed returns y' = f(t, y, y(t − delays[0]), …) from t = 0.
func delayed(f func(t, y float64, ago []float64) float64, t1, y0 float64, delays ...float64) ode.Problem {
	past, ago := &ode.History{Delays: delays}, make([]float64, len(delays))
	p := scalar(func(t, y float64) float64 {
		for k := range ago {
			ago[k] = past.Ago(k, t)[0]
		}
		return f(t, y, ago)
	}, 0, t1, y0)
	p.Past = past
	return p
}

// impulse solves y' = −y(t − tau) from a past of 0 and y(0) = 1.
func impulse(t, tau float64) (y float64) {
	for k := 0.0; k*tau <= t; k++ {
		y += math.Pow(k*tau-t, k) / math.Gamma(k+1)
	}
	return y
}

func feedback(_, _ float64, ago []float64) float64 { return -ago[0] }

// tight returns settings that suit the method, and the error to expect of them.
func tight(m ode.Method) (*ode.Settings, float64) {
	if m == ode.ImplicitEuler {
		return &ode.Settings{Method: m, RelTol: 1e-6, AbsTol: 1e-6}, 5e-3
	}
	return &ode.Settings{Method: m, RelTol: 1e-9, AbsTol: 1e-9}, 2e-8
}

func TestDelayAgainstTheMethodOfSteps(t *testing.T) {
	forEach(t, all, func(t *testing.T, m ode.Method) {
		for _, tau := range []float64{1, 0.1, 0.37} {
			s, within := tight(m)
			assert.InDelta(t, impulse(4+tau, tau), solve(t, delayed(feedback, 4, 1, tau), s).Y[0], within, "constant past, %g", tau)

			p := delayed(feedback, 4, 1, tau)
			p.Past.Before = func(dst []float64, _ float64) { dst[0] = 0 }
			assert.InDelta(t, impulse(4, tau), solve(t, p, s).Y[0], within, "a jump at the start, %g", tau)
		}
	})
}

// Jumps a whole number of delays apart arrive together, up to rounding.
func TestJumpsArriveThroughTheDelay(t *testing.T) {
	forEach(t, all, func(t *testing.T, m ode.Method) {
		for _, tau := range []float64{0.3, 0.1, 0.25} {
			s, within := tight(m)
			in, err := ode.NewIntegrator(delayed(feedback, 2.05, 0, tau), s)
			require.NoError(t, err)
			want := 0.0
			for k := 1.0; k <= 20; k++ {
				for in.Result().T < k*0.1 {
					_, err = in.StepUntil(k * 0.1)
					require.NoError(t, err)
				}
				require.NoError(t, in.Restart([]float64{in.Result().Y[0] + math.Sin(k)}))
				want += math.Sin(k) * impulse(2.05-k*0.1, tau)
			}
			for !in.Done() {
				_, err = in.Step()
				require.NoError(t, err)
			}
			assert.InDelta(t, want, in.Result().Y[0], within, tau)
			if m != ode.BDF && m != ode.ImplicitEuler {
				assert.Less(t, in.Result().Stats.Rejected, 15, tau)
			}
		}
	})
}

func TestBreaksArriveThroughTheDelay(t *testing.T) {
	forEach(t, accurate, func(t *testing.T, m ode.Method) {
		p := delayed(func(_, _ float64, ago []float64) float64 { return ago[0] }, 0.9, 0, 1)
		p.Breaks = []float64{-0.7, -0.699}
		p.Past.Before = func(dst []float64, t float64) {
			if dst[0] = 0; -0.7 < t && t < -0.699 {
				dst[0] = 1000
			}
		}
		assert.InDelta(t, 1, solve(t, p, &ode.Settings{Method: m}).Y[0], 1e-9)

		// A unit step of the rate at 0.5 is the integral of an impulse.
		p = delayed(func(t, _ float64, ago []float64) float64 { return (1+math.Copysign(1, t-0.5))/2 - ago[0] }, 3, 0, 0.4)
		p.Breaks = []float64{0.5}
		s, within := tight(m)
		assert.InDelta(t, 1-impulse(2.9, 0.4), solve(t, p, s).Y[0], within)
	})
}

// The solution is sin t whatever the delays, so the steps can be far longer.
func TestStepsLongerThanTheDelay(t *testing.T) {
	forEach(t, accurate, func(t *testing.T, m ode.Method) {
		for _, delays := range [][]float64{{1e-4, 1e-4}, {1e-20, 1e-3}, {0.01, math.Sqrt2}} {
			for _, rate := range []float64{2, 1e5} {
				if rate > 2 && (m == ode.RK45 || m == ode.DOP853) {
					continue
				}
				p := delayed(func(t, y float64, ago []float64) float64 {
					off := y - math.Sin(t) + (ago[0]-math.Sin(t-delays[0]))/4 - (ago[1]-math.Sin(t-delays[1]))/5
					return math.Cos(t) - rate*off
				}, 20, 0, delays...)
				p.Past.Before = func(dst []float64, t float64) { dst[0] = math.Sin(t) }
				res := solve(t, p, &ode.Settings{Method: m, RelTol: 1e-7, AbsTol: 1e-7, MaxSteps: 2500})
				assert.InDelta(t, math.Sin(20), res.Y[0], 1e-6, "%g, %g", delays, rate)
			}
		}
		res := solve(t, delayed(feedback, 2, 1, 0.02), &ode.Settings{Method: m, FixedStep: 0.05, RelTol: 1e-10})
		assert.InDelta(t, impulse(2.02, 0.02), res.Y[0], map[bool]float64{true: 2e-3, false: 1e-7}[m == ode.BDF])
	})
}

// A narrow pulse comes back when the steps have long since grown.
func TestAPulseInThePastIsNotSteppedOver(t *testing.T) {
	forEach(t, accurate, func(t *testing.T, m ode.Method) {
		past := &ode.History{Delays: []float64{50}}
		res := solve(t, ode.Problem{
			F: func(dst []float64, t float64, y []float64) {
				// y[0] falls through zero at t = 20, where y[1] = 1/(1 + (100 y[0])²)² peaks.
				dst[0], dst[1], dst[2] = -1, 4e4*y[0]/(1+1e4*y[0]*y[0])*y[1], past.Ago(0, t)[1]
			},
			T1: 99, Y0: []float64{20, math.Pow(1+4e6, -2), 0}, Past: past,
		}, &ode.Settings{Method: m, RelTol: 1e-8, AbsTols: []float64{1e-9, 0, 1e-4}})
		assert.InDelta(t, math.Pi/200, res.Y[2], 3e-4)
	})
}

func TestGuardsAndObserversReadThePast(t *testing.T) {
	forEach(t, accurate, func(t *testing.T, m ode.Method) {
		p := delayed(feedback, 5, 1, 1)
		p.Events = ode.Events{
			Guards:     func(dst []float64, t float64, _ []float64) { dst[0] = p.Past.Ago(0, t)[0] + 0.375 },
			Directions: []ode.Direction{ode.Down},
			Handle:     func(float64, []float64, []int) ode.Action { return ode.Stop },
		}
		s, within := tight(m)
		s.Observer = ode.Sample([]float64{0, 0.5, 1, 1.7, 2.2}, func(at float64, _ []float64) error {
			assert.InDelta(t, impulse(at, 1), p.Past.Ago(0, at)[0], within)
			return nil
		})
		assert.InDelta(t, 2.5, solve(t, p, s).T, 2*within)
	})
}

func TestHistoryDoesNotGrowWithTheRun(t *testing.T) {
	past := &ode.History{Delays: []float64{2}}
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	res := solve(t, ode.Problem{
		F: func(dst []float64, t float64, y []float64) {
			for i, ago := range past.Ago(0, t) {
				dst[i] = y[i] * (1 - ago)
			}
		},
		T1: 2000, Y0: append(make([]float64, 99), 0.5), Past: past,
	}, nil)
	runtime.GC()
	runtime.ReadMemStats(&after)
	assert.Greater(t, res.Stats.Steps, 1000) // of 6 kB each
	assert.Less(t, int64(after.HeapAlloc)-int64(before.HeapAlloc), int64(1<<20))
	runtime.KeepAlive(past)
}

func TestBadDelays(t *testing.T) {
	withMass := delayed(feedback, 1, 1, 1)
	withMass.Mass = func(dst *ode.Matrix) { dst.Add(0, 0, 1) }
	for want, p := range map[string]ode.Problem{
		"no Delays": delayed(feedback, 1, 1), "delay 0": delayed(feedback, 1, 1, 0), "delay NaN": delayed(feedback, 1, 1, math.NaN()),
		"backward": delayed(feedback, -1, 1, 1), "mass": withMass,
	} {
		_, err := ode.Solve(t.Context(), p, nil)
		require.ErrorIs(t, err, ode.ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
}
