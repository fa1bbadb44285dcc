package verify_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/verify"
)

func TestISS(t *testing.T) {
	type lagCase struct {
		x0 float64
		u  verify.Signals
	}
	claim := func(scale, rate, gain float64) verify.Claim[lagCase] {
		return verify.Claim[lagCase]{
			Draw: func(s *verify.Source) lagCase {
				return lagCase{s.Float("x0", -2*scale, 2*scale), verify.Inputs{Ranges: cube(1, scale), T1: 10}.Draw(s)}
			},
			Check: func(trial *verify.Trial, c lagCase) error {
				_, err := trial.Run(lag(c.u, c.x0), verify.ISS{
					Size: length, Gain: gain * c.u.Sup(),
					Transient: func(size0, t float64) float64 { return size0 * math.Exp(-rate*t) },
				})
				return err
			},
		}
	}
	for _, scale := range []float64{1e-10, 1, 1e8} {
		t.Run(fmt.Sprint(scale), func(t *testing.T) {
			search(t, claim(scale, 2, 0.5), quick, verify.Held)
			search(t, claim(scale, 2, 0.4999999), quick, verify.Violated)
			search(t, claim(scale, 2.001, 0.5), &verify.Settings{Trials: 100}, verify.Violated)
		})
	}
}

func TestExponentialRate(t *testing.T) {
	p := hybrid.Problem{T1: 20, F: func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = -y[0], -3*y[1] }}
	search(t, verify.Starts(p, cube(2, 1), verify.Exponential{Size: length, Rate: 1}), quick, verify.Held)
	search(t, verify.Starts(p, cube(2, 1), verify.Exponential{Size: length, Rate: 1.0001}), quick, verify.Violated)
	r := search(t, verify.Starts(p, cube(2, 1), verify.Exponential{Size: length, Rate: 1.2, Overshoot: 10}), quick, verify.Violated)
	assert.Greater(t, r.Worst.T, math.Log(10)/0.2)
}

func TestConservedQuantityAsInvariant(t *testing.T) {
	p := oscillator(0)
	p.T1 = 300
	start := []verify.Range{{Min: 1, Max: 1}, {Min: 0, Max: 0}}
	search(t, verify.Starts(p, start, verify.Invariant{Low: squared, High: constant(1)}, verify.Invariant{Low: constant(1), High: squared}), nil, verify.Held)
	search(t, verify.Starts(p, start, verify.Invariant{Low: constant(-1 + 1e-7), High: first}), nil, verify.Violated)
}

func TestL2GainFindsTheResonance(t *testing.T) {
	const damping, stiffness, end = 2.0, 400.0, 15.0
	peak := 1 / (damping * math.Sqrt(stiffness-damping*damping/4))
	resonances := verify.Resonances(driven(make(verify.Signals, 1), damping, stiffness, end))
	require.InDeltaSlice(t, []float64{math.Sqrt(399)}, resonances, 0.01)
	claim := func(below float64, frequencies []float64) verify.Claim[verify.Signals] {
		return verify.Claim[verify.Signals]{
			Draw: verify.Inputs{Ranges: cube(1, 1), T1: end, Frequencies: frequencies}.Draw,
			Check: func(trial *verify.Trial, u verify.Signals) error {
				_, err := trial.Run(driven(u, damping, stiffness, end), verify.L2Gain{Input: u.Norm, Output: first, Below: below})
				return err
			},
		}
	}
	settings := &verify.Settings{Trials: 120, Shrinks: 30}
	r := search(t, claim(peak, resonances), settings, verify.Held)
	assert.InDelta(t, 0.95, r.Notes["gain"].Max/peak, 0.05)
	r = search(t, claim(0.8*peak, nil), settings, verify.Violated)
	assert.Less(t, r.Worst.Margin, 0.0)
}

func TestL2NormsAreTheAnalyticOnes(t *testing.T) {
	u := verify.Signals{{Level: 1}}
	claim := verify.Claim[hybrid.Problem]{Check: func(trial *verify.Trial, p hybrid.Problem) error {
		_, err := trial.Run(p, verify.L2Gain{Input: u.Norm, Output: first, Below: 0.25})
		return err
	}}
	r := search(t, claim.On(lag(u, 0)), nil, verify.Violated)
	want := 0.25*math.Sqrt(10) - 0.5*math.Sqrt(10-(1-math.Exp(-20))+(1-math.Exp(-40))/4)
	assert.InDelta(t, want, r.Worst.Margin, r.Worst.Error)
	assert.Less(t, r.Worst.Error, 1e-7)

	// y(k) = 1 - 2⁻ᵏ, so the first three outputs are 0, 1/2 and 3/4.
	halve := hybrid.Problem{T1: 3, Y0: []float64{0}, Map: func(dst []float64, _ int, y []float64) error {
		dst[0] = (y[0] + 1) / 2
		return nil
	}}
	r = search(t, claim.On(halve), nil, verify.Violated)
	assert.InDelta(t, 0.25*math.Sqrt(3)-math.Hypot(0.5, 0.75), r.Worst.Margin, 1e-14)
}

