package admm_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/admm"
	"github.com/saddleflow/saddleflow/models/cost"
)

var laws = []admm.Law{admm.Fixed, admm.Paper, admm.Balance, admm.Critical}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// build makes a model with the default parameters, a law, and any further changes.
func build(t testing.TB, network models.Network, law admm.Law, changes ...func(*admm.Params)) *admm.Model {
	t.Helper()
	p := admm.DefaultParams()
	p.Law = law
	for _, change := range changes {
		change(p)
	}
	m, err := admm.New(network, p)
	require.NoError(t, err)
	return m
}

func gradientX(p *admm.Params) { p.XStep = admm.GradientX }

// iterate goes on until stop is true or limit iterations are done, and returns
// the last state.
func iterate(t testing.TB, m *admm.Model, limit int, stop func(k int, y []float64) bool) []float64 {
	y := m.Problem(0, 0).Y0
	next := slices.Clone(y)
	for k := range limit {
		if err := m.Iterate(next, k, y); err != nil {
			t.Fatal(err)
		}
		y, next = next, y
		if stop != nil && stop(k+1, y) {
			break
		}
	}
	return y
}

func normals(rng *rand.Rand, n int, scale float64) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = scale * rng.NormFloat64()
	}
	return v
}

func randomNetwork(rng *rand.Rand, g *laplacian.Graph, dim int, draw func(*rand.Rand, int) cost.Function) models.Network {
	network := models.Network{Graph: g, Dimension: dim}
	for range g.Nodes() {
		network.Agents = append(network.Agents, models.Agent{Cost: draw(rng, dim), Start: normals(rng, dim, 1)})
	}
	return network
}

// quadratic draws ½xᵀQx + bᵀx with Q = scale·(I/2 + BᵀB/dim), for a normal B.
func quadratic(scale float64) func(*rand.Rand, int) cost.Function {
	return func(rng *rand.Rand, dim int) cost.Function {
		b := mat.NewDense(dim, dim, normals(rng, dim*dim, math.Sqrt(scale/float64(dim))))
		var q mat.Dense
		q.Mul(b.T(), b)
		for k := range dim {
			q.Set(k, k, q.At(k, k)+scale/2)
		}
		return must(cost.Quadratic(&q, normals(rng, dim, 3*scale), 0))
	}
}

// logistic draws a logistic regression on 12 samples, with a light ridge.
func logistic(rng *rand.Rand, dim int) cost.Function {
	const samples = 12
	a, labels := mat.NewDense(samples, dim, normals(rng, samples*dim, 1)), make([]float64, samples)
	for r := range labels {
		labels[r] = math.Copysign(1, a.At(r, 0)+rng.NormFloat64())
	}
	return cost.Sum(must(cost.Logistic(a, labels)), cost.SquaredDistance(0.1, make([]float64, dim)...))
}
