package sweep

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

// decay has the solution x = x0 exp(-k t), and keeps x0 as a state.
const decay = `# Decay from a random start.
model: system
constants: {k: 1, first: "uniform(1, 2)"}
states: [{name: x, start: first, rate: -k*x}, {name: origin, start: first, rate: 0}]
time: {end: 1, every: 0.25}
solver: {rtol: 1e-10, atol: 1e-12}
sweep: {constants.k: [0, 1/2, 2, 3], seed: [1, 2, 3]}
`

// The test binary plays other processes when its first argument names one.
func TestMain(m *testing.M) {
	roles := map[string]func(args []string) error{"victim": victim, "task": task}
	if len(os.Args) < 2 || roles[os.Args[1]] == nil {
		testenv.Main(m)
	} else if err := roles[os.Args[1]](os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// victim sweeps until it kills itself after five runs.
func victim(args []string) error {
	s, err := scenario.Parse("decay", []byte(decay), args[0])
	if err != nil {
		return err
	}
	self, _ := os.FindProcess(os.Getpid())
	_, err = Run(context.Background(), s, filepath.Join(args[0], "runs.h5"), &Settings{Workers: 1, Progress: func(done, _ int) {
		if done == 5 {
			_ = self.Kill()
			select {}
		}
	}})
	return err
}

func parse(t *testing.T, text, dir string, overrides ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("test", []byte(text), dir, overrides...)
	require.NoError(t, err)
	return s
}

func mustRun(t *testing.T, s *scenario.Scenario, output string, settings *Settings) *Result {
	t.Helper()
	r, err := Run(t.Context(), s, output, settings)
	require.NoError(t, err)
	return r
}

// interrupt leaves a sweep with that many runs done.
func interrupt(t *testing.T, s *scenario.Scenario, output string, runs int, restart bool) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Run(ctx, s, output, &Settings{Workers: 1, Restart: restart, Progress: func(done, _ int) {
		if done == runs {
			cancel()
		}
	}})
	var unfinished *UnfinishedError
	require.ErrorAs(t, err, &unfinished)
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, runs, unfinished.Done)
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	require.NoError(t, os.WriteFile(path, []byte(text), 0o666))
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	require.NoError(t, err)
	return paths
}

// sameColumns compares summaries digit by digit, and takes NaN for equal to itself.
func sameColumns(t *testing.T, want, got *Result) {
	t.Helper()
	assert.Equal(t, fmt.Sprintf("%#v", want.Columns), fmt.Sprintf("%#v", got.Columns))
}

func TestSummaryIsTheAnalyticAnswer(t *testing.T) {
	t.Chdir(t.TempDir())
	r := mustRun(t, parse(t, decay, "."), "runs.h5", nil)
	assert.Equal(t, []float64{0, 0, 0, 0.5, 0.5, 0.5, 2, 2, 2, 3, 3, 3}, r.Column("constants.k").Values)
	assert.Equal(t, []float64{1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3}, r.Column("seed").Values)
	assert.Equal(t, []string{"runs.h5"}, glob(t, "*"))

	file, err := record.OpenSweep("runs.h5")
	require.NoError(t, err)
	defer closeQuietly(file)
	assert.Equal(t, "system", file.Header.Model)
	sameColumns(t, r, &Result{Columns: file.Summary})
	x, origin := r.Column("x").Values, r.Column("origin").Values
	assert.NotEqual(t, origin[0], origin[1])
	for k := range r.Len() {
		assert.Equal(t, origin[k%3], origin[k], "one seed, one problem")
		assert.InDelta(t, origin[k]*math.Exp(-r.Column("constants.k").Values[k]), x[k], 1e-9)
		run, err := file.Run(k)
		require.NoError(t, err)
		rows, err := run.State("x").Column(0)
		require.NoError(t, err)
		assert.Equal(t, x[k], rows[4])

		alone, err := parse(t, run.Header.Scenario, ".").Build()
		require.NoError(t, err)
		summary, err := alone.Run(t.Context(), nil)
		require.NoError(t, err)
		assert.Equal(t, x[k], float64(summary.State[0].Last), "a run's own scenario repeats it")
	}
}

func TestH5pyReadsTheFile(t *testing.T) {
	python := testenv.Python(t, "h5py")
	t.Chdir(t.TempDir())
	mustRun(t, parse(t, decay, "."), "runs.h5", &Settings{Compress: true})
	out, err := exec.Command(python, "-c", `import h5py
f = h5py.File("runs.h5")
print(f["summary/constants.k"][4], f["summary/status"][4].decode(), f["summary/x"][11] == f["runs/11/state/x"][-1])`).CombinedOutput()
	require.NoError(t, err, string(out))
	assert.Equal(t, "0.5 done True", strings.TrimSpace(string(out)))
}

