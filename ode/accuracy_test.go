package ode_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/ode/testdata/ivp"
)

func cases(t testing.TB) []ivp.Case {
	t.Helper()
	loaded, err := ivp.Load(testenv.Path("testdata", "data", "ivp.json"))
	require.NoError(t, err)
	return loaded
}

func TestMeasuredOrder(t *testing.T) {
	for _, c := range []struct {
		method      ode.Method
		h           float64
		step, dense int
	}{
		{ode.ImplicitEuler, 0.01, 1, 1}, {ode.RK45, 0.05, 5, 4}, {ode.DOP853, 0.25, 8, 7},
		{ode.Radau, 0.05, 5, 3}, {ode.Rosenbrock, 0.05, 5, 4},
	} {
		// Ten components take the vector kernels, and two the unrolled loops.
		for _, pairs := range []int{1, 5} {
			errors := func(h float64) (step, dense float64) {
				y := make([]float64, 2*pairs)
				res := solve(t, spiral(0.4, 0.4+h, pairs), &ode.Settings{
					Method: c.method, FixedStep: h, RelTol: 1e-13, AbsTol: 1e-14,
					Observer: func(s *ode.Step) error { s.At(y, 0.4+0.3*h); return nil },
				})
				require.Equal(t, 1, res.Stats.Steps)
				return spiralError(res.T, res.Y), spiralError(0.4+0.3*h, y)
			}
			step, dense := errors(2 * c.h)
			halfStep, halfDense := errors(c.h)
			assert.InDelta(t, c.step+1, math.Log2(step/halfStep), 0.5, "step of %v", c.method)
			assert.InDelta(t, c.dense+1, math.Log2(dense/halfDense), 0.5, "interpolant of %v", c.method)
		}
	}
}

func TestUnrolledLoopsMatchKernels(t *testing.T) {
	forEach(t, []ode.Method{ode.RK45, ode.DOP853}, func(t *testing.T, m ode.Method) {
		small, long := solve(t, spiral(0, 20, 1), &ode.Settings{Method: m}), solve(t, spiral(0, 20, 11), &ode.Settings{Method: m})
		assert.Equal(t, small.Stats, long.Stats)
		assert.InDeltaSlice(t, small.Y, long.Y[20:], 1e-12)
	})
}

func TestErrorFollowsTolerance(t *testing.T) {
	forEach(t, accurate, func(t *testing.T, m ode.Method) {
		for _, span := range [][2]float64{{0, 10}, {10, 0}} {
			for _, tol := range []float64{1e-4, 1e-7, 1e-10} {
				var sol ode.Solution
				solve(t, spiral(span[0], span[1], 1), &ode.Settings{Method: m, RelTol: tol, AbsTol: tol, Observer: sol.Add})
				worst, y := 0.0, make([]float64, 2)
				for i := range 1001 {
					require.NoError(t, sol.At(y, float64(i)/100))
					worst = max(worst, spiralError(float64(i)/100, y))
				}
				assert.Less(t, worst, 100*tol, "from %g at %g", span[0], tol)
			}
		}
	})
	euler := func(tol float64) float64 {
		res := solve(t, spiral(0, 3, 1), &ode.Settings{Method: ode.ImplicitEuler, RelTol: tol, AbsTol: tol})
		return spiralError(3, res.Y)
	}
	assert.InDelta(t, 10, euler(1e-4)/euler(1e-6), 2, "at order 1 the error goes as the root of the tolerance")
}

func TestClassicProblems(t *testing.T) {
	for _, c := range cases(t) {
		methods, tol := accurate, 1e-12
		if c.Stiff {
			methods, tol = stiff, 1e-8
		}
		t.Run(c.Name, func(t *testing.T) {
			forEach(t, methods, func(t *testing.T, m ode.Method) {
				p := c.Problem
				assert.Less(t, c.Error(solve(t, p, c.Settings(m, tol)).Y), 1e-5)
				if p.Jacobian == nil {
					return
				}
				if p.Jacobian = nil; c.Name == "bruss" {
					p.Sparsity = ode.Band(len(p.Y0), 2, 2)
				}
				assert.Less(t, c.Error(solve(t, p, c.Settings(m, tol)).Y), 1e-5, "by differences")
			})
			if c.Stiff && c.Name != "bruss" {
				assert.Less(t, c.Error(solve(t, c.Problem, c.Settings(ode.ImplicitEuler, 1e-6)).Y), 0.05, "implicit Euler")
			}
		})
	}
}

// At the end of a step stiffness forgives any length; between the ends it does not.
func TestStiffDenseOutput(t *testing.T) {
	forEach(t, append(stiff, ode.ImplicitEuler), func(t *testing.T, m ode.Method) {
		p := scalar(func(t, y float64) float64 { return -1e7*(y-math.Cos(t)) - math.Sin(t) }, 0, 10, 1)
		worst, y := 0.0, []float64{0}
		res := solve(t, p, &ode.Settings{Method: m, AbsTol: 1e-6, Observer: func(s *ode.Step) error {
			for theta := 0.1; theta < 1; theta += 0.1 {
				at := s.T0 + theta*(s.T1-s.T0)
				s.At(y, at)
				worst = max(worst, math.Abs(y[0]-math.Cos(at)))
			}
			return nil
		}})
		assert.Less(t, worst, 5e-6)
		assert.Less(t, res.Stats.Steps, 5000)
	})
}

