package models

import (
	"slices"

	"github.com/saddleflow/saddleflow/models/cost"
)

// Grain returns how many agents' gradients are worth giving to another processor: at most usual, and
// fewer if their costs have much data. It does not depend on the machine, so neither do sums by such chunks.
func (n Network) Grain(usual int) int {
	const worthwhile = 1 << 16 // multiplications
	unknown := func(f cost.Function) bool { return cost.Work(f) == 0 }
	total := 0
	for _, a := range n.Agents {
		if unknown(a.Cost) || slices.ContainsFunc(a.Constraints, unknown) {
			return usual
		}
		total += cost.Work(a.Cost)
	}
	return min(usual, 1+worthwhile*len(n.Agents)/max(total, 1))
}
