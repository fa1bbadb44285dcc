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
	for _, a := range n.Agents {
		p.Constraints = append(p.Constraints, a.Constraints...)
		for k, v := range a.Start {
			p.Start[k] += v / float64(len(n.Agents))
		}
	}
	p.Cost = cost.Sum(n.terms()...)
	return cost.Minimize(ctx, p)
}

// A totaler is a cost that can be evaluated together with those of the agents after its own.
type totaler interface {
	// Precedes reports whether next is the following one of those.
	Precedes(next cost.Function) bool
	// Total returns the sum of so many, its own first, or nil if that would be no faster.
	Total(count int) cost.Function
}

// terms returns functions whose sum is that of the agents' costs.
func (n Network) terms() (terms []cost.Function) {
	for rest := n.Agents; len(rest) > 0; {
		count := 1
		for count < len(rest) {
			if t, ok := rest[count-1].Cost.(totaler); !ok || !t.Precedes(rest[count].Cost) {
				break
			}
			count++
		}
		var total cost.Function
		if count > 1 {
			total = rest[0].Cost.(totaler).Total(count)
		}
		if total != nil {
			terms = append(terms, total)
		} else {
			for _, a := range rest[:count] {
				terms = append(terms, a.Cost)
			}
		}
		rest = rest[count:]
	}
	return terms
}
