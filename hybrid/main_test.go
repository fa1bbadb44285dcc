package hybrid_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/ode"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var methods = []ode.Method{ode.Auto, ode.RK45, ode.DOP853, ode.Radau, ode.Rosenbrock, ode.BDF}

// forEachMethod runs a test with settings that leave errors well below 1e-6.
func forEachMethod(t *testing.T, test func(t *testing.T, s hybrid.Settings)) {
	t.Helper()
	for _, m := range methods {
		t.Run(m.String(), func(t *testing.T) {
			test(t, hybrid.Settings{Solver: ode.Settings{Method: m, RelTol: 1e-9, AbsTol: 1e-10}})
		})
	}
}

// trace is all that a run showed.
type trace struct {
	hybrid.Result
	err   error
	rows  []hybrid.Point
	names []string
	times []float64
}

func attempt(t *testing.T, p hybrid.Problem, s hybrid.Settings, grid hybrid.Grid) *trace {
	t.Helper()
	tr := &trace{}
	s.Observers = append(s.Observers,
		hybrid.Sample(grid, func(p hybrid.Point) error {
			p.Y = slices.Clone(p.Y)
			tr.rows = append(tr.rows, p)
			return nil
		}),
		hybrid.Observer{Fire: func(f *hybrid.Firing) error {
			tr.names, tr.times = append(tr.names, f.Name), append(tr.times, f.After.T)
			return nil
		}})
	tr.Result, tr.err = hybrid.Solve(t.Context(), p, &s)
	return tr
}

func solve(t *testing.T, p hybrid.Problem, s hybrid.Settings, grid hybrid.Grid) *trace {
	t.Helper()
	tr := attempt(t, p, s, grid)
	require.NoError(t, tr.err)
	return tr
}

func (tr *trace) fired(t *testing.T, names []string, times ...float64) {
	t.Helper()
	require.Equal(t, names, tr.names, "at %v", tr.times)
	require.InDeltaSlice(t, times, tr.times, 1e-6)
}

func (tr *trace) rowTimes() (times []float64) {
	for _, r := range tr.rows {
		times = append(times, r.T)
	}
	return times
}

func scalar(f func(t, y float64) float64, t1, y0 float64) hybrid.Problem {
	return hybrid.Problem{F: func(dst []float64, t float64, y []float64) { dst[0] = f(t, y[0]) }, T1: t1, Y0: []float64{y0}}
}

func fall(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[1], -10 }

// ball drops from 5 above the floor, and first lands at t = 1.
func ball(floor, restitution, t1 float64) hybrid.Problem {
	return hybrid.Problem{F: fall, T1: t1, Y0: []float64{floor + 5, 0}, Events: []hybrid.Event{{
		Name:  "bounce",
		Guard: func(_ float64, y []float64) float64 { return y[0] - floor },
		Reset: func(dst []float64, _ float64, y []float64) { dst[1] = -restitution * y[1] },
	}}}
}
