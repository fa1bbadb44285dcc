package scenario

import (
	"context"
	"slices"

	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/internal/spec/problem"
	"github.com/saddleflow/saddleflow/models"
)

// errorMetric is the distance of x from the optimum.
const errorMetric = "error"

// estimateBlock returns the block of the agents' estimates, if the model has one of the problem's dimension for each agent.
func (sim *Simulation) estimateBlock(m models.Model) (models.Block, bool) {
	if sim.network == nil {
		return models.Block{}, false
	}
	blocks := m.Blocks()
	name := models.Estimates.NameIn(blocks)
	k := slices.IndexFunc(blocks, func(b models.Block) bool { return b.Name == name })
	if k < 0 || blocks[k].Size() != sim.network.Graph.Nodes()*sim.network.Dimension {
		return models.Block{}, false
	}
	return blocks[k], true
}

// estimator returns what gives the values of that block, or nil.
func (sim *Simulation) estimator(m models.Model) func(t float64, y []float64) []float64 {
	b, ok := sim.estimateBlock(m)
	if !ok {
		return nil
	} else if b.Derive == nil {
		return func(_ float64, y []float64) []float64 { return b.Of(y) }
	}
	x := make([]float64, b.Size())
	return func(t float64, y []float64) []float64 {
		b.Derive(x, t, y)
		return x
	}
}

// optimum returns the reference for the metric error, or nil if there is none.
func (sim *Simulation) optimum(ctx context.Context) (*problem.Reference, error) {
	if sim.estimator(sim.Model) == nil {
		return nil, nil
	}
	return sim.posed.Optimum(ctx, sim.Model)
}

func (sim *Simulation) readStopMetric(f document.Field) {
	names := sim.Model.Metrics()
	if sim.network == nil || slices.Contains(names, errorMetric) {
		sim.stopOn = f.Choice("", names...)
		return
	}
	if sim.stopOn = f.Choice("", append(slices.Clip(names), errorMetric)...); sim.stopOn != errorMetric {
		return
	}
	var err error
	if sim.stopAt, err = sim.optimum(context.Background()); err != nil {
		f.Failf("the error is not known, since the central solver failed: %w", err)
	} else if sim.stopAt == nil {
		f.Failf("the error is not known here; state the `optimum`, or stop on another metric")
	}
}

// stopMeasure returns what the stop tolerance bounds.
func (sim *Simulation) stopMeasure(m models.Model) func(t float64, y []float64) float64 {
	if sim.stopOn == "" {
		return m.Residual
	}
	if sim.stopAt != nil {
		x := sim.estimator(m)
		return func(t float64, y []float64) float64 { return sim.stopAt.Distance(x(t, y)) }
	}
	metrics, k := make([]float64, len(m.Metrics())), slices.Index(m.Metrics(), sim.stopOn)
	return func(t float64, y []float64) float64 {
		m.Measure(metrics, t, y)
		return metrics[k]
	}
}
