package scenario

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// On many edges, a sum of sines of differences is taken from sines and cosines at the agents.
func TestSinesOfManyEdgesAreThoseOfTheirDefinition(t *testing.T) {
	for _, c := range []struct {
		law, graph string
		term       func(own, other, weight float64) float64
	}{
		{"sin(x_j - x)", "{kind: complete, nodes: 150}", func(x, y, _ float64) float64 { return math.Sin(y - x) }},
		{"-3*a_ij*sin(x - x_j)/2 + x_j", "{kind: regular, nodes: 2000, degree: 10, weight: 1 + sin(i)/2}",
			func(x, y, w float64) float64 { return -1.5*w*math.Sin(x-y) + y }},
		{"sin(x_j - x) - sin(x - x_j) + sin(x_j) - sin(x)", "{kind: random, nodes: 1000, directed: true, extra: 10000}",
			func(x, y, _ float64) float64 { return 2*math.Sin(y-x) + math.Sin(y) - math.Sin(x) }},
		{"x*sin(x_j - x)", "{kind: complete, nodes: 150}", func(x, y, _ float64) float64 { return x * math.Sin(y-x) }},
		{"(x_j - x)*sin(x_j - x)", "{kind: complete, nodes: 150}", func(x, y, _ float64) float64 { return (y - x) * math.Sin(y-x) }},
	} {
		s, err := Parse("sines", []byte("model: {states: [{name: x, start: 3*cos(i), rate: 'sum_j("+c.law+")'}]}\ndimension: 1\ntime: {end: 1}\ngraph: "+c.graph), ".")
		require.NoError(t, err)
		sim, err := s.Build()
		require.NoError(t, err, c.law)
		g, x := sim.network.Graph, sim.Problem.Y0
		got, want := make([]float64, len(x)), make([]float64, len(x))
		for e := range g.Edges() {
			edge := g.Edge(e)
			if want[edge.To] += c.term(x[edge.To], x[edge.From], edge.Weight); !g.Directed() {
				want[edge.From] += c.term(x[edge.From], x[edge.To], edge.Weight)
			}
		}
		sim.Problem.F(got, 0, x)
		assert.InDeltaSlice(t, want, got, 1e-12, c.law)

		if c.term(0.7, 0.7, 1) == 0 {
			for i := range x {
				x[i] = 0.7
			}
			sim.Problem.F(got, 0, x)
			assert.InDeltaSlice(t, make([]float64, len(x)), got, 0, "agents that agree feel nothing")
		}
	}
}
