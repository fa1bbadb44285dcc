package scenario_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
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

func TestListsFromFiles(t *testing.T) {
	files := map[string]string{"x0.csv": "a;b\n1,5;2\n3;4\n5;-6\n", "names.csv": "name,at\nn,0.25\ne,0.5\nw,0.75\n", "gap.txt": "1 2\n3 NA\n5 6\n"}
	s := beside(t, files, `{model: adpdd, constants: {file: 1.e0}, dimension: 2, agents: {cost: x1^2 + file*x2^2}, start: {x: {file: x0.csv}},
		graph: {kind: ring, nodes: 3, labels: {file: names.csv, column: name}}, time: {end: 1, at: {file: names.csv, column: at}}}`)
	inputs, err := s.Inputs()
	require.NoError(t, err)
	assert.Len(t, inputs, 3)

	moved, err := scenario.Parse("moved.yaml", []byte(s.Portable().Text()), t.TempDir())
	require.NoError(t, err)
	sim, err := moved.Build()
	require.NoError(t, err)
	output := filepath.Join(t.TempDir(), "run.h5")
	_, err = sim.Run(t.Context(), &scenario.RunSettings{Output: output})
	require.NoError(t, err)
	r := open(t, output)
	times, _ := series(t, r, "t")
	x, _ := series(t, r, "state/x")
	assert.Equal(t, []float64{0, 0.25, 0.5, 0.75, 1}, times)
	assert.Equal(t, []float64{1.5, 2, 3, 4, 5, -6}, x[:6])
	assert.Equal(t, []string{"n", "e", "w"}, r.Header.Graph.Labels)

	for override, want := range map[string]string{
		"start.x.file=gap.txt":         "line 2, column 2: the value is missing",
		"start.x.file=absent.npy":      "absent.npy",
		"start.x.column=c":             `no column "c"`,
		"start.x.colum=a":              `did you mean "column"`,
		"graph={kind: ring, nodes: 4}": "4 items are needed",
	} {
		changed, err := s.With(override)
		require.NoError(t, err)
		_, err = changed.Build()
		require.ErrorContains(t, err, want)
	}
}
