package laplacian

import (
	"context"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func extremes(t *testing.T, s *Spectrum, weights []float64) []float64 {
	t.Helper()
	low, err := s.Lambda2(t.Context(), weights)
	require.NoError(t, err)
	high, err := s.LambdaN(t.Context(), weights)
	require.NoError(t, err)
	return []float64{low, high}
}

func TestKnownSpectra(t *testing.T) {
	for _, n := range []int{3, 10, 49, 200, 3001} {
		mode := func(k, of int) float64 { return 4 * math.Pow(math.Sin(math.Pi*float64(k)/float64(of)), 2) }
		m := min(n, 100)
		for name, c := range map[string]struct {
			g    *Graph
			want []float64
		}{
			"ring":     {must(Ring(n)), []float64{mode(1, n), mode(n/2, n)}},
			"path":     {must(Path(n)), []float64{mode(1, 2*n), mode(n-1, 2*n)}},
			"star":     {must(Star(n)), []float64{1, float64(n)}},
			"complete": {must(Complete(m)), []float64{float64(m), float64(m)}},
			"grid":     {must(Grid(m, m)), []float64{mode(1, 2*m), 2 * mode(m-1, 2*m)}},
			"one way":  {must(DirectedRing(m)), []float64{mode(1, m) / float64(m), mode(m/2, m) / float64(m)}},
		} {
			assert.InEpsilonSlice(t, c.want, extremes(t, NewSpectrum(c.g), nil), 1e-8, "%s of %d", name, n)
		}
	}
	assert.Equal(t, []float64{0, 0}, extremes(t, NewSpectrum(must(Ring(1))), nil))
}

func TestChangingWeightsAgainstDense(t *testing.T) {
	rng := newRand(1)
	for k, g := range []*Graph{
		must(Ring(120)), must(RandomRegular(120, 4, 1)), must(Grid(9, 13)), must(SmallWorld(120, 4, 0.1, 1)),
		must(ErdosRenyi(120, 0.02, 1)), must(Star(60)), must(Complete(50)), must(Ring(20)),
	} {
		s, weights := NewSpectrum(g), g.Weights()
		for _, spread := range []float64{1, 1 + 1e-6, 1.01, 2, 1e6, 1.01, 1 + 1e-6} {
			for e := range weights {
				weights[e] *= math.Pow(spread, rng.Float64())
			}
			var eig mat.EigenSym
			require.True(t, eig.Factorize(mat.NewSymDense(g.nodes, g.Dense(weights).RawMatrix().Data), false))
			want, got := eig.Values(nil), extremes(t, s, weights)
			top := want[g.nodes-1]
			assert.InDelta(t, want[1], got[0], 1e-8*want[1]+1e-15*top, "graph %d, spread %g", k, spread)
			assert.InEpsilon(t, top, got[1], 1e-8, "graph %d, spread %g", k, spread)
			all, err := g.Eigenvalues(weights)
			require.NoError(t, err)
			assert.InDeltaSlice(t, want, all, 1e-13*top)
		}
	}
}

// On a grid the old eigenvector stays one exactly when the other direction becomes the weaker.
func TestWarmStartFollowsACrossing(t *testing.T) {
	g := must(Grid(50, 50))
	s, weights := NewSpectrum(g), g.Weights()
	for _, across := range []float64{1.001, 0.999, 1.1} {
		for e := range weights {
			if g.to[e] == g.from[e]+1 {
				weights[e] = across
			}
		}
		assert.InEpsilon(t, min(across, 1)*4*math.Pow(math.Sin(math.Pi/100), 2), extremes(t, s, weights)[0], 1e-8)
	}
}

func TestWeakAndBrokenLinks(t *testing.T) {
	// With weights w and 1, λ₂λ₃ = 3w and λ₂ + λ₃ = 2(w + 1).
	const w = 1e14
	s := NewSpectrum(must(Path(3)))
	assert.InEpsilon(t, 3*w/(w+1+math.Sqrt(w*w-w+1)), extremes(t, s, []float64{w, 1})[0], 1e-9)
	assert.Zero(t, extremes(t, s, []float64{0, 1})[0])
	_, err := s.Lambda2(t.Context(), []float64{math.NaN(), 1})
	require.ErrorIs(t, err, ErrWeight)
	assert.Zero(t, extremes(t, NewSpectrum(must(New(101, edgesOf(must(Ring(100)))))), nil)[0])
}

func TestSpectrumAdmitsFailure(t *testing.T) {
	s := NewSpectrum(must(RandomRegular(2000, 4, 1)))
	s.MaxIterations = 20
	estimate, err := s.Lambda2(t.Context(), nil)
	require.ErrorIs(t, err, ErrNoConvergence)
	s.MaxIterations = 0
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = s.Lambda2(ctx, nil)
	require.ErrorIs(t, err, context.Canceled)
	assert.Greater(t, estimate, extremes(t, s, nil)[0])
}

func TestLeftNullVector(t *testing.T) {
	g := must(NewDirected(5, []Edge{{0, 1, 1}, {1, 2, 1}, {2, 3, 1}, {3, 4, 1}, {4, 0, 1}, {0, 2, 1}, {1, 4, 1}}))
	xi, err := g.LeftNullVector(t.Context())
	require.NoError(t, err)
	assert.InEpsilonSlice(t, []float64{1. / 3, 1. / 4, 1. / 12, 1. / 6, 1. / 6}, xi, 1e-15)
	assert.False(t, g.Balanced())
	assert.True(t, must(DirectedRing(5)).Balanced())

	var rl mat.Dense
	rl.Mul(mat.NewDiagDense(5, xi), g.Dense(nil))
	rl.Add(mat.DenseCopyOf(&rl), mat.DenseCopyOf(rl.T()))
	var eig mat.EigenSym
	require.True(t, eig.Factorize(mat.NewSymDense(5, rl.RawMatrix().Data), false))
	assert.InEpsilon(t, eig.Values(nil)[1], extremes(t, NewSpectrum(g), nil)[0], 1e-13)

	// Along this chain each entry is a tenth of the one before.
	var chain []Edge
	for i := range 199 {
		chain = append(chain, Edge{i, i + 1, 10}, Edge{i + 1, i, 1})
	}
	xi, err = must(NewDirected(200, chain)).LeftNullVector(t.Context())
	require.NoError(t, err)
	assert.InEpsilon(t, 0.9e-199, xi[199], 1e-13)
}

func TestRelaxAgreesWithElimination(t *testing.T) {
	for _, extra := range []int{0, 5, 600} {
		g := must(RandomDigraph(300, extra, 1))
		want, got := slices.Repeat([]float64{1}, 300), slices.Repeat([]float64{1}, 300)
		require.NoError(t, g.eliminate(t.Context(), want))
		require.NoError(t, g.relax(t.Context(), got))
		normalize(want)
		normalize(got)
		assert.InEpsilonSlice(t, want, got, 1e-10)
	}
}

func BenchmarkLambda2(b *testing.B) {
	for _, n := range []int{5, 34, 1000, 100_000} {
		for name, g := range map[string]*Graph{"ring": must(Ring(n)), "regular": must(RandomRegular(n, 4, 1))} {
			b.Run(name+strconv.Itoa(n), func(b *testing.B) {
				s, weights := NewSpectrum(g), g.Weights()
				for b.Loop() {
					weights[0] += 1e-3
					if _, err := s.Lambda2(b.Context(), weights); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
