package admm_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/admm"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/ode"
)

func coupled(rows []admm.Constraint) func(*admm.Params) {
	return func(p *admm.Params) { p.Coupling = rows }
}

func term(agent int, row ...float64) admm.Term {
	return admm.Term{Agent: agent, A: mat.NewDense(1, len(row), row)}
}

// dispatch is the case admm-dispatch: three buses on a line, x = (generation, angle).
func dispatch() (models.Network, []admm.Constraint) {
	agent := func(diagonal ...float64) models.Agent {
		return models.Agent{Cost: must(cost.Quadratic(mat.NewDiagDense(2, diagonal), nil, 0))}
	}
	network := models.Network{Graph: must(laplacian.Path(3)), Dimension: 2, Agents: []models.Agent{agent(1, 1), agent(2, 0), agent(4, 0)}}
	return network, []admm.Constraint{
		{Agent: 0, Terms: []admm.Term{term(0, 1, -2), term(1, 0, 2)}, RHS: []float64{1}},
		{Agent: 1, Terms: []admm.Term{term(0, 0, 2), term(1, 1, -5), term(2, 0, 3)}, RHS: []float64{2}},
		{Agent: 2, Terms: []admm.Term{term(1, 0, 3), term(2, 1, -3)}, RHS: []float64{3}},
	}
}

func TestStoredConsensusEqualsImplicit(t *testing.T) {
	network := randomNetwork(rand.New(rand.NewPCG(6, 2)), must(laplacian.Grid(2, 3)), 2, quadratic(1))
	l := network.Graph.Dense(nil)
	var rows []admm.Constraint
	for i := range network.Agents {
		c := admm.Constraint{Agent: i}
		for j, v := range l.RawRowView(i) {
			if v != 0 {
				c.Terms = append(c.Terms, admm.Term{Agent: j, A: mat.NewDiagDense(2, []float64{v, v})})
			}
		}
		rows = append(rows, c)
	}
	for _, law := range laws {
		implicit, stored := build(t, network, law), build(t, network, law, coupled(rows))
		want := iterate(t, implicit, 25, nil)
		got := iterate(t, stored, 25, nil)
		assert.InDeltaSlice(t, want, got, 1e-9, "%v", law)
		assert.True(t, mat.Equal(implicit.Coupling(1, 4), stored.Coupling(1, 4)))
		assert.Nil(t, implicit.Coupling(0, 5))
	}
}

// randomRows gives the agents 0, 1, 2, 0, ... rows, each as a constraint of its own.
func randomRows(rng *rand.Rand, network models.Network) (rows []admm.Constraint) {
	for i := range network.Agents {
		for range i % 3 {
			c := admm.Constraint{Agent: i, RHS: normals(rng, 1, 1), Terms: []admm.Term{term(i, normals(rng, network.Dimension, 1)...)}}
			neighbors, _ := network.Graph.Neighbors(i)
			for _, j := range neighbors[1:] {
				c.Terms = append(c.Terms, term(int(j), normals(rng, network.Dimension, 1)...))
			}
			rows = append(rows, c)
		}
	}
	return rows
}

func TestCouplingReachesCentralOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 2))
	for trial := range 6 {
		network := randomNetwork(rng, must(laplacian.RingWithChords(7, 3, 5, rng.Uint64())), 2+trial%2, quadratic(1))
		rows := randomRows(rng, network)
		printed := func(p *admm.Params) { p.ZStep, p.W = admm.PaperZ, 0.001 } // stable at so small a w
		for _, m := range []*admm.Model{
			build(t, network, admm.Fixed, coupled(rows)), build(t, network, admm.Fixed, coupled(rows), printed),
			build(t, network, admm.Balance, coupled(rows)), build(t, network, admm.Critical, coupled(rows)),
		} {
			optimum, got := must(m.Optimum(t.Context())), m.View(solve(t, m, 100_000, 1e-9).Y)
			assert.InDeltaSlice(t, optimum.X, got.X.Data, 1e-7)
			assert.InDeltaSlice(t, optimum.EqualityMultipliers, got.Mu, 1e-6)
		}
	}
}

