package scenario

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

const (
	// A component has sunk below sunkLevel absolute tolerances, until it passes risenLevel.
	sunkLevel, risenLevel = 100, 1e4
	// Of a longer state than mostWatched, only the start is searched for such components.
	mostWatched = 1000
	// mostLinearized bounds the sunk components whose stability is tested.
	mostLinearized = 50
)

// regrowth watches for components that sink below atol and then grow in proportion to
// themselves, as an epidemic does from its last case. What grows is the solver's error.
type regrowth struct {
	atols  func(i int) float64
	sunk   []int
	isSunk []bool
	wasLow []bool // at the end of the last step
	grown  int    // the first such component, or -1
}

func newRegrowth(s ode.Settings, start []float64) *regrowth {
	atol := cmp.Or(s.AbsTol, ode.DefaultAbsTol)
	if size := floats.Norm(start, math.Inf(1)); atol == ode.DefaultAbsTol && size > 0 {
		atol = min(atol, 1e-6*size) // the default follows a small solution
	}
	g := &regrowth{atols: func(int) float64 { return atol }, isSunk: make([]bool, len(start)), grown: -1}
	if len(s.AbsTols) == len(start) {
		g.atols = func(i int) float64 { return s.AbsTols[i] }
	}
	g.wasLow = slices.Repeat([]bool{true}, len(start))
	g.sink(start)
	return g
}

// sink lists what is low twice in a row, and so is not just passing through zero.
func (g *regrowth) sink(y []float64) {
	for i, v := range y {
		low := v != 0 && math.Abs(v) < sunkLevel*g.atols(i)
		if low && g.wasLow[i] && !g.isSunk[i] {
			g.sunk, g.isSunk[i] = append(g.sunk, i), true
		}
		g.wasLow[i] = low
	}
}

// risen returns a sunk component that is clear of its tolerance in y, or -1.
func (g *regrowth) risen(y []float64) int {
	for _, i := range g.sunk {
		if math.Abs(y[i]) > risenLevel*g.atols(i) {
			return i
		}
	}
	return -1
}

func (g *regrowth) forgetRisen(y []float64) {
	g.sunk = slices.DeleteFunc(g.sunk, func(i int) bool {
		g.isSunk[i] = math.Abs(y[i]) <= risenLevel*g.atols(i)
		return !g.isSunk[i]
	})
}

func (g *regrowth) observer() hybrid.Observer {
	return hybrid.Observer{
		Flow: func(a *hybrid.Arc) error {
			if i := g.risen(a.Y); i >= 0 {
				if g.grown < 0 && g.selfDriven(a.Rate, a.T1, a.Y) {
					g.grown = i
				}
				g.forgetRisen(a.Y)
			}
			if len(a.Y) <= mostWatched {
				g.sink(a.Y)
			}
			return nil
		},
		Fire: func(f *hybrid.Firing) error {
			g.forgetRisen(f.After.Y)
			return nil
		},
	}
}

// selfDriven reports whether the rates of the sunk components double when they do.
func (g *regrowth) selfDriven(field ode.Func, t float64, y []float64) bool {
	doubled, rate, twice := slices.Clone(y), make([]float64, len(y)), make([]float64, len(y))
	for _, i := range g.sunk {
		doubled[i] *= 2
	}
	field(rate, t, y)
	field(twice, t, doubled)
	var size, defect float64
	for _, i := range g.sunk {
		size, defect = max(size, math.Abs(rate[i])), max(defect, math.Abs(twice[i]-2*rate[i]))
	}
	return defect < size/10
}

// unstable reports whether the sunk components, on their own, would grow far within the span.
func (g *regrowth) unstable(field ode.Func, t, span float64, y []float64) bool {
	const decisive = 10 // e-foldings
	n := len(g.sunk)
	moved, rate, growth := slices.Clone(y), make([]float64, len(y)), mat.NewDense(n, n, nil)
	// The unit of each component is its tolerance, which leaves the eigenvalues as they are.
	fd.Jacobian(growth, func(dst, offset []float64) {
		for k, i := range g.sunk {
			moved[i] = y[i] + offset[k]*g.atols(i)
		}
		field(rate, t, moved)
		for k, i := range g.sunk {
			dst[k] = span * rate[i] / g.atols(i)
		}
	}, make([]float64, n), &fd.JacobianSettings{Formula: fd.Forward, Step: 1})
	var modes mat.Eigen
	return mat.Norm(growth, 1) < math.MaxFloat64 && modes.Factorize(growth, mat.EigenNone) &&
		slices.ContainsFunc(modes.Values(nil), func(v complex128) bool { return real(v) > decisive })
}

// suppressed returns a component that is still sunk at the end only because long
// implicit steps damp even an unstable mode, or -1. A second run decides that.
func (g *regrowth) suppressed(ctx context.Context, p hybrid.Problem, s ode.Settings, end hybrid.Result) int {
	if len(g.sunk) == 0 || len(g.sunk) > mostLinearized || end.Stats.ImplicitSteps == 0 || p.Past != nil {
		return -1
	}
	if field := p.Velocity(); !g.selfDriven(field, end.T, end.Y) || !g.unstable(field, end.T, end.T-p.T0, end.Y) {
		return -1
	}
	atols := make([]float64, len(end.Y))
	for i := range atols {
		if atols[i] = g.atols(i); g.isSunk[i] {
			atols[i] = 1e-200
		}
	}
	s.AbsTols, s.MaxSteps, p.T1 = atols, 20_000+2*end.Stats.Steps, end.T
	again, err := hybrid.Solve(ctx, p, &hybrid.Settings{Solver: s})
	if err != nil {
		return -1
	}
	return g.risen(again.Y)
}

func (g *regrowth) warnings(ctx context.Context, p hybrid.Problem, s ode.Settings, end hybrid.Result) []string {
	const remedy = "; set solver.atol far below the least size that it reaches"
	name := func(i int) string {
		if p.Name == nil {
			return "a state"
		}
		return p.Name(i)
	}
	if g.grown >= 0 {
		return []string{name(g.grown) + " grew from a size so small that atol hides it, so its error has grown too" + remedy}
	}
	if i := g.suppressed(ctx, p, s, end); i >= 0 {
		return []string{name(i) + " sank below atol and stayed there, but grows again in a run with a smaller one" + remedy}
	}
	return nil
}
