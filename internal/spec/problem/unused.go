package problem

import (
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/laplacian"
)

// GraphUse says what of a graph has a bearing on a model's laws.
type GraphUse struct {
	// Weights tells that they read the weights.
	Weights bool
	// Differences tells that an agent's term for a neighbour in its own state is zero,
	// as in a Laplacian, so that a loop would change nothing.
	Differences bool
	// Mixes tells that the model asks for W.
	Mixes bool
}

// WarnOfUnused warns of weights and loops that the scenario gives in vain. Use is asked only if there are any, or a rule of mixing.
func (p *Problem) WarnOfUnused(use func() GraphUse) {
	f, g := p.root.Get("graph"), p.Network.Graph
	loops, weighted := g.Loops(), slices.ContainsFunc(g.Weights(), func(w float64) bool { return w != 1 })
	if !weighted && loops == nil && p.Mixing == Metropolis {
		return
	}
	u := use()
	if p.Mixing != Metropolis && !u.Mixes {
		f.Get("mixing").Warnf("ignored, since the model never calls mix")
	}
	if !u.Weights && p.Mixing == Metropolis && isMetropolis(g) {
		return // it is the matrix of mix
	}
	if weighted && !u.Weights && p.Coupling != nil {
		f.Warnf("the edges' weights are never read, since the rows of coupling take their place")
	} else if weighted && !u.Weights {
		remedy := "leave them out"
		if f.Get("file").Set() && !f.Get("weight").Set() {
			remedy = "set weighted: false"
		}
		f.Warnf("the model's laws never read the edges' weights: mix uses Metropolis weights and push equal shares, which follow from the degrees, "+
			"and only lap and a_ij have the graph's own; %s if that is meant, or make them those of mix with mixing: weights", remedy)
	}
	if loops != nil && !u.Differences {
		others := ""
		if slices.ContainsFunc(loops, func(e laplacian.Edge) bool { return e.From != loops[0].From }) {
			others = " and others"
		}
		f.Warnf("the self-loops (the diagonal) of node %s%s are left out: no agent is its own neighbour, so sum_j and degree lack their weight, "+
			"and mix has its own; write an agent's own term into the law, as in x + sum_j(a_ij*(x_j - x))", g.Label(loops[0].From), others)
	}
}

// isMetropolis reports whether the weights, and any loops, are those of that rule.
func isMetropolis(g *laplacian.Graph) bool {
	weights := g.Weights()
	sums, _ := offDiagonalSums(g, weights)
	return slices.EqualFunc(weights, Metropolis.weights(g), func(given, own float64) bool { return math.Abs(given/own-1) <= sumSlack }) &&
		!slices.ContainsFunc(g.Loops(), func(e laplacian.Edge) bool { return math.Abs(e.Weight+sums[e.From]-1) > sumSlack })
}
