package record

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestRoundTrip(t *testing.T) {
	for _, compress := range []bool{false, true} {
		h := networkHeader(compress)
		r := mustOpen(t, writeRun(t, h, 24))
		h.Events = append(h.Events, "é", "éé", "ééé")
		assert.Equal(t, h, r.Header)
		assert.Equal(t, fullOutcome(), r.Outcome)
		assert.Equal(t, 24, checkRows(t, r))
		assert.Equal(t, 3, r.NumEvents())
		assert.Nil(t, r.State("residual"))
		_, err := r.Row(24)
		require.ErrorContains(t, err, "no row 24")
		require.ErrorContains(t, r.State("x").ReadColumns(make([]float64, 2), 0, 5, 2), "has 6 columns")
		require.ErrorContains(t, r.Metric("residual").ReadRows(make([]float64, 2), 23), "has 24 rows")
	}
}

// Any mix of commits and resumptions gives the same rows, and so does any way
// of reading them.
func TestRandomHistories(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		size := rapid.SampledFrom([]int{1, 7, 600, 2048, 4097}).Draw(rt, "size")
		h := Header{Blocks: []Block{{Name: "x", Shape: []int{size}}}, Compress: rapid.Bool().Draw(rt, "compress")}
		d, out, rows := &disk{}, &output{}, 0
		w, err := start(d, out, h)
		require.NoError(rt, err)
		for _, more := range rapid.SliceOfN(rapid.IntRange(1, min(1100, 20_000/size)), 1, 5).Draw(rt, "rows") {
			rows += more
			require.NoError(rt, appendRows(w, rows))
			require.NoError(rt, w.Flush())
			if rapid.Bool().Draw(rt, "resume") {
				require.NoError(rt, w.Close(Outcome{Status: Interrupted}))
				var last *Row
				w, last, err = resume(bytes.NewReader(d.data), d, out)
				require.NoError(rt, err)
				require.True(rt, sameRow(rowOf(h, rows-1), *last))
			}
		}
		require.NoError(rt, w.Close(Outcome{}))
		r, err := readRun(bytes.NewReader(d.data), "run")
		require.NoError(rt, err)
		require.Equal(rt, rows, checkRows(t, r))

		first, col := rapid.IntRange(0, rows-1).Draw(rt, "first"), rapid.IntRange(0, size-1).Draw(rt, "col")
		n := rapid.IntRange(1, size-col).Draw(rt, "n")
		got := make([]float64, n*(rows-first))
		require.NoError(rt, r.State("x").ReadColumns(got, first, col, n))
		for i, v := range got {
			if v != float64(1000*(first+i/n)+col+i%n) {
				rt.Fatalf("value %d is %v", i, v)
			}
		}
	})
}

func TestSmallRunMakesASmallFile(t *testing.T) {
	info, err := os.Stat(writeRun(t, networkHeader(false), 100))
	require.NoError(t, err)
	assert.Less(t, info.Size(), int64(64<<10))
}

func TestMemoryDoesNotGrow(t *testing.T) {
	h := Header{Blocks: []Block{{Name: "x", Shape: []int{4096}}}}
	w, err := Create(os.DevNull, h)
	require.NoError(t, err)
	row := rowOf(h, 0)
	heapAfter := func(rows int) int64 {
		for range rows {
			if err := w.Append(row); err != nil {
				t.Fatal(err)
			}
		}
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc)
	}
	before := heapAfter(10_000)
	// Each row is a chunk: a list of their addresses alone would take 800 kB.
	assert.Less(t, heapAfter(100_000)-before, int64(200_000))
	assert.Zero(t, testing.AllocsPerRun(1000, func() { err = w.Append(row) }))
	require.NoError(t, err)
	require.NoError(t, w.Close(Outcome{}))
	require.NoError(t, w.Close(Outcome{}))
	require.ErrorIs(t, w.Append(row), fs.ErrClosed)
}

