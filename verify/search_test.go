package verify_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/verify"
)

func TestNeedles(t *testing.T) {
	centre := []float64{1.3137, -0.7219, 2.1471, 0.4113, -1.9381, -2.6173}
	for name, c := range map[string]struct {
		n     int
		width float64
		bump  func(float64) func(float64) float64
	}{
		"narrow":         {2, 1e-3, lorentzian},
		"in six states":  {6, 0.01, lorentzian},
		"without a tail": {2, 0.02, gaussian},
	} {
		t.Run(name, func(t *testing.T) {
			claim := verify.Starts(needle(centre[:c.n], c.bump(c.width)), cube(c.n, 3), norm)
			r := search(t, claim, nil, verify.Violated)
			assert.Less(t, floats.Distance(r.Worst.Y, centre[:c.n], 2), c.width)
		})
	}
}

func TestResultDoesNotDependOnWorkers(t *testing.T) {
	for _, claim := range []verify.Claim[hybrid.Problem]{
		verify.Starts(oscillator(0.5), cube(2, 3), norm),
		verify.Starts(needle([]float64{1.2345, 0.6789}, lorentzian(0.01)), cube(2, 3), norm),
	} {
		outcome := func(workers int, seed uint64) verify.Outcome {
			r, err := verify.Search(t.Context(), claim, &verify.Settings{Trials: 50, Workers: workers, Seed: seed})
			require.NoError(t, err)
			return r.Outcome
		}
		assert.Equal(t, outcome(1, 7), outcome(5, 7))
	}
}

func numbers(name string, check func(*verify.Trial, []float64)) verify.Claim[[]float64] {
	return verify.Claim[[]float64]{
		Draw: func(s *verify.Source) (xs []float64) {
			s.List("numbers", 2, 12, func(s *verify.Source, _ int) { xs = append(xs, s.Float(name, -10, 10)) })
			return xs
		},
		Check: func(trial *verify.Trial, xs []float64) error {
			check(trial, xs)
			return nil
		},
	}
}

func TestShrinking(t *testing.T) {
	spread := numbers("x", func(trial *verify.Trial, xs []float64) {
		if len(xs) >= 4 {
			trial.AtMost("the spread", slices.Max(xs)-slices.Min(xs), 17.5, 0)
		}
	})
	for seed := range uint64(20) {
		r := search(t, spread, &verify.Settings{Seed: seed}, verify.Violated)
		slices.Sort(r.Case)
		require.Len(t, r.Case, 4)
		assert.Equal(t, []float64{0, 0}, r.Case[1:3])
		for _, x := range r.Case {
			assert.InDelta(t, math.Round(10*x), 10*x, 1e-12)
		}
		search(t, spread.On(r.Case), nil, verify.Violated)
	}
}

func TestDegenerateCasesAreDrawn(t *testing.T) {
	// No margin leads to these, so sampling must come upon them.
	for name, special := range map[string]func([]float64) bool{
		"consensus": func(xs []float64) bool { return len(xs) > 4 && xs[0] != 0 && slices.Min(xs) == slices.Max(xs) },
		"boundary":  func(xs []float64) bool { return slices.Contains(xs, 10) && slices.Contains(xs, -10) },
		"outlier": func(xs []float64) bool {
			return len(xs) > 3 && floats.Count(func(x float64) bool { return x != 0 }, xs) == 1
		},
	} {
		search(t, numbers("x", func(trial *verify.Trial, xs []float64) {
			if trial.AtMost(name, 0, 1, 0); special(xs) {
				trial.AtMost(name, 1, 0, 0)
			}
		}), nil, verify.Violated)
	}
}

func TestSignalsKeepToTheirRanges(t *testing.T) {
	in := verify.Inputs{Ranges: []verify.Range{{Min: -1, Max: 1}, {Min: 0, Max: 2}, {Min: 3, Max: 4}, {Min: -1, Max: 5}}, T0: 2, T1: 7, Frequencies: []float64{30}}
	r := search(t, verify.Claim[verify.Signals]{Draw: in.Draw, Check: func(trial *verify.Trial, u verify.Signals) error {
		values, sup := make([]float64, len(u)), u.Sup()
		for time := in.T0; time < in.T1; time += 0.0731 {
			u.At(values, time)
			trial.AtMost("the norm", u.Norm(time, nil), sup, 0)
			for i, v := range values {
				trial.AtMost("the lower end", in.Ranges[i].Min, v, 1e-15)
				trial.AtMost("the upper end", v, in.Ranges[i].Max, 1e-15)
			}
		}
		trial.Note("switches", float64(len(u.Breaks())))
		trial.Note("decay", u[0].Decay)
		return nil
	}}, nil, verify.Held)
	assert.Greater(t, r.Notes["switches"].Max, 30.0)
	assert.Positive(t, r.Notes["decay"].Max)
}

