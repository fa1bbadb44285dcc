package adaptiveflow_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adaptiveflow"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/models/internal/casetest"
	"github.com/saddleflow/saddleflow/ode"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// sines gives agent i, counted from 1, the cost ½(x − sin i)².
func sines(g *laplacian.Graph) models.Network {
	network := models.Network{Graph: g, Dimension: 1}
	for i := range g.Nodes() {
		network.Agents = append(network.Agents, models.Agent{Cost: cost.SquaredDistance(1, math.Sin(float64(i+1)))})
	}
	return network
}

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = rng.NormFloat64()
	}
	return v
}

func randomDigraph(rng *rand.Rand, n int) *laplacian.Graph {
	g := must(laplacian.RandomDigraph(n, n, rng.Uint64()))
	weights := g.Weights()
	for e := range weights {
		weights[e] = 0.5 + 2*rng.Float64()
	}
	return must(g.WithWeights(weights))
}

func randomNetwork(rng *rand.Rand, n, dim int) models.Network {
	network := models.Network{Graph: randomDigraph(rng, n), Dimension: dim}
	for range n {
		f := must(cost.LeastSquares(mat.NewDense(3, dim, normals(rng, 3*dim)), normals(rng, 3)))
		network.Agents = append(network.Agents, models.Agent{Cost: f, Start: normals(rng, dim)})
	}
	return network
}

func solve(t testing.TB, m *adaptiveflow.Model, t1, rtol, atol float64) hybrid.Point {
	t.Helper()
	res, err := hybrid.Solve(t.Context(), m.Problem(0, t1), &hybrid.Settings{Solver: ode.Settings{RelTol: rtol, AbsTol: atol}})
	require.NoError(t, err)
	return res.Point
}

func TestReferenceRuns(t *testing.T) {
	for name, network := range map[string]models.Network{
		"flow-example1": adaptiveflow.Example1(),
		"flow-ring-dip": sines(must(laplacian.DirectedRing(50))),
	} {
		t.Run(name, func(t *testing.T) {
			m := must(adaptiveflow.New(network, nil))
			casetest.Check(t, "models", name, m, func(t1 float64) hybrid.Point { return solve(t, m, t1, 1e-9, 1e-10) })
		})
	}
}

func TestSensors(t *testing.T) {
	readings, network := casetest.Table(t, "cases", "data", "sensors.csv"), adaptiveflow.Example2(1)
	for i := range network.Agents {
		network.Agents[i].Cost = must(cost.Huber(readings.Slice(500*i, 500*(i+1), 0, 3), 0.5))
	}
	m := must(adaptiveflow.New(network, nil))
	casetest.Check(t, "data", "sensors", m, func(float64) hybrid.Point { return solve(t, m, 1e5, 0, 0) })
}

func TestExample2(t *testing.T) {
	m := must(adaptiveflow.New(adaptiveflow.Example2(1), nil))
	assert.Less(t, m.View(solve(t, m, 100, 0, 0).Y).X.Distance([]float64{1, 2, 3}), 0.02)
}

func TestReachesCentralOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 12 {
		network := randomNetwork(rng, 3+rng.IntN(6), 1+rng.IntN(3))
		if trial%3 == 0 {
			network.Graph = must(laplacian.Path(len(network.Agents)))
		}
		params := adaptiveflow.Params{Sigma: 1, Baseline: trial%2 == 1}
		for range network.Agents {
			params.StartV = append(params.StartV, normals(rng, network.Dimension))
		}
		m := must(adaptiveflow.New(network, &params))
		assert.Equal(t, slices.Concat(params.StartV...), m.View(m.Problem(0, 1).Y0).V.Data)
		end := solve(t, m, 1e5, 1e-8, 1e-10)
		assert.Less(t, m.View(end.Y).X.Distance(must(m.Optimum(t.Context())).X), 1e-7, "trial %d", trial)
		assert.Less(t, m.Residual(end.T, end.Y), 1e-6)
		assert.Empty(t, m.Warnings(end.T, end.Y))
	}
}

func TestJacobian(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for _, network := range []models.Network{adaptiveflow.Example1(), randomNetwork(rng, 7, 3), sines(must(laplacian.Star(4)))} {
		p := must(adaptiveflow.New(network, nil)).Problem(0, 2)
		worst, row, col, err := ode.CheckJacobian(ode.Problem{F: p.F, Jacobian: p.Jacobian, T1: 2, Y0: p.Y0}, 0.7, normals(rng, len(p.Y0)))
		require.NoError(t, err)
		assert.Less(t, worst, 1e-6, "%s by %s", p.Name(row), p.Name(col))
	}
}

