package hybrid_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

func add(amount float64) ode.Func {
	return func(dst []float64, _ float64, y []float64) { dst[0] = y[0] + amount }
}

func still(t1 float64) hybrid.Problem { return scalar(func(_, _ float64) float64 { return 0 }, t1, 1) }

func TestZeno(t *testing.T) {
	for _, m := range methods {
		// The others integrate a parabola exactly. BDF starts each flight at order 1,
		// with an error of the tolerance that the last, low flights cannot afford.
		tolerance := 1e-9
		if m == ode.BDF {
			tolerance = 1e-3
		}
		for _, floor := range []float64{0, 1} {
			for _, e := range []float64{0.02, 0.3, 0.6, 0.95} {
				tr := attempt(t, ball(floor, e, 50), hybrid.Settings{Solver: ode.Settings{Method: m}}, hybrid.Grid{Steps: true})
				var zeno *hybrid.ZenoError
				require.ErrorAs(t, tr.err, &zeno, "%v, floor %g, restitution %g", m, floor, e)
				assert.Equal(t, hybrid.Zeno, tr.Status)
				assert.InEpsilon(t, (1+e)/(1-e), zeno.Limit, tolerance, "%v, floor %g, restitution %g", m, floor, e)
				for _, row := range tr.rows {
					require.Greater(t, row.Y[0], floor-1e-9)
				}
			}
		}
	}
	assert.Equal(t, hybrid.Done, solve(t, ball(0, 0.6, 3.9999999), hybrid.Settings{}, hybrid.Grid{}).Status, "the span ends first")
}

func TestManyImpactsDoNotDrift(t *testing.T) {
	tr := solve(t, ball(0, 1, 20_000), hybrid.Settings{}, hybrid.Grid{})
	assert.Equal(t, 10_000, tr.J)
	assert.InDelta(t, 5, tr.Y[0], 1e-6)
}

func TestEventsOfOneInstantFireInOrder(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		p := still(1)
		p.Events = []hybrid.Event{
			{Name: "stop", At: []float64{0.3}, Stop: true},
			{Name: "add", Every: 0.1, Reset: add(1)},
			{Name: "double", Guard: func(t float64, _ []float64) float64 { return t - 0.3 },
				Reset: func(dst []float64, _ float64, y []float64) { dst[0] = 2 * y[0] }},
		}
		tr := solve(t, p, s, hybrid.Grid{})
		tr.fired(t, []string{"add", "add", "stop", "add", "double"}, 0.1, 0.2, 0.3, 0.3, 0.3)
		assert.Equal(t, hybrid.Stopped, tr.Status)
		assert.Equal(t, hybrid.Point{T: 0.3, J: 4, Y: []float64{8}}, tr.Point)
	})
}

// The guard's root is a rounding error after the timer, and the timer's reset
// would move the guard away.
func TestGuardWithinRoundingOfTimerFires(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		p := scalar(func(_, _ float64) float64 { return 1 }, 0.4, 0)
		p.Events = []hybrid.Event{
			{Name: "level", Guard: func(_ float64, y []float64) float64 { return y[0] - 0.3000000000000003 }},
			{Name: "empty", At: []float64{0.3}, Reset: add(-0.3)},
		}
		solve(t, p, s, hybrid.Grid{}).fired(t, []string{"level", "empty"}, 0.3, 0.3)
	})
}

func TestTimersAndRows(t *testing.T) {
	p := still(0.7)
	p.Events = []hybrid.Event{{At: []float64{0.7, 0, 0.3, -1, 9}, Reset: add(1)}}
	tr := solve(t, p, hybrid.Settings{}, hybrid.Grid{Every: 0.1, At: []float64{0.25, 0.6}})
	require.Len(t, tr.rows, 12)
	assert.InDeltaSlice(t, []float64{0, 0, 0.1, 0.2, 0.25, 0.3, 0.3, 0.4, 0.5, 0.6, 0.7, 0.7}, tr.rowTimes(), 1e-15)
	for _, row := range tr.rows {
		assert.Equal(t, float64(1+row.J), row.Y[0])
	}

	p.T0, p.T1 = 0.7, 0
	p.Events = []hybrid.Event{{Name: "tick", Every: 0.35}}
	tr = solve(t, p, hybrid.Settings{}, hybrid.Grid{Every: 0.3, Origin: 0.7})
	tr.fired(t, []string{"tick", "tick"}, 0.35, 0)
	assert.InDeltaSlice(t, []float64{0.7, 0.4, 0.1, 0}, tr.rowTimes(), 1e-15)

	p.T1 = p.T0
	assert.Len(t, solve(t, p, hybrid.Settings{}, hybrid.Grid{Every: 0.1}).rows, 1)
}

