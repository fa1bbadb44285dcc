package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

// inSweepFolder goes to a folder with the sweep ramp.yaml, in which x ends at k + seed's start.
func inSweepFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("ramp.yaml", []byte(`model: system
constants: {k: 1}
states: [{name: x, start: "uniform(0, 0.5)", rate: k}]
time: {end: 1, every: 0.5}
sweep: {constants.k: [1, 2], seed: [1, 2, 3]}
`), 0o666))
}

// succeedWith runs a command line without quoted words, and returns what it prints.
func succeedWith(t *testing.T, line string) string {
	t.Helper()
	stdout, stderr, status := execute(t, strings.Fields(line)...)
	require.Zero(t, status, stderr)
	return stdout
}

func TestSweepTables(t *testing.T) {
	inSweepFolder(t)
	assert.Regexp(t, `\n2 +3 done +2\.\d+ \[2\.\d+, 2\.\d+\]\n(?s:.*)6 runs in ramp-sweep.h5`, succeedWith(t, "sweep ramp.yaml"))
	assert.Contains(t, succeedWith(t, "sweep ramp-sweep.h5 --format latex"), `\begin{tabular}`)
	assert.Equal(t, "runs,status,t_median,t_min,t_max\n6,6 done,1,1,1\n", succeedWith(t, "sweep ramp-sweep.h5 --format csv --over seed,constants.k --columns t"))
	assert.Equal(t, 7, strings.Count(succeedWith(t, "sweep ramp-sweep.h5 --format csv --over="), "\n"))

	stdout, stderr, status := execute(t, "sweep", "ramp.yaml", "-o", "b.h5", "--json", "--set", "constants.k=max(3, 4)", "--set", "sweep.time.end=[2, none]")
	assert.Equal(t, exitFailed, status)
	assert.Regexp(t, `3 of 6 runs failed\n  constants.k=4, seed=1, time.end=none: time.end: .* \(and 2 more like it\)`, stderr)
	var document struct {
		Runs, Failed int
		Table        []struct {
			Values map[string]struct{ Median *float64 }
		}
		Summary struct{ Status []string }
	}
	require.NoError(t, json.Unmarshal([]byte(stdout), &document))
	assert.Equal(t, []int{6, 3, 2}, []int{document.Runs, document.Failed, len(document.Table)})
	assert.InDelta(t, 8.25, *document.Table[0].Values["x"].Median, 0.25)
	assert.Nil(t, document.Table[1].Values["x"].Median)
	assert.Equal(t, []string{"done", "failed"}, document.Summary.Status[:2])

	succeedWith(t, "plot ramp-sweep.h5 -o bands.svg")
	succeedWith(t, "report b.h5 -o page.html")
}

func TestSweepBadUsage(t *testing.T) {
	inSweepFolder(t)
	for line, want := range map[string]string{
		"sweep example:adpdd": "has no sweep", "sweep ramp.yaml --workers 0": "at least 1", "sweep ramp.yaml --shard 0/2": "1 <= I <= N",
		"sweep ramp.yaml --shard 1/2 --slurm": "no --shard", "sweep ramp.yaml --time 5": "goes with --slurm", "sweep ramp.yaml --format xml": "latex",
		"sweep ramp.yaml --over sed": `did you mean "seed"`, "sweep ramp.yaml -o ramp.yaml": "is an input", "sweep ramp.yaml -o no/a.h5": "the folder no",
		"sweep example:admm-table --set graph.kind=star": "would be undone", "claims --shard 3/2": "not a shard",
		"merge": "needs the files", "merge a.h5": "needs -o", "merge a.h5 -o b.h5": "a.h5", "merge ramp.yaml": "not a shard",
	} {
		stdout, stderr, status := execute(t, strings.Fields(line)...)
		assert.Equal(t, exitBadInput, status, line)
		assert.Contains(t, stderr, want, line)
		assert.Empty(t, stdout, line)
	}
	left, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Len(t, left, 1)
}

const smallSearch = "claims flow.lemma1 flow.example1 --trials 6000 --seed 3 --json -o found"

func TestMergeEqualsOneRun(t *testing.T) {
	inSweepFolder(t)
	for index := 1; index <= 2; index++ {
		succeedWith(t, fmt.Sprintf("sweep ramp.yaml --shard %d/2", index))
		succeedWith(t, fmt.Sprintf("%s --shard %d/2", smallSearch, index))
	}
	assert.Equal(t, succeedWith(t, "sweep ramp.yaml --format csv"), succeedWith(t, "merge ramp-shard-1-of-2.h5 ramp-shard-2-of-2.h5 -o all.h5 --format csv"))
	assert.JSONEq(t, succeedWith(t, smallSearch), succeedWith(t, "merge found/shard-1-of-2.json found/shard-2-of-2.json --json"))
}

func needSlurm(t *testing.T) {
	if os.Getenv("SADDLEFLOW_TEST_SLURM") == "" {
		testenv.Missing(t, "the Slurm of .ci/slurm (set SADDLEFLOW_TEST_SLURM and SLURM_CONF)")
	}
}

func TestSlurmEqualsOneRun(t *testing.T) {
	needSlurm(t)
	inSweepFolder(t)
	assert.Equal(t, succeedWith(t, "sweep ramp.yaml --format csv"), succeedWith(t, "sweep ramp.yaml --format csv --slurm --tasks 2 -o slurm.h5"))
	assert.JSONEq(t, succeedWith(t, smallSearch), succeedWith(t, smallSearch+" --slurm"))
	assert.NoDirExists(t, "found/search.parts")
}

func TestSlurmJobsAreTakenOverAndCancelled(t *testing.T) {
	needSlurm(t)
	inSweepFolder(t)
	// The limit is above the partition's, so the tasks wait for ever.
	start := func(log string) (*exec.Cmd, string) {
		cmd := exec.Command(binary(t), "sweep", "ramp.yaml", "--slurm", "--tasks=3", "--partition=short", "--time=20")
		file, err := os.Create(log)
		require.NoError(t, err)
		cmd.Stderr = file
		require.NoError(t, cmd.Start())
		require.NoError(t, file.Close())
		t.Cleanup(func() { _ = cmd.Process.Kill() })
		var text []byte
		require.Eventually(t, func() bool {
			text, _ = os.ReadFile(log)
			return strings.Contains(string(text), "is waiting: PartitionTimeLimit")
		}, time.Minute, 50*time.Millisecond)
		return cmd, string(text)
	}
	queued := func(name string) int {
		out, err := exec.Command("squeue", "--noheader", "--array", "--name="+name).Output()
		require.NoError(t, err)
		return strings.Count(string(out), "\n")
	}
	out, err := exec.Command("sbatch", "--parsable", "--hold", "--job-name=bystander", "--output=/dev/null", "--wrap=true").Output()
	require.NoError(t, err)
	t.Cleanup(func() { _ = exec.Command("scancel", strings.TrimSpace(string(out))).Run() })

	first, log := start("first.log")
	name := regexp.MustCompile(`saddleflow-\w+`).FindString(log)
	require.NoError(t, first.Process.Kill())
	require.Error(t, first.Wait())

	second, log := start("second.log")
	assert.Contains(t, log, "3 of the 3 tasks named "+name+" are still queued")
	assert.Equal(t, 3, queued(name))
	require.NoError(t, second.Process.Signal(os.Interrupt))
	require.Error(t, second.Wait())
	assert.Equal(t, exitFailed, second.ProcessState.ExitCode())
	assert.Zero(t, queued(name))
	assert.Equal(t, 1, queued("bystander"))
}
