package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/fault"
	"github.com/saddleflow/saddleflow/ode"
)

// ErrSkip is what [Claim.Check] returns or wraps when the case does not meet the
// hypotheses of the claim.
var ErrSkip = errors.New("the case does not meet the hypotheses")

var (
	errUnsettled = errors.New("the run is too short to tell")
	errProbed    = errors.New("only the start was checked")
)

// precision is how carefully a trial integrates.
type precision int

const (
	probing   precision = iota // the start alone
	searching                  // at the claim's tolerance
	seconding                  // far tighter
	deciding                   // tighter still, and with another method
)

const (
	epsilon = 0x1p-52
	// rounding bounds the relative error of a short computation whose constants
	// were themselves computed, such as the solution of a Lyapunov equation.
	rounding = 256 * epsilon

	searchRelTol   = 1e-7
	searchMaxSteps = 200_000
)

// Trial checks one case, and keeps the worst of the inequalities measured on it.
type Trial struct {
	// Solver may be set before Run. It serves the search; confirming runs
	// tighten it and choose their own methods. By default RelTol is 1e-7,
	// MaxSteps is 200,000, and AbsTol follows the size of the state.
	Solver ode.Settings
	// Uncertainty may be set before Run. It is added to the error of every
	// component of the state. Use it for the error of a computed equilibrium
	// or optimum that the checkers compare the state with.
	Uncertainty float64
	// Near may be set before Run, if the start comes from it. Rounding is then
	// measured around its equilibrium, so that far smaller violations count.
	Near *Neighborhood

	ctx       context.Context
	precision precision
	worst     Measurement
	// lows has the least normalized margin of each inequality, since one that
	// is always close would otherwise keep the search from the others.
	lows []low
	// doubt is the least ratio of a margin to its error. It picks the cases
	// whose violation a tighter tolerance might uncover.
	doubt float64
	// focus is where an earlier trial of this case was worst, and echo how
	// closely this one reproduced that margin.
	focus Measurement
	echo  float64
	// speeds are the sizes of the components of the field at the start, and
	// typical is what they are in other cases of the search.
	speeds, typical []float64
	notes           map[string]Range
	pointwise       bool  // a checker would learn something from a probe
	extended        bool  // it repeats another over a longer span
	err             error // from a measurement
}

type low struct {
	what       string
	normalized float64
}

// lowest returns the least normalized margin of one inequality.
func (t *Trial) lowest(what string) float64 {
	for _, l := range t.lows {
		if l.what == what {
			return l.normalized
		}
	}
	return math.Inf(1)
}

func newTrial(ctx context.Context, p precision, focus Measurement, typical []float64) *Trial {
	return &Trial{ctx: ctx, precision: p, focus: focus, typical: typical, echo: math.Inf(1), worst: Measurement{Normalized: math.Inf(1)}}
}

// Context returns the context of the search.
func (t *Trial) Context() context.Context { return t.ctx }

// AtMost measures the inequality a ≤ b, for claims that no checker covers. The
// error of b - a is err, besides rounding. An error that comes from [Trial.Run]
// may be left out if it is small, since confirming runs expose it.
func (t *Trial) AtMost(what string, a, b, err float64) {
	size := math.Abs(a) + math.Abs(b)
	if math.IsInf(b, 1) {
		size = 0
	}
	t.record(Measurement{What: what, Margin: b - a, Error: math.Abs(err) + rounding*size}, size)
}

// Note records a value of interest, for [Outcome.Notes].
func (t *Trial) Note(name string, value float64) {
	if !math.IsNaN(value) {
		t.notes = widen(t.notes, name, Range{value, value})
	}
}

func widen(notes map[string]Range, name string, r Range) map[string]Range {
	if old, ok := notes[name]; ok {
		r = Range{min(r.Min, old.Min), max(r.Max, old.Max)}
	} else if notes == nil {
		notes = make(map[string]Range)
	}
	notes[name] = r
	return notes
}

func (t *Trial) record(m Measurement, reference float64) {
	if m.Normalized = normalize(m.Margin, m.Error, reference); math.IsNaN(m.Normalized) {
		if t.err == nil {
			t.err = fmt.Errorf("at t = %.10g, in %s: %w", m.T, m.What, ode.ErrNotFinite)
		}
		return
	}
	t.enter(m)
}

// enter keeps a measurement that has been normalized.
func (t *Trial) enter(m Measurement) {
	if m.Margin == 0 {
		m.Margin = math.Abs(m.Margin) // not -0
	}
	if m.Margin < t.doubt*m.Error {
		t.doubt = m.Margin / m.Error
	}
	if t.focused(m.What, m.T) {
		t.echo = min(t.echo, math.Abs(m.Margin-t.focus.Margin))
	}
	if i := slices.IndexFunc(t.lows, func(l low) bool { return l.what == m.What }); i >= 0 {
		t.lows[i].normalized = min(t.lows[i].normalized, m.Normalized)
	} else if len(t.lows) < mostGoals {
		t.lows = append(t.lows, low{m.What, m.Normalized})
	}
	if m.Normalized < t.worst.Normalized {
		m.Y = slices.Clone(m.Y)
		t.worst = m
	}
}

