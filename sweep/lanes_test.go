package sweep

import (
	"context"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/scenario"
)

// oscillators has 300 runs, of which those with w = 0 have no valid start.
func oscillators(t *testing.T) *scenario.Scenario {
	t.Helper()
	var values []string
	for k := range 100 {
		values = append(values, fmt.Sprint(float64(k)/20))
	}
	return parse(t, `model: system
constants: {w: 1}
states:
  - {name: x, start: 1/w, rate: v}
  - {name: v, start: 0, rate: -w^2*x}
time: {end: 10}
solver: {rtol: 1e-9}
sweep: {constants.w: [`+strings.Join(values, ", ")+`], states.v.start: [0, 1, -2]}`, ".")
}

func TestLanesGiveTheSameInAnyCompany(t *testing.T) {
	t.Chdir(t.TempDir())
	s := oscillators(t)
	want := mustRun(t, s, os.DevNull, &Settings{SummaryOnly: true, Workers: 1})
	for run, x := range want.Column("x").Values {
		if w, v := want.Column("constants.w").Values[run], want.Column("states.v.start").Values[run]; w == 0 {
			assert.Contains(t, want.Column("message").Text[run], "a finite number is needed")
		} else {
			assert.InDelta(t, (math.Cos(10*w)+v*math.Sin(10*w))/w, x, 1e-6)
		}
	}
	for _, workers := range []int{3, 100} { // the latter leaves each too few for lanes
		sameColumns(t, want, mustRun(t, s, os.DevNull, &Settings{SummaryOnly: true, Workers: workers}))
	}
	part := mustRun(t, s, os.DevNull, &Settings{SummaryOnly: true, Shard: Shard{Index: 2, Count: 7}})
	for row, x := range part.Column("x").Values[1:] {
		assert.Equal(t, want.Column("x").Values[8+7*row], x)
	}

	ctx, cancel := context.WithCancel(t.Context())
	_, err := Run(ctx, s, "cut.h5", &Settings{SummaryOnly: true, Workers: 1, Progress: func(done, _ int) {
		if done == 1 {
			cancel()
		}
	}})
	require.ErrorIs(t, err, context.Canceled)
	resumed := mustRun(t, s, "cut.h5", &Settings{SummaryOnly: true})
	assert.Positive(t, resumed.Reused)
	assert.Less(t, resumed.Reused, 100)
	sameColumns(t, want, resumed)
}
