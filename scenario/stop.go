package scenario

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/spec/problem"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/scenario/internal/stopping"
)

// After meeting the tolerance, the residual may rise to residualSlack times it, and a named metric to metricSlack times.
const residualSlack, metricSlack = 2, 10

// prepareStop asks the graph what a pilot must know, since a run may not touch that.
func (sim *Simulation) prepareStop() {
	laws, inputs := sim.disturbed, 0
	if c := cmp.Or(sim.system, sim.algorithm); c != nil {
		laws, inputs = c.Laws(), len(c.Inputs)
		if sim.stopOn == "" && (sim.system != nil || sim.stopsOnAgreement()) {
			sim.unseen = c.Unseen()
		}
	}
	sim.timed = stopping.NewTimed(sim.root.Graph, laws, inputs)
}

// stopsOnAgreement reports whether stop watches the residual of agents without costs, which any common value meets.
func (sim *Simulation) stopsOnAgreement() bool {
	if sim.stopOn != "" || sim.posed == nil || sim.posed.Code == nil || sim.algorithm != nil && sim.algorithm.Source.Get("metrics").Get("residual").Set() {
		return false
	}
	return !slices.ContainsFunc(sim.posed.Code, func(c problem.Code) bool { return sim.root.Graph.Reads(c.Cost, graph.State) })
}

// repeatable reports whether a pilot can follow the run. It cannot with a program's own model, or with functions that a program has changed.
func (sim *Simulation) repeatable() bool {
	copied := []string{"Problem.T0", "Problem.T1", "Problem.Y0", "Problem.Resume", "Problem.Breaks", "Seed"}
	return !sim.kind.unlisted && !slices.ContainsFunc(sim.changes(), func(field string) bool {
		return !slices.Contains(copied, field) && !strings.HasPrefix(field, "Solver.")
	})
}

func (sim *Simulation) pilot() *stopping.Pilot {
	m, p := sim.Model, sim.Problem
	if c := cmp.Or(sim.system, sim.algorithm); c != nil { // whose instances hold the modes and the past of their run
		m = c.Instance(nil)
		p = sim.problem(m)
		p.T0, p.T1, p.Y0, p.Breaks = sim.Problem.T0, sim.Problem.T1, sim.Problem.Y0, sim.Problem.Breaks
	}
	pilot := &stopping.Pilot{
		Problem: p, Solver: sim.Solver, Measure: sim.stopMeasure(m), Tolerance: sim.stop, Slack: residualSlack,
		Measured: models.Block{Shape: []int{len(p.Y0)}}, Resting: sim.unseen, Timed: sim.timed,
	}
	if sim.stopOn != "" {
		pilot.Slack = metricSlack
	}
	if x, ok := sim.estimateBlock(m); ok {
		if pilot.Measured = x; sim.stopsOnAgreement() {
			pilot.Resting = append([]models.Block{x}, sim.unseen...)
		}
	}
	return pilot
}

// stopper decides when one run has converged.
type stopper struct {
	sim     *Simulation
	steps   int
	last    hybrid.Point
	outlook *stopping.Outlook // nil until the tolerance is first met
}

// converged returns the run's [hybrid.Problem.Converged].
func (s *stopper) converged(ctx context.Context) func(t float64, y []float64) bool {
	p, named := &s.sim.Problem, s.sim.stopOn != ""
	if p.Converged == nil || s.sim.stop == 0 || !s.sim.repeatable() {
		return p.Converged
	}
	return func(t float64, y []float64) bool {
		met := p.Converged(t, y)
		if s.outlook == nil {
			if !met || s.steps == 0 || s.last.T == t { // the events of that instant have fired since
				s.last.T, s.last.Y = t, append(s.last.Y[:0], y...)
			}
			if s.steps++; !met {
				return false
			}
			s.outlook = new(s.sim.pilot().Look(ctx, s.last, hybrid.Point{T: t, Y: y}, s.steps, named))
		}
		if p.T1 < p.T0 {
			return met && (named || t <= s.outlook.NotBefore)
		}
		return met && (named || t >= s.outlook.NotBefore)
	}
}

// warnings says why a run has not converged, or that it has met the tolerance on a named metric only in passing.
func (s *stopper) warnings(end hybrid.Result) []string {
	sim, name := s.sim, cmp.Or(s.sim.stopOn, "residual")
	var left *stopping.Departure
	if s.outlook != nil {
		left = s.outlook.Last
	}
	if end.Status == hybrid.Converged && sim.stopOn != "" && left != nil {
		return []string{fmt.Sprintf("%s meets the stop tolerance only in passing: had the run gone on, it would be %.3g at t = %.6g", name, left.Size, left.T)}
	} else if end.Status != hybrid.Done || sim.stop == 0 || sim.Problem.Converged == nil {
		return nil
	}
	measure := sim.stopMeasure(sim.Model)(end.T, end.Y)
	warning := fmt.Sprintf("the run ended with its %s at %.3g, ", name, measure)
	if measure < sim.stop && left != nil && left.Block != "" {
		if warning += fmt.Sprintf("below the stop tolerance %g, but %s still moves", sim.stop, left.Block); sim.stopsOnAgreement() {
			warning += "; to stop on agreement alone, give stop the key metric: consensus"
		}
		return []string{warning}
	} else if measure < sim.stop {
		return []string{warning + fmt.Sprintf("below the stop tolerance %g, but only in passing", sim.stop)}
	}
	if warning += fmt.Sprintf("above the stop tolerance %g", sim.stop); left != nil {
		warning += fmt.Sprintf(", which it met at t = %.6g, but only in passing", left.From)
	}
	if sim.stopsOnAgreement() && sim.algorithm != nil {
		warning += "; without costs it measures agreement, so an algorithm that should rest elsewhere needs a metric named residual"
	}
	return []string{warning}
}