func TestLocality(t *testing.T) {
	const n, changed = 12, 4
	rng := rand.New(rand.NewPCG(3, 1))
	m := must(adaptiveflow.New(randomNetwork(rng, n, 2), nil))
	p := m.Problem(0, 1)
	y, before, after := normals(rng, len(p.Y0)), slices.Clone(p.Y0), slices.Clone(p.Y0)
	p.F(before, 0.5, y)
	m.View(y).X.Row(changed)[0]++
	m.View(y).V.Row(changed)[1]++
	m.View(y).Sigma[changed]++
	p.F(after, 0.5, y)
	own := func(y []float64, i int) []float64 {
		v := m.View(y)
		return slices.Concat(v.X.Row(i), v.V.Row(i), v.Sigma[i:i+1])
	}
	for i := range n {
		heard, _ := m.Network().Graph.Neighbors(i)
		assert.Equal(t, i == changed || slices.Contains(heard, changed), !slices.Equal(own(before, i), own(after, i)), "agent %d", i)
	}
}

func TestFieldIsTheSameInParallelAndDoesNotAllocate(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	p := must(adaptiveflow.New(sines(must(laplacian.Ring(20_000))), &adaptiveflow.Params{Sigma: 1, Baseline: true})).Problem(0, 1)
	y, one, many := normals(rng, len(p.Y0)), slices.Clone(p.Y0), slices.Clone(p.Y0)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	p.F(one, 0, y)
	runtime.GOMAXPROCS(4)
	p.F(many, 0, y)
	assert.Equal(t, one, many)

	p = must(adaptiveflow.New(adaptiveflow.Example1(), nil)).Problem(0, 1)
	time := 1.0
	assert.Zero(t, testenv.Allocations(50, func() { time /= 2; p.F(one[:len(p.Y0)], time, p.Y0) }))
}

// A constant input u to x' moves the optimum to where Σ(∇fᵢ − ξᵢuᵢ) = 0.
func TestDisturbance(t *testing.T) {
	network := sines(adaptiveflow.Example1().Graph)
	var m *adaptiveflow.Model
	m = must(adaptiveflow.New(network, &adaptiveflow.Params{Sigma: 1, Disturbance: func(u []float64, _ float64) {
		m.View(u).X.Row(1)[0] += 2
	}}))
	want := must(m.Optimum(t.Context())).X[0] + 2*0.25/5
	assert.Less(t, m.View(solve(t, m, 1000, 1e-9, 1e-11).Y).X.Distance([]float64{want}), 1e-8)
}

func TestLaterStart(t *testing.T) {
	m := must(adaptiveflow.New(adaptiveflow.Example1(), nil))
	want := solve(t, m, 1, 1e-10, 1e-12)
	got := must(hybrid.Solve(t.Context(), m.Problem(7, 8), &hybrid.Settings{Solver: ode.Settings{RelTol: 1e-10, AbsTol: 1e-12}}))
	assert.InDeltaSlice(t, want.Y, got.Y, 1e-7)
	assert.Len(t, m.Warnings(got.T, got.Y), 1)

	_, err := hybrid.Solve(t.Context(), m.Problem(1, 0), nil)
	require.ErrorIs(t, err, ode.ErrInvalid)
	assert.ErrorContains(t, err, "backward")
}

func TestGradientThatIsNotFinite(t *testing.T) {
	network := adaptiveflow.Example1()
	network.Agents[1].Start = []float64{-8, -10}
	_, err := hybrid.Solve(t.Context(), must(adaptiveflow.New(network, nil)).Problem(0, 1), nil)
	require.ErrorIs(t, err, ode.ErrNotFinite)
	assert.Regexp(t, `agent 2: .*gradient.*\[-8 -10\]`, err.Error())
}

func TestRefusals(t *testing.T) {
	good, constrained := sines(must(laplacian.Ring(3))), sines(must(laplacian.Ring(3)))
	constrained.Agents[2].Constraints = []cost.Function{cost.Affine([]float64{1}, 0)}
	oneWay := must(laplacian.NewDirected(2, []laplacian.Edge{{From: 0, To: 1, Weight: 1}}))
	for message, c := range map[string]struct {
		network models.Network
		params  *adaptiveflow.Params
	}{
		"sigma must be positive":    {good, &adaptiveflow.Params{}},
		"v has 1 starts":            {good, &adaptiveflow.Params{Sigma: 1, StartV: [][]float64{{1}}}},
		"agent 2: the start of v":   {good, &adaptiveflow.Params{Sigma: 1, StartV: [][]float64{nil, {1, 2}, nil}}},
		"agent 3: .*no constraints": {constrained, nil},
		"connected":                 {sines(oneWay), nil},
		"N² entries":                {sines(must(laplacian.Ring(adaptiveflow.MaxAgents + 1))), nil},
	} {
		_, err := adaptiveflow.New(c.network, c.params)
		require.ErrorIs(t, err, ode.ErrInvalid, message)
		assert.Regexp(t, message, err.Error())
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		name    string
		network models.Network
	}{
		{"example1", adaptiveflow.Example1()},
		{"example2", adaptiveflow.Example2(1)},
		{"random2000", sines(must(laplacian.RandomDigraph(2000, 6000, 1)))},
		{"ring2000", sines(must(laplacian.Ring(2000)))},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				solve(b, must(adaptiveflow.New(c.network, nil)), 100, 0, 0)
			}
		})
	}
}
