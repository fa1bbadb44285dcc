package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

func TestPrintedExampleRunsAsAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	list, _, _ := execute(t, "examples")
	assert.Regexp(t, `(?m)^adpdd +Adaptive`, list)
	text, _, _ := execute(t, "examples", "adpdd")
	require.NoError(t, os.WriteFile("mine.yaml", []byte(text), 0o600))
	stdout, stderr, status := execute(t, "run", "mine.yaml")
	require.Zero(t, status, stderr)
	assert.Empty(t, stderr)
	for _, line := range []string{`estimate +\(0.9816255\d*, 0.1522197\d*\)`, `lambda2 +1 -> 5.9`, `switches +3`, `wrote +mine.h5`} {
		assert.Regexp(t, line, stdout)
	}
	assert.FileExists(t, "mine.h5")
}

func TestFailedRunStillPrintsJSON(t *testing.T) {
	t.Chdir(t.TempDir())
	stdout, stderr, status := execute(t, "run", "example:bouncing-ball", "--set", "time.end=10", "--json")
	assert.Equal(t, exitFailed, status)
	assert.Contains(t, stderr, "Zeno")
	var summary scenario.Summary
	require.NoError(t, json.Unmarshal([]byte(stdout), &summary))
	assert.Equal(t, record.Zeno, summary.Status)
	assert.InDelta(t, 9, float64(summary.T), 1e-3)
}

func TestExport(t *testing.T) {
	t.Chdir(t.TempDir())
	_, stderr, status := execute(t, "run", "example:bouncing-ball", "--set", "time={end: 1.5, at: []}", "-o", "ball.h5")
	require.Zero(t, status, stderr)
	rows, _, _ := execute(t, "export", "ball.h5")
	assert.True(t, strings.HasPrefix(rows, "t,j,h,v,energy\n0,0,5,0,50\n"), rows)
	assert.Equal(t, 5, strings.Count(rows, "\n"))
	events, _, _ := execute(t, "export", "ball.h5", "--events")
	assert.Contains(t, events, ",bounce\n")

	for _, c := range []struct {
		flags  string
		status int
	}{{"-o ball.csv", 0}, {"-o ball.csv --events", exitBadInput}, {"-o ball.h5 --force", exitBadInput}, {"-o ball.csv --force", 0}} {
		_, stderr, status = execute(t, append([]string{"export", "ball.h5"}, strings.Fields(c.flags)...)...)
		assert.Equal(t, c.status, status, "%s: %s", c.flags, stderr)
		saved, err := os.ReadFile("ball.csv")
		require.NoError(t, err)
		assert.Equal(t, rows, string(saved))
	}
}

// startEndless starts an elastic ball that would bounce for hours, and returns
// once its file has rows. Nearly all of them are rows at a jump.
func startEndless(t *testing.T) (cmd *exec.Cmd, stderr *bytes.Buffer) {
	t.Chdir(t.TempDir())
	cmd = exec.CommandContext(t.Context(), binary(t), "run", "example:bouncing-ball", "-o", "run.h5", "--set", "constants.restitution=1",
		"--set", "time={end: 1e9, at: []}", "--set", "solver.max_steps=1e12")
	stderr = new(bytes.Buffer)
	cmd.Stderr = stderr
	require.NoError(t, cmd.Start())
	require.Eventually(t, func() bool {
		r, err := record.Open("run.h5")
		return err == nil && r.Close() == nil && r.Len() > 2
	}, time.Minute, 5*time.Millisecond)
	return cmd, stderr
}

// checkResumes checks that the run has the given status, and goes on without
// losing or doubling a bounce.
func checkResumes(t *testing.T, status record.Status) {
	r, err := record.Open("run.h5")
	require.NoError(t, err)
	assert.Equal(t, status, r.Outcome.Status)
	last, err := r.Row(r.Len() - 1)
	require.NoError(t, err)
	require.NoError(t, r.Close())

	bounces := int(math.Ceil(last.T/2)) + 3 // at t = 1, 3, 5, ...
	stdout, err := exec.Command(binary(t), "run", "--resume", "run.h5", "--json", "--set", "time.end="+strconv.Itoa(2*bounces)).Output()
	require.NoError(t, err)
	var summary scenario.Summary
	require.NoError(t, json.Unmarshal(stdout, &summary))
	assert.Equal(t, bounces, summary.J)
	assert.InDelta(t, 5, float64(summary.State[0].Last), 1e-3)

	r, err = record.Open("run.h5")
	require.NoError(t, err)
	assert.Equal(t, bounces, r.NumEvents())
	assert.Equal(t, record.Done, r.Outcome.Status)
	require.NoError(t, r.Close())
}

func TestCtrlC(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent Ctrl-C")
	}
	cmd, stderr := startEndless(t)
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	require.Error(t, cmd.Wait())
	assert.Equal(t, exitFailed, cmd.ProcessState.ExitCode())
	assert.Regexp(t, `^saddleflow: interrupted .* --resume run.h5\n$`, stderr.String(), "and no progress bar in a pipe")
	checkResumes(t, record.Interrupted)
}

func TestKill(t *testing.T) {
	cmd, _ := startEndless(t)
	require.NoError(t, cmd.Process.Kill())
	require.Error(t, cmd.Wait())
	t.Run("h5py", func(t *testing.T) {
		out, err := exec.Command(testenv.Python(t, "h5py"), "-c", `
import h5py
f = h5py.File("run.h5", "r")
print(f.attrs["status"], len({len(f[p][:]) for p in ("t", "j", "state/h", "state/v", "metrics/energy")}), abs(f["metrics/energy"][:] - 50).max() < 1e-3)
`).CombinedOutput()
		require.NoError(t, err, string(out))
		assert.Equal(t, "running 1 True", strings.TrimSpace(string(out)))
	})
	checkResumes(t, record.Running)
}
