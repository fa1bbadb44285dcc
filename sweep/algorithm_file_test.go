package sweep

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/scenario"
)

const descent = "params: {step: 0.1}\nstates: [{name: x, next: mix(x) - step*grad(x)}]\n"

// withAlgorithmFile returns sweeps whose model is a file, once fixed and once
// swept, and leaves the process in another folder than that file's.
func withAlgorithmFile(t *testing.T) (file string, sweeps map[string]*scenario.Scenario) {
	const problem = "graph: {kind: ring, nodes: 4}\nagents: {cost: (x1 - i)^2}\ntime: {end: 20}\n"
	dir := t.TempDir()
	file = filepath.Join(dir, "mine.yml")
	require.NoError(t, os.WriteFile(file, []byte(descent), 0o666))
	t.Chdir(t.TempDir())
	return file, map[string]*scenario.Scenario{
		"fixed": parse(t, problem+"model: mine.yml\nsweep: {params.step: [0.05, 0.1]}", dir),
		"swept": parse(t, problem+"model: nids\nsweep: {model: [nids, mine.yml]}", dir),
	}
}

func TestAlgorithmFileInShards(t *testing.T) {
	file, sweeps := withAlgorithmFile(t)
	for name, s := range sweeps {
		mustRun(t, s, name+"1.h5", &Settings{Shard: Shard{1, 2}})
		mustRun(t, s, name+"2.h5", &Settings{Shard: Shard{2, 2}})
		got, err := Merge(t.Context(), name+"-merged.h5", []string{name + "1.h5", name + "2.h5"})
		require.NoError(t, err)
		sameColumns(t, mustRun(t, s, name+".h5", nil), got)
		assert.Equal(t, []string{"done", "done"}, got.Column("status").Text)
	}
	require.NoError(t, os.WriteFile(file, []byte(descent+"name: other\n"), 0o666))
	for name, s := range sweeps {
		_, err := Run(t.Context(), s, name+".h5", nil)
		require.ErrorIs(t, err, ErrChanged, name)
	}
}

func TestSlurmWithAnAlgorithmFile(t *testing.T) {
	needSlurm(t)
	file, sweeps := withAlgorithmFile(t)
	for name, s := range sweeps {
		// No task waits to be killed, since the file that would say so exists.
		got := mustRun(t, s, name+"-slurm.h5", &Settings{Cluster: &Cluster{Command: []string{self(t), "task", file}, Throttle: 1}})
		sameColumns(t, mustRun(t, s, name+".h5", nil), got)
	}
}

func TestRunOfAnAlgorithmFileResumesWithoutIt(t *testing.T) {
	file, sweeps := withAlgorithmFile(t)
	s, err := sweeps["swept"].With("model=mine.yml")
	require.NoError(t, err)
	finish := func(sim *scenario.Simulation, err error) *scenario.Summary {
		require.NoError(t, err)
		summary, err := sim.Run(t.Context(), &scenario.RunSettings{Output: "run.h5"})
		require.NoError(t, err)
		return summary
	}
	longer, err := s.With("time.end=30")
	require.NoError(t, err)
	want := finish(longer.Build())
	finish(s.Build())
	require.NoError(t, os.Remove(file))
	assert.Equal(t, want.Estimate, finish(scenario.Resume("run.h5", "time.end=30")).Estimate)
}
