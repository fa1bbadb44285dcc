package ode_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/saddleflow/saddleflow/ode"
)

// watch gives p one guard, and returns where the times of its firings will be.
func watch(p *ode.Problem, d ode.Direction, action ode.Action, guard func(t float64, y []float64) float64) *[]float64 {
	times := new([]float64)
	p.Events = ode.Events{
		Guards:     func(dst []float64, t float64, y []float64) { dst[0] = guard(t, y) },
		Directions: []ode.Direction{d},
		Handle:     func(t float64, _ []float64, _ []int) ode.Action { *times = append(*times, t); return action },
	}
	return times
}

func clock(t0, t1 float64) ode.Problem {
	return scalar(func(_, _ float64) float64 { return 1 }, t0, t1, t0)
}

func ball(h, v, t1 float64) ode.Problem {
	return ode.Problem{F: func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[1], -10 }, T1: t1, Y0: []float64{h, v}}
}

func sameTimes(t require.TestingT, want, got []float64, delta float64) {
	require.Len(t, got, len(want), "want %v", want)
	require.InDeltaSlice(t, want, got, delta)
}

func TestPolynomialRoots(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		// Gaps from 1e-4 to 1 put several roots in one step, and some very close.
		roots, at := []float64{}, -2.0
		for _, gap := range rapid.SliceOfN(rapid.Float64Range(-4, 0), 1, 7).Draw(rt, "gaps") {
			at += math.Pow(10, gap)
			roots = append(roots, at)
		}
		scale := math.Pow(10, rapid.Float64Range(-30, 30).Draw(rt, "scale"))
		direction := ode.Direction(rapid.IntRange(-1, 1).Draw(rt, "direction"))
		action := ode.Action(rapid.IntRange(0, 1).Draw(rt, "action"))
		guard := func(_ float64, y []float64) float64 {
			g := scale
			for _, r := range roots {
				g *= y[0] - r
			}
			return g
		}
		for _, m := range all {
			for _, p := range []ode.Problem{clock(-3, 6), clock(6, -3)} {
				met := slices.Clone(roots)
				if p.T1 < p.T0 {
					slices.Reverse(met)
				}
				want, rising := []float64{}, guard(0, p.Y0) < 0
				for _, r := range met {
					if direction == ode.Any || rising == (direction == ode.Up) {
						want = append(want, r)
					}
					rising = !rising
				}
				got := watch(&p, direction, action, guard)
				_, err := ode.Solve(t.Context(), p, &ode.Settings{Method: m})
				require.NoError(rt, err)
				sameTimes(rt, want, *got, 1e-9)
			}
		}
	})
}

func TestFastGuards(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		omega := math.Pow(10, rapid.Float64Range(0, 2.3).Draw(rt, "frequency"))
		phase, level := rapid.Float64Range(0.01, 6).Draw(rt, "phase"), rapid.Float64Range(-0.999, 0.999).Draw(rt, "level")
		var want []float64
		for k := -1.0; k < 2*omega+2; k++ {
			for _, angle := range []float64{math.Asin(level), math.Pi - math.Asin(level)} {
				if at := (angle + 2*math.Pi*k - phase) / omega; at > 0 && at <= 10 {
					want = append(want, at)
				}
			}
		}
		p := scalar(func(_, y float64) float64 { return -0.01 * y }, 0, 10, 1)
		got := watch(&p, ode.Any, ode.Continue, func(t float64, _ []float64) float64 { return math.Sin(omega*t+phase) - level })
		_, err := ode.Solve(t.Context(), p, &ode.Settings{
			Method: rapid.SampledFrom(all).Draw(rt, "method"), FirstStep: rapid.SampledFrom([]float64{0, 10}).Draw(rt, "first"),
		})
		require.NoError(rt, err)
		sameTimes(rt, want, *got, 1e-9)
	})
}

