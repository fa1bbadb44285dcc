package ode_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/ode"
)

func TestFastTransientAtALateTime(t *testing.T) {
	forEach(t, append([]ode.Method{ode.ImplicitEuler}, stiff...), func(t *testing.T, m ode.Method) {
		for rate := 1e5; rate < 1e17; rate *= math.Sqrt(10) {
			// The second component keeps a record of the path: y[1] = y[0]²/2.
			res := solve(t, ode.Problem{
				F:  func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = rate*(1-y[0]), rate*(1-y[0])*y[0] },
				T0: 14400, T1: 14401, Y0: []float64{0, 0},
			}, &ode.Settings{Method: m})
			assert.InDelta(t, 1, res.Y[0], 1e-6, rate)
			assert.InDelta(t, 0.5, res.Y[1], map[bool]float64{true: 1e-3, false: 2e-5}[m == ode.ImplicitEuler], rate)
		}
	})
}

func TestAutoFindsStiffnessWithoutDamping(t *testing.T) {
	for _, omega := range []float64{1000, 6400, 1e5} {
		for _, tol := range []float64{1e-2, 1e-3, 1e-4, 2e-5, 1e-5} {
			res := solve(t, ode.Problem{
				F: func(dst []float64, t float64, y []float64) {
					dst[0], dst[1] = y[1], omega*omega*(math.Pow(math.Sin(t), 3)-y[0])
				},
				T1: 5, Y0: []float64{0, 0},
			}, &ode.Settings{RelTol: tol, AbsTol: tol})
			sin, cos := math.Sincos(5)
			assert.InDelta(t, 3*sin*sin*cos, res.Y[1], 10*tol, "%g, %g", omega, tol)
			assert.Less(t, res.Stats.Steps, 500, "%g, %g", omega, tol)
		}
	}
}

// A chain of masses and springs, pushed slowly at its end, has many such modes.
func TestAutoOnAnUndampedChain(t *testing.T) {
	const n, k = 20, 1e7
	p := ode.Problem{T1: 5, Y0: make([]float64, 2*n), F: func(dst []float64, t float64, y []float64) {
		x := y[:n]
		copy(dst, y[n:])
		for i, left := 0, math.Pow(math.Sin(t), 5); i < n; i, left = i+1, x[i] {
			dst[n+i] = k * (left - 2*x[i] + x[min(i+1, n-1)])
		}
	}}
	for _, tol := range []float64{1e-3, 1e-4, 1e-5} {
		auto, radau := solve(t, p, &ode.Settings{RelTol: tol, AbsTol: tol}), solve(t, p, &ode.Settings{Method: ode.Radau, RelTol: tol, AbsTol: tol})
		assert.InDeltaSlice(t, radau.Y, auto.Y, 20*tol)
		assert.Less(t, auto.Stats.Steps, 3*radau.Stats.Steps+50)
	}
}

func diagonal(entries ...float64) func(*ode.Matrix) {
	return func(dst *ode.Matrix) {
		for i, v := range entries {
			dst.Add(i, i, v)
		}
	}
}

var takeMass = []ode.Method{ode.Auto, ode.Radau, ode.Rosenbrock}

func TestAlgebraicEquationsWithALargeGain(t *testing.T) {
	const k = 1e4
	p := ode.Problem{
		F: func(dst []float64, t float64, y []float64) {
			dst[0], dst[1], dst[2] = math.Cos(t)/k, math.Exp(y[1]-3)+2-y[0], k*(y[1]-3)-y[2]
		},
		Mass: diagonal(1), T1: 20, Y0: []float64{3, 3, 0},
	}
	forEach(t, takeMass, func(t *testing.T, m ode.Method) {
		for _, tol := range []float64{1e-8, 1e-9, 3e-10, 1e-10} {
			res := solve(t, p, &ode.Settings{Method: m, RelTol: tol, AbsTol: tol})
			assert.InDelta(t, k*math.Log1p(math.Sin(20)/k), res.Y[2], 10*tol)
		}
		_, err := ode.Solve(t.Context(), p, &ode.Settings{Method: m, RelTol: 1e-13, AbsTol: 1e-13, MaxSteps: 20000})
		assert.ErrorContains(t, err, "rounding of the algebraic equations")
	})
}

