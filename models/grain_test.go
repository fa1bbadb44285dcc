package models_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

func TestOnlyKnownCostsWithMuchDataAreSharedOutFinely(t *testing.T) {
	heavy, err := cost.LeastSquares(mat.NewDense(100, 800, nil), make([]float64, 100))
	require.NoError(t, err)
	foreign := cost.Func(heavy.Value)
	grain := func(a models.Agent) int {
		return models.Network{Agents: slices.Repeat([]models.Agent{a}, 20)}.Grain(1024)
	}
	assert.Equal(t, 1, grain(models.Agent{Cost: heavy}))
	assert.Equal(t, 1024, grain(models.Agent{Cost: cost.SquaredDistance(1, 2, 3)}))
	assert.Equal(t, 1024, grain(models.Agent{Cost: foreign}))
	assert.Equal(t, 1024, grain(models.Agent{Cost: heavy, Constraints: []cost.Function{foreign}}))
}
