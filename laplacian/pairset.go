package laplacian

import (
	"math/bits"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// pairSet holds unordered pairs of distinct nodes, in a table with linear probing.
// With a map, drawing a graph took longer than all the rest of building it.
type pairSet struct {
	keys  []uint64 // 0 where there is none
	shift int
}

// newPairSet returns a set with room for so many pairs, and two more.
func newPairSet(pairs int) *pairSet {
	size := bits.Len(uint(pairs + pairs/4 + 2))
	return &pairSet{vec.MakeOf[uint64](1 << size), 64 - size}
}

func pairKey(a, b int) uint64 { return uint64(min(a, b))<<32 | uint64(max(a, b)) }

// find returns the place of a key, or else the free one at which it belongs.
func (s *pairSet) find(key uint64) int {
	const golden = 0x9e3779b97f4a7c15
	at := int((key ^ key>>29) * golden >> s.shift)
	for s.keys[at] != key && s.keys[at] != 0 {
		at = s.next(at)
	}
	return at
}

func (s *pairSet) next(at int) int { return (at + 1) & (len(s.keys) - 1) }

// fits reports whether a and b are distinct and not yet paired.
func (s *pairSet) fits(a, b int) bool { return a != b && s.keys[s.find(pairKey(a, b))] == 0 }

// add pairs a and b if they fit, and reports whether they did.
func (s *pairSet) add(a, b int) bool {
	key := pairKey(a, b)
	at := s.find(key)
	if a == b || s.keys[at] != 0 {
		return false
	}
	s.keys[at] = key
	return true
}

func (s *pairSet) remove(a, b int) {
	at := s.find(pairKey(a, b))
	s.keys[at] = 0
	// The keys that follow may have been placed past it.
	for at = s.next(at); s.keys[at] != 0; at = s.next(at) {
		key := s.keys[at]
		s.keys[at] = 0
		s.keys[s.find(key)] = key
	}
}
