//go:build unix

package main

import (
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

// signalDuringSbatch signals the command's process group, as a terminal does,
// while sbatch is at work. It returns what the command said.
func signalDuringSbatch(t *testing.T, slurm testenv.StandIn, signal syscall.Signal) string {
	slurm.Write("before.sbatch", "until [ -f signalled ]; do sleep 0.02; done")
	slurm.Write("after.sbatch", "echo yes >finished")
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), binary(t), "sweep", "ramp.yaml", "--slurm", "--tasks=3", "--throttle=2")
	cmd.Stderr, cmd.SysProcAttr = &stderr, &syscall.SysProcAttr{Setpgid: true}
	require.NoError(t, cmd.Start())
	require.Eventually(t, func() bool { return slurm.Calls("sbatch") != nil }, time.Minute, 10*time.Millisecond)
	require.NoError(t, syscall.Kill(-cmd.Process.Pid, signal))
	slurm.Write("signalled", "")
	require.Error(t, cmd.Wait())
	assert.Equal(t, exitFailed, cmd.ProcessState.ExitCode())
	assert.NotEmpty(t, slurm.Read("finished"))
	assert.Contains(t, slurm.Calls("sbatch")[0], "--array=0-2%2")
	return stderr.String()
}

func TestCtrlCLetsSbatchFinishAndThenCancels(t *testing.T) {
	slurm := testenv.Slurm(t)
	inSweepFolder(t)
	assert.Contains(t, signalDuringSbatch(t, slurm, syscall.SIGINT), "interrupted")
	assert.Empty(t, slurm.Read("queue.local"))
}

func TestSigtermLeavesTheTasks(t *testing.T) {
	slurm := testenv.Slurm(t)
	inSweepFolder(t)
	assert.Regexp(t, `interrupted; the jobs named \S+ go on`, signalDuringSbatch(t, slurm, syscall.SIGTERM))

	// Nor does a mistake in the next command cost them.
	_, stderr, status := execute(t, "sweep", "ramp.yaml", "--slurm", "--sbatch=--quiet")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "--quiet cannot be used")
	assert.Equal(t, 3, strings.Count(slurm.Read("queue.local"), "PENDING"))
	assert.FileExists(t, "ramp-sweep.h5.parts/slurm/job.json")
}
