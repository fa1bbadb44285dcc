package record

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func sweepHeader() SweepHeader {
	return SweepHeader{
		Model: "adpdd", Version: "v1", Scenario: "sweep: {}", Dir: "/d", Keys: []string{"params.gain"},
		Inputs: []Input{{Path: "a", SHA256: "00"}}, Extra: map[string]string{"fingerprint": "f"},
	}
}

func sweepSummary() []Column {
	return []Column{{Name: "status", Text: []string{"done", "=failed"}}, {Name: "params.gain", Values: []float64{-0.5, math.Inf(1)}}}
}

// writeSweep writes a sweep of n copies of a run.
func writeSweep(t testing.TB, run string, n int) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sweep.h5")
	w, err := CreateSweep(path, sweepHeader())
	require.NoError(t, err)
	r := mustOpen(t, run)
	for i := n - 1; i >= 0; i-- {
		require.NoError(t, w.Add(i, r))
	}
	require.NoError(t, w.Close(Done, sweepSummary()))
	return path
}

func mustOpenSweep(t testing.TB, path string) *Sweep {
	t.Helper()
	s, err := OpenSweep(path)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	return s
}

func TestSweepRoundTrip(t *testing.T) {
	var paths []string
	for _, compress := range []bool{false, true} {
		run := writeRun(t, networkHeader(compress), 3000)
		s := mustOpenSweep(t, writeSweep(t, run, 11))
		assert.Equal(t, sweepHeader(), s.Header)
		assert.Equal(t, sweepSummary(), s.Summary)
		assert.Equal(t, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, s.Indices())
		assert.Nil(t, s.Column("absent"))
		_, err := s.Run(11)
		require.ErrorContains(t, err, "/runs/11: not in the file")

		// Merging copies from one sweep into another.
		r, err := s.Run(10)
		require.NoError(t, err)
		merged := filepath.Join(t.TempDir(), "merged.h5")
		w, err := CreateSweep(merged, s.Header)
		require.NoError(t, err)
		require.NoError(t, w.Add(7, r))
		require.ErrorContains(t, w.Add(7, r), "run 7 is added twice")
		require.NoError(t, w.Close(Done, s.Summary))
		r, err = mustOpenSweep(t, merged).Run(7)
		require.NoError(t, err)
		assert.Equal(t, mustOpen(t, run).Header, r.Header)
		assert.Equal(t, fullOutcome(), r.Outcome)
		assert.Equal(t, 3000, checkRows(t, r))
		paths = append(paths, merged)
	}
	h5py(t, `
for path in sys.argv[1:]:
    f = h5py.File(path)
    assert check(f['runs/7']) == 3000 and f.attrs['status'] == 'done'
    assert list(f['runs/7/state/x'].attrs['axes']) == ['row', 'agent', 'dimension']
    assert f['summary/params.gain'][0] == -.5 and f['summary/status'][0] == b'done'
`, paths...)
}

func TestKindsAreToldApart(t *testing.T) {
	run := writeRun(t, networkHeader(false), 2)
	sweep := writeSweep(t, run, 1)
	for path, want := range map[string]Kind{run: RunFile, sweep: SweepFile} {
		kind, err := KindOf(path)
		require.NoError(t, err)
		assert.Equal(t, want, kind)
	}
	_, err := Open(sweep)
	require.ErrorContains(t, err, "it is a sweep file")
	_, _, err = Resume(sweep)
	require.ErrorContains(t, err, "it is a sweep file")
	_, err = OpenSweep(run)
	require.ErrorContains(t, err, "not a sweep")
	for _, other := range []string{"doc.go", ".", os.DevNull} {
		_, err = KindOf(other)
		require.ErrorIs(t, err, ErrNotRunFile)
	}
}

func TestUnfinishedSweepLeavesTheOldFile(t *testing.T) {
	path := writeRun(t, networkHeader(false), 5)
	for _, end := range []func(*SweepWriter){
		(*SweepWriter).Abort,
		func(w *SweepWriter) {
			require.ErrorContains(t, w.Close(Done, append(sweepSummary(), Column{Name: "short"})), `"short" has 0 entries`)
		},
	} {
		w, err := CreateSweep(path, sweepHeader())
		require.NoError(t, err)
		end(w)
		assert.Equal(t, 5, checkRows(t, mustOpen(t, path)))
		entries, err := os.ReadDir(filepath.Dir(path))
		require.NoError(t, err)
		assert.Len(t, entries, 1)
	}
}

func TestSmallRunsTakeLittleOfASweep(t *testing.T) {
	const runs = 200
	info, err := os.Stat(writeSweep(t, writeRun(t, networkHeader(false), 50), runs))
	require.NoError(t, err)
	assert.Less(t, info.Size()/runs, int64(200e6/10_000))
}

func TestSummaryCSV(t *testing.T) {
	var out strings.Builder
	require.NoError(t, mustOpenSweep(t, writeSweep(t, writeRun(t, Header{}, 0), 0)).WriteCSV(&out))
	assert.Equal(t, "status,params.gain\ndone,-0.5\n'=failed,Inf\n", out.String())
}

func TestSweepIsBuiltInScratch(t *testing.T) {
	dir, scratch := t.TempDir(), t.TempDir()
	count := func(dir string) int {
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		return len(entries)
	}
	w, err := CreateSweep(filepath.Join(dir, "runs.h5"), SweepHeader{Scratch: scratch})
	require.NoError(t, err)
	assert.Equal(t, []int{0, 1}, []int{count(dir), count(scratch)})
	require.NoError(t, w.Close(Done, nil))
	assert.Equal(t, []int{1, 0}, []int{count(dir), count(scratch)})
}
