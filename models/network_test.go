package models_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/ode"
)

func ExampleNetwork_Optimum() {
	graph, err := laplacian.Path(2)
	if err != nil {
		log.Fatal(err)
	}
	network := models.Network{Graph: graph, Dimension: 1, Agents: []models.Agent{
		{Cost: cost.SquaredDistance(1, 0)},
		{Cost: cost.SquaredDistance(3, 4), Constraints: []cost.Function{cost.Affine([]float64{1}, -2)}},
	}}
	best, err := network.Optimum(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x = %.6f, θ = %.6f\n", best.X, best.Multipliers)
	// Output: x = [2.000000], θ = [4.000000]
}

// path returns agents with the costs ½(x − i)², each held to x ≤ 1.
func path(t *testing.T, agents int) models.Network {
	graph, err := laplacian.Path(agents)
	require.NoError(t, err)
	n := models.Network{Graph: graph, Dimension: 1}
	for i := range agents {
		n.Agents = append(n.Agents, models.Agent{
			Cost: cost.SquaredDistance(1, float64(i)), Constraints: []cost.Function{cost.Affine([]float64{1}, -1)},
		})
	}
	return n
}

func TestValidateNamesTheFault(t *testing.T) {
	require.NoError(t, path(t, 3).Validate())
	for want, spoil := range map[string]func(*models.Network){
		"no graph":                              func(n *models.Network) { n.Graph = nil },
		"at least 1":                            func(n *models.Network) { n.Dimension = 0 },
		"above the limit":                       func(n *models.Network) { n.Dimension = math.MaxInt },
		"2 agents for a graph of 3":             func(n *models.Network) { n.Agents = n.Agents[:2] },
		"not connected":                         func(n *models.Network) { n.Graph, _ = n.Graph.WithWeights([]float64{1, 0}) },
		"agent 2: the cost: the function is":    func(n *models.Network) { n.Agents[1].Cost = nil },
		"agent 3: constraint 1: the function h": func(n *models.Network) { n.Agents[2].Constraints[0] = cost.SquaredDistance(1, 0, 0) },
		"agent 1: the start has 2 values":       func(n *models.Network) { n.Agents[0].Start = []float64{1, 2} },
		"agent 1: x1 starts at NaN":             func(n *models.Network) { n.Agents[0].Start = []float64{math.NaN()} },
	} {
		n := path(t, 3)
		spoil(&n)
		require.ErrorIs(t, n.Validate(), ode.ErrInvalid, want)
		assert.ErrorContains(t, n.Validate(), want)
	}
}

func TestMeter(t *testing.T) {
	meter := models.NewMeter(path(t, 3))
	rows := func(x ...float64) models.Rows { return models.Rows{Data: x, Dim: 1} }
	assert.Equal(t, 2.5, meter.Objective(rows(1, 1, 4)))
	assert.Equal(t, 2.0, meter.Consensus(rows(1, 1, 4)))
	assert.Zero(t, meter.Residual(rows(1, 1, 1), nil))
	assert.Equal(t, 1.0, meter.Residual(rows(0, 0, 0), nil), "stationarity")
	assert.Equal(t, 1.0, meter.Residual(rows(0, 0, 0), []float64{3, 0, 0}), "complementarity")
	assert.Equal(t, 3.0, meter.Residual(rows(1, 1, 4), nil), "feasibility")
	assert.Equal(t, 2.0, meter.Residual(rows(1, 1, 1), []float64{2, -2, 0}), "a negative multiplier")
	assert.True(t, math.IsNaN(meter.Residual(rows(1, math.NaN(), 1), nil)))
	assert.True(t, math.IsNaN(meter.Consensus(rows(1, math.NaN(), 1))))
}

func TestMeterAcrossChunks(t *testing.T) {
	const agents = 40001
	n := path(t, agents)
	x, theta := models.Rows{Data: make([]float64, agents), Dim: 1}, make([]float64, agents)
	for i := range agents {
		x.Data[i] = 1
	}
	meter := models.NewMeter(n)
	assert.Equal(t, 19999.0, meter.Residual(x, theta))
	theta[agents-1] = 19999 * agents
	assert.Zero(t, meter.Residual(x, theta))

	best, err := n.Optimum(t.Context())
	require.NoError(t, err)
	assert.InDelta(t, 1, best.X[0], 1e-12)
	assert.InEpsilon(t, 19999, best.Multipliers[7], 1e-10)
	assert.InEpsilon(t, best.Value, meter.Objective(x), 1e-12)
}

func TestCheckFiniteNamesAgentAndPoint(t *testing.T) {
	n := path(t, 3)
	n.Agents[1].Constraints[0] = cost.Func(func(x []float64) float64 { return math.Sqrt(x[0]) })
	require.NoError(t, n.CheckFinite(models.Rows{Data: []float64{1, 1, math.NaN()}, Dim: 1}))
	err := n.CheckFinite(models.Rows{Data: []float64{1, -0.5, 1}, Dim: 1})
	var fault *models.AgentError
	require.ErrorAs(t, err, &fault)
	require.ErrorIs(t, err, ode.ErrNotFinite)
	assert.Equal(t, 1, fault.Agent)
	assert.ErrorContains(t, err, "constraint 1 holds NaN at x = [-0.5]")
}
