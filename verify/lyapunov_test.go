package verify_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/verify"
)

func TestTightClaimsHoldAndSlightlyFalseOnesDoNot(t *testing.T) {
	for _, scale := range []float64{1e-12, 1, 1e9} {
		t.Run(fmt.Sprint(scale), func(t *testing.T) {
			search(t, verify.Starts(oscillator(0), cube(2, scale), norm), quick, verify.Held)
			search(t, verify.Starts(oscillator(-1e-11), cube(2, scale), norm), quick, verify.Violated)
		})
	}
	t.Run("without a gradient", func(t *testing.T) {
		search(t, verify.Starts(oscillator(0), cube(2, 1), verify.Lyapunov{V: squared}), quick, verify.Held)
		search(t, verify.Starts(oscillator(-1e-7), cube(2, 1), verify.Lyapunov{V: squared}), quick, verify.Violated)
	})
	t.Run("at impacts", func(t *testing.T) {
		search(t, verify.Starts(ball(1, 5), drops, energy), quick, verify.Held)
		r := search(t, verify.Starts(ball(1+1e-8, 5), drops, energy), quick, verify.Violated)
		assert.Contains(t, r.Worst.What, "jump")
		assert.InEpsilon(t, -2e-8*energy.V(0, r.Case.Y0), r.Worst.Margin, 1e-4)
	})
	t.Run("with cancellation in the gradient", func(t *testing.T) {
		predators := hybrid.Problem{T1: 10, F: func(dst []float64, _ float64, y []float64) {
			dst[0], dst[1] = y[0]-y[0]*y[1], y[0]*y[1]-y[1]
		}}
		conserved := verify.Lyapunov{
			V: func(_ float64, y []float64) float64 { return y[0] - math.Log(y[0]) + y[1] - math.Log(y[1]) },
			Gradient: func(dst []float64, _ float64, y []float64) float64 {
				dst[0], dst[1] = 1-1/y[0], 1-1/y[1]
				return 0
			},
		}
		search(t, verify.Starts(predators, []verify.Range{{Min: 0.2, Max: 3}, {Min: 0.2, Max: 3}}, conserved), &verify.Settings{Trials: 100}, verify.Held)
	})
}

func TestMarginIsTheAnalyticOne(t *testing.T) {
	fast := norm
	fast.Bound = func(_ float64, y []float64) float64 { return -1.02 * y[1] * y[1] }
	r := search(t, verify.Starts(oscillator(0.5), cube(2, 3), fast), quick, verify.Violated)
	assert.InDelta(t, -0.02*r.Worst.Y[1]*r.Worst.Y[1], r.Worst.Margin, r.Worst.Error)
	assert.Less(t, r.Worst.Error, -1e-6*r.Worst.Margin)
}

func TestZenoEndingIsAValidRun(t *testing.T) {
	r := search(t, verify.Starts(ball(0.5, 10), drops, energy), quick, verify.Held)
	assert.Zero(t, r.Failed)
}

func TestBlowUp(t *testing.T) {
	p := scalar(10, func(_, x float64) float64 { return x * x })
	box := []verify.Range{{Min: 0.5, Max: 2}}
	search(t, verify.Starts(p, box, norm), quick, verify.Violated)
	search(t, verify.Starts(p, box, verify.Invariant{Low: first, High: constant(100)}), quick, verify.Violated)
	r := search(t, verify.Starts(p, box, verify.Invariant{High: first}), quick, verify.Inconclusive)
	assert.Contains(t, r.Reason, "runs failed")
}

func TestViolationInsideOneStep(t *testing.T) {
	// The integrator crosses the span in a few steps, none of which ends near 7.3.
	p := scalar(10, func(float64, float64) float64 { return 1 })
	bump := func(_ float64, y []float64) float64 { return lorentzian(1e-4)(y[0] - 7.3) }
	r := search(t, verify.Starts(p, []verify.Range{{Min: 0, Max: 0}}, verify.Invariant{Low: bump, High: constant(0.999)}), nil, verify.Violated)
	assert.InDelta(t, 7.3, r.Worst.T, 1e-5)
	assert.Equal(t, 1, r.Trials)
}

func TestMap(t *testing.T) {
	turn := func(factor float64) hybrid.Problem {
		return hybrid.Problem{T1: 200, Map: func(dst []float64, _ int, y []float64) error {
			dst[0], dst[1] = factor*(0.6*y[0]-0.8*y[1]), factor*(0.8*y[0]+0.6*y[1])
			return nil
		}}
	}
	search(t, verify.Starts(turn(1), cube(2, 1), norm), quick, verify.Held)
	search(t, verify.Starts(turn(1+1e-10), cube(2, 1), norm), quick, verify.Violated)
	exact := verify.Lyapunov{V: squared, Bound: func(t float64, y []float64) float64 { return -0.19 * squared(t, y) }}
	search(t, verify.Starts(turn(0.9), cube(2, 1), exact), quick, verify.Held)
	search(t, verify.Starts(turn(0.9001), cube(2, 1), exact), quick, verify.Violated)
}

