package adpdd

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

// Example1 returns the paper's Example 1, (83)-(89): three agents on a path, each
// with a cost s(x₁ − x₂)² + (x₁ − c)² and an ellipse to stay in. The paper gives no
// starts; these make the multipliers switch.
//
// The optimum is (0.981625518706, 0.152219753580). The printed one, (1.4099,
// 0.8966), violates the first two constraints.
func Example1() models.Network {
	agent := func(s, c, p, q, r float64, start ...float64) models.Agent {
		f := must(cost.Quadratic(mat.NewDense(2, 2, []float64{2*s + 2, -2 * s, -2 * s, 2 * s}), []float64{-2 * c, 0}, c*c))
		g := must(cost.Quadratic(mat.NewDiagDense(2, []float64{2 * p, 2 * q}), nil, -r)) // p x₁² + q x₂² ≤ r
		return models.Agent{Cost: f, Constraints: []cost.Function{g}, Start: start}
	}
	return models.Network{Graph: must(laplacian.Path(3)), Dimension: 2, Agents: []models.Agent{
		agent(1, 1, 6, 3, 11, 2, -1),
		agent(1.0/3, 3, 7, 11, 7, 0, 0.5),
		agent(1.0/3, 6, 2, 9, 20, -2, 2),
	}}
}

// Example2 returns the paper's Example 2, (90): ten agents with scalar costs
// ½h(x − c)² and no constraints. Only the curvatures h are printed. The seed draws
// the rest: a random graph, and each c from the standard normal distribution. The
// agents start at 0. The paper runs it with the gains 0.001 and 0.01.
func Example2(seed uint64) models.Network {
	curvatures := []float64{136, 439, 355, 298, 302, 350, 327, 398, 353, 294}
	n := models.Network{Graph: must(laplacian.ErdosRenyi(len(curvatures), 0.4, seed)), Dimension: 1}
	random := rand.New(rand.NewPCG(seed, 2))
	for _, h := range curvatures {
		n.Agents = append(n.Agents, models.Agent{Cost: cost.SquaredDistance(h, random.NormFloat64())})
	}
	return n
}

// must unwraps a constructor whose arguments are constants.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
