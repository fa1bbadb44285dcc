package scenario_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

func TestAnAlgorithmWithItsOwnKeysCanBeSwappedOut(t *testing.T) {
	const source = `model: {params: {pull: 1}, states: [{name: x, next: mix(x) - pull*grad(x)/10}, {name: spare, next: spare}]}
graph: {kind: ring, nodes: 4}
agents: {cost: (x1 - i)^2}
params: {pull: 2}
start: {spare: 1}
time: {end: 3}`
	for _, model := range []string{"admm", "nids"} {
		path := filepath.Join(t.TempDir(), "run.h5")
		summary, err := build(t, source, "model="+model).Run(t.Context(), &scenario.RunSettings{Output: path})
		require.NoError(t, err)
		assert.Regexp(t, `params.pull: ignored.*start.spare: ignored`, strings.Join(summary.Warnings, " "))
		assert.Equal(t, record.Done, resume(t, path, "time.end=5").Status)
	}
	for _, typo := range []string{"params.pul=1", "start.spar=1"} {
		s, err := scenario.Parse("test.yaml", []byte(source), ".", "model=admm", typo)
		require.NoError(t, err)
		_, err = s.Build()
		assert.Error(t, err, typo)
	}
}
