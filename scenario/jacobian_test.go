package scenario

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/ode"
)

// In many dimensions the Jacobians leave out zeros, which must not cost an entry.
func TestJacobiansInManyDimensions(t *testing.T) {
	const head = "graph: {kind: ring, nodes: 3}\ntime: {end: 1}\n"
	const agents = `dimension: 40
agents: {cost: "i*(x1 - x7)^4 + exp(x7*x40/9) + x2^2"`
	for _, text := range []string{
		"model: adaptiveflow\n" + agents + "}",
		"model: adpdd\nparams: {augment: 2}\n" + agents + `, constraints: [x1^2 + x3^2 <= 0.1, x5 + i*x40 >= 1]}`,
		"model: adpdd\ndata: {generate: {rows: 6, columns: 41, value: \"normal(0, 1)\"}, task: least-squares, target: -1}",
		"model: adpdd\nparams: {augment: 2}\ndata: {generate: {rows: 6, columns: 41, value: \"sign(normal(0, 1))\"}, task: svm, target: -1}",
	} {
		s, err := Parse("wide.yaml", []byte(head+text), ".")
		require.NoError(t, err)
		sim, err := s.Build()
		require.NoError(t, err, text)
		p, rng := sim.Problem, rand.New(rand.NewPCG(1, 2))
		for _, share := range []float64{0.1, 1} {
			y := make([]float64, len(p.Y0))
			for k := range y {
				if rng.Float64() < share || p.Lower != nil && p.Lower[k] == 0 {
					y[k] = 0.2 + rng.Float64()
				}
			}
			worst, row, col, err := ode.CheckJacobian(ode.Problem{F: p.F, Jacobian: p.Jacobian, T1: 1, Y0: y}, 0.5, y)
			require.NoError(t, err)
			assert.Less(t, worst, 1e-6, "%s: %s by %s", text, p.Name(row), p.Name(col))
		}
	}
}
