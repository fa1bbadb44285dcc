package scenario_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/scenario"
)

// descent is x' = −∇f(x) − gain·Lx, for agents with one coordinate.
type descent struct {
	models.Network
	gain float64
}

func (d descent) Problem(t0, t1 float64) hybrid.Problem {
	return hybrid.Problem{T0: t0, T1: t1, Y0: make([]float64, len(d.Agents)), F: func(dx []float64, _ float64, x []float64) {
		for i, a := range d.Agents {
			a.Cost.Gradient(dx[i:i+1], x[i:i+1])
			dx[i] = -dx[i]
		}
		for k := range d.Graph.Edges() {
			e := d.Graph.Edge(k)
			pull := d.gain * e.Weight * (x[e.From] - x[e.To])
			dx[e.From], dx[e.To] = dx[e.From]-pull, dx[e.To]+pull
		}
	}}
}

func (d descent) Blocks() []models.Block {
	return []models.Block{{Name: "x", Shape: []int{len(d.Agents), 1}}}
}
func (descent) Metrics() []string                     { return nil }
func (descent) Measure([]float64, float64, []float64) {}
func (descent) Residual(float64, []float64) float64   { return math.NaN() }
func (descent) Warnings(float64, []float64) []string  { return nil }

const twoAgents = `model: descent
graph: {kind: path, nodes: 2}
agents: {cost: (x1 - i)^2/2}
params: {gain: 2}
time: {end: 30}
`

// Any [models.Model] can be given a name. The scenario can then be run, recorded
// and swept like any other.
func ExampleModels() {
	own := scenario.Models{"descent": {
		Params: map[string]float64{"gain": 1},
		New: func(n models.Network, params map[string]float64) (models.Model, error) {
			return descent{n, params["gain"]}, nil
		},
	}}
	s, err := scenario.Parse("two.yaml", []byte(twoAgents), ".")
	if err != nil {
		log.Fatal(err)
	}
	sim, err := s.WithModels(own).Build()
	if err != nil {
		log.Fatal(err)
	}
	summary, err := sim.Run(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f\n", summary.Metrics[0].Name, summary.Metrics[0].Last)
	// Output: error 0.1000
}
