package ode_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/ode"
)

func failure(t *testing.T, p ode.Problem, s *ode.Settings, cause error) (ode.Result, ode.Error) {
	t.Helper()
	p.Name = func(int) string { return "angle" }
	res, err := ode.Solve(t.Context(), p, s)
	require.ErrorIs(t, err, cause)
	var e *ode.Error
	require.ErrorAs(t, err, &e)
	assert.Contains(t, err.Error(), "angle")
	assert.NotEmpty(t, e.Remedy)
	return res, *e
}

func TestFailures(t *testing.T) {
	forEach(t, all, func(t *testing.T, m ode.Method) {
		s := &ode.Settings{Method: m}
		res, _ := failure(t, scalar(func(t, _ float64) float64 { return math.Sin(t) / t }, 0, 1, 1), s, ode.ErrNotFinite)
		assert.Equal(t, 1, res.Stats.Evals)

		res, e := failure(t, scalar(func(t, _ float64) float64 { return math.Sqrt(1 - t) }, 0, 2, 1), s, ode.ErrNotFinite)
		assert.InDelta(t, 1, e.T, 1e-9)
		assert.InDelta(t, 5./3, res.Y[0], 2e-3, "the run so far is kept")

		res, _ = failure(t, scalar(func(_, y float64) float64 { return y * y }, 0, 3, 0.5), s, ode.ErrBlowUp)
		assert.InDelta(t, 2, res.T, 5e-3)

		failure(t, scalar(func(_, y float64) float64 { return y }, 0, 1000, 1), &ode.Settings{Method: m, RelTol: 1e-3}, ode.ErrBlowUp)

		res, _ = failure(t, scalar(func(_, y float64) float64 { return 0.5 - math.Copysign(2, y) }, 0, 5, 3), s, ode.ErrChatter)
		assert.InDelta(t, 2, res.T, 1e-3)
		assert.Less(t, res.Stats.Steps, 10_000)

		failure(t, scalar(func(_, _ float64) float64 { return 1 }, 0, 1, 0), &ode.Settings{Method: m, AbsTols: []float64{0}}, ode.ErrZeroWeight)

		res, _ = failure(t, spiral(0, 1000, 1), &ode.Settings{Method: m, MaxSteps: 20}, ode.ErrMaxSteps)
		assert.Equal(t, 20, res.Stats.Steps)
	})
}

func TestNaNInTrialShortensStep(t *testing.T) {
	forEach(t, all, func(t *testing.T, m ode.Method) {
		res := solve(t, scalar(func(_, y float64) float64 { return -math.Sqrt(y) }, 0, 3.9, 4), &ode.Settings{Method: m, FirstStep: 3.9})
		assert.InDelta(t, 0.0025, res.Y[0], 1e-3)
		assert.Positive(t, res.Stats.Rejected)
	})
}

func TestInfiniteSlopeIsDifferenced(t *testing.T) {
	p := scalar(func(_, y float64) float64 { return 1 + math.Sqrt(y) }, 0, 2-2*math.Ln2, 0)
	p.Jacobian = func(dst *ode.Matrix, _ float64, y []float64) { dst.Add(0, 0, 0.5/math.Sqrt(y[0])) }
	forEach(t, stiff, func(t *testing.T, m ode.Method) {
		assert.InDelta(t, 1, solve(t, p, &ode.Settings{Method: m}).Y[0], 1e-4)
	})
}

func TestInconsistentAlgebraicStart(t *testing.T) {
	forEach(t, []ode.Method{ode.Radau, ode.Rosenbrock}, func(t *testing.T, m ode.Method) {
		for _, fixed := range []float64{0, 0.1} {
			_, e := failure(t, ode.Problem{
				F:    func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = -y[0], y[0]-y[1] },
				Mass: func(dst *ode.Matrix) { dst.Add(0, 0, 1) },
				T1:   1, Y0: []float64{1, 2},
			}, &ode.Settings{Method: m, FixedStep: fixed}, ode.ErrInvalid)
			assert.Contains(t, e.Remedy, "algebraic")
			assert.Equal(t, 1, e.Index)
		}
	})
}

func TestJumpToNaNFailsForGood(t *testing.T) {
	p := clock(0, 2)
	watch(&p, ode.Any, ode.Stop, func(t float64, _ []float64) float64 { return t - 1 })
	p.Events.Handle = func(_ float64, y []float64, _ []int) ode.Action { y[0] = math.NaN(); return ode.Stop }
	failure(t, p, nil, ode.ErrNotFinite)

	in, err := ode.NewIntegrator(p, nil)
	require.NoError(t, err)
	require.ErrorIs(t, in.Restart([]float64{math.NaN()}), ode.ErrNotFinite)
	require.ErrorIs(t, in.Restart([]float64{0}), ode.ErrNotFinite)
	assert.True(t, in.Done())
}

func TestCallerEndsRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	res, err := ode.Solve(ctx, spiral(0, 100, 1), &ode.Settings{Observer: func(*ode.Step) error { cancel(); return nil }})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, 1, res.Stats.Steps)

	enough := errors.New("enough")
	res, err = ode.Solve(t.Context(), spiral(0, 100, 1), &ode.Settings{Observer: func(*ode.Step) error { return enough }})
	require.ErrorIs(t, err, enough)
	assert.Less(t, spiralError(res.T, res.Y), 1e-6)
}

func TestInvalidInput(t *testing.T) {
	nan := math.NaN()
	for want, spoil := range map[string]func(*ode.Problem, *ode.Settings){
		"F is nil":           func(p *ode.Problem, _ *ode.Settings) { p.F = nil },
		"Y0 is empty":        func(p *ode.Problem, _ *ode.Settings) { p.Y0 = nil },
		"y[1] starts at NaN": func(p *ode.Problem, _ *ode.Settings) { p.Y0[1] = nan },
		"span":               func(p *ode.Problem, _ *ode.Settings) { p.T1 = math.Inf(1) },
		"break":              func(p *ode.Problem, _ *ode.Settings) { p.Breaks = []float64{nan} },
		"Directions":         func(p *ode.Problem, _ *ode.Settings) { p.Events.Guards = p.F },
		"column 2":           func(p *ode.Problem, _ *ode.Settings) { p.Sparsity = [][]int{{0}, {2}} },
		"no mass matrix":     func(p *ode.Problem, s *ode.Settings) { p.Mass, s.Method = func(*ode.Matrix) {}, ode.BDF },
		"relative tolerance": func(_ *ode.Problem, s *ode.Settings) { s.RelTol = 1e-18 },
		"absolute tolerance": func(_ *ode.Problem, s *ode.Settings) { s.AbsTol = -1 },
		"1 tolerances for 2": func(_ *ode.Problem, s *ode.Settings) { s.AbsTols = []float64{1} },
		"step lengths":       func(_ *ode.Problem, s *ode.Settings) { s.MaxStep = -1 },
		"unknown method":     func(_ *ode.Problem, s *ode.Settings) { s.Method = 99 },
		"Jacobian": func(p *ode.Problem, s *ode.Settings) {
			p.Jacobian, s.Method = func(dst *ode.Matrix, _ float64, _ []float64) { dst.Add(2, 0, 1) }, ode.Radau
		},
	} {
		p, s := spiral(0, 1, 1), &ode.Settings{}
		spoil(&p, s)
		_, err := ode.Solve(t.Context(), p, s)
		require.ErrorIs(t, err, ode.ErrInvalid, want)
		assert.Contains(t, err.Error(), want)
	}
}