func TestResultsDoNotDependOnTheDivision(t *testing.T) {
	t.Chdir(t.TempDir())
	// The models have different metrics, and the last is no model at all.
	s, err := scenario.Load("example:least-squares", "params=", "time={end: 3}", "sweep={model: [adpdd, admm, none], seed: [1, 2]}")
	require.NoError(t, err)
	want := mustRun(t, s, "one.h5", &Settings{Workers: 1})
	require.Equal(t, []string{"done", "done", "done", "done", "failed", "failed"}, want.Column("status").Text)
	mustRun(t, s, "five.h5", &Settings{Workers: 5})
	assert.Equal(t, read(t, "one.h5"), read(t, "five.h5"))
	sameColumns(t, want, mustRun(t, s, os.DevNull, &Settings{SummaryOnly: true}))

	for _, count := range []int{1, 4, 7} {
		var paths []string
		for index := count; index > 0; index-- {
			paths = append(paths, fmt.Sprintf("%d-of-%d.h5", index, count))
			mustRun(t, s, paths[len(paths)-1], &Settings{Shard: Shard{index, count}})
		}
		got, err := Merge(t.Context(), "merged.h5", paths)
		require.NoError(t, err)
		sameColumns(t, want, got)
		assert.Equal(t, 6, mustRun(t, s, "merged.h5", nil).Reused)

		file, err := record.OpenSweep("merged.h5")
		require.NoError(t, err)
		assert.Equal(t, []int{0, 1, 2, 3}, file.Indices())
		run, err := file.Run(3)
		require.NoError(t, err)
		assert.Equal(t, "admm 2", fmt.Sprint(run.Header.Model, " ", run.Header.Seed))
		require.NoError(t, file.Close())
	}
}

func TestMergeNamesWhatIsWrong(t *testing.T) {
	t.Chdir(t.TempDir())
	s := parse(t, decay, ".")
	for name, shard := range map[string]Shard{"a": {1, 3}, "b": {2, 3}, "b2": {2, 3}, "c": {3, 3}, "half": {1, 2}} {
		mustRun(t, s, name, &Settings{Shard: shard})
	}
	mustRun(t, parse(t, decay, ".", "time.end=2"), "other", &Settings{Shard: Shard{3, 3}})
	for line, want := range map[string]string{
		"out a c": "shard 2/3 is missing", "out b": "shards 1/3, 3/3 are missing", "out": "no shards",
		"out a b b2 c": "shard 2/3 is given 2 times: b, b2", "out a b half": "half is shard 1/2",
		"out a b other": "other was made with a different scenario", "a a b c": "is an input", "other a b c": "refusing to replace",
	} {
		words := strings.Fields(line)
		_, err := Merge(t.Context(), words[0], words[1:])
		require.ErrorContains(t, err, want, line)
	}
	assert.Len(t, glob(t, "*"), 6)
}

func TestFailedRunsAreRows(t *testing.T) {
	t.Chdir(t.TempDir())
	s := parse(t, decay, ".", `sweep={states.x.rate: ["-x", "x^2", "nonsense", "0"]}`, "time.end=2")
	r := mustRun(t, s, "runs.h5", nil)
	assert.Equal(t, []string{"done", "failed", "failed", "done"}, r.Column("status").Text)
	assert.InDelta(t, 1/r.Column("origin").Values[1], r.Column("t").Values[1], 1e-6, "x^2 escapes at 1/x0")
	assert.Contains(t, r.Column("message").Text[2], "nonsense")
	assert.True(t, math.IsNaN(r.Column("x").Values[2]))
}

func TestNamesThatCollide(t *testing.T) {
	const text = `{model: system, time: {end: 1}, sweep: {seed: [18446744073709551615]},
states: [{name: status, start: 1, rate: 0}, {name: seed, start: 2, rate: 0}, {name: steps, start: 3, rate: 0}]}`
	r := mustRun(t, parse(t, text, "."), os.DevNull, nil)
	assert.Equal(t, []string{"18446744073709551615"}, r.Column("seed").Text)
	for name, want := range map[string]float64{"state.status": 1, "state.seed": 2, "steps": 3} {
		assert.Equal(t, []float64{want}, r.Column(name).Values, name)
	}
	assert.NotNil(t, r.Column("stats.steps"))
}

func TestBadGridsAreRefusedBeforeAnyWork(t *testing.T) {
	t.Chdir(t.TempDir())
	thousand := "[" + strings.Repeat("1, ", 1000) + "1]"
	for grid, want := range map[string]string{
		"": "has no sweep", "{seed: []}": "a list of values", "{solver.rtoll: [1e-3]}": `did you mean "rtol"`,
		"{a/b: [1]}": "not a path", "{sweep.seed: [1]}": "can be swept", "{time.end: [1], time: [{end: 2}]}": "would undo",
		"{seed: " + thousand + ", time.end: " + thousand + "}": "the limit is",
	} {
		_, err := Run(t.Context(), parse(t, decay, ".", "sweep="+grid), "runs.h5", nil)
		require.ErrorContains(t, err, want)
	}
	_, err := Run(t.Context(), parse(t, decay, ".", "time="), "runs.h5", nil)
	require.ErrorIs(t, err, ode.ErrInvalid)
	assert.Empty(t, glob(t, "*"))
}
