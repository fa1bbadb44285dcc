package record

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A disk is a file in memory.
type disk struct {
	data    []byte
	observe func(before, b []byte, offset int) // called before each write
}

func (d *disk) WriteAt(b []byte, offset int64) (int, error) {
	if d.observe != nil {
		d.observe(d.data, b, int(offset))
	}
	d.data = written(d.data, b, int(offset))
	return len(b), nil
}

func written(data, b []byte, offset int) []byte {
	data = append(data, make([]byte, max(offset+len(b)-len(data), 0))...)
	copy(data[offset:], b)
	return data
}

// TestEveryCutIsValid judges the file as it is before each write of a run and
// of its resumption, and in the middle of each write but the superblock's,
// which no signal can split.
func TestEveryCutIsValid(t *testing.T) {
	dir := t.TempDir()
	var cuts []string
	var want strings.Builder
	for _, compress := range []bool{false, true} {
		// Four rows fill a chunk of x.
		h := Header{Blocks: []Block{{Name: "x", Shape: []int{1000}}}, Metrics: []string{"m"}, Compress: compress}
		d, out, rows := &disk{}, &output{}, 0
		judge := func(data []byte) {
			r, err := readRun(bytes.NewReader(data), "cut")
			require.NoError(t, err)
			require.GreaterOrEqual(t, checkRows(t, r), rows, "rows were lost")
			rows = r.Len()
			cuts = append(cuts, filepath.Join(dir, fmt.Sprint(len(cuts))))
			require.NoError(t, os.WriteFile(cuts[len(cuts)-1], data, 0o600))
			fmt.Fprintln(&want, rows, r.Outcome.Status)
		}
		drive := func(w *Writer, ends ...int) {
			// The timer would make the sequence of writes vary.
			w.timer = time.NewTimer(time.Hour)
			for _, end := range ends {
				require.NoError(t, appendRows(w, end))
				require.NoError(t, w.Flush())
			}
			require.NoError(t, w.Close(fullOutcome()))
		}
		// Until this first commit is complete, the file has a temporary name.
		w, err := start(d, out, h)
		require.NoError(t, err)
		d.observe = func(before, b []byte, offset int) {
			judge(before)
			if offset > 0 {
				judge(written(bytes.Clone(before), b[:len(b)/2], offset))
			}
		}
		drive(w, 1, 4, 6, 7, 14)
		w, _, err = resume(bytes.NewReader(bytes.Clone(d.data)), d, out)
		require.NoError(t, err)
		drive(w, 15, 25)
		judge(d.data)
		require.Equal(t, 25, rows)
	}
	t.Logf("%d cuts", len(cuts))
	assert.Equal(t, want.String(), h5py(t, `
for path in sys.argv[1:]:
    with h5py.File(path) as f:
        print(check(f), f.attrs['status'])
`, cuts...))
}

// TestWriterProcess is the process that the next test kills.
func TestWriterProcess(t *testing.T) {
	path := os.Getenv("RECORD_TEST_OUTPUT")
	if path == "" {
		return
	}
	w, err := Create(path, networkHeader(false))
	require.NoError(t, err)
	require.NoError(t, appendRows(w, 24))
	fmt.Println("appended")
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func TestKilledRunKeepsItsRowsAndResumes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.h5")
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestWriterProcess$")
	cmd.Env = append(os.Environ(), "RECORD_TEST_OUTPUT="+path)
	_, err := cmd.StdinPipe()
	require.NoError(t, err)
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	_, err = bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err)

	// No further row arrives, so only the timer can commit these.
	require.Eventually(t, func() bool {
		r, err := Open(path)
		return err == nil && r.Close() == nil && r.Len() == 24
	}, time.Minute, 20*time.Millisecond)
	require.NoError(t, cmd.Process.Kill())
	require.Error(t, cmd.Wait())

	killed := mustOpen(t, path)
	assert.Equal(t, Running, killed.Outcome.Status)
	assert.Equal(t, 3, killed.NumEvents())
	snapshot := filepath.Join(t.TempDir(), "killed.h5")
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(snapshot, data, 0o600))

	w, last, err := Resume(path)
	require.NoError(t, err)
	assert.Equal(t, rowOf(killed.Header, 23), *last)
	require.NoError(t, w.Close(Outcome{}))
	assert.Equal(t, 2, mustOpen(t, path).NumEvents(), "the event after the last row is dropped")
	assert.Equal(t, "24 running\n", h5py(t, "f = h5py.File(sys.argv[1]); print(check(f), f.attrs['status'])", snapshot))
}

// A smallDisk has room for so many bytes.
type smallDisk struct {
	file *os.File
	room int64
}

func (d smallDisk) WriteAt(b []byte, offset int64) (int, error) {
	n, err := d.file.WriteAt(b[:min(int64(len(b)), max(d.room-offset, 0))], offset)
	if err == nil && n < len(b) {
		err = &os.PathError{Op: "write", Path: "temporary", Err: syscall.ENOSPC}
	}
	return n, err
}

func TestFullDisk(t *testing.T) {
	var paths []string
	var want strings.Builder
	for room := int64(500_000); room < 1_500_000; room += 170_001 {
		path := filepath.Join(t.TempDir(), "run.h5")
		f, err := os.Create(path)
		require.NoError(t, err)
		h := Header{Blocks: []Block{{Name: "x", Shape: []int{100}}}}
		w, err := start(smallDisk{f, room}, &output{path: path, file: f}, h)
		require.NoError(t, err)

		err = appendRows(w, 1e6)
		require.ErrorIs(t, err, ErrDiskFull)
		require.ErrorIs(t, w.Event(0, "later"), ErrDiskFull)
		require.ErrorIs(t, w.Close(Outcome{}), ErrDiskFull)

		r := mustOpen(t, path)
		rows := checkRows(t, r)
		assert.Greater(t, int64(800*rows), room/3)
		require.EqualError(t, err, fmt.Sprintf("cannot write %s: no room left for the file (%v); it keeps its first %d rows", path, syscall.ENOSPC, rows))
		assert.Equal(t, Outcome{Status: Failed, Message: err.Error(), Stats: map[string]int64{}}, r.Outcome)
		paths = append(paths, path)
		fmt.Fprintln(&want, rows)
	}
	assert.Equal(t, want.String(), h5py(t, "for p in sys.argv[1:]: print(check(h5py.File(p)))", paths...))
}

func TestHoldDefersCommits(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.h5")
	w, err := Create(path, networkHeader(false))
	require.NoError(t, err)
	// First only the timer is due, then the volume too.
	for _, end := range []int{2, 5000} {
		before := w.Len()
		w.Hold(true)
		require.NoError(t, appendRows(w, end))
		w.tick()
		assert.Equal(t, before, mustOpen(t, path).Len())
		w.Hold(false)
		assert.Equal(t, end, checkRows(t, mustOpen(t, path)))
	}
	require.NoError(t, w.Close(Outcome{}))
}

func TestReaderKeepsItsSnapshotOfALiveRun(t *testing.T) {
	for _, compress := range []bool{false, true} {
		path := filepath.Join(t.TempDir(), "run.h5")
		w, err := Create(path, networkHeader(compress))
		require.NoError(t, err)
		var readers []*Reader
		ends := []int{500, 501, 502, 503, 700, 701, 702, 703, 2100}
		for _, end := range ends {
			require.NoError(t, errors.Join(appendRows(w, end), w.Flush()))
			readers = append(readers, mustOpen(t, path))
		}
		require.NoError(t, w.Close(Outcome{}))
		for i, r := range readers {
			assert.Equal(t, ends[i], checkRows(t, r))
		}
	}
}
