package hybrid_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

// when is an event on one condition of the first component.
func when(name string, margin, reset func(x float64) float64) hybrid.Event {
	f := &hybrid.Family{N: 1, When: func(dst []float64, _ float64, y []float64) { dst[0] = margin(y[0]) }}
	if reset != nil {
		f.Reset = func(dst []float64, _ float64, y []float64, _ []int) { dst[0] = reset(y[0]) }
	}
	return hybrid.Event{Name: name, Family: f}
}

func above(level float64) func(float64) float64 { return func(x float64) float64 { return x - level } }
func to(v float64) func(float64) float64        { return func(float64) float64 { return v } }

func clock(t1 float64, events ...hybrid.Event) hybrid.Problem {
	p := scalar(func(_, _ float64) float64 { return 1 }, t1, 0)
	p.Events = events
	return p
}

func TestConditionTurnsTrue(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		kick := hybrid.Event{Name: "kick", At: []float64{1}, Reset: func(dst []float64, _ float64, y []float64) { dst[0] = y[0] + 5 }}
		tr := solve(t, clock(5, when("over", above(3), to(0)), kick), s, hybrid.Grid{})
		tr.fired(t, []string{"kick", "over", "over"}, 1, 1, 4)

		tr = solve(t, clock(5, when("at least", above(0), nil), when("more", above(1e-300), nil), kick), s, hybrid.Grid{})
		tr.fired(t, []string{"at least", "more", "kick"}, 0, 0, 1)

		// It must be false in between to fire again.
		tr = solve(t, clock(14, when("up", func(x float64) float64 { return math.Sin(x) - 0.5 }, nil)), s, hybrid.Grid{})
		tr.fired(t, []string{"up", "up", "up"}, math.Pi/6, 13*math.Pi/6, 25*math.Pi/6)
	})
}

func TestConditionHasFiredAtResume(t *testing.T) {
	p := clock(5, when("over", above(1), nil))
	p.Resume = &hybrid.Point{T: 2, Y: []float64{2}}
	assert.Empty(t, solve(t, p, hybrid.Settings{}, hybrid.Grid{}).names)
}

func TestConditionsThatUndoEachOtherAreZeno(t *testing.T) {
	below := func(x float64) float64 { return -1 - x }
	tr := attempt(t, clock(5, when("high", above(1), to(-2)), when("low", below, to(2))), hybrid.Settings{}, hybrid.Grid{})
	var zeno *hybrid.ZenoError
	require.ErrorAs(t, tr.err, &zeno)
	assert.InDelta(t, 1, zeno.Limit, 1e-9)
}

func TestMembersJumpTogether(t *testing.T) {
	levels := func(dst []float64, _ float64, y []float64) { dst[0], dst[1], dst[2] = y[0]-1, y[1]-1.5, y[2]-1 }
	var calls [][]int
	reset := func(dst []float64, _ float64, _ []float64, members []int) {
		calls = append(calls, slices.Clone(members))
		for _, k := range members {
			dst[k] = 0
		}
	}
	for _, c := range []struct {
		event hybrid.Event
		want  [][]int
	}{
		{hybrid.Event{Family: &hybrid.Family{N: 3, When: levels, Reset: reset}}, [][]int{{0, 2}, {1}, {0, 2}}},
		{hybrid.Event{Family: &hybrid.Family{N: 3, Guards: levels, Reset: reset}, Direction: ode.Up}, [][]int{{0, 2}, {1}, {0, 2}}},
		{hybrid.Event{Family: &hybrid.Family{N: 3, Reset: reset}, Every: 2}, [][]int{{0, 1, 2}}},
	} {
		calls = nil
		var shown [][]int
		s := hybrid.Settings{Observers: []hybrid.Observer{{Fire: func(f *hybrid.Firing) error {
			shown = append(shown, slices.Clone(f.Members))
			return nil
		}}}}
		tr := solve(t, hybrid.Problem{
			F:  func(dst []float64, _ float64, _ []float64) { dst[0], dst[1], dst[2] = 1, 1, 1 },
			T1: 2.5, Y0: make([]float64, 3), Events: []hybrid.Event{c.event},
		}, s, hybrid.Grid{})
		assert.Equal(t, c.want, calls)
		assert.Equal(t, c.want, shown)
		assert.Equal(t, len(c.want), tr.J)
	}
}

func TestEventsOfMap(t *testing.T) {
	stop := hybrid.Event{Name: "stop", At: []float64{7}, Stop: true}
	tr := solve(t, hybrid.Problem{
		Map: func(dst []float64, _ int, y []float64) error { dst[0] = 2 * y[0]; return nil },
		T1:  20, Y0: []float64{8}, Events: []hybrid.Event{when("wrap", above(8), to(1)), stop},
	}, hybrid.Settings{}, hybrid.Grid{})
	tr.fired(t, []string{"wrap", "", "", "", "wrap", "", "", "", "wrap", "", "stop"}, 0, 1, 2, 3, 3, 4, 5, 6, 6, 7, 7)
	assert.Equal(t, hybrid.Stopped, tr.Status)
	assert.Equal(t, []float64{2}, tr.Y)
}