// The transistor amplifier of the Bari test set, whose M is singular with no zero row.
func TestTransistorAmplifier(t *testing.T) {
	const ub, r, alpha = 6, 9000, 0.99
	p := ode.Problem{
		F: func(dst []float64, t float64, y []float64) {
			g1, g2 := 1e-6*math.Expm1((y[1]-y[2])/0.026), 1e-6*math.Expm1((y[4]-y[5])/0.026)
			dst[0] = (y[0] - 0.1*math.Sin(200*math.Pi*t)) / 1000
			dst[1], dst[2], dst[3] = (2*y[1]-ub)/r+(1-alpha)*g1, y[2]/r-g1, (y[3]-ub)/r+alpha*g1
			dst[4], dst[5], dst[6] = (2*y[4]-ub)/r+(1-alpha)*g2, y[5]/r-g2, (y[6]-ub)/r+alpha*g2
			dst[7] = y[7] / r
		},
		Mass: func(dst *ode.Matrix) {
			for k, c := range []float64{1e-6, 3e-6, 5e-6} {
				i := 3 * k
				dst.Add(i, i, -c)
				dst.Add(i, i+1, c)
				dst.Add(i+1, i, c)
				dst.Add(i+1, i+1, -c)
			}
			dst.Add(2, 2, -2e-6)
			dst.Add(5, 5, -4e-6)
		},
		T1: 0.2, Y0: []float64{0, 3, 3, 6, 3, 3, 6, 0},
	}
	want := []float64{
		-0.5562145012262709e-2, 3.006522471903042, 2.849958788608128, 2.926422536206241,
		2.704617865010554, 2.761837778393145, 4.770927631616772, 1.236995868091548,
	}
	forEach(t, takeMass[1:], func(t *testing.T, m ode.Method) {
		for _, tol := range map[ode.Method][]float64{ode.Radau: {1e-4, 1e-10}, ode.Rosenbrock: {1e-6}}[m] {
			res := solve(t, p, &ode.Settings{Method: m, RelTol: tol, AbsTol: tol})
			assert.InDeltaSlice(t, want, res.Y, 20*tol)
		}
	})
}

func TestHighIndexIsRefusedAtOnce(t *testing.T) {
	pendulum := func(constraint func(y []float64) float64) ode.Problem {
		return ode.Problem{
			F: func(dst []float64, _ float64, y []float64) {
				dst[0], dst[1], dst[2], dst[3], dst[4] = y[2], y[3], -y[4]*y[0], -y[4]*y[1]-1, constraint(y)
			},
			Mass: diagonal(1, 1, 1, 1), T1: 3, Y0: []float64{0.6, -0.8, 0, 0, 0.8},
		}
	}
	forEach(t, takeMass, func(t *testing.T, m ode.Method) {
		for name, p := range map[string]ode.Problem{
			"index 3": pendulum(func(y []float64) float64 { return y[0]*y[0] + y[1]*y[1] - 1 }),
			"index 2": pendulum(func(y []float64) float64 { return y[0]*y[2] + y[1]*y[3] }),
			"no zero row": {
				F:        func(dst []float64, t float64, y []float64) { dst[0], dst[1] = y[1], 3*y[1]+y[0]-math.Sin(t) },
				Jacobian: func(dst *ode.Matrix, _ float64, _ []float64) { dst.Add(0, 1, 1); dst.Add(1, 0, 1); dst.Add(1, 1, 3) },
				Mass:     func(dst *ode.Matrix) { dst.Add(0, 0, 0.1); dst.Add(1, 0, 0.3) }, T1: 1, Y0: []float64{0, 0.1},
			},
		} {
			res, e := failure(t, p, &ode.Settings{Method: m}, ode.ErrInvalid)
			assert.Contains(t, e.Remedy, "index of the system is too high", name)
			assert.Equal(t, len(p.Y0)-1, e.Index, name)
			assert.Zero(t, res.Stats.Steps+res.Stats.Rejected, name)
		}
		res := solve(t, pendulum(func(y []float64) float64 { return 1e-9 * (y[2]*y[2] + y[3]*y[3] - y[1] - y[4]) }), &ode.Settings{Method: m})
		assert.InDelta(t, 1, math.Hypot(res.Y[0], res.Y[1]), 1e-4, "index 1, badly scaled")
	})
}

