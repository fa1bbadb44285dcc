package verify_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/verify"
)

// quick is enough for violations that are not hidden.
var quick = &verify.Settings{Trials: 40, Probes: 600}

func search[C any](t *testing.T, claim verify.Claim[C], settings *verify.Settings, want verify.Verdict) verify.Report[C] {
	t.Helper()
	report, err := verify.Search(t.Context(), claim, settings)
	require.NoError(t, err)
	require.Equal(t, want.String(), report.Verdict.String(), "%v\n%+v\n%s", report.Outcome, report.Worst, report.Choices)
	return report
}

func cube(n int, half float64) []verify.Range {
	return slices.Repeat([]verify.Range{{Min: -half, Max: half}}, n)
}

func squared(_ float64, y []float64) float64 { return floats.Dot(y, y) }

func squaredGradient(dst []float64, _ float64, y []float64) float64 {
	floats.ScaleTo(dst, 2, y)
	return 0
}

func length(_ float64, y []float64) float64 { return floats.Norm(y, 2) }

func first(_ float64, y []float64) float64 { return y[0] }

func constant(c float64) verify.Scalar { return func(float64, []float64) float64 { return c } }

var norm = verify.Lyapunov{V: squared, Gradient: squaredGradient}

func oscillator(damping float64) hybrid.Problem {
	return hybrid.Problem{T1: 10, F: func(dst []float64, _ float64, y []float64) {
		dst[0], dst[1] = y[1], -y[0]-damping*y[1]
	}}
}

func scalar(end float64, f func(t, x float64) float64) hybrid.Problem {
	return hybrid.Problem{T1: end, F: func(dst []float64, t float64, y []float64) { dst[0] = f(t, y[0]) }}
}

func ball(restitution, end float64) hybrid.Problem {
	return hybrid.Problem{
		T1: end,
		F:  func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[1], -10 },
		Events: []hybrid.Event{{
			Guard: first, Direction: ode.Down,
			Reset: func(dst []float64, _ float64, y []float64) { dst[1] = -restitution * y[1] },
		}},
	}
}

var (
	drops  = []verify.Range{{Min: 0.5, Max: 2}, {Min: -1, Max: 1}}
	energy = verify.Lyapunov{
		V: func(_ float64, y []float64) float64 { return 10*y[0] + y[1]*y[1]/2 },
		Gradient: func(dst []float64, _ float64, y []float64) float64 {
			dst[0], dst[1] = 10, y[1]
			return 0
		},
	}
)

// driven is x” + damping·x' + stiffness·x = u, from rest.
func driven(u verify.Signals, damping, stiffness, end float64) hybrid.Problem {
	return hybrid.Problem{T1: end, Y0: []float64{0, 0}, Breaks: u.Breaks(), F: func(dst []float64, t float64, y []float64) {
		dst[0], dst[1] = y[1], u[0].At(t)-stiffness*y[0]-damping*y[1]
	}}
}

// lag is x' = -2x + u, whose gains are both 1/2.
func lag(u verify.Signals, x0 float64) hybrid.Problem {
	p := scalar(10, func(t, x float64) float64 { return u[0].At(t) - 2*x })
	p.Y0, p.Breaks = []float64{x0}, u.Breaks()
	return p
}

// needle contracts everywhere but close to the centre.
func needle(centre []float64, bump func(distance float64) float64) hybrid.Problem {
	return hybrid.Problem{T1: 5, F: func(dst []float64, _ float64, y []float64) {
		floats.ScaleTo(dst, 1.5*bump(floats.Distance(y, centre, 2))-1, y)
	}}
}

func lorentzian(width float64) func(float64) float64 {
	return func(d float64) float64 { return 1 / (1 + d*d/(width*width)) }
}

func gaussian(width float64) func(float64) float64 {
	return func(d float64) float64 { return math.Exp(-d * d / (width * width)) }
}
