package scenario_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/scenario"
)

// beside parses a scenario in a folder with the given files.
func beside(t *testing.T, files map[string]string, source string) *scenario.Scenario {
	t.Helper()
	dir := t.TempDir()
	for name, data := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(data), 0o600))
	}
	s, err := scenario.Parse("test.yaml", []byte(source), dir)
	require.NoError(t, err)
	return s
}

func TestFaultThatNoFileCanMendComesFirst(t *testing.T) {
	s := beside(t, map[string]string{
		"bad.txt": "1 2 -1\n", "one-way.gml": "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
		"matrix.txt": "0 1 0\n0 0 1\n0 0 0\n",
	}, "{model: adpdd, graph: {file: bad.txt}, agents: {cost: x1^2}, time: {end: 1}}")
	for _, c := range []struct {
		overrides []string
		want      string
	}{
		{nil, "invalid weight"},
		{[]string{"graph.directed=true"}, "graph: adpdd needs an undirected graph"},
		{[]string{"graph.file=matrix.txt"}, "graph: adpdd needs an undirected graph"},
		{[]string{"graph.file=one-way.gml", "model=admm"}, "graph: admm needs an undirected graph"},
		{[]string{"graph.file=one-way.gml", "model=adaptiveflow"}, "not strongly connected"},
		{[]string{"agents.constraints=[x1 <= 1]", "model=adaptiveflow"}, "takes no constraints"},
	} {
		changed, err := s.With(c.overrides...)
		require.NoError(t, err)
		_, err = changed.Build()
		require.ErrorContains(t, err, c.want)
	}
}