func TestAnArtefactOfToleranceIsNoViolation(t *testing.T) {
	// Each side is computed with an error that the claim does not declare.
	claim := verify.Claim[float64]{
		Draw: func(s *verify.Source) float64 { return s.Float("x0", 1, 2) },
		Check: func(trial *verify.Trial, x0 float64) error {
			p := oscillator(0)
			p.Y0 = []float64{x0, 0}
			res, err := trial.Run(p)
			trial.AtMost("the error", math.Abs(res.Y[0]-x0*math.Cos(10)), 1e-9, 0)
			return err
		},
	}
	search(t, claim, quick, verify.Held)
}

func TestInconclusive(t *testing.T) {
	claim := func(above float64, err error) verify.Claim[float64] {
		return verify.Claim[float64]{
			Draw: func(s *verify.Source) float64 { return s.Float("x", 0, 1) },
			Check: func(trial *verify.Trial, x float64) error {
				if x > above {
					return err
				}
				trial.AtMost("x ≤ 2", x, 2, 0)
				return nil
			},
		}
	}
	assert.Positive(t, search(t, claim(0.6, verify.ErrSkip), nil, verify.Held).Skipped)
	assert.Contains(t, search(t, claim(-1, verify.ErrSkip), nil, verify.Inconclusive).Reason, "hypotheses")
	assert.Contains(t, search(t, claim(0.9, errors.New("no luck")), nil, verify.Inconclusive).Reason, "no luck")

	root := verify.Invariant{High: func(_ float64, y []float64) float64 { return math.Sqrt(y[0]) }}
	assert.Contains(t, search(t, verify.Starts(oscillator(1), cube(2, 1), root), quick, verify.Inconclusive).Reason, "not finite")
	assert.Contains(t, search(t, verify.Starts(oscillator(1), cube(2, 1)), quick, verify.Inconclusive).Reason, "nothing to measure")
}

func TestBadInput(t *testing.T) {
	backward := oscillator(1)
	backward.T1 = -1
	for want, claim := range map[string]verify.Claim[hybrid.Problem]{
		"Claim.Check":           {},
		"Lyapunov.V":            verify.Starts(oscillator(1), cube(2, 1), verify.Lyapunov{}),
		"y[0] between 1 and -1": verify.Starts(oscillator(1), cube(2, -1), norm),
		"forward":               verify.Starts(backward, cube(2, 1), norm),
		"2 ranges for 1":        verify.Starts(lag(make(verify.Signals, 1), 0), cube(2, 1), norm),
	} {
		_, err := verify.Search(t.Context(), claim, nil)
		require.ErrorIs(t, err, ode.ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
}

func TestProgressAndCancellation(t *testing.T) {
	claim := verify.Starts(oscillator(1), cube(2, 1), norm)
	var seen []int
	search(t, claim, &verify.Settings{Trials: 20, Progress: func(done, _ int) { seen = append(seen, done) }}, verify.Held)
	assert.True(t, slices.IsSorted(seen))
	assert.Equal(t, 20, seen[len(seen)-1])

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := verify.Search(ctx, claim, &verify.Settings{Trials: 1e9, Progress: func(done, _ int) {
		if done == 33 {
			cancel()
		}
	}})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, verify.Inconclusive, r.Verdict)
}

type recorder struct {
	testing.TB
	message string
}

func (r *recorder) Errorf(format string, args ...any) { r.message = fmt.Sprintf(format, args...) }

func TestHolds(t *testing.T) {
	r := &recorder{TB: t}
	assert.True(t, verify.Holds(r, verify.Starts(oscillator(1), cube(2, 1), norm), quick))
	assert.Empty(t, r.message)
	assert.False(t, verify.Holds(r, verify.Starts(oscillator(-1), cube(2, 1), norm), quick))
	assert.Contains(t, r.message, "y[0] = 0, y[1] = ")
}

func TestImportersGetNoTestFlags(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), testenv.Tool(t, "go"), "list", "-deps", ".").Output()
	require.NoError(t, err)
	assert.NotContains(t, strings.Fields(string(out)), "testing")
	assert.NotContains(t, string(out), "rapid")
}

func TestUnconfirmedSuspicionIsNotHeld(t *testing.T) {
	calls := 0
	r := search(t, verify.Claim[int]{Check: func(trial *verify.Trial, _ int) error {
		if calls++; calls > 1 {
			return verify.ErrSkip
		}
		trial.AtMost("one", 1, 0, 0)
		return nil
	}}, &verify.Settings{Workers: 1}, verify.Inconclusive)
	assert.Contains(t, r.Reason, "could not be judged")
}
