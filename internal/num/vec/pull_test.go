package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func normals(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

// The loops must give the bits of the definitions, for any degrees and any range of nodes.
// Node 0 and edge 0, which only the empty slots name, are NaN.
func TestLoopsOverArcsMatchTheirDefinitions(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for trial := range 600 {
		nodes, edges, width := 2+r.IntN(30), 2+r.IntN(20), max(trial%40-10, 1)
		start, list := []int32{0}, []Arc(nil)
		for range nodes {
			for range r.IntN(1 + r.IntN(9)) {
				list = append(list, Arc{1 + r.Int32N(int32(nodes-1)), 1 + r.Int32N(int32(edges-1)), r.IntN(2) == 1})
			}
			start = append(start, int32(len(list)))
		}
		g := NewArcs(start, edges, func(k int) Arc { return list[k] })
		lo := 1 + r.IntN(nodes/2)
		hi := nodes - r.IntN(nodes/2)
		sums := func(term func(i, k int, a Arc) float64) []float64 {
			want := make([]float64, (hi-lo)*width)
			for at := range want {
				i := lo + at/width
				for _, a := range list[start[i]:start[i+1]] {
					want[at] += float64(term(i, at%width, a))
				}
			}
			return want
		}
		draw := func(rows, width int) []float64 {
			v := normals(r, rows*width)
			v[0] = math.NaN()
			return v
		}

		self, w := float64(r.IntN(2)), EdgeWeights{Data: draw(edges, 1)}
		if r.IntN(2) == 0 {
			w = EdgeWeights{[]float64{0.3}, true}
		}
		pulled := func(x []float64) []float64 {
			return sums(func(i, k int, a Arc) float64 {
				return w.Data[int(a.Edge)%len(w.Data)] * (float64(self*x[i*width+k]) - x[int(a.From)*width+k])
			})
		}
		x, y := draw(nodes, width), draw(nodes, width)
		got, other := normals(r, (hi-lo)*width), normals(r, hi-lo)
		g.Pull(got, width, lo, self, x, w)
		require.Equal(t, pulled(x), got, "trial %d", trial)
		if width == 1 {
			g.PullBoth(got, other, lo, self, y, x, w)
			require.Equal(t, slices.Concat(pulled(y), pulled(x)), slices.Concat(got, other), "trial %d", trial)
		}

		terms := EdgeTerms{draw(edges, width), draw(edges, width), [2]bool{r.IntN(2) == 0, r.IntN(2) == 0}}
		if r.IntN(2) == 0 {
			terms.Second = terms.First
		}
		g.Sum(got, width, lo, terms)
		require.Equal(t, sums(func(_, k int, a Arc) float64 {
			v, negated := terms.First[int(a.Edge)*width+k], terms.Negated[0]
			if a.Second {
				v, negated = terms.Second[int(a.Edge)*width+k], terms.Negated[1]
			}
			if negated {
				return -v
			}
			return v
		}), got, "trial %d", trial)
	}
}

func TestGapsMatchTheirDefinition(t *testing.T) {
	const nodes = 7
	r := rand.New(rand.NewPCG(5, 6))
	from, to := []int32{0, 6, 2, 2, 5, 1, 3, 3, 4, 0, 6}, []int32{3, 0, 6, 1, 4, 2, 3, 5, 6, 1, 2}
	for width := 1; width < 30; width++ {
		for lo := range from {
			a, got := normals(r, nodes*width), normals(r, (len(from)-lo)*width)
			NewPairs(from, to, nodes).Gaps(got, width, lo, a)
			for at, v := range got {
				e, k := lo+at/width, at%width
				require.Zero(t, a[int(from[e])*width+k]-a[int(to[e])*width+k]-v, "width %d", width)
			}
		}
	}
}

func TestAffineMayOverwriteItsOffset(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for width := 1; width < 30; width++ {
		b, m, x := normals(r, width), normals(r, 5*width), normals(r, 5)
		want, got := make([]float64, width), make([]float64, width)
		affinePlain(want, b, m, x)
		Affine(got, b, m, x)
		require.Equal(t, want, got, "width %d", width)
		Affine(b, b, m, x)
		require.Equal(t, want, b, "width %d", width)
	}
}

func TestLoopsOverALargeGraphMatchThePlainOnes(t *testing.T) {
	const nodes, edges = 1<<16 + 3, 70000
	r := rand.New(rand.NewPCG(9, 10))
	start, from, to := make([]int32, nodes+1), make([]int32, edges), make([]int32, edges)
	for i := range nodes {
		start[i+1], from[i], to[i] = start[i]+r.Int32N(4), r.Int32N(nodes), r.Int32N(nodes)
	}
	g := NewArcs(start, edges, func(k int) Arc { return Arc{r.Int32N(nodes), r.Int32N(edges), k%3 == 0} })
	a, b, want, got := normals(r, edges), normals(r, edges), make([]float64, 2*nodes), make([]float64, 2*nodes)
	for _, w := range []EdgeWeights{{Data: b}, {b, true}} {
		g.pullPlain(want, 1, 0, nodes, 1, a, w)
		g.pullPlain(want[nodes:], 1, 0, nodes, 1, b, w)
		g.PullBoth(got[:nodes], got[nodes:], 0, 1, a, b, w)
		require.True(t, slices.Equal(want, got))
		clear(got[:nodes])
		g.Pull(got[:nodes], 1, 0, 1, a, w)
		require.True(t, slices.Equal(want, got))
	}
	gapsPlain(want, 1, from[:nodes], to[:nodes], a)
	NewPairs(from, to, nodes).Gaps(got[:nodes], 1, 0, a)
	require.True(t, slices.Equal(want, got))
}
