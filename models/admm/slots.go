package admm

import (
	"slices"

	"github.com/saddleflow/saddleflow/laplacian"
)

// slots numbers the pairs (i, j) with j in Nᵢ, by i and then by j.
type slots struct {
	first    []int32 // agent i has the slots from first[i] up to first[i+1]
	neighbor []int32 // the j of each slot
	mirror   []int32 // the slot (j, i)
}

func newSlots(g *laplacian.Graph) *slots {
	n := g.Nodes()
	s := &slots{first: make([]int32, n+1), neighbor: make([]int32, 0, n+2*g.Edges())}
	for i := range n {
		nodes, _ := g.Neighbors(i)
		below, _ := slices.BinarySearch(nodes, int32(i))
		s.neighbor = append(append(append(s.neighbor, nodes[:below]...), int32(i)), nodes[below:]...)
		s.first[i+1] = int32(len(s.neighbor))
	}
	// Going through the slots in order meets the mirrors of each agent in order too.
	next := slices.Clone(s.first)
	s.mirror = make([]int32, len(s.neighbor))
	for ij, j := range s.neighbor {
		s.mirror[ij] = next[j]
		next[j]++
	}
	return s
}

// of returns the range of agent i's slots.
func (s *slots) of(i int) (lo, hi int) { return int(s.first[i]), int(s.first[i+1]) }

// find returns the slot (i, j), or -1.
func (s *slots) find(i, j int) int {
	if n := len(s.first) - 1; i < 0 || i >= n || j < 0 || j >= n {
		return -1
	}
	lo, hi := s.of(i)
	if k, ok := slices.BinarySearch(s.neighbor[lo:hi], int32(j)); ok {
		return lo + k
	}
	return -1
}
