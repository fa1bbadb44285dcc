package problem_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/models/cost"
)

const manyAgents = "graph: {kind: ring, nodes: 1300}\ndimension: 2\n"

func TestATemplatesTotalIsTheSumOfItsCosts(t *testing.T) {
	agents := read(t, manyAgents+"agents: {cost: exp(x1*sin(i)) + (x2 - x1*cos(i))^2}").Network.Agents[3:]
	var costs []cost.Function
	for _, a := range agents {
		costs = append(costs, a.Cost)
	}
	first := costs[0].(interface{ Total(count int) cost.Function })
	require.Nil(t, first.Total(10))
	all := func(f cost.Function) []float64 {
		x, numbers := []float64{0.3, -1.2}, make([]float64, 7)
		numbers[0] = f.Value(x)
		f.Gradient(numbers[1:3], x)
		cost.Hessian(numbers[3:], f, x)
		return numbers
	}
	for _, count := range []int{512, 513, 1024, len(costs)} {
		require.InEpsilonSlice(t, all(cost.Sum(costs[:count]...)), all(first.Total(count)), 1e-13, "%d agents", count)
	}
}

func TestTheOptimumOfALargeTemplateIsItsWeightedMean(t *testing.T) {
	got := optimum(t, read(t, manyAgents+"agents: {cost: i*(x1 - sin(i))^2 + (x2 - i)^2}")).X
	var sum, weights float64
	for i := 1.0; i <= 1300; i++ {
		sum, weights = sum+i*math.Sin(i), weights+i
	}
	require.InDeltaSlice(t, []float64{sum / weights, 650.5}, got, 1e-10)
}
