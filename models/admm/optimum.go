package admm

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

// Optimum solves (1) centrally. For consensus its X is the one vector that all
// agents seek. With a coupling it has every agent's own, laid out like View.X, and
// its EqualityMultipliers are laid out like View.Mu.
func (m *Model) Optimum(ctx context.Context) (cost.Optimum, error) {
	g, coupled := m.coupling.(*general)
	if !coupled {
		return m.network.Optimum(ctx)
	}
	const maxDense = 4000
	dim, unknowns := m.network.Dimension, m.ends[0]
	if size := max(unknowns, len(g.b)); size > maxDense {
		return cost.Optimum{}, fmt.Errorf("%d unknowns or rows are %w of %d for a central optimum", size, laplacian.ErrLimit, maxDense)
	}
	p := cost.Problem{Start: make([]float64, unknowns)}
	costs := make([]cost.Function, len(m.network.Agents))
	for i, a := range m.network.Agents {
		costs[i] = cost.OfPart(a.Cost, i*dim, (i+1)*dim)
		for _, g := range a.Constraints {
			p.Constraints = append(p.Constraints, cost.OfPart(g, i*dim, (i+1)*dim))
		}
	}
	p.Cost = cost.Sum(costs...)
	m.network.Start(models.Rows{Data: p.Start, Dim: dim})
	if len(g.b) > 0 {
		a := mat.NewDense(len(g.b), unknowns, nil)
		for ij, j := range g.neighbor {
			i := g.neighbor[g.mirror[ij]]
			for r := range g.a[ij].Len() {
				copy(a.RawRowView(g.firstRow[i] + r)[int(j)*dim:], g.a[ij].Row(r))
			}
		}
		p.A, p.B = a, g.b
	}
	return cost.Minimize(ctx, p)
}
