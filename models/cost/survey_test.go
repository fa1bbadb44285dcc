package cost_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/models/cost"
)

// dealt gives each of four agents a share of the rows.
func dealt(loss func(mat.Matrix, []float64) (cost.Function, error), a *mat.Dense, b []float64) cost.Function {
	rows, n := a.Dims()
	var terms []cost.Function
	for i := range 4 {
		lo, hi := i*rows/4, (i+1)*rows/4
		terms = append(terms, must(loss(a.Slice(lo, hi, 0, n), b[lo:hi])))
	}
	return cost.Sum(terms...)
}

// A feature with a large offset has the same slope as without it.
func TestMinimizeDoesNotSquareTheCondition(t *testing.T) {
	for seed := range uint64(120) {
		r := rand.New(rand.NewPCG(seed, 3))
		rows, offset := 24+r.IntN(60), math.Round(math.Pow(10, 4+7*r.Float64()))
		near, far, b := mat.NewDense(rows, 3, nil), mat.NewDense(rows, 3, nil), normals(r, rows)
		for i := range rows {
			time, other := float64(60*i), r.NormFloat64()
			near.SetRow(i, []float64{time, other, 1})
			far.SetRow(i, []float64{offset + time, other, 1})
			b[i] += 1e-3*time - 1
		}
		loss := cost.LeastSquares
		if seed%3 == 0 {
			loss = cost.Logistic
			for i, v := range b {
				b[i] = math.Copysign(1, v+2*r.NormFloat64())
			}
		}
		var p cost.Problem
		if seed%2 == 0 {
			p.Constraints = must(cost.Box(nil, []float64{1, -0.05, math.Inf(1)}))
		}
		p.Cost = dealt(loss, near, b)
		want := must(cost.Minimize(t.Context(), p))
		p.Cost = dealt(loss, far, b)
		got, err := cost.Minimize(t.Context(), p)
		require.NoError(t, err, "seed %d, offset %g", seed, offset)
		require.False(t, got.Flat, "seed %d", seed)
		want.X[2] -= offset * want.X[0]
		require.InEpsilonSlice(t, want.X, got.X, 1e-9+1e-16*offset, "seed %d, offset %g", seed, offset)
	}
}

func TestMinimizeTakesAnyUnits(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 4))
		a, b := randomMatrix(r, 24, 4), normals(r, 24)
		units, size := make([]float64, 4), math.Pow(10, 20*r.Float64()-10)
		var kinks []cost.Kink
		for k := range units {
			units[k] = math.Pow(10, 12*r.Float64()-6)
			kinks = append(kinks, cost.Kink{Index: k, Weight: 2 * size * units[k]})
		}
		want := must(cost.Minimize(t.Context(), cost.Problem{Cost: cost.Sum(dealt(cost.LeastSquares, a, b), cost.L1(2, 4))}))
		a.Apply(func(_, k int, v float64) float64 { return v * units[k] }, a)
		floats.Scale(size, b)
		got, err := cost.Minimize(t.Context(), cost.Problem{Cost: cost.Sum(dealt(cost.LeastSquares, a, b), cost.Abs(kinks...))})
		require.NoError(t, err, "seed %d", seed)
		floats.Mul(got.X, units)
		floats.Scale(1/size, got.X)
		require.InDeltaSlice(t, want.X, got.X, 1e-9, "seed %d", seed)
	}
}

func TestDistanceIsFromAllMinimisers(t *testing.T) {
	twice := must(cost.LeastSquares(mat.NewDense(2, 2, []float64{1, 1, 2, 2}), []float64{3, 6})) // x1 + x2 = 3
	var median []cost.Kink
	for _, at := range []float64{1, 2, 5, 9} {
		median = append(median, cost.Kink{Weight: 1, At: at})
	}
	type probe struct {
		x        []float64
		distance float64
	}
	for name, c := range map[string]struct {
		p      cost.Problem
		many   bool
		probes []probe
	}{
		"line":    {cost.Problem{Cost: twice}, true, []probe{{[]float64{100, -97}, 0}, {[]float64{0, 0}, 1.5}}},
		"lasso":   {cost.Problem{Cost: cost.Sum(twice, cost.L1(5, 2))}, true, []probe{{[]float64{2, 0}, 0}, {[]float64{0.5, 1.5}, 0}, {[]float64{3, -1}, 1}}},
		"boxed":   {cost.Problem{Cost: twice, Constraints: must(cost.Box([]float64{0, 0}, []float64{1, 9}))}, true, []probe{{[]float64{0, 3}, 0}, {[]float64{3, 0}, 2}}},
		"pinched": {cost.Problem{Cost: twice, Constraints: must(cost.Box(nil, []float64{1, 2}))}, false, []probe{{[]float64{3, 0}, 2}}},
		"crossed": {cost.Problem{Cost: twice, Constraints: cost.Equal([]float64{1, -1}, 1)}, false, []probe{{[]float64{3, 0}, 1}}},
		"ball": {cost.Problem{Cost: twice, Constraints: []cost.Function{cost.Sum(cost.SquaredDistance(2, 0, 0), cost.Affine([]float64{0, 0}, -5))}},
			true, []probe{{[]float64{1.1, 1.9}, 0}, {[]float64{3, 0}, 1}}},
		"even median": {cost.Problem{Cost: cost.Abs(median...), Start: []float64{-3}}, true, []probe{{[]float64{2, 3, 5}, 0}, {[]float64{4, 7}, 2}}},
		"odd median":  {cost.Problem{Cost: cost.Abs(median[:3]...), Start: []float64{0}}, false, []probe{{[]float64{3}, 1}}},
		"huber": {cost.Problem{Cost: must(cost.Huber(mat.NewDense(2, 2, []float64{1, 1, 5, 1.2}), 0.5))},
			true, []probe{{[]float64{1.5, 1.1, 4.5, 1.1}, 0}, {[]float64{6, 1.1}, 1.5}, {[]float64{3, 2}, 0.9}}},
		"face": {cost.Problem{Cost: cost.Affine([]float64{1, 0}, 0), Constraints: must(cost.Box([]float64{1, 1}, []float64{2, 2}))},
			true, []probe{{[]float64{1, 1, 1, 2}, 0}, {[]float64{1, 5}, 3}}},
		"logistic": {cost.Problem{Cost: must(cost.Logistic(mat.NewDense(3, 2, []float64{1, 1, 1, 1, 1, 1}), []float64{1, 1, -1}))},
			true, []probe{{[]float64{50, math.Ln2 - 50}, 0}}},
	} {
		o, err := cost.Minimize(t.Context(), c.p)
		require.NoError(t, err, name)
		assert.Equal(t, c.many, o.Flat, name)
		assert.True(t, o.KnowsAll(), name)
		for _, p := range c.probes {
			assert.InDelta(t, p.distance, o.Distance(p.x), 1e-9, "%s at %v", name, p.x)
		}
	}
}

func TestARoundPlateauIsNotTakenForABox(t *testing.T) {
	o := must(cost.Minimize(t.Context(), cost.Problem{Start: []float64{0, 0}, Cost: cost.Func(func(x []float64) float64 {
		return math.Pow(max(0, x[0]*x[0]+x[1]*x[1]-1), 2)
	})}))
	assert.True(t, o.Flat)
	assert.False(t, o.KnowsAll())
}
