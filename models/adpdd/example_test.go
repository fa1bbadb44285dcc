package adpdd_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/models/cost"
)

// Three agents agree on the x that minimises the sum of their costs. Only the
// last knows that x must not exceed 1.
func Example() {
	graph, err := laplacian.Path(3)
	if err != nil {
		log.Fatal(err)
	}
	atMostOne := cost.Func(func(x []float64) float64 { return x[0] - 1 })
	model, err := adpdd.New(models.Network{Graph: graph, Dimension: 1, Agents: []models.Agent{
		{Cost: cost.Func(func(x []float64) float64 { return (x[0] - 4) * (x[0] - 4) })},
		{Cost: cost.Func(func(x []float64) float64 { return math.Cosh(x[0] - 1) })},
		{Cost: cost.Func(func(x []float64) float64 { return x[0] * x[0] }), Constraints: []cost.Function{atMostOne}},
	}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	result, err := hybrid.Solve(context.Background(), model.Problem(0, 100), nil)
	if err != nil {
		log.Fatal(err)
	}
	end := model.View(result.Y)
	fmt.Printf("x = %.4f, θ = %.4f\n", end.X.Data, end.Theta)
	// Output: x = [1.0000 1.0000 1.0000], θ = [4.0000]
}

// A high gain drives the weights into the ceiling, and the run still converges.
func ExampleParams() {
	params := adpdd.DefaultParams()
	params.Gain, params.Ceiling = 1, 1000
	model, err := adpdd.New(adpdd.Example1(), params)
	if err != nil {
		log.Fatal(err)
	}
	result, err := hybrid.Solve(context.Background(), model.Problem(0, 30), nil)
	if err != nil {
		log.Fatal(err)
	}
	end := model.View(result.Y)
	fmt.Printf("x = %.4f, weights = %v\n", end.X.Row(0), end.Weights)
	// Output: x = [0.9816 0.1522], weights = [1000 1000]
}
