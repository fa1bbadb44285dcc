package admm_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/admm"
	"github.com/saddleflow/saddleflow/models/cost"
)

// Three agents on a line find the mean of their targets.
func Example() {
	graph, err := laplacian.Path(3)
	if err != nil {
		log.Fatal(err)
	}
	model, err := admm.New(models.Network{Graph: graph, Dimension: 1, Agents: []models.Agent{
		{Cost: cost.SquaredDistance(1, 1)},
		{Cost: cost.SquaredDistance(1, 2)},
		{Cost: cost.SquaredDistance(1, 6)},
	}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	problem := model.Problem(0, 1000)
	problem.Converged = func(t float64, y []float64) bool { return model.Residual(t, y) < 1e-8 }
	res, err := hybrid.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.6f\n", res.Status, model.View(res.Y).X.Data)
	// Output: converged at [3.000000 3.000000 3.000000]
}

// Two generators with the costs ½x² and x² meet a demand of 6.
func ExampleConstraint() {
	graph, err := laplacian.Path(2)
	if err != nil {
		log.Fatal(err)
	}
	one := mat.NewDense(1, 1, []float64{1})
	params := admm.DefaultParams()
	params.Coupling = []admm.Constraint{
		{Agent: 0, Terms: []admm.Term{{Agent: 0, A: one}, {Agent: 1, A: one}}, RHS: []float64{6}},
	}
	model, err := admm.New(models.Network{Graph: graph, Dimension: 1, Agents: []models.Agent{
		{Cost: cost.SquaredDistance(1, 0)},
		{Cost: cost.SquaredDistance(2, 0)},
	}}, params)
	if err != nil {
		log.Fatal(err)
	}
	res, err := hybrid.Solve(context.Background(), model.Problem(0, 500), nil)
	if err != nil {
		log.Fatal(err)
	}
	end := model.View(res.Y)
	fmt.Printf("outputs %.4f, price %.4f\n", end.X.Data, -end.Mu[0])
	// Output: outputs [4.0000 2.0000], price 4.0000
}
