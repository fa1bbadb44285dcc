package accuracy

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/ode"
)

// Diagnostics gathers the signs of lost accuracy in one run.
type Diagnostics struct {
	problem hybrid.Problem
	solver  ode.Settings
	start   []float64
	model   models.Model

	pulses     *pulses     // nil without any
	regrowth   *regrowth   // nil where no tolerance governs the steps
	conditions *conditions // nil for a model in Go
}

// A pulsed model can tell the exponents of the pulses in a state that its rates have.
type pulsed interface {
	PulseExponents() (exponents ode.Func, count int)
}

// New returns the diagnostics of a run of p, which is m's problem, from the state start.
func New(m models.Model, p hybrid.Problem, solver ode.Settings, start []float64) *Diagnostics {
	d := &Diagnostics{problem: p, solver: solver, start: start, model: m}
	if m, ok := m.(pulsed); ok {
		d.pulses = newPulses(m, len(start))
	}
	if m, ok := m.(rearmed); ok && len(p.Events) > 0 {
		d.conditions = newConditions(m, p)
	}
	if p.Map == nil && solver.FixedStep == 0 {
		d.regrowth = newRegrowth(solver, start)
	}
	return d
}

// Observer returns what the run must be given.
func (d *Diagnostics) Observer() hybrid.Observer {
	o := hybrid.Observer{
		Flow: func(a *hybrid.Arc) error {
			if d.pulses != nil {
				d.pulses.observe(a)
			}
			if d.regrowth != nil {
				d.regrowth.observe(a)
			}
			if d.conditions != nil {
				d.conditions.flow(a)
			}
			return nil
		},
		Fire: func(f *hybrid.Firing) error {
			if d.regrowth != nil {
				d.regrowth.forgetRisen(f.After.Y)
			}
			if d.conditions != nil {
				d.conditions.fire(f)
			}
			return nil
		},
	}
	if d.problem.Map != nil && d.conditions == nil {
		o.Fire = nil // which lets a batch skip ahead
	}
	return o
}

// Floor is [hybrid.Job.Floor] for the observer.
func (d *Diagnostics) Floor() (floor float64) {
	if d.regrowth == nil || d.pulses != nil || d.conditions != nil {
		return 0
	}
	for i := range d.start {
		floor = max(floor, risenLevel*d.regrowth.atol(i))
	}
	return floor
}

// Warnings says what may be wrong with a run that came to the given end, and what to set.
func (d *Diagnostics) Warnings(ctx context.Context, end hybrid.Result) (warnings []string) {
	warnings = slices.Clone(end.Caveats)
	warn := func(warning string) { warnings = append(warnings, warning) }
	if c := d.conditions; c != nil && c.warning != "" {
		warn(c.warning)
	}
	if p := d.pulses; p != nil && p.missed {
		warn(fmt.Sprintf("a step has passed over a narrow exp(...) in a rate near t = %.6g, "+
			"so the result may lack its effect; set solver.max_step=%.1g", p.time, p.width))
	}
	if names := d.faintBlocks(end); names != "" {
		warn(names + " stayed so small that atol hides the error, and no digit may be right; " +
			"unless that is meant to be zero, set solver.atol far below its size")
	}
	const remedy = "; set solver.atol far below the least size that it reaches"
	switch g := d.regrowth; {
	case g == nil:
	case g.grown >= 0:
		warn(d.name(g.grown) + " grew from a size so small that atol hides it, so its error has grown too" + remedy)
	case g.maybeDamped(d.problem, end):
		if i := g.risen(d.solveTighter(ctx, end, g.tighter())); i >= 0 {
			warn(d.name(i) + " sank below atol and stayed there, but grows again in a run with a smaller one" + remedy)
		}
	}
	return warnings
}

// solveTighter returns the last state of a second run, with other absolute tolerances.
// One that fails, or costs much more than the first, shows nothing and returns the first's.
func (d *Diagnostics) solveTighter(ctx context.Context, first hybrid.Result, absTols []float64) []float64 {
	p, s := d.problem, d.solver
	p.T1, s.AbsTols, s.MaxSteps = first.T, absTols, 20_000+2*first.Stats.Steps
	second, err := hybrid.Solve(ctx, p, &hybrid.Settings{Solver: s})
	if err != nil {
		return first.Y
	}
	return second.Y
}

// faintBlocks names the blocks in which all that moved is hidden by atol.
func (d *Diagnostics) faintBlocks(end hybrid.Result) string {
	if len(end.Faint) == 0 {
		return ""
	}
	var names []string
	for _, b := range d.model.Blocks() {
		faint, seen := false, b.Derive != nil
		for i := b.Offset; i < b.Offset+b.Size() && !seen; i++ {
			_, listed := slices.BinarySearch(end.Faint, i)
			faint, seen = faint || listed, !listed && end.Y[i] != d.start[i]
		}
		if faint && !seen {
			names = append(names, b.Name)
		}
	}
	if len(names) > 5 {
		names = append(names[:4], fmt.Sprintf("%d more", len(names)-4))
	}
	return strings.Join(names, ", ")
}

func (d *Diagnostics) name(i int) string {
	if d.problem.Name == nil {
		return "a state"
	}
	return d.problem.Name(i)
}
