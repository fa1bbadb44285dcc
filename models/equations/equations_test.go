package equations_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/models/equations"
	"github.com/saddleflow/saddleflow/ode"
)

// lasso has the costs (x − i)²/2 + |x|/2 for i = 0, 1, 2, whose sum is least at 1/2.
func lasso(t *testing.T) models.Network {
	path, err := laplacian.Path(3)
	require.NoError(t, err)
	network := models.Network{Graph: path, Dimension: 1}
	for i := range 3 {
		smooth := cost.Func(func(x []float64) float64 { return (x[0] - float64(i)) * (x[0] - float64(i)) / 2 })
		network.Agents = append(network.Agents, models.Agent{Cost: cost.Sum(smooth, cost.L1(0.5, 1))})
	}
	return network
}

func TestTheLibraryTakesCostsWrittenInGo(t *testing.T) {
	for name, settings := range map[string]*equations.Settings{
		"nids": {Params: map[string]float64{"step": 0.5}}, "dadmm": {Links: "{quantize: 1e-9}"}, "pi": nil, "adaptiveflow": nil,
	} {
		source, err := equations.Source(name)
		require.NoError(t, err)
		model, err := equations.New(source, lasso(t), settings)
		require.NoError(t, err)
		end, err := hybrid.Solve(t.Context(), model.Problem(0, 200), &hybrid.Settings{Solver: model.Solver(ode.Settings{RelTol: 1e-8})})
		require.NoError(t, err)
		assert.InDeltaSlice(t, []float64{0.5, 0.5, 0.5}, model.Blocks()[0].Of(end.Y), 1e-6, name)
	}
}

func TestBadInput(t *testing.T) {
	const source = "params: {gain: 1}\nstates: [{name: x, rate: gain*x_j}]"
	for want, settings := range map[string]*equations.Settings{
		"line 2": nil, `did you mean "gain"`: {Params: map[string]float64{"gian": 1}}, "NaN": {Params: map[string]float64{"gain": math.NaN()}},
		"period": {Links: "{drop: 0.1}"},
	} {
		_, err := equations.New(source, lasso(t), settings)
		require.ErrorIs(t, err, ode.ErrInvalid)
		require.ErrorContains(t, err, want)
	}
	_, err := equations.Source("nid")
	assert.ErrorContains(t, err, "nids")
}
