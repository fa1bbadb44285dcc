package laplacian

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func must(g *Graph, err error) *Graph {
	if err != nil {
		panic(err)
	}
	return g
}

func edgesOf(g *Graph) []Edge {
	edges := make([]Edge, g.Edges())
	for e := range edges {
		edges[e] = g.Edge(e)
	}
	return edges
}

func TestEdgeRules(t *testing.T) {
	given := []Edge{{2, 1, 3}, {0, 0, 1}, {0, 2, 0}, {1, 2, 3}, {0, 1, 1}}
	assert.Equal(t, []Edge{{2, 1, 3}, {0, 1, 1}}, edgesOf(must(New(3, given))))
	assert.Equal(t, []Edge{{2, 1, 3}, {1, 2, 3}, {0, 1, 1}}, edgesOf(must(NewDirected(3, given))))
	for want, e := range map[string]Edge{
		"between 2 and 3: invalid weight -1": {1, 2, -1}, "NaN": {1, 2, math.NaN()}, "Inf": {1, 2, math.Inf(1)},
		"no node 4": {0, 3, 1}, "given before with weight 1": {1, 0, 2},
	} {
		_, err := New(3, []Edge{{0, 1, 1}, e})
		require.ErrorContains(t, err, want)
	}
	require.ErrorContains(t, must(New(3, []Edge{{0, 1, 1}})).CheckConnected(), "node 1 to node 3")
	require.ErrorContains(t, must(NewDirected(2, []Edge{{0, 1, 1}})).CheckConnected(), "strongly connected: no path leads from node 2 to node 1")
}

func TestAgainstGonum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, dim := rapid.IntRange(1, 7).Draw(t, "n"), rapid.IntRange(1, 3).Draw(t, "dim")
		directed := rapid.Bool().Draw(t, "directed")
		var edges []Edge
		a := mat.NewDense(n, n, nil)
		for _, k := range rapid.SliceOfN(rapid.IntRange(0, n*n-1), 0, 30).Draw(t, "edges") {
			e := Edge{k / n, k % n, float64(1 + k/n + k%n)}
			edges = append(edges, e)
			a.Set(e.To, e.From, -e.Weight)
			if !directed {
				a.Set(e.From, e.To, -e.Weight)
			}
		}
		g := must(build(n, directed, edges, nil))
		for i := range n {
			a.Set(i, i, a.At(i, i)-mat.Sum(a.RowView(i)))
			nodes, _ := g.Neighbors(i)
			require.True(t, slices.IsSorted(nodes))
		}
		for _, same := range []*Graph{g, g.AsDirected(), must(FromGonum(g.Gonum()))} {
			require.True(t, mat.Equal(a, same.Dense(nil)))
		}
		x, got := make([]float64, n*dim), make([]float64, n*dim)
		noise(x, 1)
		g.MulVec(got, x, dim, nil)
		var want mat.Dense
		want.Mul(a, mat.NewDense(n, dim, x))
		require.InDeltaSlice(t, want.RawMatrix().Data, got, 1e-12)
		require.Equal(t, len(topo.TarjanSCC(g.AsDirected().Gonum().(graph.Directed))) == 1, g.CheckConnected() == nil)
	})
}

func TestGenerators(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, seed := rapid.IntRange(3, 30).Draw(t, "n"), rapid.Uint64().Draw(t, "seed")
		d, p := rapid.IntRange(2, n-1).Draw(t, "degree"), rapid.Float64Range(0, 1).Draw(t, "p")
		d -= n * d % 2
		extra := rapid.IntRange(0, n*(n-2)).Draw(t, "extra")
		generate := func() []*Graph {
			return []*Graph{
				must(RandomRegular(n, d, seed)), must(RingWithChords(n, extra, d, seed)), must(RandomDigraph(n, extra, seed)),
				must(SmallWorld(n, d-d%2, p, seed)), must(ErdosRenyi(n, p, seed)),
			}
		}
		graphs := generate()
		require.Equal(t, graphs, generate())
		for _, g := range graphs {
			require.NoError(t, g.CheckConnected())
		}
		for i := range n {
			require.Equal(t, float64(d), graphs[0].Degree(i, nil))
			require.LessOrEqual(t, graphs[1].Degree(i, nil), float64(d))
		}
		require.Equal(t, n+extra, graphs[2].Edges())
		require.GreaterOrEqual(t, graphs[3].Edges(), n*(d/2))
	})
	assert.InDelta(t, 0.01*pairs(2000), must(ErdosRenyi(2000, 0.01, 1)).Edges(), 4*math.Sqrt(0.01*pairs(2000)))
	assert.Equal(t, 45, must(ErdosRenyi(10, 1, 1)).Edges())
	assert.Equal(t, 130, must(RingWithChords(100, 30, 5, 1)).Edges())
	assert.Equal(t, []Edge{{0, 1, 1}, {1, 2, 1}, {2, 0, 1}}, edgesOf(must(DirectedRing(3))))
	for n := 1; n <= 2; n++ {
		for _, g := range []*Graph{must(Ring(n)), must(Star(n)), must(RandomRegular(n, n-1, 1)), must(RingWithChords(n, 3, 4, 1))} {
			assert.Equal(t, n-1, g.Edges())
		}
	}
}

func TestLimits(t *testing.T) {
	refused := func(_ *Graph, err error) { require.ErrorIs(t, err, ErrLimit) }
	refused(Complete(1e9))
	refused(Complete(1e5))
	refused(Grid(math.MaxInt, math.MaxInt))
	refused(Path(math.MaxInt))
	refused(ErdosRenyi(1e6, 0.5, 1))
	refused(RandomRegular(1e6, 1000, 1))
}
