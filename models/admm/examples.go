package admm

import (
	"math"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

// Example returns a stand-in for the problem of the paper's Table I, which the paper
// does not give. Agent i, counted from 1, has the cost ½(2 + cos i)(x − 3 sin i)²
// and starts at 5 sin(seed·i).
func Example(graph *laplacian.Graph, seed uint64) models.Network {
	network := models.Network{Graph: graph, Dimension: 1}
	if graph == nil {
		return network
	}
	network.Agents = make([]models.Agent, graph.Nodes())
	for k := range network.Agents {
		i := float64(k + 1)
		network.Agents[k] = models.Agent{
			Cost:  cost.SquaredDistance(2+math.Cos(i), 3*math.Sin(i)),
			Start: []float64{5 * math.Sin(float64(seed)*i)},
		}
	}
	return network
}
