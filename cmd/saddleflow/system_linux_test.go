package main

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

func TestRefusalUnderUlimit(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, flag := range []string{"-v", "-d"} {
		cmd := exec.Command(testenv.Tool(t, "sh"), "-c", `ulimit `+flag+` 2500000 && exec "$@"`, "sh",
			binary(t), "run", "example:adpdd-random", "--set", "graph={kind: complete, nodes: 9000}")
		out, err := cmd.CombinedOutput()
		require.Error(t, err)
		assert.Equal(t, exitBadInput, cmd.ProcessState.ExitCode())
		assert.Regexp(t, `needs about 2.9 GB of memory, and .* are left under ulimit `+flag+`; use a smaller`, string(out))
	}
}

func TestResumeOfARepackedRunWithADimensionScale(t *testing.T) {
	t.Chdir(t.TempDir())
	succeedWith(t, "run example:thermostat --compress --set time.end=2 -o run.h5")
	out, err := exec.Command(testenv.Tool(t, "h5repack"), "-f", "GZIP=6", "run.h5", "small.h5").CombinedOutput()
	require.NoError(t, err, string(out))
	out, err = exec.Command(testenv.Python(t, "h5py"), "-c", `import h5py
with h5py.File('small.h5', 'r+') as f:
    f['t'].make_scale('t')
    f['j'].dims[0].attach_scale(f['t'])`).CombinedOutput()
	require.NoError(t, err, string(out))

	succeedWith(t, "run --resume run.h5 --set time.end=4")
	_, stderr, status := execute(t, "run", "--resume", "small.h5", "--set", "time.end=4")
	assert.Zero(t, status)
	assert.Contains(t, stderr, "detaches the HDF5 dimension scales")
	assert.Equal(t, succeedWith(t, "export run.h5"), succeedWith(t, "export small.h5"))
}
