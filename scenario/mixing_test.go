package scenario

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// mixed returns the first iterate of x ← Wx from x = i², then mix_norm and mix_min, and the warnings.
func mixed(t *testing.T, graph string, overrides ...string) (x, facts []float64, warnings string) {
	t.Helper()
	s, err := Parse("mixed", []byte("model: {states: [{name: x, start: i^2, next: mix(x)}], metrics: {a: mix_norm, b: mix_min}}\n"+
		"dimension: 1\ntime: {end: 1}\ngraph: "+graph), ".", overrides...)
	require.NoError(t, err)
	sim, err := s.Build()
	require.NoError(t, err)
	x, facts = make([]float64, len(sim.Problem.Y0)), make([]float64, len(sim.Model.Metrics()))
	require.NoError(t, sim.Problem.Map(x, 0, sim.Problem.Y0))
	sim.Model.Measure(facts, 0, x)
	return x, facts[slices.Index(sim.Model.Metrics(), "a"):][:2], fmt.Sprint(sim.Warnings)
}

// On a ring with the weight w on each edge, W has the eigenvalues 1 − 2w(1 − cos(2πk/N)).
func TestMixingOnARing(t *testing.T) {
	for keys, w := range map[string]float64{
		"mixing: metropolis": 1. / 3, "mixing: lazy": 1. / 6, "mixing: weights, weight: 0.45": 0.45,
	} {
		x, facts, warnings := mixed(t, "{kind: ring, nodes: 6, "+keys+"}")
		assert.InDelta(t, 1+w*(3+35), x[0], 1e-13, keys)
		assert.InDelta(t, 9+2*w, x[2], 1e-13, keys)
		assert.InDeltaSlice(t, []float64{max(1-w, math.Abs(1-4*w)), 1 - 4*w}, facts, 1e-9, keys)
		assert.Equal(t, "[]", warnings, keys)
	}
}

func TestOwnMixingOnADigraph(t *testing.T) {
	// Each hears the one before, so W is circulant with the eigenvalues 3/4 + ωᵏ/4.
	x, facts, warnings := mixed(t, "{kind: ring, nodes: 4, directed: true, mixing: weights, weight: 0.25}", "model.metrics.b=0")
	assert.InDeltaSlice(t, []float64{4.75, 3.25, 7.75, 14.25}, x, 1e-13)
	assert.InDelta(t, math.Hypot(0.75, 0.25), facts[0], 1e-12)
	assert.Equal(t, "[]", warnings)

	_, facts, _ = mixed(t, "{nodes: 2, directed: true, mixing: weights, edges: [[1, 2, 0.2], [2, 1, 0.2]]}")
	assert.InDeltaSlice(t, []float64{0.6, 0.6}, facts, 1e-12)
}

func TestALinkThatIsDownLeavesItsWeightOnTheDiagonal(t *testing.T) {
	x, _, _ := mixed(t, "{nodes: 3, mixing: weights, edges: [[1, 2, 0.1], [2, 3, 0.2]]}", "links.schedule.edges=[[[2, 3]], [[1, 2]]]")
	assert.InDeltaSlice(t, []float64{1, 5, 8}, x, 1e-13)
}

func TestAScenarioMayHaveItsOwnMixNorm(t *testing.T) {
	_, facts, warnings := mixed(t, "{kind: ring, nodes: 3}", "constants.mix_norm=7")
	assert.InDeltaSlice(t, []float64{7, 0}, facts, 1e-9)
	assert.Equal(t, "[]", warnings)
}

func TestAdviceOnMixing(t *testing.T) {
	const lopsided = "graph={nodes: 3, directed: true, edges: [[1, 2], [2, 3], [3, 1], [1, 3]]}"
	for _, c := range []struct {
		overrides []string
		message   string
	}{
		{[]string{"graph.mixing=weights"}, "W has a negative diagonal"},
		{[]string{"graph.mixing=lazy", "model=adpdd"}, "never calls mix"},
		{[]string{"graph.mixing=uniform"}, "lazy"},
		{[]string{lopsided}, "the column of node 1 sums to 1.33333"},
		{[]string{lopsided, "model=push-pull"}, ""},
		{[]string{lopsided, "model=consensus", "params.gain=mix_norm"}, ""},
		{[]string{"graph.directed=true"}, ""},
		{[]string{lopsided, "params.step=mix_min"}, "is not symmetric"},
	} {
		s, err := Parse("advice", []byte("model: dgd\ngraph: {kind: ring, nodes: 4}\nagents: {cost: x1^2}\ntime: {end: 1}"), ".", c.overrides...)
		require.NoError(t, err)
		if sim, err := s.Build(); err != nil {
			require.NotEmpty(t, c.message, err)
			assert.ErrorContains(t, err, c.message)
		} else if c.message == "" {
			assert.Empty(t, sim.Warnings)
		} else {
			assert.Contains(t, fmt.Sprint(sim.Warnings), c.message)
		}
	}
}
