package sweep

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

func self(t *testing.T) string {
	path, err := os.Executable()
	require.NoError(t, err)
	return path
}

func TestKilledSweepDoesOnlyWhatIsMissing(t *testing.T) {
	dir := t.TempDir()
	require.Error(t, exec.Command(self(t), "victim", dir).Run())
	t.Chdir(dir)
	assert.Equal(t, []string{"runs.h5.parts"}, glob(t, "*"))

	// A power cut may also tear a line, and lose the contents of a file.
	journal := glob(t, "runs.h5.parts/results/*/journal")[0]
	lines := read(t, journal)
	require.Equal(t, 5, strings.Count(lines, "\n"))
	write(t, journal, strings.Replace(lines, `"Run":3`, `"Run":7`, 1)+lines[:40])
	damaged := glob(t, "runs.h5.parts/results/*/1.h5")[0]
	write(t, damaged, strings.Repeat("\x00", len(read(t, damaged))))

	s := parse(t, decay, dir)
	assert.Equal(t, 3, mustRun(t, s, "runs.h5", nil).Reused)
	mustRun(t, s, "whole.h5", nil)
	assert.Equal(t, read(t, "whole.h5"), read(t, "runs.h5"))
	assert.Equal(t, []string{"runs.h5", "whole.h5"}, glob(t, "*"))
}

func TestChangesAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	const text = `{model: admm, graph: {nodes: 2, edges: [[1, 2]]}, time: {end: 5}, data: {task: huber},
sweep: {data.file: [a.csv, b.csv], seed: [1, 2]}}`
	write(t, "a.csv", "u\n1\n2\n")
	write(t, "b.csv", "u\n3\n4\n")
	s := parse(t, text, ".")
	refusals := func() {
		for want, changed := range map[string]*scenario.Scenario{
			"a different scenario": parse(t, text, ".", "time.end=6"), "different scenario": parse(t, text, ".", "sweep.seed=[2, 1]"),
		} {
			_, err := Run(t.Context(), changed, "runs.h5", nil)
			require.ErrorIs(t, err, ErrChanged)
			require.ErrorContains(t, err, want)
		}
		for want, settings := range map[string]*Settings{"shard 1/1, not 1/2": {Shard: Shard{1, 2}}, "--summary-only": {SummaryOnly: true}} {
			_, err := Run(t.Context(), s, "runs.h5", settings)
			require.ErrorContains(t, err, want)
		}
		write(t, "b.csv", "u\n3\n5\n")
		_, err := Run(t.Context(), s, "runs.h5", nil)
		require.ErrorContains(t, err, "different contents of b.csv")
		write(t, "b.csv", "u\n3\n4\n")
	}

	interrupt(t, s, "runs.h5", 2, false)
	refusals()
	plan := read(t, "runs.h5.parts/plan.json")
	write(t, "runs.h5.parts/plan.json", strings.Replace(plan, scenario.Version(), "v0.0.1", 1))
	_, err := Run(t.Context(), s, "runs.h5", nil)
	require.ErrorContains(t, err, "saddleflow v0.0.1")
	require.ErrorContains(t, Task(t.Context(), "runs.h5.parts", 1, Shard{}), "planned by saddleflow v0.0.1")
	write(t, "runs.h5.parts/plan.json", plan)

	assert.Equal(t, 2, mustRun(t, parse(t, "# A comment is no change.\n"+text, "."), "runs.h5", nil).Reused)
	refusals()
	assert.Equal(t, 4, mustRun(t, s, "runs.h5", nil).Reused)

	// A restart keeps the old file until it has the new, and can itself be resumed.
	old, changed := read(t, "runs.h5"), parse(t, text, ".", "time.end=6")
	interrupt(t, changed, "runs.h5", 1, true)
	assert.Equal(t, old, read(t, "runs.h5"))
	r := mustRun(t, changed, "runs.h5", nil)
	assert.Equal(t, 1, r.Reused)
	assert.Equal(t, []float64{6, 6, 6, 6}, r.Column("t").Values)

	_, err = Run(t.Context(), s, "late.h5", &Settings{Workers: 1, Progress: func(int, int) { write(t, "b.csv", "u\n3\n40\n") }})
	require.ErrorContains(t, err, "b.csv has changed")
	require.ErrorContains(t, Task(t.Context(), "late.h5.parts", 1, Shard{}), "different contents of b.csv")
	assert.NoFileExists(t, "late.h5")
}

func TestOtherFilesAreNeverReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.Mkdir("b.h5.parts", 0o777))
	require.NoError(t, os.Mkdir("c.h5.parts", 0o777))
	foreign := []string{"decay.yaml", "notes.txt", "a.h5.parts", "b.h5.parts/results", "c.h5.parts/plan.json"}
	for _, path := range foreign {
		write(t, path, decay)
	}
	s, err := scenario.Load("decay.yaml")
	require.NoError(t, err)
	for _, output := range []string{"decay.yaml", "notes.txt", "a.h5", "b.h5", "c.h5"} {
		_, err := Run(t.Context(), s, output, &Settings{Restart: true})
		require.ErrorIs(t, err, record.ErrWouldReplace, output)
	}
	interrupt(t, s, "d.h5", 1, false)
	write(t, "d.h5.parts/mine", decay)
	mustRun(t, s, "d.h5", &Settings{Restart: true})
	for _, path := range append(foreign, "d.h5.parts/mine") {
		assert.Equal(t, decay, read(t, path))
	}
}

func TestOneSweepAtATime(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no lock")
	}
	t.Chdir(t.TempDir())
	s := parse(t, decay, ".")
	var second error
	mustRun(t, s, "runs.h5", &Settings{Progress: func(done, _ int) {
		if done == 1 {
			_, second = Run(t.Context(), s, "runs.h5", &Settings{Restart: true})
		}
	}})
	require.ErrorIs(t, second, record.ErrInUse)
}