func TestHardEvents(t *testing.T) {
	type guard = func(t float64, y []float64) float64
	level := func(_ float64, y []float64) float64 { return y[0] }
	for name, c := range map[string]struct {
		p     ode.Problem
		guard guard
		want  []float64
	}{
		"grazing":         {ball(0, 10, 3), func(_ float64, y []float64) float64 { return y[0] - 4.9995 }, []float64{0.99, 1.01}},
		"near miss":       {ball(0, 10, 3), func(_ float64, y []float64) float64 { return y[0] - 5.0005 }, nil},
		"starts at 0":     {ball(0, 3, 2), level, []float64{0.6}},
		"comes to 0":      {clock(0, 5), func(_ float64, y []float64) float64 { return max(0, 1-y[0]) }, []float64{1}},
		"leaves 0":        {clock(0, 5), func(_ float64, y []float64) float64 { return max(0, y[0]-1) }, nil},
		"always 0":        {clock(0, 5), func(float64, []float64) float64 { return 0 }, nil},
		"at the end":      {clock(0, 5), func(t float64, _ []float64) float64 { return t - 5 }, []float64{5}},
		"at t = 0":        {clock(-1, 1), func(t float64, _ []float64) float64 { return t * t * t }, []float64{0}},
		"square wave":     {clock(0.5, 5.5), func(t float64, _ []float64) float64 { return 0.1 - 9*math.Mod(math.Floor(t), 2) }, []float64{1, 2, 3, 4, 5}},
		"spike":           {clock(0, 10), func(_ float64, y []float64) float64 { return math.Exp(-(y[0]-3)*(y[0]-3)/4e-4) - 1/math.E }, []float64{2.98, 3.02}},
		"flat start":      {scalar(func(t, _ float64) float64 { return math.Pow(t, 5) }, 0, 5, 0), level, nil},
		"flat, then back": {scalar(func(t, _ float64) float64 { return t * t * (3 - 4*t) }, 0, 5, 0), level, []float64{1}},
		"from -inf":       {clock(0, 5), func(t float64, _ []float64) float64 { return math.Log(t) }, []float64{1}},
		"far from t=0":    {clock(1e9, 1e9+5), func(t float64, _ []float64) float64 { return t - 1e9 - 2 }, []float64{1e9 + 2}},
	} {
		t.Run(name, func(t *testing.T) {
			forEach(t, accurate, func(t *testing.T, m ode.Method) {
				for _, action := range []ode.Action{ode.Continue, ode.Restart} {
					got := watch(&c.p, ode.Any, action, c.guard)
					solve(t, c.p, &ode.Settings{Method: m, RelTol: 1e-9, AbsTol: 1e-11})
					sameTimes(t, c.want, *got, 1e-6)
				}
			})
		})
	}
}

func TestRootOnStepEndOrBreak(t *testing.T) {
	forEach(t, all, func(t *testing.T, m ode.Method) {
		for _, breaks := range [][]float64{nil, {2.25}} {
			p := clock(3, 1)
			p.Breaks = breaks
			got := watch(&p, ode.Down, ode.Continue, func(t float64, _ []float64) float64 { return t - 2.25 })
			solve(t, p, &ode.Settings{Method: m, FirstStep: 0.25, MaxStep: 0.25})
			sameTimes(t, []float64{2.25}, *got, 1e-14)
		}
	})
}

func TestSimultaneousGuardsFireTogether(t *testing.T) {
	p := clock(0, 1)
	var fired [][]int
	p.Events = ode.Events{
		Guards: func(dst []float64, t float64, y []float64) {
			dst[0], dst[1], dst[2], dst[3] = y[0]-0.3, t-0.31, 3*(t/3-0.1), 0.09-t*t
		},
		Directions: make([]ode.Direction, 4),
		Handle: func(_ float64, _ []float64, guards []int) ode.Action {
			fired = append(fired, slices.Clone(guards))
			return ode.Stop
		},
	}
	assert.True(t, solve(t, p, nil).Stopped)
	assert.Equal(t, [][]int{{0, 2, 3}}, fired)
}

