package hybrid_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

func TestTwoSidedBox(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		p := scalar(func(t, _ float64) float64 { return math.Cos(t) }, 6, 0)
		p.Lower, p.Upper = []float64{-0.25}, []float64{0.5}
		tr := solve(t, p, s, hybrid.Grid{Every: 0.001})
		tr.fired(t, []string{"y[0] held at max", "y[0] released", "y[0] held at min", "y[0] released"},
			math.Pi/6, math.Pi/2, math.Pi-math.Asin(0.25), 1.5*math.Pi)
		assert.Equal(t, 4, tr.Switches)
		assert.Zero(t, tr.J, "switches are not jumps")
		for _, row := range tr.rows {
			require.True(t, -0.25 <= row.Y[0] && row.Y[0] <= 0.5, "%v", row)
		}
	})
}

// Skorokhod's formula solves y' = [f(t)]⁺: y = F − min(0, least F so far).
func TestProjectionMatchesSkorokhod(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		y0 := rapid.SampledFrom([]float64{0, 1e-12, 0.3}).Draw(rt, "start")
		t0 := rapid.SampledFrom([]float64{0, 7}).Draw(rt, "t0")
		drift, a := rapid.Float64Range(-1, 1).Draw(rt, "drift"), rapid.Float64Range(-2, 2).Draw(rt, "amplitude")
		w := rapid.Float64Range(1, 6).Draw(rt, "frequency")
		dir := rapid.SampledFrom([]float64{1, -1}).Draw(rt, "direction")
		p := scalar(func(t, _ float64) float64 { return drift + a*math.Sin(w*(t-t0)) + math.Sin(t-t0) }, t0+5*dir, y0)
		p.T0, p.Lower = t0, []float64{0}
		s := hybrid.Settings{Solver: ode.Settings{Method: rapid.SampledFrom(methods).Draw(rt, "method"), RelTol: 1e-8}}
		tr := attempt(t, p, s, hybrid.Grid{Every: 0.001, Origin: t0})
		require.NoError(rt, tr.err)
		least := 0.0
		for _, row := range tr.rows {
			u := row.T - t0
			free := y0 + drift*u + a*(1-math.Cos(w*u))/w + 1 - math.Cos(u)
			least = min(least, free)
			if row.Y[0] < 0 || math.Abs(row.Y[0]-(free-least)) > 1e-5 {
				rt.Fatalf("%v, want %g", row, free-least)
			}
		}
	})
}

func TestFieldDefinedOnlyInBox(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		p := scalar(func(_, y float64) float64 { return -1 - math.Sqrt(y) }, 2, 1)
		p.Lower = []float64{0}
		solve(t, p, s, hybrid.Grid{}).fired(t, []string{"y[0] held at min"}, 2-2*math.Ln2)
	})
}

func TestReleaseByBreakAndByJump(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		p := scalar(func(t, _ float64) float64 {
			if 1 < t && t < 2 {
				return 1
			}
			return -1
		}, 6, 0)
		p.Lower, p.Breaks = []float64{0}, []float64{1, 2}
		p.Events = []hybrid.Event{{Name: "up", At: []float64{4}, Reset: add(0.5)}, {Name: "down", At: []float64{5}, Reset: add(-9)}}
		tr := solve(t, p, s, hybrid.Grid{})
		tr.fired(t, []string{"y[0] released", "y[0] held at min", "up", "y[0] released", "y[0] held at min", "down"}, 1, 3, 4, 4, 4.5, 5)
		assert.Equal(t, []float64{0}, tr.Y)
	})
}

func TestRoundingInRateDoesNotSwitch(t *testing.T) {
	p := scalar(func(t, _ float64) float64 { return math.Sin(t)*math.Sin(t) + math.Cos(t)*math.Cos(t) - 1 }, 100, 0)
	p.Lower = []float64{0}
	assert.LessOrEqual(t, solve(t, p, hybrid.Settings{}, hybrid.Grid{}).Switches, 1)
}

func TestRateIsOneSided(t *testing.T) {
	p := scalar(func(_, _ float64) float64 { return -1 }, 2, 1)
	p.Lower = []float64{0}
	var rates []float64
	solve(t, p, hybrid.Settings{Observers: []hybrid.Observer{{Flow: func(a *hybrid.Arc) error {
		rate := []float64{0}
		if a.Rate(rate, a.T1, a.Y); a.Y[0] == 0 {
			rates = append(rates, rate[0])
		}
		return nil
	}}}}, hybrid.Grid{})
	assert.Equal(t, []float64{-1, 0}, slices.Compact(rates))
}

