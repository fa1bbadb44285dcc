package models

import (
	"context"

	"github.com/saddleflow/saddleflow/models/cost"
)

// Optimum solves the problem centrally with [cost.Minimize], from the mean of the
// agents' starts. Its multipliers are listed agent by agent.
func (n Network) Optimum(ctx context.Context) (cost.Optimum, error) {
	if err := n.Validate(); err != nil {
		return cost.Optimum{}, err
	}
	p := cost.Problem{Start: make([]float64, n.Dimension)}
	costs := make([]cost.Function, len(n.Agents))
	for i, a := range n.Agents {
		costs[i] = a.Cost
		p.Constraints = append(p.Constraints, a.Constraints...)
		for k, v := range a.Start {
			p.Start[k] += v / float64(len(n.Agents))
		}
	}
	p.Cost = cost.Sum(costs...)
	return cost.Minimize(ctx, p)
}
