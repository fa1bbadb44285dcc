package hybrid_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/saddleflow/saddleflow/hybrid"
)

func level(at float64) func(float64, []float64) float64 {
	return func(_ float64, y []float64) float64 { return y[0] - at }
}

// Every tooth ends on the grid, and the last at the end, but for the rounding
// of all the teeth before it.
func TestSawtoothKeepsToGridAndEnd(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		for _, c := range []struct{ t0, t1, period float64 }{{0, 5, 1}, {0, 10, 0.1}, {3, 0, -0.3}} {
			p := scalar(func(_, _ float64) float64 { return 1 }, c.t1, 0)
			p.T0 = c.t0
			p.Events = []hybrid.Event{{Guard: level(c.period), Reset: func(dst []float64, _ float64, _ []float64) { dst[0] = 0 }}}
			tr := solve(t, p, s, hybrid.Grid{Every: math.Abs(c.period), Origin: c.t0})
			teeth := int(math.Round((c.t1 - c.t0) / c.period))
			assert.Equal(t, hybrid.Point{T: c.t1, J: teeth, Y: []float64{0}}, tr.Point)
			assert.Len(t, tr.rows, 2*teeth+1)
		}
	})
}

func TestGuardBesideTimerFiresOnceInItsOrder(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		for _, off := range []float64{-1e-14, 0, 1e-14} {
			for _, breaks := range [][]float64{nil, {0.3}} {
				p := scalar(func(_, _ float64) float64 { return 1 }, 1, 0)
				p.Breaks = breaks
				p.Events = []hybrid.Event{
					{Name: "timer", At: []float64{0.3}, Reset: add(0)},
					{Name: "level", Guard: level(0.3 + off)},
				}
				solve(t, p, s, hybrid.Grid{}).fired(t, []string{"timer", "level"}, 0.3, 0.3)
			}
		}
	})
}

func TestZeroAtSeamOfTwoRunsFiresOnce(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		for _, off := range []float64{-1e-12, -1e-14, 0, 1e-14, 1e-13, 1e-12} {
			p := scalar(func(_, _ float64) float64 { return 1 }, 1, 0)
			p.Events = []hybrid.Event{{Guard: level(1 + off)}}
			first := solve(t, p, s, hybrid.Grid{})
			p.T1, p.Resume = 2, &first.Point
			assert.Len(t, append(first.times, solve(t, p, s, hybrid.Grid{}).times...), 1, "offset %g", off)
		}
	})
}

func TestEarlyEventOfLateRun(t *testing.T) {
	p := scalar(func(_, _ float64) float64 { return 1 }, 1e9+1, 0)
	p.T0, p.Events = 1e9, []hybrid.Event{{Name: "level", Guard: level(1e-4)}}
	solve(t, p, hybrid.Settings{}, hybrid.Grid{}).fired(t, []string{"level"}, 1e9+1e-4)
}

// x stops at once, at a bound or on a surface, so its integral stays zero.
func TestSwitchWithinRoundingOfStart(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		s.Solver.FirstStep = 1
		bounded := hybrid.Problem{
			F:     func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = -1, y[0] },
			Lower: []float64{0, math.Inf(-1)},
		}
		sliding := hybrid.Problem{Surfaces: &hybrid.Surfaces{
			N:      1,
			Values: func(dst []float64, _ float64, y []float64) { dst[0] = y[0] },
			F:      func(dst []float64, _ float64, y, signs []float64) { dst[0], dst[1] = -signs[0], y[0] },
		}}
		for _, p := range []hybrid.Problem{bounded, sliding} {
			p.T0, p.T1, p.Y0 = 1, 5, []float64{1e-15, 0}
			assert.InDeltaSlice(t, []float64{0, 0}, solve(t, p, s, hybrid.Grid{}).Y, 1e-12)
		}
	})
}

func TestPulseReleasesHeldState(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		p := scalar(func(t, _ float64) float64 { return 3*math.Exp(-100*(t-6)*(t-6)) - 1 }, 10, 0)
		p.Lower = []float64{0}
		tr := solve(t, p, s, hybrid.Grid{})
		if assert.Len(t, tr.times, 2) {
			assert.InDelta(t, 6-math.Sqrt(math.Log(3))/10, tr.times[0], 1e-6)
		}
	})
}

func TestGuardOnBoundIgnoresRelease(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		s.Solver.RelTol = 1e-7
		p := scalar(func(t, _ float64) float64 { return math.Cos(t) }, 7, 0)
		p.Upper, p.Events = []float64{0.5}, []hybrid.Event{{Name: "full", Guard: level(0.5)}}
		solve(t, p, s, hybrid.Grid{}).fired(t, []string{"full", "y[0] held at max", "y[0] released"}, math.Pi/6, math.Pi/6, math.Pi/2)
	})
}

func TestJumpUndoesConvergenceOfItsInstant(t *testing.T) {
	p := scalar(func(_, _ float64) float64 { return -1 }, 2.5, 1)
	p.Lower, p.Events = []float64{0}, []hybrid.Event{{Name: "refill", Guard: level(0), Reset: add(1)}}
	p.Converged = func(_ float64, y []float64) bool { return y[0] == 0 }
	tr := solve(t, p, hybrid.Settings{}, hybrid.Grid{})
	tr.fired(t, []string{"refill", "refill"}, 1, 2)
	assert.Equal(t, hybrid.Done, tr.Status)

	p.Events[0].Reset = nil
	tr = solve(t, p, hybrid.Settings{}, hybrid.Grid{})
	tr.fired(t, []string{"refill", "y[0] held at min"}, 1, 1)
	assert.Equal(t, hybrid.Converged, tr.Status)
	assert.InDelta(t, 1, tr.T, 1e-13) // crossings within 64 roundings are one instant
}

// The state drifts from the surface by more than the absolute tolerance.
func TestSlidingOutlastsUnrelatedJumps(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		p := hybrid.Problem{T1: 10.5, Y0: []float64{0, 1000}, Surfaces: &hybrid.Surfaces{
			N:      1,
			Values: func(dst []float64, t float64, y []float64) { dst[0] = y[1] - 1000 - math.Sin(t) },
			F:      func(dst []float64, _ float64, _, signs []float64) { dst[0], dst[1] = 0, -2*signs[0] },
		}, Events: []hybrid.Event{{Every: 1, Reset: add(1)}}}
		tr := solve(t, p, s, hybrid.Grid{})
		assert.Zero(t, tr.Switches)
		assert.InDeltaSlice(t, []float64{10, 1000 + math.Sin(10.5)}, tr.Y, 1e-4)
	})
}