// focused allows for the time of a jump moving with the tolerance.
func (t *Trial) focused(what string, at float64) bool {
	return what == t.focus.What && math.Abs(at-t.focus.T) <= 1e-6*math.Abs(at)
}

// Run solves p under the checkers. Check must return its error, although what
// was measured before a failure still counts. A Zeno ending is not an error.
func (t *Trial) Run(p hybrid.Problem, checkers ...Checker) (hybrid.Result, error) {
	if p.T1 < p.T0 && len(checkers) > 0 {
		return hybrid.Result{}, fault.Invalidf("claims are checked forward in time, not from %g to %g", p.T0, p.T1)
	}
	r := newRun(t, &p)
	observers := []hybrid.Observer{r.observer()}
	for _, c := range checkers {
		o, err := c.watch(r)
		if err != nil {
			return hybrid.Result{}, err
		}
		if _, custom := c.(Observer); !custom || t.precision != probing {
			observers = append(observers, o)
		}
	}
	if t.precision == probing {
		if !t.pointwise {
			return hybrid.Result{}, errProbed
		}
		p.T1 = min(p.T1, p.T0+max(1e-9*r.span, 1e-12*math.Abs(p.T0)))
		if p.Map != nil {
			p.T1 = p.T0 + min(1, r.span)
		}
	}
	r.solver = t.settings(&p)
	res, err := hybrid.Solve(t.ctx, p, &hybrid.Settings{Solver: r.solver, Observers: observers})
	if res.Status == hybrid.Zeno || res.Status == hybrid.Failed && r.beyond(len(checkers), res.Point) && r.err == nil {
		err = nil
	}
	if t.precision == probing {
		return res, cmp.Or(err, errProbed)
	}
	for _, f := range r.finishers {
		err = cmp.Or(err, f(res, err))
	}
	return res, err
}

// settings returns the solver settings for p at the precision of the trial.
func (t *Trial) settings(p *hybrid.Problem) ode.Settings {
	s := t.Solver
	s.RelTol = cmp.Or(s.RelTol, searchRelTol)
	s.MaxSteps = cmp.Or(s.MaxSteps, searchMaxSteps)
	automatic := s.AbsTol == 0 && s.AbsTols == nil
	if s.AbsTol == 0 {
		s.AbsTol = 1e-3 * s.RelTol * max(startSize(p), t.Near.finest())
	}
	if t.precision <= searching || p.Map != nil {
		return s
	}

	peaks, stiff := survey(t.ctx, p, s)
	if largest := floats.Norm(peaks, math.Inf(1)); automatic && largest > 0 {
		// A component far below the others may be nothing but their rounding.
		for i, peak := range peaks {
			peaks[i] = 1e-3 * s.RelTol * min(1, max(peak, 1e-3*largest))
		}
		s.AbsTols = peaks
	}
	methods, factor := [...]ode.Method{ode.RK45, ode.DOP853}, max(1e-5, 1e-13/s.RelTol)
	if stiff {
		methods, factor = [...]ode.Method{ode.Rosenbrock, ode.Radau}, max(1e-4, 1e-12/s.RelTol)
	}
	if t.precision == seconding {
		factor *= 100
	}
	s.Method, s.FixedStep = methods[t.precision-seconding], 0
	s.MaxSteps = 10 * min(s.MaxSteps, math.MaxInt/10)
	s.RelTol, s.AbsTol = factor*s.RelTol, factor*s.AbsTol
	s.RelTols, s.AbsTols = slices.Clone(s.RelTols), slices.Clone(s.AbsTols)
	floats.Scale(factor, s.RelTols)
	floats.Scale(factor, s.AbsTols)
	return s
}

// startSize guesses the size of the state, if that is below 1.
func startSize(p *hybrid.Problem) float64 {
	size := floats.Norm(p.Y0, math.Inf(1))
	if size == 0 && p.F != nil && len(p.Y0) > 0 {
		rate := make([]float64, len(p.Y0))
		for _, u := range [...]float64{0.013, 0.37, 0.91} {
			p.F(rate, p.T0+u*(p.T1-p.T0), p.Y0)
			size = max(size, 1e-2*(p.T1-p.T0)*floats.Norm(rate, math.Inf(1)))
		}
	}
	if size > 1e-250 && size < 1 {
		return size
	}
	return 1
}

// survey runs p to learn how large each component gets and whether it is stiff.
// A failure is left for the run proper to report.
func survey(ctx context.Context, p *hybrid.Problem, s ode.Settings) (peaks []float64, stiff bool) {
	peaks = make([]float64, len(p.Y0))
	s.Method = ode.Auto
	res, err := hybrid.Solve(ctx, *p, &hybrid.Settings{Solver: s, Observers: []hybrid.Observer{
		hybrid.Sample(hybrid.Grid{Steps: true}, func(at hybrid.Point) error {
			for i, y := range at.Y {
				peaks[i] = max(peaks[i], math.Abs(y))
			}
			return nil
		}),
	}})
	return peaks, res.Stats.ImplicitSteps > 0 || errors.Is(err, ode.ErrMaxSteps)
}
