package claims

import (
	"slices"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/verify"
)

// convexity is a class of costs. Each includes those before it.
type convexity int

const (
	quadraticCosts convexity = iota // strongly convex quadratics
	convexCosts                     // strongly convex, with Lipschitz gradients
	convexSum                       // only their sum is strongly convex
	anyCosts                        // their sum can have several minima
)

// topology is a class of connected graphs.
type topology int

const (
	weighted   topology = iota // a tree with chords, and weights from 1 to 3
	unweighted                 // the same, with all weights 1
	directed                   // a cycle with chords, and whole weights up to 4
	lopsided                   // the same, with weights from 0.1 to 10
	ring                       // a ring with chords, and all weights 1
)

// A family is a set of networks that meet some hypotheses.
type family struct {
	topology    topology
	costs       convexity
	constrained bool
	scalar      bool // x has one coordinate, not one or two
	// least and most bound the number of agents. Zero means 2 and 6.
	least, most int
	// reach bounds the starts and the centres of the costs. Zero means 2.
	reach float64
}

var coordinates = [...]string{"1", "2"}

// draw chooses a network. One in three starts at consensus, and one in four has
// identical costs.
func (f family) draw(s *verify.Source) models.Network {
	if f.reach == 0 {
		f.reach = 2
	}
	if f.most == 0 {
		f.least, f.most = 2, 6
	}
	n := models.Network{Dimension: 1}
	if !f.scalar {
		n.Dimension = s.Int("dimension", 1, 2)
	}
	identical, consensus := s.Int("unlike costs", 0, 3) == 0, s.Int("unlike starts", 0, 2) == 0
	var edges []laplacian.Edge
	var previous formula
	agents := s.List("agents", f.least, f.most, func(s *verify.Source, i int) {
		if i == 0 || !identical {
			previous = f.cost(s, n.Dimension, previous)
		}
		a := models.Agent{Cost: previous}
		if i > 0 && consensus {
			a.Start = n.Agents[0].Start
		} else {
			a.Start = vector(s, "start", n.Dimension, f.reach)
		}
		if f.constrained {
			s.List("constraints", 0, 2, func(s *verify.Source, _ int) { a.Constraints = append(a.Constraints, constraint(s, a.Start)) })
		}
		if n.Agents = append(n.Agents, a); i > 0 {
			parent := i - 1
			if f.topology == weighted || f.topology == unweighted {
				parent = s.Int("parent", 0, i-1)
			}
			edges = append(edges, f.edge(s, parent, i))
		}
	})
	oneWay := f.topology == directed || f.topology == lopsided
	link := func(e laplacian.Edge) {
		if !slices.ContainsFunc(edges, func(o laplacian.Edge) bool {
			return o.From == e.From && o.To == e.To || !oneWay && o.From == e.To && o.To == e.From
		}) {
			edges = append(edges, e)
		}
	}
	if oneWay || f.topology == ring {
		link(f.edge(s, agents-1, 0))
	}
	s.List("chords", 0, 3, func(s *verify.Source, _ int) {
		link(f.edge(s, s.Int("from", 0, agents-1), s.Int("to", 0, agents-1)))
	})
	build := laplacian.New
	if oneWay {
		build = laplacian.NewDirected
	}
	n.Graph, _ = build(agents, edges) // without a graph the network is refused
	return n
}

func (f family) edge(s *verify.Source, from, to int) laplacian.Edge {
	e := laplacian.Edge{From: from, To: to, Weight: 1}
	switch f.topology {
	case weighted:
		e.Weight = s.LogFloat("weight", 1, 3)
	case directed:
		e.Weight = float64(s.Int("weight", 1, 4))
	case lopsided:
		e.Weight = s.LogFloat("weight", 0.1, 10)
	default:
	}
	return e
}

func vector(s *verify.Source, name string, dim int, reach float64) []float64 {
	v := make([]float64, dim)
	for k := range v {
		v[k] = s.Float(name+coordinates[k], -reach, reach)
	}
	return v
}

// cost chooses the cost of the agent after the one whose cost is previous.
func (f family) cost(s *verify.Source, dim int, previous formula) formula {
	var c formula
	for k := range dim {
		c.curvature[k] = s.LogFloat("curvature"+coordinates[k], 0.2, 5)
	}
	copy(c.centre[:], vector(s, "centre", dim, f.reach))
	if dim == 2 {
		c.tie = s.Float("tie", 0, 2)
	}
	if f.costs >= convexCosts && s.Bool("bent") {
		c.bend = s.Float("bend", 0, 3)
	}
	switch f.costs {
	case convexSum:
		// The curvature of the previous cost makes up for the ripple of this one.
		c.ripple = s.Float("ripple", -0.9*previous.curvature[0], 0.9*previous.curvature[0])
	case anyCosts:
		c.ripple = s.Float("ripple", -5, 5)
	default:
	}
	return c
}

// constraint chooses a half-space or a ball with the origin well inside, so that
// Slater's condition holds. Its boundary may pass through the start.
func constraint(s *verify.Source, start []float64) cost.Function {
	const leastRoom = 0.1
	var g formula
	if s.Bool("ball") {
		for k, c := range vector(s, "middle", len(start), 1) {
			g.curvature[k], g.centre[k] = 1, c
		}
	} else {
		if g.slope[0] = 1; s.Bool("from below") {
			g.slope[0] = -1
		}
		if len(start) == 2 {
			g.slope[1] = s.Float("tilt", -2, 2)
		}
	}
	atOrigin := g.Value(make([]float64, len(start)))
	if atStart := g.Value(start); s.Int("through the start", 0, 3) == 3 && atStart >= atOrigin+leastRoom {
		g.offset = -atStart
	} else {
		g.offset = -atOrigin - s.LogFloat("room", leastRoom, 2)
	}
	return g
}
