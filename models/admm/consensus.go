package admm

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
)

// coupling is the rows Σⱼ Aᵢⱼxⱼ = bᵢ, as the iteration uses them.
type coupling interface {
	// rows returns the range of agent i's rows among all.
	rows(i int) (lo, hi int)
	// violation sets dst = Σⱼ Aᵢⱼvⱼ − bᵢ. For slot (i, j), vⱼ begins row at[slot] of v.
	violation(dst []float64, i int, v models.Rows, at []int32)
	// solve replaces v by (I + w Σⱼ AᵢⱼAᵢⱼᵀ/dⱼᵢ)⁻¹ v, where 1/dⱼᵢ ends the offer (j, i).
	solve(v []float64, i int, w float64, offers models.Rows)
	// pull sets dst to Aⱼᵢᵀμⱼ for each j in Nᵢ in turn.
	pull(dst []float64, i int, mu []float64)
	// matrix returns the Aᵢⱼ of a slot, or nil if it has no rows.
	matrix(slot int) *mat.Dense
	// size returns the root mean square of the lengths of that matrix's rows.
	size(slot int) float64
}

// consensus is the coupling Aᵢⱼ = LᵢⱼI, bᵢ = 0.
type consensus struct {
	*slots
	dim int
	l   []float64 // Lᵢⱼ by slot
}

func newConsensus(s *slots, g *laplacian.Graph, dim int) *consensus {
	c := &consensus{slots: s, dim: dim, l: make([]float64, 0, len(s.neighbor))}
	for i := range g.Nodes() {
		_, edges := g.Neighbors(i)
		lo, hi := s.of(i)
		for _, j := range s.neighbor[lo:hi] {
			if int(j) == i {
				c.l = append(c.l, g.Degree(i, nil))
				continue
			}
			c.l, edges = append(c.l, -g.Edge(int(edges[0])).Weight), edges[1:]
		}
	}
	return c
}

func (c *consensus) rows(i int) (lo, hi int) { return i * c.dim, (i + 1) * c.dim }

func (c *consensus) violation(dst []float64, i int, v models.Rows, at []int32) {
	lo, hi := c.of(i)
	l := c.l[lo:hi]
	for k := range dst {
		sum := 0.0
		for s, j := range at[lo:hi] {
			sum += l[s] * v.Data[int(j)*v.Dim+k]
		}
		dst[k] = sum
	}
}

func (c *consensus) solve(v []float64, i int, w float64, offers models.Rows) {
	lo, hi := c.of(i)
	l, gram := c.l[lo:hi], 0.0
	for s, ji := range c.mirror[lo:hi] {
		gram += l[s] * l[s] * offers.Data[int(ji)*offers.Dim+c.dim]
	}
	inverse := 1 / (1 + w*gram)
	for k := range v {
		v[k] *= inverse
	}
}

func (c *consensus) pull(dst []float64, i int, mu []float64) {
	lo, hi := c.of(i)
	l, dim := c.l[lo:hi], c.dim
	for k := range dim {
		for s, j := range c.neighbor[lo:hi] {
			dst[s*dim+k] = l[s] * mu[int(j)*dim+k] // L is symmetric
		}
	}
}

func (c *consensus) matrix(slot int) *mat.Dense {
	a := mat.NewDense(c.dim, c.dim, nil)
	for k := range c.dim {
		a.Set(k, k, c.l[slot])
	}
	return a
}

func (c *consensus) size(slot int) float64 { return math.Abs(c.l[slot]) }
