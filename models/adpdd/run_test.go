package adpdd_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/ode"
)

func params(gain, ceiling float64) *adpdd.Params { return &adpdd.Params{Gain: gain, Ceiling: ceiling} }

func solve(t testing.TB, m *adpdd.Model, end float64, settings *hybrid.Settings) hybrid.Result {
	t.Helper()
	result, err := hybrid.Solve(t.Context(), m.Problem(0, end), settings)
	require.NoError(t, err)
	return result
}

func metric(m *adpdd.Model, name string, y []float64) float64 {
	values := make([]float64, len(m.Metrics()))
	m.Measure(values, 0, y)
	return values[slices.Index(m.Metrics(), name)]
}

// expectation is what SciPy found for one reference case.
type expectation struct {
	Values []struct {
		T, Value json.RawMessage
		Path     string
		Abs      float64
	}
	Events map[string][]float64
}

func expected(t testing.TB, folder, name string) expectation {
	var all map[string]json.RawMessage
	var e expectation
	require.NoError(t, json.Unmarshal(must(os.ReadFile(testenv.Path("testdata", "cases", folder, "expected.json"))), &all))
	require.NoError(t, json.Unmarshal(all[name], &e))
	require.NotEmpty(t, e.Values)
	return e
}

// numbers flattens a number or nested lists of them.
func numbers(t testing.TB, raw json.RawMessage) (values []float64) {
	flat := strings.NewReplacer("[", "", "]", "").Replace(string(raw))
	require.NoError(t, json.Unmarshal([]byte("["+flat+"]"), &values))
	return values
}

func TestExample1FollowsSciPy(t *testing.T) {
	for name, gain := range map[string]float64{"adpdd-example1": 0.1, "adpdd-fixed": 0} {
		for _, method := range []ode.Method{ode.Auto, ode.Radau, ode.Rosenbrock} {
			t.Run(name+"/"+method.String(), func(t *testing.T) {
				m, want := must(adpdd.New(adpdd.Example1(), params(gain, 1e6))), expected(t, "models", name)
				rows := map[float64][]float64{}
				var switches []float64
				solve(t, m, 20, &hybrid.Settings{
					Solver: ode.Settings{Method: method, RelTol: 1e-10, AbsTol: 1e-12},
					Observers: []hybrid.Observer{
						hybrid.Sample(hybrid.Grid{At: []float64{0.15, 1, 5}}, func(p hybrid.Point) error {
							rows[p.T] = slices.Clone(p.Y)
							return nil
						}),
						{Fire: func(f *hybrid.Firing) error {
							switches = append(switches, f.Before.T)
							return nil
						}},
					},
				})
				require.Len(t, switches, len(want.Events["*"]))
				assert.InDeltaSlice(t, want.Events["*"], switches, 1e-8)
				for _, v := range want.Values {
					block := m.Blocks()[slices.IndexFunc(m.Blocks(), func(b models.Block) bool { return "state/"+b.Name == v.Path })]
					assert.InDeltaSlice(t, numbers(t, v.Value), block.Of(rows[numbers(t, v.T)[0]]), v.Abs, "%s at %s", v.Path, v.T)
				}
			})
		}
	}
}

func TestExample1Optimum(t *testing.T) {
	m := must(adpdd.New(adpdd.Example1(), nil))
	best := must(m.Optimum(t.Context()))
	assert.InDeltaSlice(t, []float64{0.981625518706, 0.152219753580}, best.X, 1e-12)
	assert.InDeltaSlice(t, []float64{0, 0.825566572109, 0}, best.Multipliers, 1e-12)

	y := solve(t, m, 30, &hybrid.Settings{Solver: ode.Settings{RelTol: 1e-10, AbsTol: 1e-12}}).Y
	assert.Less(t, m.KKT(y).Max(), 1e-8)
	assert.InDelta(t, best.Value, metric(m, "objective", y), 1e-8)
	assert.Empty(t, m.Warnings(30, y))
	a, b := m.View(y).Weights[0], m.View(y).Weights[1]
	root := math.Sqrt(a*a - a*b + b*b)
	assert.InDelta(t, a+b-root, metric(m, "lambda2", y), 1e-9)
	assert.InDelta(t, a+b+root, metric(m, "lambda_n", y), 1e-9)
}