func TestCreateReplacesOnlyItsOwnKind(t *testing.T) {
	run := writeRun(t, networkHeader(false), 5)
	dir := filepath.Dir(run)
	notes, empty, link := filepath.Join(dir, "notes.h5"), filepath.Join(dir, "empty"), filepath.Join(dir, "link")
	require.NoError(t, os.WriteFile(notes, []byte("a thesis"), 0o600))
	require.NoError(t, os.WriteFile(empty, nil, 0o600))
	require.NoError(t, os.Symlink("run.h5", link))

	for _, c := range []struct {
		path string
		h    Header
		want string
	}{
		{notes, Header{}, "not a run file"},
		{dir, Header{}, "not a regular file"},
		{filepath.Join(dir, "absent", "a.h5"), Header{}, "the folder"},
		{link, Header{Dir: dir, Inputs: []Input{{Path: "run.h5"}}}, "is an input"},
		{empty, Header{Protect: []string{empty}}, "is an input"},
		{run, Header{Blocks: []Block{{Name: "dx/dt"}}}, `"dx/dt" cannot be a name`},
		{run, Header{Metrics: []string{"a", "a"}}, `metric "a" is given twice`},
		{run, Header{Blocks: []Block{{Name: "x", Shape: []int{1 << 20, 1 << 20}}}}, "cannot have the shape"},
	} {
		_, err := Create(c.path, c.h)
		require.ErrorContains(t, err, c.want)
	}
	text, err := os.ReadFile(notes)
	require.NoError(t, err)
	assert.Equal(t, "a thesis", string(text))
	assert.Equal(t, 5, checkRows(t, mustOpen(t, run)))

	for _, path := range []string{empty, link} {
		w, err := Create(path, Header{Model: "new"})
		require.NoError(t, err)
		require.NoError(t, w.Close(Outcome{}))
	}
	assert.Equal(t, "new", mustOpen(t, run).Header.Model, "the link is written through")
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 4, "no temporary file is left")
}

func TestLiveRunIsNotTakenOver(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("files are not locked on Windows")
	}
	path := filepath.Join(t.TempDir(), "run.h5")
	w, err := Create(path, Header{})
	require.NoError(t, err)
	_, err = Create(path, Header{})
	require.ErrorIs(t, err, ErrInUse)
	_, _, err = Resume(path)
	require.ErrorIs(t, err, ErrInUse)
	assert.Equal(t, "0\n", h5py(t, "print(check(h5py.File(sys.argv[1])))", path))
	require.NoError(t, w.Close(Outcome{}))

	w, last, err := Resume(path)
	require.NoError(t, err)
	assert.Nil(t, last)
	require.NoError(t, w.SetScenario("longer"))
	require.NoError(t, w.Close(Outcome{}))
	assert.Equal(t, "longer", mustOpen(t, path).Header.Scenario)
}

func TestBadRowOrResultCostsNoOtherRow(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.h5")
	w, err := Create(path, Header{Blocks: []Block{{Name: "x"}}})
	require.NoError(t, err)
	require.ErrorContains(t, w.Append(Row{}), "a row has 0 blocks")
	require.ErrorContains(t, w.Append(Row{Blocks: [][]float64{{1, 2}}}), `block "x" has 2 values`)
	require.NoError(t, appendRows(w, 3))
	require.ErrorContains(t, w.Close(Outcome{Results: []Array{{Name: "a", Shape: []int{2}}}}), `result "a"`)
	assert.Equal(t, 3, checkRows(t, mustOpen(t, path)))
}

func TestInputHashes(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "a"), []byte("abc"), 0o600))
	in, err := HashInput(dir, "a")
	require.NoError(t, err)
	assert.Equal(t, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad", in.SHA256, "the example of FIPS 180")
	require.NoError(t, in.Check(dir))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "a"), []byte("abd"), 0o600))
	require.ErrorContains(t, in.Check(dir), "has changed")
	require.ErrorIs(t, in.Check(t.TempDir()), fs.ErrNotExist)
}

func TestCSV(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.h5")
	w, err := Create(path, Header{Blocks: []Block{{Name: "=x", Shape: []int{2, 3}}}, Metrics: []string{`@"m"`}})
	require.NoError(t, err)
	values := []float64{-0.1, 1e-300, 1e7, math.Pi, math.Inf(-1), math.NaN()}
	require.NoError(t, w.Append(Row{T: 0.5, J: 2, Blocks: [][]float64{values}, Metrics: []float64{1}}))
	require.NoError(t, w.Event(0.5, "+a,b"))
	require.NoError(t, w.Close(Outcome{}))

	var rows, events bytes.Buffer
	r := mustOpen(t, path)
	require.NoError(t, r.WriteCSV(&rows))
	table, err := csv.NewReader(&rows).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, []string{"t", "j", "'=x[1,1]", "'=x[1,2]", "'=x[1,3]", "'=x[2,1]", "'=x[2,2]", "'=x[2,3]", `'@"m"`}, table[0])
	for i, want := range values {
		got, err := strconv.ParseFloat(table[1][2+i], 64)
		require.NoError(t, err)
		assert.Equal(t, fmt.Sprint(want), fmt.Sprint(got))
	}
	require.NoError(t, r.WriteEventsCSV(&events))
	assert.Equal(t, "t,event\n0.5,\"'+a,b\"\n", events.String())
}
