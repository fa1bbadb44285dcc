package hybrid

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/ode"
)

func TestInterruptionWithinAStepEndsAtTheLastRow(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var times []float64
	rows := Sample(Grid{Every: 1e-6}, func(p Point) error {
		if times = append(times, p.T); len(times) == 100 {
			cancel()
		}
		return nil
	})
	p := Problem{F: func(dst []float64, _ float64, _ []float64) { dst[0] = 2 }, T1: 1, Y0: []float64{0}}
	result, err := Solve(ctx, p, &Settings{Solver: ode.Settings{FirstStep: 1}, Observers: []Observer{rows}})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, Interrupted, result.Status)
	require.Len(t, times, 100)
	assert.Equal(t, times[99], result.T)
	assert.InDelta(t, 2*99e-6, result.Y[0], 1e-15)
}
