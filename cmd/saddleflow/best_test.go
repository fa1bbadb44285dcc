package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/scenario"
)

func TestBestIsKeptInTheTableAndTheFigure(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("s.yaml", []byte(`graph: {kind: path, nodes: 3}
agents: {cost: (x1 - i)^2}
params: {x_step: gradient, law: fixed}
time: {end: 2000}
stop: {metric: error, tolerance: 1e-6}
sweep: {model: [admm, adpdd], params.step: [0.01, 0.1, 100]}
`), 0o666))
	_, stderr, status := execute(t, "sweep", "s.yaml", "--best", "params.stpe")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, `did you mean "params.step"`)

	stdout, stderr := mustSucceed(t, "sweep", "s.yaml", "--best", "params.step", "-o", "s.h5", "--heading", "admm=ADMM")
	assert.Regexp(t, `(?m)^ADMM +0.1 +1 converged.*\nadpdd +- +1 converged`, stdout)
	assert.Contains(t, stderr, "not kept failed")
	assert.NotContains(t, stderr, "edge")

	mustSucceed(t, "plot", "s.h5", "-o", "s.svg")
	assert.Contains(t, textOfFile(t, "s.svg"), ">admm, step = 0.1<")
	assert.Equal(t, 1, strings.Count(textOfFile(t, "s.svg"), "step = "))
	mustSucceed(t, "plot", "s.h5", "--best=", "-o", "s.svg")
	assert.Equal(t, 1, strings.Count(textOfFile(t, "s.svg"), ">adpdd"), "its three runs are the same")
	assert.Equal(t, 3, strings.Count(textOfFile(t, "s.svg"), ">admm, step = "))
	_, _, status = execute(t, "sweep", "s.h5", "--best=")
	assert.Equal(t, exitFailed, status, "among all the runs, one has failed")

	_, stderr = mustSucceed(t, "sweep", "s.yaml", "--best", "params.step", "--set", "sweep.params.step=[0.01, 0.02]", "-o", "edge.h5")
	assert.Contains(t, stderr, "model=admm: the best params.step, 0.02, is at the edge")
}

func TestAnAlteredRunGetsNoVerdicts(t *testing.T) {
	t.Chdir(t.TempDir())
	s, err := scenario.Load("example:adpdd", "time={end: 1}")
	require.NoError(t, err)
	sim, err := s.Build()
	require.NoError(t, err)
	sim.Problem.Y0[0]++
	_, err = sim.Run(t.Context(), &scenario.RunSettings{Output: "run.h5"})
	require.NoError(t, err)

	mustSucceed(t, "report", "run.h5")
	assert.Regexp(t, "was not checked: .*a Go program changed Problem.Y0", textOfFile(t, "run.html"))
	require.NoError(t, os.WriteFile("v.json", []byte(`{"claims": [{"id": "a", "verdict": "held"}]}`), 0o666))
	_, stderr, status := execute(t, "report", "run.h5", "--verdicts", "v.json")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "no verdicts are about it")
}
