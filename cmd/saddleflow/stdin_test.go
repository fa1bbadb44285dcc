package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestScenarioOnStandardInput(t *testing.T) {
	t.Chdir(t.TempDir())
	pipe := func(scenario string, args ...string) string {
		cmd := exec.CommandContext(t.Context(), binary(t), args...)
		cmd.Stdin = strings.NewReader(scenario)
		out, _ := cmd.CombinedOutput()
		return string(out)
	}
	const scenario = `{"model": "admm", "graph": {"file": "pair"}, "agents": {"cost": "x1^2"}, "time": {"end": 2},
		"sweep": {"start.x": [0, {"file": "x0.txt"}]}}`
	require.NoError(t, os.WriteFile("pair", []byte("a b"), 0o600))
	require.NoError(t, os.WriteFile("x0.txt", []byte("1\n2\n"), 0o600))
	assert.Contains(t, pipe(scenario, "run", "-"), "stdin.h5")
	assert.Contains(t, pipe(scenario, "sweep", "-"), "stdin-sweep.h5")
	require.NoError(t, os.WriteFile("x0.txt", []byte("1\n3\n"), 0o600))
	assert.Regexp(t, "saddleflow: .*x0.txt", pipe(scenario, "sweep", "-"), "results of other inputs are not reused")
	assert.Contains(t, pipe("", "verify", "-"), "stdin: not a scenario")
}
