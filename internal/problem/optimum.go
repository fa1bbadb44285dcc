package problem

import (
	"context"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/internal/document"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

// Reference is the optimum from which the true error is measured.
type Reference struct {
	// X is the one vector that all agents seek, or that of each in turn.
	X []float64
	// Stated tells that the scenario gives it, and not the central solver.
	Stated bool
}

// Distance returns the largest distance of any coordinate of the agents' x from the optimum.
func (r *Reference) Distance(x []float64) float64 {
	return models.Rows{Data: x, Dim: len(r.X)}.Distance(r.X)
}

// readOptimum reads the key `optimum`: none, one x, or a row for each agent.
func (p *Problem) readOptimum(f document.Field) {
	if p.settled = f.Set(); !f.Set() || !f.IsList() && strings.EqualFold(f.Word(""), "none") {
		return
	}
	dim := p.Network.Dimension
	x := f.Rows(p.Network.Graph.Nodes(), dim, "each agent")
	if f.Err() == nil && slices.Equal(x[dim:], x[:len(x)-dim]) && p.Coupling == nil {
		x = slices.Clone(x[:dim])
	}
	p.reference = &Reference{X: x, Stated: true}
}

// Optimum returns the optimum that the scenario states, or else that of a central
// solver, which runs once. It is nil for `optimum: none`, without any cost, and
// where the solver would take long.
//
// A model that has the methods Network and Optimum knows better than the network
// alone, as of coupling rows. The model may be nil.
func (p *Problem) Optimum(ctx context.Context, model models.Model) (*Reference, error) {
	if p.settled {
		return p.reference, p.unsolved
	}
	network, solve := p.Network, p.Network.Optimum
	if m, ok := model.(solver); ok {
		network, solve = m.Network(), m.Optimum
	}
	if p.Costless() || !affordable(network, p.Coupling != nil) {
		return nil, nil
	}
	optimum, err := solve(ctx)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if p.settled, p.unsolved = true, err; err == nil {
		p.reference = &Reference{X: optimum.X}
	}
	return p.reference, err
}

// A solver is a model that can solve its own problem centrally.
type solver interface {
	Network() models.Network
	Optimum(context.Context) (cost.Optimum, error)
}

// affordable reports whether the central optimum, a dense Newton method, costs
// little beside a run.
func affordable(n models.Network, coupled bool) bool {
	functions, dim := 0, n.Dimension
	for _, a := range n.Agents {
		functions += 1 + len(a.Constraints)
	}
	if coupled {
		return dim*n.Graph.Nodes() <= 400
	}
	return dim <= 400 && functions*dim*dim <= 5_000_000 && functions-len(n.Agents) <= 20_000
}
