package scenario_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

func descentAs(name string) scenario.Models {
	return scenario.Models{name: {
		Params: map[string]float64{"gain": 1},
		New: func(n models.Network, params map[string]float64) (models.Model, error) {
			return descent{n, params["gain"]}, nil
		},
	}}
}

func runInto(t *testing.T, sim *scenario.Simulation) (string, *scenario.Summary) {
	path := filepath.Join(t.TempDir(), "run.h5")
	summary, err := sim.Run(t.Context(), &scenario.RunSettings{Output: path})
	require.NoError(t, err)
	return path, summary
}

func TestOwnModelIsRecordedDisturbedAndResumed(t *testing.T) {
	// It has the name of a built-in model, for which no other program may take it.
	own := descentAs("adpdd")
	s, err := scenario.Parse("two", []byte(twoAgents), ".", "model=adpdd", "disturbance.x=1", "start.x=5", "time.end=1", "solver.rtol=1e-10")
	require.NoError(t, err)
	sim, err := s.WithModels(own).Build()
	require.NoError(t, err)
	path, summary := runInto(t, sim)
	mean := func(t float64) float64 { return 2.5 + 2.5*math.Exp(-t) }
	assert.InDelta(t, mean(1), float64(summary.Estimate[0]), 1e-8)

	linked, err := s.WithModels(own).With("links={delay: 0.1}")
	require.NoError(t, err)
	_, err = linked.Build()
	require.ErrorContains(t, err, "written as equations")

	_, err = scenario.Resume(path)
	require.ErrorContains(t, err, "written in Go")
	sim, err = own.Resume(path, "time.end=2")
	require.NoError(t, err)
	_, summary = runInto(t, sim)
	assert.InDelta(t, mean(2), float64(summary.Estimate[0]), 1e-8)
	assert.Equal(t, 1, strings.Count(open(t, path).Header.Scenario, "written in Go"))
}

func TestOwnModelWithoutANetwork(t *testing.T) {
	inner := build(t, decay)
	own := scenario.Models{"mine": {NoNetwork: true, New: func(models.Network, map[string]float64) (models.Model, error) { return inner.Model, nil }}}
	s, err := scenario.Parse("mine", []byte("{model: mine, start: {y: 3}, time: {end: 1}}"), ".")
	require.NoError(t, err)
	sim, err := s.WithModels(own).Build()
	require.NoError(t, err)
	_, summary := runInto(t, sim)
	assert.InDelta(t, 3/math.E, float64(summary.State[0].Last), 1e-5)

	s, err = s.WithModels(own).With("graph={kind: ring, nodes: 3}")
	require.NoError(t, err)
	_, err = s.Build()
	assert.ErrorContains(t, err, "not the model of a network")
}

func TestAlteredRunClaimsNoScenario(t *testing.T) {
	source := exampleText(t, "adpdd")
	other := build(t, source, "params.gain=0")
	for field, alter := range map[string]func(*scenario.Simulation){
		"Problem.F":      func(s *scenario.Simulation) { s.Problem.F = other.Problem.F }, // the same code, in another closure
		"Problem.Y0":     func(s *scenario.Simulation) { s.Problem.Y0[0]++ },
		"Problem.Events": func(s *scenario.Simulation) { s.Problem.Events = []hybrid.Event{{Name: "e", At: []float64{0.5}}} },
		"Model":          func(s *scenario.Simulation) { s.Model = other.Model },
		"Solver.AbsTols": func(s *scenario.Simulation) { s.Solver.AbsTols = slices.Repeat([]float64{1e-3}, len(s.Problem.Y0)) },
	} {
		sim := build(t, source, "time={end: 1}")
		alter(sim)
		path, _ := runInto(t, sim)
		for line := range strings.Lines(open(t, path).Header.Scenario) {
			assert.True(t, strings.HasPrefix(line, "#"), line)
		}
		_, err := scenario.Resume(path)
		require.ErrorIs(t, err, scenario.ErrAltered, field)
		assert.ErrorContains(t, err, "changed "+field)
	}
}

func TestSolverChangedInGoIsWrittenIntoTheScenario(t *testing.T) {
	sim := build(t, decay)
	sim.Solver.Method, sim.Solver.RelTol, sim.Solver.MaxStep = ode.Radau, 1e-4, 0.25
	path, _ := runInto(t, sim)
	assert.Equal(t, sim.Solver, build(t, open(t, path).Header.Scenario).Solver)
}

func TestStatedOptimum(t *testing.T) {
	const source = "{model: adpdd, graph: {kind: path, nodes: 2}, dimension: 2, agents: {cost: (x1 - i)^2 + x2^2}, time: {end: 300}}"
	for _, model := range []string{"model=adpdd", "model=adaptiveflow", "model=admm"} {
		for optimum, want := range map[string]float64{"[1.5, 0]": 0, "[1, 2]": 2, "[[1.5, 0], [1.25, 0]]": 0.25, "[i, 0]": 0.5} {
			summary, err := build(t, source, model, "optimum="+optimum).Run(t.Context(), nil)
			require.NoError(t, err)
			last := summary.Metrics[len(summary.Metrics)-1]
			assert.Equal(t, "error", last.Name)
			assert.InDelta(t, want, float64(last.Last), 1e-4, "%s %s", model, optimum)
			assert.Len(t, summary.Estimate, len(summary.Optimum))
		}
	}
	summary, err := build(t, source, "optimum=none").Run(t.Context(), nil)
	require.NoError(t, err)
	assert.Empty(t, summary.Optimum)
	assert.NotEqual(t, "error", summary.Metrics[len(summary.Metrics)-1].Name)

	summary, err = build(t, source, "stop={metric: error, tolerance: 1e-3}").Run(t.Context(), nil)
	require.NoError(t, err)
	assert.Equal(t, record.Converged, summary.Status)
	assert.InDelta(t, 1e-3, float64(summary.Metrics[len(summary.Metrics)-1].Last), 1e-6)

	for override, message := range map[string]string{"optimum=[1, 2, 3]": "the dimension is 2", "optimum=[[1, 2]]": "2 items", "optimum=none": "not known"} {
		s, err := scenario.Parse("s", []byte(source), ".", override, "stop={metric: error, tolerance: 1}")
		require.NoError(t, err)
		_, err = s.Build()
		assert.ErrorContains(t, err, message)
	}
}
