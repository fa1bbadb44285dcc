package adaptiveflow_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adaptiveflow"
	"github.com/saddleflow/saddleflow/models/cost"
)

// Three agents on an unbalanced digraph find the mean of their targets.
func Example() {
	graph, err := laplacian.NewDirected(3, []laplacian.Edge{
		{From: 0, To: 1, Weight: 1}, {From: 1, To: 2, Weight: 2}, {From: 2, To: 0, Weight: 4},
	})
	if err != nil {
		log.Fatal(err)
	}
	model, err := adaptiveflow.New(models.Network{Graph: graph, Dimension: 1, Agents: []models.Agent{
		{Cost: cost.SquaredDistance(1, 1)},
		{Cost: cost.SquaredDistance(1, 2)},
		{Cost: cost.SquaredDistance(1, 6)},
	}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	res, err := hybrid.Solve(context.Background(), model.Problem(0, 100), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", model.View(res.Y).X.Data)
	// Output: [3.0000 3.0000 3.0000]
}

// Each agent's own entry of W starts at 1, may dip, and settles at ξ.
func ExampleModel_Diagonal() {
	model, err := adaptiveflow.New(adaptiveflow.Example1(), nil)
	if err != nil {
		log.Fatal(err)
	}
	w := make([]float64, 5)
	for _, t := range []float64{0, 1, 100} {
		if err := model.Diagonal(w, t); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.4f\n", w)
	}
	// Output:
	// [1.0000 1.0000 1.0000 1.0000 1.0000]
	// [0.4297 0.4192 0.1459 0.3807 0.1844]
	// [0.3333 0.2500 0.0833 0.1667 0.1667]
}
