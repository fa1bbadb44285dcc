package adaptiveflow

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

// Example1 returns the paper's Example 1: five agents in the plane, two of them
// with costs that are not convex. The graph is a stand-in for its Fig. 1, with the
// edges 1→2, 2→3, 3→4, 4→5, 5→1, 1→3 and 2→5, and the paper gives no starts.
//
// These costs have the minimiser (2.003888, 3.304834), not the printed
// (1.4136, 2.53658).
func Example1() models.Network {
	return models.Network{Graph: standInGraph(), Dimension: 2, Agents: []models.Agent{
		{Start: []float64{1, -2}, Cost: radial{-4, -5, func(r float64) (f, df, ddf float64) {
			sin, cos := math.Sincos(r) // 5 sin r
			return 5 * sin, 5 * cos, -5 * sin
		}}},
		{Start: []float64{-3, 4}, Cost: radial{-8, -10, func(r float64) (f, df, ddf float64) {
			sin, cos := math.Sincos(math.Log(r)) // 10 cos ln r
			return 10 * cos, -10 * sin / r, 10 * (sin - cos) / (r * r)
		}}},
		{Start: []float64{5, 0}, Cost: radial{-2, -3, func(r float64) (f, df, ddf float64) {
			root := math.Cbrt(r) // 4 r^(4/3)
			return 4 * r * root, 16.0 / 3 * root, 16.0 / 9 * root / r
		}}},
		{Start: []float64{0, 6}, Cost: cost.SquaredDistance(4, 3, 5)},
		{Start: []float64{-2, -1}, Cost: radial{-1, -2, func(r float64) (f, df, ddf float64) {
			s := 1 / (r*r + 2) // r²/√(r² + 2)
			root := math.Sqrt(s)
			return r * r * root, r * (r*r + 4) * s * root, (8 - 2*r*r) * s * s * root
		}}},
	}}
}

// Example2 returns the paper's Example 2 on the graph of [Example1]: five sensors
// estimate a location under the Huber loss with threshold 0.5. Sensor i draws 500
// samples with mean (1, 2, 3) and variance 0.01·i.
func Example2(seed uint64) models.Network {
	const sensors, samples, dim = 5, 500, 3
	rng := rand.New(rand.NewPCG(seed, 0))
	network := models.Network{Graph: standInGraph(), Dimension: dim}
	for i := range sensors {
		readings := make([]float64, samples*dim)
		for k := range readings {
			readings[k] = float64(k%dim+1) + math.Sqrt(0.01*float64(i+1))*rng.NormFloat64()
		}
		network.Agents = append(network.Agents, models.Agent{Cost: must(cost.Huber(mat.NewDense(samples, dim, readings), 0.5))})
	}
	return network
}

// standInGraph has ξ = (1/3, 1/4, 1/12, 1/6, 1/6).
func standInGraph() *laplacian.Graph {
	var edges []laplacian.Edge
	for _, e := range [][2]int{{1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 1}, {1, 3}, {2, 5}} {
		edges = append(edges, laplacian.Edge{From: e[0] - 1, To: e[1] - 1, Weight: 1})
	}
	return must(laplacian.NewDirected(5, edges))
}

// must is for constructors whose arguments are fixed and valid.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// radial is a cost in the plane that depends on the distance r from (a, b) alone.
type radial struct {
	a, b    float64
	profile func(r float64) (f, df, ddf float64)
}

func (c radial) polar(x []float64) (u, v, r float64) {
	u, v = x[0]-c.a, x[1]-c.b
	return u, v, math.Sqrt(u*u + v*v)
}

func (c radial) Dimension() int { return 2 }

func (c radial) Value(x []float64) float64 {
	_, _, r := c.polar(x)
	f, _, _ := c.profile(r)
	return f
}

func (c radial) Gradient(dst, x []float64) {
	u, v, r := c.polar(x)
	_, df, _ := c.profile(r)
	if df != 0 { // a profile that is flat at the centre has a gradient there
		df /= r
	}
	dst[0], dst[1] = df*u, df*v
}

func (c radial) Hessian(dst, x []float64) {
	u, v, r := c.polar(x)
	_, df, ddf := c.profile(r)
	across, along := ddf, 0.0
	if r > 0 {
		across = df / r
		along = (ddf - across) / (r * r)
	}
	dst[0], dst[1], dst[2], dst[3] = across+along*u*u, along*u*v, along*u*v, across+along*v*v
}