func TestResumeFromEveryRow(t *testing.T) {
	p := ball(0, 0.9, 5)
	p.Events = append(p.Events, hybrid.Event{Every: 1.5, Reset: add(0.5)})
	whole := solve(t, p, hybrid.Settings{}, hybrid.Grid{Every: 0.5})
	for i, row := range whole.rows {
		if i+1 < len(whole.rows) && whole.rows[i+1].J != row.J {
			continue // the instant of this row is not over
		}
		p.Resume = &row
		rest := solve(t, p, hybrid.Settings{}, hybrid.Grid{})
		assert.Equal(t, whole.J, rest.J, "from t = %g", row.T)
		assert.InDeltaSlice(t, whole.Y, rest.Y, 1e-9)
	}
}

func TestConvergenceIsLocated(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		p := scalar(func(_, y float64) float64 { return -y }, 50, 1)
		p.Converged = func(_ float64, y []float64) bool { return y[0] < 0.01 }
		tr := solve(t, p, s, hybrid.Grid{Every: 1})
		assert.Equal(t, hybrid.Converged, tr.Status)
		assert.InDeltaSlice(t, []float64{0, 1, 2, 3, 4, math.Log(100)}, tr.rowTimes(), 1e-6)
		assert.Less(t, tr.Y[0], 0.01)

		p.Y0[0] = 0
		assert.Equal(t, []float64{0}, solve(t, p, s, hybrid.Grid{Every: 1}).rowTimes())
	})
}

func TestFailuresKeepTheRunSoFar(t *testing.T) {
	p := scalar(func(_, y float64) float64 { return y * y }, 3, 0.5)
	explained := errors.New("explained")
	p.Explain = func(e *ode.Error) error { return errors.Join(explained, e) }
	tr := attempt(t, p, hybrid.Settings{}, hybrid.Grid{Every: 0.75})
	require.ErrorIs(t, tr.err, ode.ErrBlowUp)
	require.ErrorIs(t, tr.err, explained)
	assert.Equal(t, hybrid.Failed, tr.Status)
	assert.InDeltaSlice(t, []float64{0, 0.75, 1.5, 2}, tr.rowTimes(), 1e-4)

	p = still(1)
	p.Events = []hybrid.Event{{At: []float64{0.5}, Reset: add(math.NaN())}}
	tr = attempt(t, p, hybrid.Settings{}, hybrid.Grid{})
	require.ErrorIs(t, tr.err, ode.ErrNotFinite)
	assert.Equal(t, hybrid.Point{T: 0.5, Y: []float64{1}}, tr.Point)

	p = scalar(func(_, _ float64) float64 { return 1 }, 5, 0)
	p.Events = []hybrid.Event{{Name: "relay", Guard: func(_ float64, y []float64) float64 { return y[0] - 1 }, Reset: add(-1e-10)}}
	tr = attempt(t, p, hybrid.Settings{}, hybrid.Grid{})
	require.ErrorIs(t, tr.err, ode.ErrChatter)
	require.ErrorContains(t, tr.err, "relay")

	ctx, cancel := context.WithCancel(t.Context())
	res, err := hybrid.Solve(ctx, ball(0, 1, 10), &hybrid.Settings{Observers: []hybrid.Observer{{
		Fire: func(*hybrid.Firing) error { cancel(); return nil },
	}}})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, hybrid.Interrupted, res.Status)
	assert.Equal(t, 1, res.J)
}

