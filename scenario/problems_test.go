package scenario_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/record"
)

func TestProblemCases(t *testing.T) {
	forEachCase(t, "problems", func(t *testing.T, path string, want expectation) { checkCase(t, want, path) })
}

func onRing(model string, nodes, dim int, agents string) string {
	return fmt.Sprintf("model: %s\ngraph: {kind: ring, nodes: %d}\ndimension: %d\nagents: %s\ntime: {end: 20000}\nstop: {tolerance: 1e-7}\n",
		model, nodes, dim, agents)
}

func TestKinksAndConstraintsReachTheirAnswers(t *testing.T) {
	const kinks, constraints, sets = "admm adpdd adaptiveflow nids", "admm adpdd nids", "admm dadmm"
	e := math.Exp(-1)
	for _, c := range []struct {
		models, agents string
		want           []float64
	}{
		{kinks, "{cost: (x1 - i)^2/2 + (x2 - i/10)^2/2 + abs(x1) + abs(x2)}", []float64{2, 0}},
		{kinks, "{cost: x1^2/10 + abs(2*i - 2*x1)/i}", []float64{1}},
		{kinks, `{cost: "x1^2/2 + 3*max(0, i - x1)"}`, []float64{2}},
		{kinks, `{cost: "x1^2 - 2*min(x1, 0.5) + (i - 3)^2*abs(x1 - 0.5)"}`, []float64{0.5}},
		{constraints, "{cost: (x1 - i)^2 + (x2 - 2*i)^2 + abs(x1), constraints: [x1 + x2 == 1]}", []float64{-0.75, 1.75}},
		{sets, "{cost: (x1 - 3)^2 + (x2 - 4)^2, constraints: [x1^2 + x2^2 <= i]}", []float64{0.6, 0.8}},
		{sets, "{cost: -x1 - 2*x2, constraints: [x1 + x2 <= 4, x1 + 3*x2 <= 6, x1 >= 0, x2 >= 0]}", []float64{3, 1}},
		{"admm", "{cost: x1 - i*log(x1), constraints: [0.1 <= x1 <= inf]}", []float64{3}},
		{"admm", "{cost: x1*log(x1) + x2*log(x2) + x1, start: 0.3, constraints: [x1 == 1 - x2]}", []float64{e / (1 + e), 1 / (1 + e)}},
	} {
		for model := range strings.FieldsSeq(c.models) {
			s := run(t, onRing(model, 5, len(c.want), c.agents))
			require.Equal(t, record.Converged, s.Status, "%s: %s", model, c.agents)
			assert.NotRegexp(t, "kink|unique|central|tolerance", s.Warnings, "%s: %s", model, c.agents)
			for k, want := range c.want {
				assert.InDelta(t, want, float64(s.Optimum[k]), 1e-12, c.agents)
				assert.InDelta(t, want, float64(s.Estimate[k]), 1e-5, "%s: %s", model, c.agents)
			}
		}
	}
}

func TestEveryStepAndLawOfADMMTakesKinks(t *testing.T) {
	source := onRing("admm", 5, 2, "{cost: (x1 - i)^2/2 + (x2 - i/10)^2/2 + abs(x1) + abs(x2), constraints: [x1 <= 1.5]}")
	for _, params := range []string{"{law: critical}", "{law: fixed, x_step: gradient}"} {
		s := run(t, source, "params="+params)
		assert.Equal(t, record.Converged, s.Status, params)
		assert.Less(t, last(t, s, "error"), 1e-5, params)
		assert.Equal(t, 2*float64(s.T), last(t, s, "sent"), params)
	}
}

func TestDoubtfulProblemsAreWarnedOf(t *testing.T) {
	for _, c := range []struct {
		agents, override, warning string
	}{
		{"{cost: (x1 - x2 - i)^2}", "", "not unique"},
		{"{cost: (x1 - 9)^2 + x2^2 + abs(x1 - x2)}", "", "kink that is not of the form"},
		{"{cost: 1e-9*(x1 - i)^2 + x2^2}", "", "true error of 2.5.*units"},
		{"{cost: (x1 - 1e-9*i)^2 + x2^2}", "", "true error of 2.5e-09.*units"},
		{"{cost: 1e-9*(x1 - i)^2 + x2^2}", "optimum=none", "at the start.*units"},
		{"{define: {a: 1.7e9 + 60*i}, cost: (a*x1 + x2 - i)^2}", "", "ill conditioned"},
	} {
		s := run(t, onRing("admm", 4, 2, c.agents), append(strings.Fields(c.override), "time.end=200")...)
		assert.Regexp(t, c.warning, strings.Join(s.Warnings, "\n"), c.agents)
	}
}

func TestConstraintsThatCannotBeMetAreRefused(t *testing.T) {
	for constraints, message := range map[string]string{
		"[x1*x2 == 1]":             "line 4: agents.constraints.1: .*affine",
		"[x1 <= 1, 2*x1 >= i]":     "line 4: agents: agent 3: .*at least 1.5 and at most 1",
		"[(i - 2)*x1 + x2*0 == 1]": "agent 2: .*holds for no x",
	} {
		_, err := tryBuild(onRing("admm", 4, 2, "{cost: x1^2, constraints: "+constraints+"}"))
		require.Error(t, err, constraints)
		assert.Regexp(t, message, err.Error())
	}
}

// The sizes are below a block of agents, above it, and leave a short last chunk.
func TestAFlowTakesATemplatesGradientsInBlocks(t *testing.T) {
	for _, nodes := range []int{17, 700, 2100} {
		sim := build(t, onRing("adpdd", nodes, 2, "{cost: exp(x1 - sin(i)) + i*x1*x2^2, start: [0.5, 2]}"))
		rate := make([]float64, len(sim.Problem.Y0))
		sim.Problem.F(rate, 0, sim.Problem.Y0)
		for k := range nodes {
			i := float64(k + 1)
			require.InEpsilonSlice(t, []float64{-math.Exp(0.5-math.Sin(i)) - 4*i, -2 * i}, rate[2*k:][:2], 1e-14, "agent %g of %d", i, nodes)
		}
	}
}

func TestLearningCases(t *testing.T) {
	forEachCase(t, "learning", func(t *testing.T, path string, want expectation) { checkCase(t, want, path) })
}
