package examples

import (
	"bytes"
	"fmt"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

// simulate runs an example, and returns its file and what a script must print of it.
func simulate(t *testing.T, example string, overrides ...string) (path, want string) {
	t.Helper()
	s, err := scenario.Load("example:"+example, overrides...)
	require.NoError(t, err)
	sim, err := s.Build()
	require.NoError(t, err)
	path = filepath.Join(t.TempDir(), "run.h5")
	_, err = sim.Run(t.Context(), &scenario.RunSettings{Output: path})
	require.NoError(t, err)

	run, err := record.Open(path)
	require.NoError(t, err)
	last, err := run.Row(run.Len() - 1)
	require.NoError(t, err)
	want = fmt.Sprintf("%s: done, %d rows, %d events\nlast %s:", run.Header.Model, run.Len(), run.NumEvents(), run.Header.Blocks[0].Name)
	for _, v := range last.Blocks[0] {
		want += fmt.Sprintf(" %.6f", v)
	}
	require.NoError(t, run.Close())
	return path, want + "\n"
}

// check runs a script on a network without events and on a system with jumps.
func check(t *testing.T, command func(path, figure string) *exec.Cmd) {
	t.Helper()
	for _, example := range []string{"adaptiveflow", "thermostat"} {
		path, want := simulate(t, example, "time.end=15")
		figure := filepath.Join(t.TempDir(), "figure.png")
		var stderr bytes.Buffer
		cmd := command(path, figure)
		cmd.Stderr, cmd.Env = &stderr, append(os.Environ(), "MPLBACKEND=agg")
		out, err := cmd.Output()
		require.NoError(t, err, stderr.String())
		assert.Equal(t, want, string(out))

		data, err := os.ReadFile(figure)
		require.NoError(t, err)
		img, err := png.Decode(bytes.NewReader(data))
		require.NoError(t, err)
		coloured, size := 0, img.Bounds().Size()
		for i := range size.X * size.Y {
			if r, _, b, _ := img.At(i%size.X, i/size.X).RGBA(); r != b {
				coloured++
			}
		}
		assert.Greater(t, coloured, size.X, "the curves")
	}
}

func TestPython(t *testing.T) {
	python := testenv.Python(t, "h5py", "matplotlib")
	check(t, func(path, figure string) *exec.Cmd {
		return exec.CommandContext(t.Context(), python, "python/plot_run.py", path, figure)
	})
}

func TestOctave(t *testing.T) {
	octave := testenv.Tool(t, "octave-cli")
	// Without a display Octave draws with gnuplot, and prints with Ghostscript.
	testenv.Tool(t, "gnuplot")
	testenv.Tool(t, "gs")
	check(t, func(path, figure string) *exec.Cmd {
		return exec.CommandContext(t.Context(), octave, "--no-init-file", "--no-history", "--path", "matlab", "--eval", fmt.Sprintf("graphics_toolkit gnuplot; plot_run('%s', '%s')", path, figure))
	})
}