func TestAutoSwitchesBothWays(t *testing.T) {
	// The problem is stiff only between t = 5 and t = 10 or so.
	p := scalar(func(t, y float64) float64 {
		return -(1+1e6*math.Exp(-math.Pow(t-7.5, 4)))*(y-math.Sin(5*t)) + 5*math.Cos(5*t)
	}, 0, 40, 0)
	res := solve(t, p, nil)
	assert.InDelta(t, math.Sin(200), res.Y[0], 1e-5)
	assert.GreaterOrEqual(t, res.Stats.MethodSwitches, 2)
	assert.Zero(t, res.Stats.MethodSwitches%2, "it ends explicit")
	assert.Less(t, res.Stats.Steps, 1000)

	for _, c := range cases(t) {
		if !c.Stiff {
			assert.Zero(t, solve(t, c.Problem, c.Settings(ode.Auto, 1e-7)).Stats.ImplicitSteps, c.Name)
		}
	}
}

func TestAutoPassesLayerThinnerThanTime(t *testing.T) {
	res := solve(t, scalar(func(_, y float64) float64 { return -1e20 * (y - 2) }, 1000, 1001, 1), nil)
	assert.InDelta(t, 2, res.Y[0], 1e-6)
}

func TestLinearSolversAgree(t *testing.T) {
	const n = 60
	p := ode.Problem{T1: 0.1, Y0: make([]float64, n), Sparsity: ode.Band(n, 1, 1)}
	for i := range n {
		p.Y0[i] = math.Sin(math.Pi * float64(i+1) / (n + 1))
	}
	p.F = func(dst []float64, _ float64, y []float64) {
		for i := range y {
			dst[i] = -2 * y[i]
			if i > 0 {
				dst[i] += y[i-1]
			}
			if i < n-1 {
				dst[i] += y[i+1]
			}
			dst[i] *= 1e4
		}
	}
	decay := math.Exp(-1e3 * (2 - 2*math.Cos(math.Pi/(n+1))))
	forEach(t, stiff[1:], func(t *testing.T, m ode.Method) {
		for solver := ode.AutoSolver; solver <= ode.Krylov; solver++ {
			res := solve(t, p, &ode.Settings{Method: m, LinearSolver: solver})
			assert.InEpsilon(t, decay*p.Y0[n/2], res.Y[n/2], 2e-5, "solver %d", solver)
			assert.Equal(t, solver == ode.Krylov, res.Stats.KrylovIterations > 0)
			assert.Less(t, res.Stats.Evals, 14*(res.Stats.Steps+res.Stats.Rejected+1), "three colors serve a tridiagonal matrix")
		}
	})
}

func TestMassMatrix(t *testing.T) {
	forEach(t, []ode.Method{ode.Auto, ode.Radau, ode.Rosenbrock}, func(t *testing.T, m ode.Method) {
		// Robertson's reactions, with conservation in place of the third equation.
		res := solve(t, ode.Problem{
			F: func(dst []float64, _ float64, y []float64) {
				dst[0] = -0.04*y[0] + 1e4*y[1]*y[2]
				dst[1] = -dst[0] - 3e7*y[1]*y[1]
				dst[2] = y[0] + y[1] + y[2] - 1
			},
			Mass: func(dst *ode.Matrix) { dst.Add(0, 0, 1); dst.Add(1, 1, 1) },
			T1:   40, Y0: []float64{1, 0, 0},
		}, &ode.Settings{Method: m, RelTol: 1e-8, AbsTol: 1e-12})
		assert.InEpsilonSlice(t, []float64{0.7158270687, 0.9185534765e-5, 0.2841637457}, res.Y, 1e-6)

		// A full, regular M: both sides of the spiral's equation are multiplied by it.
		p := spiral(0, 5, 1)
		f := p.F
		p.Jacobian = nil
		p.F = func(dst []float64, t float64, y []float64) {
			f(dst, t, y)
			dst[0], dst[1] = 2*dst[0]+dst[1], 3*dst[1]-dst[0]
		}
		p.Mass = func(dst *ode.Matrix) { dst.Add(0, 0, 2); dst.Add(0, 1, 1); dst.Add(1, 0, -1); dst.Add(1, 1, 3) }
		assert.Less(t, spiralError(5, solve(t, p, &ode.Settings{Method: m}).Y), 1e-5)
	})
}

func TestCheckJacobian(t *testing.T) {
	for _, c := range cases(t) {
		if c.Problem.Jacobian != nil {
			worst, _, _, err := ode.CheckJacobian(c.Problem, 0, c.Problem.Y0)
			require.NoError(t, err)
			assert.Less(t, worst, 1e-6, c.Name)
		}
	}
	p := spiral(0, 1, 2)
	right := p.Jacobian
	p.Jacobian = func(dst *ode.Matrix, t float64, y []float64) { right(dst, t, y); dst.Add(3, 0, 0.01) }
	worst, row, col, err := ode.CheckJacobian(p, 0, p.Y0)
	require.NoError(t, err)
	assert.Equal(t, "0.010 at 3, 0", fmt.Sprintf("%.3f at %d, %d", worst, row, col))
}