func TestManySwitchesAreBatched(t *testing.T) {
	// Component i is held from when 0.5 + sin(t + φ) − sin φ first meets zero.
	run := func(n int, s hybrid.Settings) (steps int, worst float64) {
		phase := func(i int) float64 { return float64(i) / float64(n) }
		p := hybrid.Problem{T1: 6, Y0: slices.Repeat([]float64{0.5}, n), Lower: make([]float64, n)}
		cos, sin := make([]float64, n), make([]float64, n)
		for i := range n {
			sin[i], cos[i] = math.Sincos(phase(i))
		}
		p.F = func(dst []float64, t float64, _ []float64) {
			s, c := math.Sincos(t)
			for i := range dst {
				dst[i] = c*cos[i] - s*sin[i]
			}
		}
		res, err := hybrid.Solve(t.Context(), p, &s)
		require.NoError(t, err)
		assert.Equal(t, 2*n, res.Switches)
		for i, y := range res.Y {
			worst = max(worst, math.Abs(y-1-math.Sin(6+phase(i))))
		}
		return res.Stats.Steps, worst
	}
	few, _ := run(2000, hybrid.Settings{})
	many, worst := run(8000, hybrid.Settings{})
	t.Log(few, many, worst)
	assert.Less(t, many, 2*few)
	assert.Less(t, many, 2000)
	assert.Less(t, worst, 1e-5)

	steps, worst := run(1001, hybrid.Settings{LocateEverySwitch: true, Solver: ode.Settings{Method: ode.RK45}})
	assert.Greater(t, steps, 2000)
	assert.Less(t, worst, 1e-5)
}

func TestBatchWithDifferencedJacobian(t *testing.T) {
	// Component i follows cos(t + φ) to zero, and is released at t + φ = 5π/4.
	const n, end, release = 1001, 5, 1.25 * math.Pi
	p := hybrid.Problem{T1: end, Y0: make([]float64, n), Lower: make([]float64, n), Sparsity: ode.Band(n, 0, 0)}
	cos, sin := make([]float64, n), make([]float64, n)
	for i := range n {
		sin[i], cos[i] = math.Sincos(float64(i) / n)
	}
	copy(p.Y0, cos)
	p.F = func(dst []float64, t float64, y []float64) {
		s, c := math.Sincos(t)
		for i := range dst {
			dst[i] = (c-s)*cos[i] - (c+s)*sin[i] - y[i]
		}
	}
	for _, m := range []ode.Method{ode.Radau, ode.Rosenbrock} {
		res, err := hybrid.Solve(t.Context(), p, &hybrid.Settings{Solver: ode.Settings{Method: m, RelTol: 1e-5, AbsTol: 1e-6}})
		require.NoError(t, err)
		for i, y := range res.Y {
			u := end + float64(i)/n
			require.InDelta(t, math.Cos(u)-math.Cos(release)*math.Exp(release-u), y, 2e-4, "%v, component %d", m, i)
		}
	}
}

func TestOneWayComponentIsNotWatched(t *testing.T) {
	p := scalar(func(t, _ float64) float64 { return math.Pow(math.Sin(t), 2) }, 100, 0)
	p.Upper = []float64{1}
	watched := solve(t, p, hybrid.Settings{}, hybrid.Grid{})
	p.OneWay = func(int) bool { return true }
	tr := solve(t, p, hybrid.Settings{}, hybrid.Grid{})
	assert.InDeltaSlice(t, watched.times, tr.times, 1e-12)
	assert.Less(t, 3*tr.Stats.Evals, watched.Stats.Evals)
}

func TestStartOnBoundWithoutRateIsNoSwitch(t *testing.T) {
	for sign, want := range map[float64]float64{1: 1 - math.Cos(1), -1: 0} {
		p := scalar(func(t, _ float64) float64 { return sign * math.Sin(t) }, 1, 0)
		p.Lower = []float64{0}
		tr := solve(t, p, hybrid.Settings{}, hybrid.Grid{})
		assert.Zero(t, tr.Switches)
		assert.InDelta(t, want, tr.Y[0], 1e-6)
	}
}