func TestKKTByPart(t *testing.T) {
	m := must(adpdd.New(adpdd.Example1(), nil))
	y := m.Problem(0, 1).Y0
	copy(m.View(y).Theta, []float64{0.5, -0.25, 0})
	m.View(y).Alpha.Row(0)[0] = 3
	// Agent 1 has ∇f = (8, −6), g = 16 and ∇g = (24, −6); agent 3 has g = 24.
	assert.Equal(t, adpdd.KKT{Stationarity: 8 + 3 + 12, Consensus: 2, Feasibility: 24, DualFeasibility: 0.25, Complementarity: 8}, m.KKT(y))
}

func TestRandomProblemsReachTheCentralOptimum(t *testing.T) {
	for seed := range uint64(12) {
		r := rand.New(rand.NewPCG(seed, 9))
		network := randomNetwork(r, must(laplacian.ErdosRenyi(2+r.IntN(7), 0.5, seed)), 1+r.IntN(3))
		m := must(adpdd.New(network, &adpdd.Params{Gain: 0.05, Ceiling: 50, Augment: float64(seed % 2)}))
		y, best := solve(t, m, 1e5, nil).Y, must(m.Optimum(t.Context()))
		assert.Less(t, m.View(y).X.Distance(best.X), 1e-5, "seed %d", seed)
		assert.InDeltaSlice(t, best.Multipliers, m.View(y).Theta, 1e-4, "seed %d", seed)
		assert.Less(t, m.Residual(0, y), 1e-5, "seed %d", seed)
	}
}

func TestOneAgent(t *testing.T) {
	m := must(adpdd.New(models.Network{Graph: must(laplacian.New(1, nil)), Dimension: 1, Agents: []models.Agent{{Cost: cost.SquaredDistance(1, 1)}}}, nil))
	y := solve(t, m, 1, nil).Y
	assert.InDelta(t, 1-math.Exp(-1), m.View(y).X.Data[0], 1e-6)
	assert.Zero(t, metric(m, "lambda2", y))
}

func TestAdaptingAcceleratesExample2(t *testing.T) {
	previous := math.Inf(1)
	for _, gain := range []float64{0, 0.001, 0.01} {
		m := must(adpdd.New(adpdd.Example2(1), params(gain, 1e6)))
		p := m.Problem(0, 1e6)
		p.Converged = func(t float64, y []float64) bool { return m.Residual(t, y) < 1e-4 }
		result := must(hybrid.Solve(t.Context(), p, nil))
		assert.Equal(t, hybrid.Converged, result.Status)
		assert.Less(t, result.T, previous)
		previous = result.T
	}
}

func TestCeilingHoldsTheWeights(t *testing.T) {
	m, held := must(adpdd.New(adpdd.Example1(), params(1, 1e6))), 0
	y := solve(t, m, 30, &hybrid.Settings{Observers: []hybrid.Observer{{Fire: func(f *hybrid.Firing) error {
		if f.Kind == hybrid.HoldUpper {
			held++
		}
		return nil
	}}}}).Y
	assert.Positive(t, held)
	assert.Equal(t, 1e6, metric(m, "max_weight", y))
	assert.Less(t, m.View(y).X.Distance(must(m.Optimum(t.Context())).X), 1e-5)
	assert.Contains(t, m.Warnings(30, y)[0], "ceiling")
}

func TestDisturbanceReleasesAWeight(t *testing.T) {
	var m *adpdd.Model
	p := params(1, 2)
	p.Disturbance = func(u []float64, t float64) {
		if t > 100 {
			m.View(u).Weights[0] = -1
		}
	}
	m = must(adpdd.New(adpdd.Example1(), p))
	problem := m.Problem(0, 100.125)
	problem.Breaks = []float64{100}
	assert.InDeltaSlice(t, []float64{1.875, 2}, m.View(must(hybrid.Solve(t.Context(), problem, nil)).Y).Weights, 0.01)
}

