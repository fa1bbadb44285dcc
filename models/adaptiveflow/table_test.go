package adaptiveflow_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models/adaptiveflow"
	"github.com/saddleflow/saddleflow/ode"
)

func diagonal(t *testing.T, m *adaptiveflow.Model, time float64) []float64 {
	t.Helper()
	w := make([]float64, len(m.Network().Agents))
	require.NoError(t, m.Diagonal(w, time))
	return w
}

// On a directed ring Wᵢᵢ is the chance that a Poisson count is a multiple of n.
func TestDipKeepsItsDigits(t *testing.T) {
	for _, n := range []int{3, 50, 200} {
		m := must(adaptiveflow.New(sines(must(laplacian.DirectedRing(n))), nil))
		for time := 0.01; time < 300; time *= 1.17 {
			want := 0.0
			for k := 0.0; k < 1000; k += float64(n) {
				logFactorial, _ := math.Lgamma(k + 1)
				want += math.Exp(k*math.Log(time) - time - logFactorial)
			}
			assert.InEpsilon(t, want, diagonal(t, m, time)[n/2], 1e-12, "n = %d, t = %g", n, time)
			if n <= 50 {
				assert.InEpsilon(t, want, must(m.W(time)).At(1, 1), 1e-12, "n = %d, t = %g", n, time)
			}
		}
	}
}

func TestWAgainstGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	for _, n := range []int{3, 8, 19} {
		g := randomDigraph(rng, n)
		m := must(adaptiveflow.New(sines(g), nil))
		for range 30 {
			time := math.Exp(8*rng.Float64() - 4)
			var want mat.Dense
			want.Scale(-time, g.Dense(nil))
			want.Exp(mat.DenseCopyOf(&want))
			assert.True(t, mat.EqualApprox(&want, must(m.W(time)), 1e-12))
			for i, w := range diagonal(t, m, time) {
				assert.InDelta(t, want.At(i, i), w, 1e-12)
			}
		}
		assert.InEpsilonSlice(t, must(m.Xi()), diagonal(t, m, 1e300), 1e-12)
	}
}

// Two pairs that a faint edge joins rest on a plateau for ten decades of time.
func TestWeightsOfManyScales(t *testing.T) {
	const strong, faint = 1e4, 1e-7
	g := must(laplacian.New(4, []laplacian.Edge{{From: 0, To: 1, Weight: strong}, {From: 1, To: 2, Weight: faint}, {From: 2, To: 3, Weight: strong}}))
	m := must(adaptiveflow.New(sines(g), nil))
	for time := 1e-6; time < 1e10; time *= 3 {
		want := (1+math.Exp(-faint*time))/4 + math.Exp(-2*strong*time)/2 // up to terms in faint/strong
		assert.InEpsilon(t, want, diagonal(t, m, time)[0], 3*faint/strong, "t = %g", time)
	}
}

func TestOrderOfQuestionsDoesNotMatter(t *testing.T) {
	forward, backward := must(adaptiveflow.New(adaptiveflow.Example1(), nil)), must(adaptiveflow.New(adaptiveflow.Example1(), nil))
	var want [100][]float64
	for k := range want {
		want[k] = diagonal(t, forward, float64(k)/2)
	}
	for k := len(want) - 1; k >= 0; k-- {
		assert.Equal(t, want[k], diagonal(t, backward, float64(k)/2))
	}
	require.ErrorIs(t, forward.Diagonal(want[0], -1), ode.ErrInvalid)
}

func TestLoneAgentAndBaseline(t *testing.T) {
	assert.InDelta(t, 1, diagonal(t, must(adaptiveflow.New(sines(must(laplacian.New(1, nil))), nil)), 1e9)[0], 1e-15)

	m := must(adaptiveflow.New(adaptiveflow.Example1(), &adaptiveflow.Params{Sigma: 1, Baseline: true}))
	xi := []float64{1.0 / 3, 1.0 / 4, 1.0 / 12, 1.0 / 6, 1.0 / 6}
	assert.InEpsilonSlice(t, xi, diagonal(t, m, 0), 1e-14)
	assert.InEpsilonSlice(t, xi, must(m.W(0)).RawRowView(3), 1e-14)
}

// An agent that listens to a far slower ring hears its own value back only after
// all n of its steps, by when that has decayed out of range.
func TestUnderflowIsNamed(t *testing.T) {
	const n = 40
	g := must(laplacian.DirectedRing(n))
	weights := g.Weights()
	for e := range weights {
		if g.Edge(e).To != 6 {
			weights[e] = 1e-10
		}
	}
	network := sines(must(g.WithWeights(weights)))
	m := must(adaptiveflow.New(network, nil))
	assert.InEpsilon(t, math.Exp(-600), diagonal(t, m, 600)[6], 1e-10)
	err := m.Diagonal(make([]float64, n), 1000)
	require.ErrorIs(t, err, adaptiveflow.ErrUnderflow)
	require.ErrorContains(t, err, "agent 7")

	p := must(adaptiveflow.New(network, nil)).Problem(0, 1000)
	p.Resume = &hybrid.Point{T: 900, Y: p.Y0}
	_, err = hybrid.Solve(t.Context(), p, nil)
	require.ErrorIs(t, err, adaptiveflow.ErrUnderflow)
}
