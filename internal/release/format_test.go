package release

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/record"
)

// contents is a file of testdata/format1 as h5py read it: each dataset by its
// path, flat. The files are never rewritten, whatever becomes of the format.
type contents struct {
	Numbers map[string][]float64
	Text    map[string][]string
}

func frozen(t *testing.T, name string) (path string, c contents) {
	t.Helper()
	text, err := os.ReadFile(testenv.Path("testdata", "format1", name+".json"))
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &c))
	return testenv.Path("testdata", "format1", name+".h5"), c
}

func (c contents) checkRun(t *testing.T, root string, r *record.Reader) {
	t.Helper()
	got := contents{map[string][]float64{}, map[string][]string{}}
	add := func(path string, values ...float64) { got.Numbers[path] = append(got.Numbers[path], values...) }
	h := r.Header
	for row, err := range r.Rows() {
		require.NoError(t, err)
		add("t", row.T)
		add("j", float64(row.J))
		for k, block := range h.Blocks {
			add("state/"+block.Name, row.Blocks[k]...)
		}
		for k, name := range h.Metrics {
			add("metrics/"+name, row.Metrics[k])
		}
	}
	for e, err := range r.Events() {
		require.NoError(t, err)
		add("events/t", e.T)
		add("events/index", float64(e.Index))
		add("events/row", float64(e.Row))
	}
	for name, count := range r.Outcome.Stats {
		add("stats/"+name, float64(count))
	}
	for _, a := range r.Outcome.Results {
		add("result/"+a.Name, a.Data...)
	}
	add("meta/seed", float64(h.Seed))
	if g := h.Graph; g != nil {
		for _, e := range g.Edges {
			add("graph/edges", float64(e[0]), float64(e[1]))
		}
		add("graph/weights", g.Weights...)
		got.Text["graph/labels"] = g.Labels
	}
	got.Text["scenario"], got.Text["events/names"], got.Text["meta/warnings"] = []string{h.Scenario}, h.Events, r.Outcome.Warnings
	got.Text["meta/model"], got.Text["meta/status"] = []string{h.Model}, []string{string(r.Outcome.Status)}
	for _, in := range h.Inputs {
		got.Text["meta/inputs"], got.Text["meta/sha256"] = append(got.Text["meta/inputs"], in.Path), append(got.Text["meta/sha256"], in.SHA256)
	}

	for path, want := range c.Numbers {
		if rest, ok := strings.CutPrefix(path, root); ok && !strings.HasSuffix(rest, "format_version") && rest != "graph/directed" {
			assert.Equal(t, want, append([]float64{}, got.Numbers[rest]...), path)
		}
	}
	for path, text := range got.Text {
		assert.Equal(t, append([]string{}, c.Text[root+path]...), append([]string{}, text...), root+path)
	}
}

func TestRunFileOfFormat1(t *testing.T) {
	path, want := frozen(t, "run")
	r, err := record.Open(path)
	require.NoError(t, err)
	defer func() { assert.NoError(t, r.Close()) }()
	require.NotEmpty(t, want.Numbers["events/t"])
	want.checkRun(t, "", r)
}

func TestSweepFileOfFormat1(t *testing.T) {
	path, want := frozen(t, "sweep")
	s, err := record.OpenSweep(path)
	require.NoError(t, err)
	defer func() { assert.NoError(t, s.Close()) }()
	require.Len(t, s.Summary, len(want.Text["meta/columns"]))
	for _, c := range s.Summary {
		assert.Equal(t, want.Numbers["summary/"+c.Name], c.Values, c.Name)
		assert.Equal(t, want.Text["summary/"+c.Name], c.Text, c.Name)
	}
	assert.Equal(t, want.Text["meta/keys"], s.Header.Keys)
	require.Equal(t, []int{0, 1, 2, 3}, s.Indices())
	for _, i := range s.Indices() {
		r, err := s.Run(i)
		require.NoError(t, err)
		want.checkRun(t, "runs/"+strconv.Itoa(i)+"/", r)
	}
}

func TestCommandsTakeFormat1(t *testing.T) {
	for _, name := range []string{"run", "sweep"} {
		path, _ := frozen(t, name)
		assert.Contains(t, saddleflow(t, "export", path), "t,j,")
		saddleflow(t, "plot", path, "-o", filepath.Join(t.TempDir(), "figure.svg"))
	}
}