func TestGainCurve(t *testing.T) {
	// x' = -x³ + u settles at the cube root of a constant input.
	peaks, err := verify.GainCurve(t.Context(), []float64{0, 1, 8}, verify.Inputs{Ranges: cube(1, 1), T1: 10},
		func(u verify.Signals) (hybrid.Problem, verify.Scalar) {
			p := scalar(10, func(t, x float64) float64 { return u[0].At(t) - x*x*x })
			p.Y0, p.Breaks = []float64{0}, u.Breaks()
			return p, length
		}, quick)
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{0, 1, 2}, peaks, 1e-6)
}

func TestVanishingInput(t *testing.T) {
	claim := func(leak float64) verify.Claim[verify.Signals] {
		return verify.Claim[verify.Signals]{
			Draw: verify.Inputs{Ranges: cube(1, 1), T1: 20, Vanishing: true}.Draw,
			Check: func(trial *verify.Trial, u verify.Signals) error {
				p := scalar(20, func(t, x float64) float64 { return u[0].At(t) - leak*x })
				p.Y0 = []float64{0}
				_, err := trial.Run(p, verify.Converges{Distance: length, Within: 1e-6})
				return err
			},
		}
	}
	search(t, claim(2), quick, verify.Held)
	search(t, claim(0), quick, verify.Violated)
	r := search(t, claim(0.05), quick, verify.Inconclusive)
	assert.Contains(t, r.Reason, "still falling")
}

func TestDivergence(t *testing.T) {
	p := hybrid.Problem{T1: 5000, Y0: []float64{1}, Map: func(dst []float64, _ int, y []float64) error {
		dst[0] = -3 * y[0]
		return nil
	}}
	search(t, verify.Starts(p, []verify.Range{{Min: 1, Max: 1}}, verify.Converges{Distance: length, Within: 1e-6}), nil, verify.Violated)
}

func TestKKT(t *testing.T) {
	// Minimise (x - 2)²/2 subject to x ≤ 1, by dynamics that believe the limit is elsewhere.
	claim := func(limit float64) verify.Claim[hybrid.Problem] {
		return verify.Claim[hybrid.Problem]{
			Draw: func(s *verify.Source) hybrid.Problem {
				return hybrid.Problem{
					T1: 60, Y0: []float64{s.Float("x", -3, 3), 0}, Lower: []float64{math.Inf(-1), 0},
					F: func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = 2-y[0]-y[1], y[0]-limit },
				}
			},
			Check: func(trial *verify.Trial, p hybrid.Problem) error {
				_, err := trial.Run(p, verify.KKT{Within: 1e-5, Conditions: func(y []float64) (stationarity, g, multipliers []float64) {
					return []float64{y[0] - 2 + y[1]}, []float64{y[0] - 1}, y[1:]
				}})
				return err
			},
		}
	}
	search(t, claim(1), quick, verify.Held)
	for _, limit := range []float64{0.9, 1.1} {
		r := search(t, claim(limit), quick, verify.Violated)
		assert.InDelta(t, 1e-5-0.1, r.Worst.Margin, 1e-8)
	}
}

func TestSpectralGrowth(t *testing.T) {
	// The weights of a path of three nodes.
	lambda2 := verify.Eigenvalue(1, 3, func(l *mat.SymDense, _ float64, w []float64) {
		l.SetSym(0, 0, w[0])
		l.SetSym(0, 1, -w[0])
		l.SetSym(1, 1, w[0]+w[1])
		l.SetSym(1, 2, -w[1])
		l.SetSym(2, 2, w[1])
	})
	require.InDelta(t, 1, lambda2(0, []float64{1, 1}), 1e-14)
	weights := func(offset float64) verify.Claim[hybrid.Problem] {
		return verify.Starts(hybrid.Problem{T1: 30, F: func(dst []float64, t float64, _ []float64) {
			dst[0], dst[1] = math.Exp(-t)*(offset+math.Cos(t)), 0
		}}, []verify.Range{{Min: 1, Max: 2}, {Min: 1, Max: 2}}, verify.Grows{Value: lambda2})
	}
	search(t, weights(1), quick, verify.Held)
	search(t, weights(0.9), quick, verify.Violated)
}