// The paper's sizes for (72) and (76), on a ring of four.
func TestLeastSquaresOfThePaper(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 9))
	for _, c := range []struct {
		rows, dim   int
		gain, bound float64
	}{{100, 80, 0.1, math.Inf(1)}, {20, 4, 2, 0.1}} {
		a, b := mat.NewDense(c.rows, c.dim, normals(r, c.rows*c.dim)), normals(r, c.rows)
		box := must(cost.Box(slices.Repeat([]float64{-c.bound}, c.dim), slices.Repeat([]float64{c.bound}, c.dim)))
		network := models.Network{Graph: must(laplacian.Ring(4)), Dimension: c.dim}
		for lo, each := 0, c.rows/4; lo < c.rows; lo += each {
			f := must(cost.LeastSquares(a.Slice(lo, lo+each, 0, c.dim), b[lo:lo+each]))
			network.Agents = append(network.Agents, models.Agent{Cost: f, Constraints: box})
		}
		m := must(adpdd.New(network, params(c.gain, 1e6)))
		best := must(m.Optimum(t.Context()))
		assert.Less(t, m.View(solve(t, m, 1e4, nil).Y).X.Distance(best.X), 1e-5)
		if len(box) > 0 {
			assert.InDelta(t, c.bound, floats.Norm(best.X, math.Inf(1)), 1e-12)
			continue
		}
		var want mat.VecDense
		require.NoError(t, want.SolveVec(a, mat.NewVecDense(c.rows, b)))
		assert.InDeltaSlice(t, want.RawVector().Data, best.X, 1e-11)
	}
}

func TestRunawayFailsPromptly(t *testing.T) {
	for _, gain := range []float64{1, 10} {
		result, err := hybrid.Solve(t.Context(), must(adpdd.New(adpdd.Example1(), params(gain, math.Inf(1)))).Problem(0, 30), nil)
		require.ErrorIs(t, err, adpdd.ErrRunaway)
		require.ErrorContains(t, err, "ceiling")
		assert.Less(t, result.Stats.Steps, 2000)
	}
	m := must(adpdd.New(adpdd.Example1(), params(0.4, math.Inf(1))))
	assert.InDelta(t, 1142, metric(m, "lambda2", solve(t, m, 20, nil).Y), 1, "a large limit is no runaway")
}

func TestGradientThatIsNotFiniteIsNamed(t *testing.T) {
	for _, start := range []float64{-1, 1} {
		network := scalarNetwork(must(laplacian.Path(3)))
		network.Agents[0].Cost = cost.SquaredDistance(10, -5)
		network.Agents[1].Start = []float64{start}
		network.Agents[1].Cost = cost.Funcs{
			F:    func(x []float64) float64 { return math.Pow(x[0], 1.5) },
			Grad: func(dst, x []float64) { dst[0] = 1.5 * math.Sqrt(x[0]) },
		}
		_, err := hybrid.Solve(t.Context(), must(adpdd.New(network, nil)).Problem(0, 10), nil)
		require.ErrorIs(t, err, ode.ErrNotFinite)
		assert.ErrorContains(t, err, "agent 2: a value is not finite: the gradient of the cost holds NaN at x = [-")
	}
}

func TestCostWithoutMinimumIsNamed(t *testing.T) {
	network := scalarNetwork(must(laplacian.Path(3)))
	network.Agents[0].Cost = cost.SquaredDistance(-9, 1)
	_, err := hybrid.Solve(t.Context(), must(adpdd.New(network, nil)).Problem(0, 1000), nil)
	require.ErrorContains(t, err, "x1 of agent")
	assert.ErrorContains(t, err, "their sum has a minimum")
}

func TestPrintedSVMMissesTheOptimum(t *testing.T) {
	distance := func(printed bool) float64 {
		m := must(adpdd.NewSVM(adpdd.SVM{
			Graph: must(laplacian.Path(2)), C: 1, Printed: printed,
			Features: []mat.Matrix{mat.NewDense(2, 1, []float64{-2, 0.25}), mat.NewDense(3, 1, []float64{-0.25, 2, 1.5})},
			Labels:   [][]float64{{-1, 1}, {-1, 1, 1}},
		}, nil))
		y, best := solve(t, m, 400, nil).Y, must(m.Optimum(t.Context()))
		require.False(t, best.Flat)
		return floats.Distance(m.View(y).X.Row(0), best.X, 2)
	}
	assert.Less(t, distance(false), 1e-4)
	assert.Greater(t, distance(true), 1.0)
}

func BenchmarkExample1(b *testing.B) {
	for b.Loop() {
		solve(b, must(adpdd.New(adpdd.Example1(), nil)), 20, nil)
	}
}
