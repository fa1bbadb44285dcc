package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/record"
)

func TestClaimsWritesCounterexamplesThatReplay(t *testing.T) {
	t.Chdir(t.TempDir())
	stdout, stderr, status := execute(t, "claims", "adpdd.rate", "adpdd.rate-min", "adpdd.rate", "--trials", "40", "-o", "found", "--json")
	require.Zero(t, status, stderr)
	var document struct{ Claims []findingJSON }
	require.NoError(t, json.Unmarshal([]byte(stdout), &document))
	require.Len(t, document.Claims, 2)
	rate, neighbour := document.Claims[0], document.Claims[1]
	assert.Equal(t, []string{"violated", "held"}, []string{rate.Verdict, neighbour.Verdict})
	assert.Nil(t, neighbour.Counterexample)

	run, err := record.Open(runFileOf(*rate.Counterexample))
	require.NoError(t, err)
	require.NoError(t, run.Close())
	stdout, _, status = execute(t, "verify", *rate.Counterexample)
	assert.Equal(t, exitViolated, status)
	assert.Contains(t, stdout, "adpdd.rate")
}

func TestClaimsReportsAnUndocumentedVerdict(t *testing.T) {
	t.Chdir(t.TempDir())
	// The first trial is the simplest case, in which nothing moves.
	_, stderr, status := execute(t, "claims", "adpdd.rate", "--trials", "1")
	assert.Equal(t, exitViolated, status)
	assert.Contains(t, stderr, "the documented one is violated")
}

func TestClaimsListAndBadUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	stdout, _, status := execute(t, "claims", "admm", "--list")
	assert.Zero(t, status)
	assert.Regexp(t, `admm.iteration +violated`, stdout)
	assert.NotContains(t, stdout, "adpdd")

	require.NoError(t, os.WriteFile("file", nil, 0o666))
	for line, want := range map[string]string{"adpdd.rat": `"adpdd.rate"`, "--trials 0": "at least 1", "-o file": "needs a folder"} {
		_, stderr, status := execute(t, append([]string{"claims"}, strings.Fields(line)...)...)
		assert.Equal(t, exitBadInput, status, line)
		assert.Contains(t, stderr, want)
	}
}
