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
	p := cost.Problem{Cost: separable{m.network}, Start: make([]float64, unknowns)}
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

// separable is Σᵢ fᵢ(xᵢ), as a function of all the estimates.
type separable struct{ models.Network }

func (s separable) rows(x []float64) models.Rows { return models.Rows{Data: x, Dim: s.Dimension} }

func (s separable) Value(x []float64) (total float64) {
	for i, a := range s.Agents {
		total += a.Cost.Value(s.rows(x).Row(i))
	}
	return total
}

func (s separable) Gradient(dst, x []float64) {
	for i, a := range s.Agents {
		a.Cost.Gradient(s.rows(dst).Row(i), s.rows(x).Row(i))
	}
}

func (s separable) Hessian(dst, x []float64) {
	clear(dst)
	dim := s.Dimension
	block := s.rows(make([]float64, dim*dim))
	for i, a := range s.Agents {
		cost.Hessian(block.Data, a.Cost, s.rows(x).Row(i))
		for r := range dim {
			copy(dst[(i*dim+r)*len(x)+i*dim:], block.Row(r))
		}
	}
}
