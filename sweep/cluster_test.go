package sweep

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

func needSlurm(t *testing.T) {
	if os.Getenv("SADDLEFLOW_TEST_SLURM") == "" {
		testenv.Missing(t, "the Slurm of .ci/slurm (set SADDLEFLOW_TEST_SLURM and SLURM_CONF)")
	}
}

// task is a cluster's command. The first time, the second task does half of its
// runs, writes its job's number to the file args[0], and waits to be killed.
// If args[0] is "doomed", the second task always fails.
func task(args []string) error {
	shard, err := ParseShard(args[3])
	if err != nil {
		return err
	}
	if shard.Index == 2 && args[0] == "doomed" {
		return errors.New("last words")
	}
	if _, err := os.Stat(args[0]); shard.Index != 2 || err == nil {
		return Task(context.Background(), args[1], 1, shard)
	}
	err = Task(context.Background(), args[1], 1, Shard{2, 2 * shard.Count})
	if err == nil {
		err = os.WriteFile(args[0], []byte(os.Getenv("SLURM_ARRAY_JOB_ID")+"_"+os.Getenv("SLURM_ARRAY_TASK_ID")), 0o666)
	}
	if err == nil {
		time.Sleep(5 * time.Minute)
	}
	return err
}

func TestSlurmWithAKilledTask(t *testing.T) {
	needSlurm(t)
	dir := filepath.Join(t.TempDir(), "a b'c\"$HOME`id`%j\\\r\n#SBATCH --partition=none\xff")
	require.NoError(t, os.Mkdir(dir, 0o777))
	t.Chdir(dir)
	t.Setenv("SQUEUE_PARTITION", "none")
	t.Setenv("SBATCH_WAIT", "1")
	s := parse(t, decay, dir)
	want := mustRun(t, s, "local.h5", nil)

	var job, messages string
	killed := make(chan error, 1)
	go func() {
		for ; t.Context().Err() == nil; time.Sleep(50 * time.Millisecond) {
			if id, _ := os.ReadFile("victim"); len(id) > 0 {
				shown, _ := exec.Command("scontrol", "show", "job", string(id)).Output()
				job = string(shown)
				killed <- exec.Command("scancel", "--signal=KILL", "--full", string(id)).Run()
				return
			}
		}
	}()
	got := mustRun(t, s, "slurm.h5", &Settings{Notify: func(m string) { messages += m + "\n" }, Cluster: &Cluster{
		Command: []string{self(t), "task", filepath.Join(dir, "victim")}, Retries: 1,
		Partition: "short", Account: "lab $1", Time: "7", Options: []string{"--comment=it's"},
	}})
	require.NoError(t, <-killed)
	sameColumns(t, want, got)
	assert.Equal(t, read(t, "local.h5"), read(t, "slurm.h5"))
	assert.Equal(t, []string{"local.h5", "slurm.h5", "victim"}, glob(t, "*"))
	for _, field := range []string{"Partition=short", "Account=lab $1", "TimeLimit=00:07:00", "Comment=it's"} {
		assert.Contains(t, job, field)
	}
	assert.Regexp(t, `(?s)largest array has 4 tasks.*with 4 of 4 tasks.*task 2 of 4 ended unfinished.*with 1 of 4 tasks`, messages)
}

func TestSlurmGivesUpAndKeepsTheRest(t *testing.T) {
	needSlurm(t)
	t.Chdir(t.TempDir())
	s, messages := parse(t, decay, "."), ""
	cluster := &Cluster{Command: []string{self(t), "task", "doomed"}, Tasks: 2, Retries: 1, Partition: "none"}
	settings := &Settings{Cluster: cluster, Notify: func(m string) { messages += m + "\n" }}
	_, err := Run(t.Context(), s, "runs.h5", settings)
	require.ErrorContains(t, err, "invalid partition")
	assert.Empty(t, glob(t, "*"))

	cluster.Partition = ""
	_, err = Run(t.Context(), s, "runs.h5", settings)
	require.Error(t, err)
	assert.Regexp(t, `task 2 of 2 ended unfinished \(FAILED\), after 2 attempts; .*last words; 6 of 12 are done`, err.Error())
	assert.Equal(t, 2, strings.Count(messages, "submitted job"))
	assert.Equal(t, 6, mustRun(t, s, "runs.h5", nil).Reused)
}
