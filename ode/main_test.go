package ode_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/ode"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var (
	// accurate leaves out implicit Euler, which tight tolerances do not suit.
	accurate = []ode.Method{ode.Auto, ode.RK45, ode.DOP853, ode.Radau, ode.Rosenbrock, ode.BDF}
	all      = append([]ode.Method{ode.ImplicitEuler}, accurate...)
	stiff    = []ode.Method{ode.Auto, ode.Radau, ode.Rosenbrock, ode.BDF}
)

func forEach(t *testing.T, methods []ode.Method, test func(t *testing.T, m ode.Method)) {
	t.Helper()
	for _, m := range methods {
		t.Run(m.String(), func(t *testing.T) { test(t, m) })
	}
}

func solve(t *testing.T, p ode.Problem, s *ode.Settings) ode.Result {
	t.Helper()
	res, err := ode.Solve(t.Context(), p, s)
	require.NoError(t, err)
	return res
}

// scalar returns the problem y' = f(t, y), y(t0) = y0.
func scalar(f func(t, y float64) float64, t0, t1, y0 float64) ode.Problem {
	return ode.Problem{
		F:  func(dst []float64, t float64, y []float64) { dst[0] = f(t, y[0]) },
		T0: t0, T1: t1, Y0: []float64{y0},
	}
}

// spiral is a non-linear problem that depends on time, in as many identical
// pairs of components as asked for. Its solution is spiralAt.
func spiral(t0, t1 float64, pairs int) ode.Problem {
	p := ode.Problem{T0: t0, T1: t1}
	for range pairs {
		p.Y0 = append(p.Y0, spiralAt(t0)...)
	}
	p.F = func(dst []float64, t float64, y []float64) {
		for i := 0; i < len(y); i += 2 {
			shrink := -(y[i]*y[i] + y[i+1]*y[i+1]) * math.Cos(t) / 2
			dst[i], dst[i+1] = shrink*y[i]-y[i+1], shrink*y[i+1]+y[i]
		}
	}
	p.Jacobian = func(dst *ode.Matrix, t float64, y []float64) {
		for i := 0; i < len(y); i += 2 {
			a, b, c := y[i], y[i+1], math.Cos(t)
			dst.Add(i, i, -c*(3*a*a+b*b)/2)
			dst.Add(i, i+1, -c*a*b-1)
			dst.Add(i+1, i, -c*a*b+1)
			dst.Add(i+1, i+1, -c*(a*a+3*b*b)/2)
		}
	}
	return p
}

func spiralAt(t float64) []float64 {
	r := 1 / math.Sqrt(2+math.Sin(t))
	return []float64{r * math.Cos(t), r * math.Sin(t)}
}

func spiralError(t float64, y []float64) float64 {
	want := spiralAt(t)
	return math.Hypot(y[0]-want[0], y[1]-want[1])
}
