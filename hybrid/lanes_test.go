package hybrid_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

// solveBatch solves count problems in lanes, and returns their results as text, and the calls of the batch's law.
func solveBatch(ctx context.Context, count int, problem func(k int) hybrid.Problem, onCall func()) (results []string, calls int) {
	laws := make([]ode.Func, ode.BatchLanes())
	n, next := len(problem(0).Y0), 0
	results, y, out := make([]string, count), make([]float64, n), make([]float64, n)
	hybrid.SolveBatch(ctx, func(dst, t, states []float64) {
		calls++
		onCall()
		for lane, law := range laws {
			for i := range y {
				y[i] = states[i*len(t)+lane]
			}
			if law != nil {
				law(out, t[lane], y)
			}
			for i, v := range out {
				dst[i*len(t)+lane] = v
			}
		}
	}, func(lane int) *hybrid.Job {
		if next == count {
			return nil
		}
		k, p := next, problem(next)
		if next, laws[lane] = next+1, p.F; p.Map != nil {
			laws[lane] = func(dst []float64, t float64, y []float64) { _ = p.Map(dst, int(t), y) }
		}
		return &hybrid.Job{Problem: p, Floor: 1e-6, Done: func(r hybrid.Result, err error) { results[k] = fmt.Sprint(r, err) }}
	})
	return results, calls
}

func batchedFlow(k int) hybrid.Problem {
	damping := float64(k%7)/10 - 0.1
	p := hybrid.Problem{T1: 10 + float64(k), Y0: []float64{1, 0.5}, F: func(dst []float64, t float64, y []float64) {
		dst[0], dst[1] = y[1], math.Cos(t)-y[0]-damping*y[1]
	}}
	switch k % 9 {
	case 1:
		p.Events = []hybrid.Event{{Name: "kick", Every: 1.5, Reset: func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[0], y[1]+1 }}}
	case 2:
		p.Lower = []float64{0, math.Inf(-1)}
	case 3:
		p.Converged = func(_ float64, y []float64) bool { return y[0] < -1 }
	case 4:
		p.F = func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[0]*y[0]/5, 1 }
	case 5:
		p.T1 = math.NaN()
	}
	return p
}

func batchedMap(k int) hybrid.Problem {
	r := 3.5 + float64(k)/100 // beyond 4 it diverges
	p := hybrid.Problem{T1: float64(1000 + 37*k), Y0: []float64{0.3}, Map: func(dst []float64, k int, y []float64) error {
		dst[0] = r*y[0]*(1-y[0]) + 1e-3/float64(k+1)
		return nil
	}}
	if k%10 == 3 {
		p.Converged = func(_ float64, y []float64) bool { return y[0] > 0.88 }
	}
	return p
}

func TestLanesRunAsSolveDoes(t *testing.T) {
	for _, problem := range []func(int) hybrid.Problem{batchedFlow, batchedMap} {
		results, calls := solveBatch(t.Context(), 70, problem, func() {})
		require.Positive(t, calls)
		for k, got := range results {
			assert.Equal(t, fmt.Sprint(hybrid.Solve(t.Context(), problem(k), nil)), got, "run %d", k)
		}
	}
}

func TestLanesAreInterrupted(t *testing.T) {
	for _, problem := range []func(int) hybrid.Problem{batchedFlow, batchedMap} {
		ctx, cancel := context.WithCancel(t.Context())
		results, calls := solveBatch(ctx, 5, func(int) hybrid.Problem {
			p := problem(0)
			p.T1 = 1e9
			return p
		}, cancel)
		assert.Less(t, calls, 20_000)
		for _, r := range results {
			assert.Contains(t, r, context.Canceled.Error())
		}
	}
}
