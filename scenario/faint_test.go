package scenario_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWarningOfWhatAtolHides(t *testing.T) {
	const circuit = `
model: system
states:
  - {name: v, start: 1, rate: -v}
  - {name: charge, rate: 1e-12*cos(5*t)}
  - {name: capacity, start: 1e-12, rate: 0}
time: {end: 20}`
	assert.Regexp(t, "^charge stayed so small that atol", strings.Join(run(t, circuit).Warnings, "\n"))
	assert.Empty(t, run(t, circuit, "solver.atol=1e-20").Warnings)

	const network = "model: adpdd\ngraph: {kind: ring, nodes: 5}\ndimension: 1\nagents: {cost: (x1 - 1e-11*i)^2}\ntime: {end: 20}"
	assert.Regexp(t, "^x, alpha stayed so small", strings.Join(run(t, network).Warnings, "\n"))
}
