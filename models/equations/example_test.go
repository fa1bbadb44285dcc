package equations_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/models/equations"
)

// Four agents on a ring minimise the sum of (x − i)² by a proportional-integral flow.
func Example() {
	ring, _ := laplacian.Ring(4)
	network := models.Network{Graph: ring, Dimension: 1}
	for i := range 4 {
		f := func(x []float64) float64 { return (x[0] - float64(i)) * (x[0] - float64(i)) }
		network.Agents = append(network.Agents, models.Agent{Cost: cost.Func(f)})
	}
	model, err := equations.New(`
params: {beta: 1}
states:
  - {name: x, rate: -grad(x) - beta*lap(x) - v}
  - {name: v, rate: beta*lap(x)}
`, network, &equations.Settings{Params: map[string]float64{"beta": 2}})
	if err != nil {
		log.Fatal(err)
	}
	end, err := hybrid.Solve(context.Background(), model.Problem(0, 40), nil)
	fmt.Printf("%.4f %v\n", model.Blocks()[0].Of(end.Y), err)
	// Output: [1.5000 1.5000 1.5000 1.5000] <nil>
}