func TestSets(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		// A timer that may flow up to 2, and jump from 1 on.
		p := scalar(func(_, _ float64) float64 { return 1 }, 4.5, 0)
		p.Sets = &hybrid.Sets{
			Flow:  func(_ float64, y []float64) float64 { return 2 - y[0] },
			Jump:  func(_ float64, y []float64) float64 { return y[0] - 1 },
			Reset: func(dst []float64, _ float64, _ []float64) { dst[0] = 0 },
		}
		solve(t, p, s, hybrid.Grid{}).fired(t, []string{"jump", "jump", "jump", "jump"}, 1, 2, 3, 4)
		p.Sets.Priority = hybrid.FlowFirst
		solve(t, p, s, hybrid.Grid{}).fired(t, []string{"jump", "jump"}, 2, 4)
		p.Sets.Jump = func(_ float64, y []float64) float64 { return -math.Abs(y[0] - 2) }
		solve(t, p, s, hybrid.Grid{}).fired(t, []string{"jump", "jump"}, 2, 4)
		p.Sets.Jump = func(_ float64, y []float64) float64 { return y[0] - 3 }
		tr := attempt(t, p, s, hybrid.Grid{})
		require.ErrorIs(t, tr.err, hybrid.ErrBlocked)
		assert.InDelta(t, 2, tr.T, 1e-9)

		for _, priority := range []hybrid.Priority{hybrid.JumpFirst, hybrid.FlowFirst} {
			tr = attempt(t, hybrid.Problem{F: fall, T1: 6, Y0: []float64{5, 0}, Sets: &hybrid.Sets{
				Flow:     func(_ float64, y []float64) float64 { return y[0] },
				Jump:     func(_ float64, y []float64) float64 { return min(-y[0], -y[1]) },
				Reset:    func(dst []float64, _ float64, y []float64) { dst[1] = -0.6 * y[1] },
				Priority: priority,
			}}, s, hybrid.Grid{})
			require.Equal(t, hybrid.Zeno, tr.Status, tr.err)
			assert.InDeltaSlice(t, []float64{1, 2.2, 2.92}, tr.times[:3], 1e-6)
		}
	})

	p := still(1)
	p.Sets = &hybrid.Sets{Jump: func(float64, []float64) float64 { return 1 }, Reset: add(1)}
	assert.Equal(t, hybrid.Point{J: 3, Y: []float64{4}}, solve(t, p, hybrid.Settings{MaxJumps: 3}, hybrid.Grid{}).Point)
	assert.Equal(t, hybrid.Zeno, attempt(t, p, hybrid.Settings{}, hybrid.Grid{}).Status)
}

func TestMap(t *testing.T) {
	p := hybrid.Problem{T1: 7, Y0: []float64{1}, Map: func(dst []float64, k int, y []float64) error {
		dst[0] = y[0] * float64(k+1)
		return nil
	}}
	tr := solve(t, p, hybrid.Settings{}, hybrid.Grid{Every: 3, At: []float64{1}})
	assert.Equal(t, []hybrid.Point{
		{T: 0, J: 0, Y: []float64{1}}, {T: 1, J: 1, Y: []float64{1}}, {T: 3, J: 3, Y: []float64{6}},
		{T: 6, J: 6, Y: []float64{720}}, {T: 7, J: 7, Y: []float64{5040}},
	}, tr.rows)

	p.T1 = 1000
	tr = attempt(t, p, hybrid.Settings{}, hybrid.Grid{})
	require.ErrorIs(t, tr.err, ode.ErrNotFinite)
	assert.Equal(t, 170, tr.J)

	p.Converged = func(_ float64, y []float64) bool { return y[0] > 100 }
	assert.Equal(t, 5, solve(t, p, hybrid.Settings{}, hybrid.Grid{}).J)
}

func TestInvalidProblems(t *testing.T) {
	for want, spoil := range map[string]func(*hybrid.Problem){
		"exactly one of F":   func(p *hybrid.Problem) { p.F = nil },
		"outside its bounds": func(p *hybrid.Problem) { p.Lower = []float64{2} },
		"2 bounds for 1":     func(p *hybrid.Problem) { p.Upper = []float64{2, 2} },
		"one of a guard":     func(p *hybrid.Problem) { p.Events = []hybrid.Event{{}} },
		"period -1":          func(p *hybrid.Problem) { p.Events = []hybrid.Event{{Every: -1}} },
		"to resume from":     func(p *hybrid.Problem) { p.Resume = &hybrid.Point{T: 2, Y: p.Y0} },
		"Jump and Reset":     func(p *hybrid.Problem) { p.Sets = &hybrid.Sets{} },
		"whole iterations": func(p *hybrid.Problem) {
			p.F, p.T1, p.Map = nil, 0.5, func([]float64, int, []float64) error { return nil }
		},
	} {
		p := still(1)
		spoil(&p)
		tr := attempt(t, p, hybrid.Settings{}, hybrid.Grid{})
		require.ErrorIs(t, tr.err, ode.ErrInvalid, want)
		require.ErrorContains(t, tr.err, want)
		assert.Empty(t, tr.rows)
	}
}

func TestArcsDoNotAllocate(t *testing.T) {
	allocations := func(t1 float64) float64 {
		p := scalar(func(t, _ float64) float64 { return math.Cos(t) }, t1, 0.5)
		p.Lower = []float64{0}
		p.Events = []hybrid.Event{{Name: "kick", Every: 3, Reset: add(-0.3)}}
		return testing.AllocsPerRun(5, func() {
			_, err := hybrid.Solve(t.Context(), p, &hybrid.Settings{Observers: []hybrid.Observer{
				hybrid.Sample(hybrid.Grid{Every: 0.1}, func(hybrid.Point) error { return nil }),
			}, Solver: ode.Settings{Method: ode.RK45}})
			require.NoError(t, err)
		})
	}
	assert.Equal(t, allocations(50), allocations(500))
}
