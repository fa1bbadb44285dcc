package main

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

// asCommand makes the test binary act as the command, which spares a build.
const asCommand = "SADDLEFLOW_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	if err := os.Setenv(asCommand, "1"); err != nil {
		panic(err)
	}
	testenv.Main(m)
}

// binary returns a program that is the command, for this process's children.
func binary(t *testing.T) string {
	path, err := os.Executable()
	require.NoError(t, err)
	return path
}

// execute runs a command line in this process.
func execute(t *testing.T, args ...string) (stdout, stderr string, status int) {
	var out, errs bytes.Buffer
	status = runCommand(t.Context(), args, &out, &errs)
	return out.String(), errs.String(), status
}

func TestVersionAndHelp(t *testing.T) {
	out, err := exec.Command(binary(t), "--version").Output()
	require.NoError(t, err)
	assert.Regexp(t, `^saddleflow version \S+\n$`, string(out))
	for _, cmd := range newRootCommand().Commands() {
		if !cmd.Hidden {
			help, _, status := execute(t, cmd.Name(), "--help")
			assert.Zero(t, status)
			assert.Regexp(t, `(?s)Examples:.*saddleflow `+cmd.Name(), help)
		}
	}
}

func TestBadUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]string{
		"rnu": "run", "run": "needs one scenario", "run a b": "needs one scenario", "run --sett x": "unknown flag",
		"run adpdd": "write example:adpdd", "run example:adpd": `did you mean "adpdd"`, "run .": "",
		"run example:adpdd --set gain": "key.path=value", "run example:adpdd -o none/run.h5": "none",
		"run example:adpdd --set model=dgd": "constraint", "run --resume a.h5 -o b.h5": "its own file",
		"run --resume a.h5": "a.h5", "examples none": "no such example", "export none.h5": "none.h5",
	} {
		stdout, stderr, status := execute(t, strings.Fields(line)...)
		assert.Equal(t, exitBadInput, status, line)
		assert.Contains(t, stderr, want, line)
		assert.Empty(t, stdout, line)
	}
	left, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestAnInterruptionIsCalledOne(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, command := range []string{"run", "verify"} {
		var out bytes.Buffer
		assert.Equal(t, exitFailed, runCommand(ctx, []string{command, "example:adpdd"}, &out, &out), command)
		assert.Contains(t, out.String(), "interrupted", command)
	}
}
