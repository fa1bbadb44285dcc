package scenario_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/saddleflow/saddleflow/ode"
)

// between draws evenly from a range, without rapid's liking for round numbers.
func between(t *rapid.T, label string, lo, hi float64) float64 {
	_, share := math.Modf(float64(rapid.IntRange(1, 1<<20).Draw(t, label)) * math.Phi)
	return lo + (hi-lo)*share
}

// endValue integrates x' = rate with a random method and tolerance. It returns the
// end of x, and the error allowed in one step of a solution of size 1.
func endValue(t *testing.T, r *rapid.T, rate string, x0, t0, t1 float64) (x, tolerance float64) {
	method := rapid.SampledFrom([]ode.Method{ode.Auto, ode.RK45, ode.DOP853, ode.Radau, ode.Rosenbrock, ode.BDF}).Draw(r, "method")
	tolerance = rapid.SampledFrom([]float64{1e-4, 1e-6, 1e-8}).Draw(r, "tolerance")
	source := fmt.Sprintf("model: system\nstates: [{name: x, start: %v, rate: %q}]\ntime: {start: %v, end: %v}\n"+
		"solver: {method: %v, rtol: %[6]g, atol: %[6]g}", x0, rate, t0, t1, method, tolerance)
	r.Log(source)
	summary, err := build(t, source).Run(t.Context(), nil)
	require.NoError(r, err)
	return last(t, summary, "x"), tolerance
}

// pulses are functions of u with their integrals, all but nothing beyond |u| = 20.
var pulses = []struct {
	text string
	area float64
}{
	{"max(0, 1 - abs(u))", 1},
	{"if(u > -1 and u <= 1, 1, 0)", 2},
	{"(sign(u + 1) - sign(u - 1))", 4},
	{"max(0, 1 - u^2)", 4.0 / 3},
	{"clip(2 - abs(u), 0, 1)", 3},
	{"if(abs(u) < 1, sqrt(1 - u^2)^2, 0)", 4.0 / 3}, // NaN where it is not chosen
	{"floor(min(exp(-u^2)*exp(1), 1.5))", 2},
	{"exp(-u^2)", math.Sqrt(math.Pi)},
	{"1/cosh(u)^2", 2},
	{"(tanh(u + 1) - tanh(u - 1))", 4},
}

func TestPulseTrainsAreIntegrated(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		span := math.Pow(10, between(r, "span", -3, 4))
		t0 := span * between(r, "start", -3, 3)
		var terms []string
		want, size := 0.0, 0.0
		for range rapid.IntRange(1, 3).Draw(r, "trains") {
			pulse, count := rapid.SampledFrom(pulses).Draw(r, "pulse"), rapid.IntRange(1, 4).Draw(r, "count")
			period := span / float64(count)
			width, area := period*math.Pow(10, between(r, "width", -5, -2)), between(r, "area", -1, 1)
			phase := fmt.Sprintf("t - %v", t0)
			if count > 1 {
				phase = fmt.Sprintf("mod(%s, %v)", phase, period)
			}
			u := fmt.Sprintf("((%s - %v)/%v)", phase, period*between(r, "centre", 0.25, 0.75), width)
			terms = append(terms, fmt.Sprintf("%v*%s", area/width/pulse.area, strings.ReplaceAll(pulse.text, "u", u)))
			want, size = want+float64(count)*area, size+float64(count)
		}
		t1 := t0 + span
		if rapid.Bool().Draw(r, "backward") {
			t0, t1, want = t1, t0, -want
		}
		x, tolerance := endValue(t, r, strings.Join(terms, " + "), 0, t0, t1)
		require.InDelta(r, want, x, 20*size*tolerance)
	})
}

// A falling is a field of one variable that is linear between its knots, and never rises.
type falling struct {
	terms []string
	parts []func(x float64) float64
	knots []float64
}

func (f *falling) at(x float64) (rate float64) {
	for _, part := range f.parts {
		rate += part(x)
	}
	return rate
}

func (f *falling) add(r *rapid.T) {
	c, m := between(r, "gain", 0, 3), between(r, "knot", -2, 2)
	k := rapid.IntRange(0, 5).Draw(r, "kind")
	term := [...]string{"sign(x - m)", "if(x < m, 0, 1)", "max(0, x - m)", "(x - abs(x - m))", "clip(x, m, m + 1)", "floor(clip(x - m, -0.5, 1.5))"}[k]
	part := [...]func(v float64) float64{
		func(v float64) float64 { return math.Copysign(1, v) },
		func(v float64) float64 { return max(math.Copysign(1, v), 0) },
		func(v float64) float64 { return max(0, v) },
		func(v float64) float64 { return v + m - math.Abs(v) },
		func(v float64) float64 { return m + min(max(v, 0), 1) },
		func(v float64) float64 { return math.Floor(min(max(v, -0.5), 1.5)) },
	}[k]
	term = strings.NewReplacer("max", "max", "m", fmt.Sprint(m)).Replace(term)
	f.terms = append(f.terms, fmt.Sprintf("%v*%s", c, term))
	f.parts, f.knots = append(f.parts, func(x float64) float64 { return -c * part(x-m) }), append(f.knots, m, m+1)
}

// solve follows the exact solution from knot to knot. It stays at one from which both sides push back.
func (f *falling) solve(x, time float64) float64 {
	dir := math.Copysign(1, f.at(x))
	for {
		next := dir * 1e3
		for _, knot := range f.knots {
			if dir*(knot-x) > 0 && dir*(next-knot) > 0 {
				next = knot
			}
		}
		third := (next - x) / 3
		near, far := f.at(x+third), f.at(x+2*third)
		rate, slope := 2*near-far, min((far-near)/third, -1e-30)
		if dir*rate <= 0 {
			return x
		}
		needed := math.Log1p(slope*(next-x)/rate) / slope
		if !(needed < time) {
			return x + rate*math.Expm1(slope*time)/slope
		}
		x, time = next, time-needed
	}
}

func TestPiecewiseLinearFieldsAreIntegrated(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		drive, scale := between(r, "drive", -3, 3), math.Pow(10, between(r, "scale", -3, 3))
		f := &falling{parts: []func(float64) float64{func(float64) float64 { return drive }}}
		for range rapid.IntRange(1, 5).Draw(r, "terms") {
			f.add(r)
		}
		x0, t0, time := between(r, "x", -4, 4)+1e-3, scale*between(r, "start", -10, 10), between(r, "time", 0.1, 5)
		rate := fmt.Sprintf("(%s)/%v", strings.Join(slices.Insert(f.terms, 0, fmt.Sprint(drive)), " - "), scale)
		x, tolerance := endValue(t, r, rate, x0, t0, t0+scale*time)
		want := f.solve(x0, time)
		require.InDelta(r, want, x, 20*(1+math.Abs(x0)+math.Abs(want))*tolerance)
	})
}