func TestSolutionBelowTheAbsoluteTolerance(t *testing.T) {
	forEach(t, accurate, func(t *testing.T, m ode.Method) {
		p := ode.Problem{
			F:  func(dst []float64, _ float64, y []float64) { dst[0], dst[1], dst[2] = y[1], -y[0], 0 },
			T1: 10, Y0: []float64{1e-12, 0, 1e-20},
		}
		res := solve(t, p, &ode.Settings{Method: m})
		assert.InEpsilon(t, 1e-12*math.Cos(10), res.Y[0], 1e-4)
		assert.Empty(t, res.Faint)

		assert.Equal(t, []int{0, 1}, solve(t, p, &ode.Settings{Method: m, AbsTol: 1e-10}).Faint, "a tolerance that was asked for")
		p.Y0[2] = 1
		assert.Equal(t, []int{0, 1}, solve(t, p, &ode.Settings{Method: m}).Faint, "beside a large component")
		assert.Equal(t, []int{0}, solve(t, scalar(func(t, _ float64) float64 { return 1e-12 * math.Cos(t) }, 0, 9, 0), &ode.Settings{Method: m}).Faint)

		res = solve(t, scalar(func(_, y float64) float64 { return y * (1 - y) }, 0, 30, 1e-13), &ode.Settings{Method: m})
		assert.InDelta(t, 1/(1+1e13*math.Exp(-30)), res.Y[0], 2e-4, "growth from a seed")

		res = solve(t, scalar(func(t, y float64) float64 { s, c := math.Sincos(t); return s*s + c*c - 1 - y }, 0, 100, 1e-20), &ode.Settings{Method: m})
		assert.Less(t, res.Stats.Steps, 5000, "rounding noise is not followed for long")
		assert.Equal(t, []int{0}, res.Faint)

		// A tolerance that has followed so small a state cannot be met at a jump in the rate.
		res = solve(t, scalar(func(t, _ float64) float64 { return math.Floor(t) }, 0, 1.5, 1e-40), &ode.Settings{Method: m})
		assert.InDelta(t, 0.5, res.Y[0], 1e-5)
	})
}

// countdown is a context that ends once it has been asked some number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancelWithinAStep(t *testing.T) {
	const n = 300
	random, neighbors := rand.New(rand.NewPCG(1, 2)), make([][]int, n)
	for i := range neighbors {
		neighbors[i] = []int{i, (i + 1) % n, random.IntN(n), random.IntN(n)}
	}
	p := ode.Problem{T1: 1, Y0: make([]float64, n), Sparsity: neighbors, F: func(dst []float64, _ float64, y []float64) {
		for i, j := range neighbors {
			dst[i] = math.Sin(float64(i)) + 1e3*(y[j[1]]+y[j[2]]+y[j[3]]-3*y[i])
		}
	}}
	for _, m := range all {
		for solver := ode.DenseLU; solver <= ode.Krylov; solver++ {
			s := &ode.Settings{Method: m, LinearSolver: solver, FixedStep: 1e-4}
			in, err := ode.NewIntegrator(p, s)
			require.NoError(t, err)
			whole := &countdown{t.Context(), math.MaxInt}
			in.SetContext(whole)
			_, err = in.Step()
			require.NoError(t, err)
			asked := math.MaxInt - whole.left
			require.Greater(t, asked, 5)
			for _, left := range []int{1, asked / 3, asked / 2, asked - 1} {
				res, err := ode.Solve(&countdown{t.Context(), left}, p, s)
				require.ErrorIs(t, err, context.Canceled)
				assert.Zero(t, res.Stats.Steps)
				assert.Equal(t, p.Y0, res.Y)
			}
		}
	}
}
