package admm

import (
	"github.com/saddleflow/saddleflow/internal/num/vec"
	"github.com/saddleflow/saddleflow/models"
)

// workspace is the scratch space and the findings of one chunk of agents.
type workspace struct {
	gradient, other, mapped []float64 // of the dimension
	pulls                   []float64 // for the slots of any one agent
	rows                    []float64 // for the rows of any one agent

	err       error
	residuals residuals
	fetched   float64  // keeps the compiler from dropping a prefetch
	_         [64]byte // keeps chunks on separate cache lines
}

func (m *Model) allocate() {
	agents, dim, slots := len(m.network.Agents), m.network.Dimension, len(m.slots.neighbor)
	m.offers = models.Rows{Data: vec.Make(slots * (dim + 1)), Dim: dim + 1}
	m.nu = vec.Make(m.blocks[3].Size())
	if m.params.Disturbance != nil {
		m.u = make([]float64, m.size())
	}
	m.grain = m.network.Grain(max(2048/dim, 1024))
	for lo := 0; lo < agents; lo += m.grain {
		mostSlots, mostRows := 0, 0
		for i := lo; i < min(lo+m.grain, agents); i++ {
			first, end := m.slots.of(i)
			mostSlots = max(mostSlots, end-first)
			first, end = m.coupling.rows(i)
			mostRows = max(mostRows, end-first)
		}
		const padding = 16
		space := make([]float64, (3+mostSlots)*dim+mostRows+padding)
		m.spaces = append(m.spaces, workspace{
			gradient: space[:dim:dim], other: space[dim:][:dim:dim], mapped: space[2*dim:][:dim:dim],
			pulls: space[3*dim:][:mostSlots*dim], rows: space[(3+mostSlots)*dim:][:mostRows],
		})
	}
	m.bodies.x, m.bodies.rows, m.bodies.z, m.bodies.mu = m.updateX, m.solveRows, m.updateZ, m.updateMu
	m.bodies.residuals = m.residualsOf
}

// space returns the workspace of the chunk that begins with agent lo.
func (m *Model) space(lo int) *workspace {
	if lo == 0 {
		return &m.spaces[0] // spares a small network the division
	}
	return &m.spaces[lo/m.grain]
}

// prefetch brings into the cache the rows of v that the slots of agents lo ≤ i < hi
// name in at. On a large random graph each is a cache miss, and a loop that does
// nothing else has many of them under way at once.
func (m *Model) prefetch(v models.Rows, at []int32, lo, hi int) {
	const fitsInCache = 1 << 16
	if len(v.Data) <= fitsInCache {
		return
	}
	total := 0.0
	for _, row := range at[m.slots.first[lo]:m.slots.first[hi]] {
		total += v.Data[int(row)*v.Dim]
	}
	m.space(lo).fetched = total
}

// prefetchMultipliers is prefetch for the μ of the agents' neighbours.
func (m *Model) prefetchMultipliers(mu []float64, lo, hi int) {
	if m.params.Coupling == nil {
		m.prefetch(models.Rows{Data: mu, Dim: m.network.Dimension}, m.slots.neighbor, lo, hi)
	}
}
