package record

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func networkHeader(compress bool) Header {
	return Header{
		Model: "adpdd", Version: "v1.2.3", Seed: 1<<63 + 5, Dir: "/data/λ",
		Scenario: "model: adpdd # λ₂\n",
		Inputs:   []Input{{Path: "a.csv", SHA256: strings.Repeat("ab", 32)}},
		Blocks: []Block{
			{Name: "x", Shape: []int{3, 2}, Axes: []string{"agent", "dimension"}},
			{Name: "θ"},
			{Name: "none", Shape: []int{0}, Axes: []string{"constraint"}},
		},
		Metrics:  []string{"residual", "objective"},
		Events:   []string{"never"},
		Graph:    &Graph{Directed: true, Nodes: 3, Edges: [][2]int{{0, 1}, {1, 2}}, Weights: []float64{1, 0.5}, Labels: []string{"a", "ß", "ccc"}},
		Extra:    map[string]string{"key": "value"},
		Compress: compress,
	}
}

func fullOutcome() Outcome {
	return Outcome{
		Status: Converged, Message: "why", Warnings: []string{"one", "another"},
		Stats: map[string]int64{"evals": 1 << 40, "steps": 7},
		Results: []Array{
			{Name: "cost", Data: []float64{2.5}},
			{Name: "optimum", Shape: []int{2}, Axes: []string{"dimension"}, Data: []float64{1, -1}},
		},
	}
}

// rowOf returns row k of a test run: t is k/4, j is k/3, and value i of a block
// or of the metrics is 1000k+i.
func rowOf(h Header, k int) Row {
	values := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = float64(1000*k + i)
		}
		return v
	}
	r := Row{T: float64(k) / 4, J: k / 3, Blocks: [][]float64{}, Metrics: values(len(h.Metrics))}
	for _, b := range h.Blocks {
		r.Blocks = append(r.Blocks, values(b.Size()))
	}
	return r
}

// pythonCheck asserts, with h5py, that a group holds such rows, and returns how many.
const pythonCheck = `
import sys, h5py, numpy as np
def check(f):
    t = f['t'][:]
    k = np.arange(len(t))
    assert np.array_equal(t, k / 4) and np.array_equal(f['j'][:], k // 3)
    for d in f['state'].values():
        want = 1000 * k[:, None] + np.arange(np.prod(d.shape[1:], dtype=int))
        assert len(d) == len(t) and np.array_equal(d[:].ravel(), want.ravel()), d.name
    for i, name in enumerate(f['meta/metrics'][:]):
        assert np.array_equal(f['metrics'][name][:], 1000 * k + i), name
    e = f['events']
    assert len(e['t'][:]) == len(e['index'][:]) == len(e['row'][:])
    assert (e['index'][:] < len(e['names'][:])).all()
    assert f['meta/status'][()].decode() == f.attrs['status']
    return len(t)
`

// appendRows appends up to row end, with an event after every tenth row.
func appendRows(w *Writer, end int) error {
	for k := w.Len(); k < end; k++ {
		if err := w.Append(rowOf(w.header, k)); err != nil {
			return err
		}
		if k%10 == 3 {
			if err := w.Event(float64(k)/4+0.1, eventName(k)); err != nil {
				return err
			}
		}
	}
	return nil
}

// eventName gives names that grow longer.
func eventName(k int) string { return strings.Repeat("é", 1+k/10%7) }

func writeRun(t testing.TB, h Header, rows int) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.h5")
	w, err := Create(path, h)
	require.NoError(t, err)
	require.NoError(t, appendRows(w, rows))
	require.NoError(t, w.Close(fullOutcome()))
	return path
}

func mustOpen(t testing.TB, path string) *Reader {
	t.Helper()
	r, err := Open(path)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, r.Close()) })
	return r
}

// checkRows asserts that r holds test rows and events, and returns how many rows.
func checkRows(t testing.TB, r *Reader) int {
	t.Helper()
	k := 0
	for row, err := range r.Rows() {
		if want := rowOf(r.Header, k); err != nil || !sameRow(want, row) {
			require.NoError(t, err)
			require.Equal(t, want, row, "row %d", k)
		}
		k++
	}
	require.Equal(t, r.Len(), k)
	for e, err := range r.Events() {
		if err != nil || e.Name != eventName(e.Row-1) || e.T != float64(e.Row-1)/4+0.1 {
			t.Fatalf("event %+v: %v", e, err)
		}
	}
	return k
}

func sameRow(a, b Row) bool {
	return a.T == b.T && a.J == b.J && slices.Equal(a.Metrics, b.Metrics) && slices.EqualFunc(a.Blocks, b.Blocks, slices.Equal)
}

func command(t testing.TB, name string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	require.NoError(t, err, stderr.String())
	require.NotContains(t, stderr.String(), "HDF5-DIAG")
	require.NotContains(t, stderr.String(), "warning")
	return string(out)
}

func h5py(t testing.TB, script string, args ...string) string {
	t.Helper()
	return command(t, testenv.Python(t, "h5py"), append([]string{"-c", pythonCheck + script}, args...)...)
}