// The state is turned back from a rounding error beyond the guard's zero, and
// the guard watches both directions.
func TestReflectionFiresOnce(t *testing.T) {
	want := []float64{0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5}
	forEach(t, accurate, func(t *testing.T, m ode.Method) {
		s := &ode.Settings{Method: m, RelTol: 1e-9}
		for _, floor := range []float64{0, 0.1} {
			height := func(_ float64, y []float64) float64 { return y[0] - floor }

			p := ball(1.25+floor, 0, 10)
			got := watch(&p, ode.Any, ode.Restart, height)
			note := p.Events.Handle
			p.Events.Handle = func(t float64, y []float64, fired []int) ode.Action { y[1] = -y[1]; return note(t, y, fired) }
			solve(t, p, s)
			sameTimes(t, want, *got, 1e-5)

			got = watch(&p, ode.Any, ode.Stop, height)
			in, err := ode.NewIntegrator(p, s)
			require.NoError(t, err)
			for !in.Done() {
				step, err := in.Step()
				require.NoError(t, err)
				if len(step.Fired) > 0 {
					require.NoError(t, in.Restart([]float64{step.Y[0], -step.Y[1]}))
				}
			}
			sameTimes(t, want, *got, 1e-5)

			got = watch(&p, ode.Any, ode.Stop, height)
			for res := solve(t, p, s); res.Stopped && len(*got) < 20; res = solve(t, p, s) {
				p.T0, p.Y0 = res.T, []float64{res.Y[0], -res.Y[1]}
			}
			sameTimes(t, want, *got, 1e-5)
		}
	})
}

func TestResumedRunDoesNotRefire(t *testing.T) {
	forEach(t, all, func(t *testing.T, m ode.Method) {
		p := spiral(0, 10, 1)
		got := watch(&p, ode.Any, ode.Stop, func(_ float64, y []float64) float64 { return y[0] })
		for res := solve(t, p, &ode.Settings{Method: m}); res.Stopped && len(*got) < 9; res = solve(t, p, &ode.Settings{Method: m}) {
			p.T0, p.Y0 = res.T, res.Y
		}
		sameTimes(t, []float64{math.Pi / 2, 3 * math.Pi / 2, 5 * math.Pi / 2}, *got, 0.01)
	})
}

func TestTinyTimes(t *testing.T) {
	forEach(t, accurate, func(t *testing.T, m ode.Method) {
		p := ode.Problem{F: func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[1], 2e34 }, T1: 3e-17, Y0: []float64{0, 0}}
		watch(&p, ode.Up, ode.Stop, func(_ float64, y []float64) float64 { return y[0] - 1 })
		assert.InEpsilon(t, 1e-17, solve(t, p, &ode.Settings{Method: m}).T, 1e-6)
	})
}

func TestGuardThatIsNaN(t *testing.T) {
	p := clock(0, 5)
	watch(&p, ode.Any, ode.Continue, func(t float64, _ []float64) float64 { return 1 + math.Sqrt(2-t) })
	res, err := ode.Solve(t.Context(), p, nil)
	require.ErrorIs(t, err, ode.ErrNotFinite)
	require.ErrorContains(t, err, "guard 0")
	assert.InDelta(t, 2, res.T, 1e-9)

	// An earlier event keeps the run from ever getting there.
	watch(&p, ode.Any, ode.Stop, func(t float64, _ []float64) float64 { return math.Sqrt(2-t) - 0.01 })
	assert.InDelta(t, 1.9999, solve(t, p, nil).T, 1e-12)
}

func TestNoiseInGuardCostsLittle(t *testing.T) {
	p := clock(0, 100)
	got := watch(&p, ode.Any, ode.Continue, func(t float64, _ []float64) float64 {
		return 1.5 + float64(math.Float64bits(t)*0x9e3779b97f4a7c15>>60)
	})
	assert.Less(t, solve(t, p, nil).Stats.GuardEvals, 20_000)
	assert.Empty(t, *got)
}

func TestEventChatter(t *testing.T) {
	p := clock(0, 5)
	p.Events = ode.Events{
		Guards:     func(dst []float64, _ float64, y []float64) { dst[0] = y[0] - 1 },
		Directions: []ode.Direction{ode.Up},
		Handle:     func(_ float64, y []float64, _ []int) ode.Action { y[0] = 1 - 1e-14; return ode.Restart },
	}
	res, err := ode.Solve(t.Context(), p, nil)
	require.ErrorIs(t, err, ode.ErrChatter)
	assert.InDelta(t, 1, res.T, 1e-8)
}

func TestConservedGuardRests(t *testing.T) {
	p := ode.Problem{F: func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[1], -y[0] }, T1: 1, Y0: []float64{1, 0}}
	got := watch(&p, ode.Any, ode.Continue, func(_ float64, y []float64) float64 { return y[0]*y[0] + y[1]*y[1] - 1 })
	solve(t, p, nil)
	assert.Empty(t, *got)
}
