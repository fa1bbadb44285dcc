package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/record"
)

func verifyJSON(t *testing.T, wantStatus int, args ...string) []findingJSON {
	t.Helper()
	stdout, stderr, status := execute(t, append([]string{"verify", "--json", "--trials", "40"}, args...)...)
	require.Equal(t, wantStatus, status, stderr)
	var document struct{ Claims []findingJSON }
	require.NoError(t, json.Unmarshal([]byte(stdout), &document))
	return document.Claims
}

var lagCase = testenv.Path("testdata", "cases", "verify", "lag.yaml")

func TestVerifyWritesACounterexampleThatReplays(t *testing.T) {
	t.Chdir(t.TempDir())
	claims := verifyJSON(t, exitViolated, lagCase)
	require.Len(t, claims, 2)
	assert.Equal(t, "held", claims[0].Verdict)
	assert.Equal(t, 40, claims[0].Trials)
	assert.Nil(t, claims[0].Counterexample)
	path := *claims[1].Counterexample
	require.Equal(t, filepath.Join("lag-counterexamples", "low-gain.yaml"), path)

	// The run has the input: the state passes 0.45 of it, from rest.
	run, err := record.Open(runFileOf(path))
	require.NoError(t, err)
	x, err := run.State("x").Column(0)
	require.NoError(t, err)
	require.NoError(t, run.Close())
	assert.Zero(t, x[0])
	assert.Greater(t, max(x[len(x)-1], -x[len(x)-1]), 0.45)

	before, err := os.ReadFile(path)
	require.NoError(t, err)
	again := verifyJSON(t, exitViolated, path, "-o", "lag-counterexamples")
	assert.Equal(t, claims[1].Margin, again[0].Margin)
	assert.NotEqual(t, path, *again[0].Counterexample, "the input must not be replaced")
	after, err := os.ReadFile(*again[0].Counterexample)
	require.NoError(t, err)
	assert.Equal(t, string(before), string(after))
}

func TestVerifyReplacesOnlyItsOwnFiles(t *testing.T) {
	dir := t.TempDir()
	mine := filepath.Join(dir, "_._up.yaml")
	require.NoError(t, os.WriteFile(mine, []byte("mine"), 0o600))
	for range 2 {
		claims := verifyJSON(t, exitViolated, lagCase, "-o", dir, "--set", "verify.claims.low-gain.name=../up")
		assert.Equal(t, filepath.Join(dir, "_._up-2.yaml"), *claims[1].Counterexample)
	}
	text, err := os.ReadFile(mine)
	require.NoError(t, err)
	assert.Equal(t, "mine", string(text))
}

func TestVerifyStatus(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "found")
	stdout, _, status := execute(t, "verify", lagCase, "-o", dir, "--seed", "5", "--set", "verify.claims.low-gain=")
	assert.Zero(t, status)
	assert.Contains(t, stdout, "held in 400 trials")
	assert.Contains(t, stdout, "not a proof")
	assert.NoDirExists(t, dir)

	nowhere := []string{"verify", lagCase, "--trials", "4", "--set", "verify.where=x > 1e9"}
	_, _, status = execute(t, nowhere...)
	assert.Zero(t, status)
	stdout, _, status = execute(t, append(nowhere, "--strict")...)
	assert.Equal(t, exitInconclusive, status, stdout)

	for want, args := range map[string][]string{
		"--trials":          {"--trials", "0"},
		"needs a folder":    {"-o", lagCase},
		"nothing to verify": {"--set", "verify="},
	} {
		_, stderr, status := execute(t, append([]string{"verify", lagCase}, args...)...)
		assert.Equal(t, exitBadInput, status)
		assert.Contains(t, stderr, want)
	}
}
