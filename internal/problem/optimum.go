package problem

import "github.com/saddleflow/saddleflow/models"

// Affordable reports whether the central optimum, a dense Newton method, costs
// little beside a run.
func Affordable(n models.Network, coupled bool) bool {
	functions, dim := 0, n.Dimension
	for _, a := range n.Agents {
		functions += 1 + len(a.Constraints)
	}
	if coupled {
		return dim*n.Graph.Nodes() <= 400
	}
	return dim <= 400 && functions*dim*dim <= 5_000_000 && functions-len(n.Agents) <= 20_000
}