func TestKrasovskiiAcrossSwitches(t *testing.T) {
	// The gradient flow of |y - (-1, 2)|²/2 on y ≥ 0: the first rate drops to 0 at the bound.
	p := hybrid.Problem{T1: 5, Lower: []float64{0, 0}, F: func(dst []float64, _ float64, y []float64) {
		dst[0], dst[1] = -1-y[0], 2-y[1]
	}}
	box := []verify.Range{{Min: 0, Max: 3}, {Min: 0, Max: 3}}
	speed := verify.Krasovskii{V: func(t float64, _, rate []float64) float64 { return squared(t, rate) }}
	search(t, verify.Starts(p, box, speed), quick, verify.Held)

	// This falls along every arc, and rises only as the bound is reached.
	rate := verify.Krasovskii{V: func(_ float64, y, rate []float64) float64 { return rate[0] + 2*y[0] }}
	r := search(t, verify.Starts(p, box, rate), quick, verify.Violated)
	assert.Contains(t, r.Worst.What, "switch")
	assert.InDelta(t, -1, r.Worst.Margin, 1e-8)
	assert.InDelta(t, math.Log(1+r.Case.Y0[0]), r.Worst.T, 1e-8)
}

func TestDissipation(t *testing.T) {
	passive := func(damping float64) verify.Claim[verify.Signals] {
		return verify.Claim[verify.Signals]{
			Draw: verify.Inputs{Ranges: cube(1, 1), T1: 10}.Draw,
			Check: func(trial *verify.Trial, u verify.Signals) error {
				_, err := trial.Run(driven(u, damping, 1, 10), verify.Dissipation{
					Storage: squared, Gradient: squaredGradient,
					Supply: func(t float64, y []float64) float64 { return 2 * u[0].At(t) * y[1] },
				})
				return err
			},
		}
	}
	search(t, passive(0), quick, verify.Held)
	search(t, passive(-1e-6), quick, verify.Violated)
}

// stableSystem returns a stable A, and the P that solves AᵀP + PA = -I.
func stableSystem(t *testing.T, rng *rand.Rand, n int) (a, p *mat.Dense) {
	a = mat.NewDense(n, n, nil)
	a.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, a)
	var eigen mat.Eigen
	require.True(t, eigen.Factorize(a, mat.EigenNone))
	abscissa := math.Inf(-1)
	for _, v := range eigen.Values(nil) {
		abscissa = max(abscissa, real(v))
	}
	shift := abscissa + math.Pow(10, 1-3*rng.Float64())
	identity := mat.NewDense(n, n, nil)
	for i := range n {
		a.Set(i, i, a.At(i, i)-shift)
		identity.Set(i, i, 1)
	}
	var left, right mat.Dense
	left.Kronecker(a.T(), identity)
	right.Kronecker(identity, a.T())
	left.Add(&left, &right)
	var entries mat.VecDense
	require.NoError(t, entries.SolveVec(&left, mat.NewVecDense(n*n, identity.RawMatrix().Data)))
	entries.ScaleVec(-1, &entries)
	return a, mat.NewDense(n, n, entries.RawVector().Data)
}

func multiply(dst []float64, m *mat.Dense, factor float64, y []float64) {
	for i := range dst {
		dst[i] = 0
		for j, v := range m.RawRowView(i) {
			dst[i] += factor * v * y[j]
		}
	}
}

func TestRandomLinearSystems(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for k := range 200 {
		n := 1 + k%8
		a, p := stableSystem(t, rng, n)
		// V = scale·yᵀPy has V' = -|y|² exactly, if scale and sign are 1.
		claim := func(scale, sign float64) verify.Claim[hybrid.Problem] {
			flow := hybrid.Problem{T1: 2, F: func(dst []float64, _ float64, y []float64) { multiply(dst, a, sign, y) }}
			return verify.Starts(flow, cube(n, 2), verify.Lyapunov{
				V: func(_ float64, y []float64) float64 {
					v := mat.NewVecDense(n, y)
					return scale * mat.Inner(v, p, v)
				},
				Gradient: func(dst []float64, _ float64, y []float64) float64 { multiply(dst, p, 2*scale, y); return 0 },
				Bound:    func(t float64, y []float64) float64 { return -squared(t, y) },
			})
		}
		settings := &verify.Settings{Trials: 6, Probes: 48, Shrinks: -1, Seed: uint64(k)}
		search(t, claim(1, 1), settings, verify.Held)
		if k%9 == 0 {
			search(t, claim(0.9999, 1), settings, verify.Violated)
			search(t, claim(1, -1), settings, verify.Violated)
		}
	}
}