// From any state, the new z and μ satisfy (6b) or (7b), and (7c) and (7d), as printed.
func TestStepsSatisfyTheirEquations(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 2))
	network := randomNetwork(rng, must(laplacian.Ring(6)), 3, quadratic(1))
	rows := randomRows(rng, network)
	for k := range rows {
		rows[k].RHS = nil
	}
	vector := func(v []float64) *mat.VecDense { return mat.NewVecDense(len(v), v) }
	for _, step := range []admm.ZStep{admm.ExactZ, admm.PaperZ} {
		m := build(t, network, admm.Fixed, coupled(rows), func(p *admm.Params) { p.ZStep = step })
		y := m.Problem(0, 1).Y0
		for c := range y {
			y[c] = 0.2 + rng.Float64()
		}
		after := slices.Clone(y)
		require.NoError(t, m.Iterate(after, 3, y))
		old, next := m.View(y), m.View(after)
		for _, i := range []int{1, 2} {
			lo, hi := m.Rows(i)
			_, neighbors := m.Slots(i)
			multiplier := func(z models.Rows) *mat.VecDense { // μ + wΣAz
				nu := mat.VecDenseCopyOf(vector(old.Mu[lo:hi]))
				for _, j := range neighbors {
					var az mat.VecDense
					az.MulVec(m.Coupling(i, int(j)), vector(z.Row(m.Slot(int(j), i))))
					nu.AddScaledVec(nu, old.W[i], &az)
				}
				return nu
			}
			nu := multiplier(next.Z)
			assert.InDeltaSlice(t, nu.RawVector().Data, next.Mu[lo:hi], 1e-11)
			if step == admm.PaperZ {
				nu = multiplier(old.Z)
			}
			for _, j := range neighbors {
				var pull mat.VecDense
				pull.MulVec(m.Coupling(i, int(j)).T(), nu)
				ji := m.Slot(int(j), i)
				for k, x := range next.X.Row(int(j)) {
					z, lambda, d := next.Z.Row(ji)[k], old.Lambda.Row(ji)[k], old.Gains[ji]
					assert.InDelta(t, x+(lambda-pull.AtVec(k))/d, z, 1e-11)
					assert.InDelta(t, lambda+d*(x-z), next.Lambda.Row(ji)[k], 1e-11)
				}
			}
		}
	}
}

func TestBadCoupling(t *testing.T) {
	network, good := dispatch()
	for message, bad := range map[string]admm.Constraint{
		"no agent 4":          {Agent: 3},
		"no agent 0":          {Terms: []admm.Term{term(-1, 1, 1)}},
		"no terms":            {},
		"no edge joins":       {Terms: []admm.Term{term(2, 1, 1)}},
		"two terms":           {Terms: []admm.Term{term(1, 1, 1), term(1, 1, 1)}},
		"missing":             {Terms: []admm.Term{{}}},
		"1×3":                 {Terms: []admm.Term{term(0, 1, 1, 1)}},
		"has 2 rows":          {Terms: []admm.Term{term(0, 1, 1), {Agent: 1, A: mat.NewDense(2, 2, nil)}}},
		"not finite":          {Terms: []admm.Term{term(0, 1, math.NaN())}},
		"2 values for 1 rows": {Terms: []admm.Term{term(0, 1, 1)}, RHS: []float64{1, 2}},
		"0 = 3":               {Terms: []admm.Term{term(0, 0, 0)}, RHS: []float64{3}},
	} {
		p := admm.DefaultParams()
		p.Coupling = []admm.Constraint{good[0], bad}
		_, err := admm.New(network, p)
		require.ErrorIs(t, err, ode.ErrInvalid, message)
		assert.Regexp(t, "^coupling 2: .*"+message, err.Error())
	}
}
