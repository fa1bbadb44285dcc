package adaptiveflow

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/ode"
)

// deepDip is the Wᵢᵢ below which rounding in a gradient, once divided by it,
// can outweigh the rest of the field.
const deepDip = 1e-12

// Metrics returns objective, consensus and residual, as [models.Meter] defines
// them, then max_sigma, the largest σᵢ, and min_w, the smallest Wᵢᵢ.
func (m *Model) Metrics() []string {
	return []string{"objective", "consensus", "residual", "max_sigma", "min_w"}
}

// Measure sets dst to the metrics of y at time t.
func (m *Model) Measure(dst []float64, t float64, y []float64) {
	state := m.View(y)
	dst[0] = m.meter.Objective(state.X)
	dst[1] = m.meter.Consensus(state.X)
	dst[2] = m.Residual(t, y)
	dst[3] = slices.Max(state.Sigma)
	dst[4] = slices.Min(m.diagonal(t))
}

// Residual returns the larger of the agents' disagreement and of their mean
// gradient. It vanishes at every stationary point of Σ fᵢ, not only at the least.
func (m *Model) Residual(_ float64, y []float64) float64 {
	return m.meter.Residual(m.View(y).X, nil)
}

// Warnings reports a run that ended before W had settled.
func (m *Model) Warnings(t float64, _ []float64) []string {
	// The trace of W tends to Σξᵢ = 1, and saves computing ξ.
	if trace := floats.Sum(m.diagonal(t)); trace < 0.9 || trace > 1.1 {
		return []string{fmt.Sprintf("W has not settled at t = %g: its diagonal adds up to %.3g, not 1, so the agents "+
			"do not yet weigh their gradients as they will; run for longer", t, trace)}
	}
	return nil
}

// explain restates a failure of the integrator, or returns nil if it cannot.
func (m *Model) explain(err *ode.Error) error {
	if len(err.Y) == m.size() {
		if cause := m.network.CheckFinite(m.View(err.Y).X); cause != nil {
			return fmt.Errorf("at t = %.10g, %w; start it elsewhere, or smooth its cost at that point", err.T, cause)
		}
	}
	if m.table == nil {
		return nil
	}
	const remedy = "as happens on long directed cycles; add edges that shorten them, or use the baseline, which knows ξ"
	if m.table.err != nil {
		return fmt.Errorf("at t = %.10g, %w, %s", m.t0+m.table.end(), m.table.err, remedy)
	}
	w := m.diagonal(err.T)
	if i := floats.MinIdx(w); w[i] < deepDip {
		return fmt.Errorf("%w; agent %d divides its gradient by an entry of W that has dipped to %.2g, %s", err, i+1, w[i], remedy)
	}
	return nil
}

// name names component c of the state.
func (m *Model) name(c int) string {
	size, dim := len(m.e.Data), m.e.Dim
	if c >= 2*size {
		return fmt.Sprintf("sigma of agent %d", c-2*size+1)
	}
	return fmt.Sprintf("%c%d of agent %d", "xv"[c/size], c%dim+1, c%size/dim+1)
}
