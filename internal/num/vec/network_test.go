package vec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNetworkAgainstPlainLoopsAndEdges(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	random := func(n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = r.NormFloat64()
		}
		return x
	}
	for nodes := 1; nodes < 60; nodes++ {
		var edges [][2]int
		others, via := make([][]int32, nodes), make([][]int32, nodes)
		for range 2 * nodes {
			if i, j := r.IntN(nodes), r.IntN(nodes); i != j {
				e := int32(len(edges))
				others[i], others[j], via[i], via[j] = append(others[i], int32(j)), append(others[j], int32(i)), append(via[i], e), append(via[j], e)
				edges = append(edges, [2]int{i, j})
			}
		}
		g := NewNetwork(nodes, len(edges), func(i int) (_, _ []int32) { return others[i], via[i] })
		x, alpha, gradient, weights := random(nodes), random(nodes), random(nodes), random(len(edges))
		dx, dalpha, da := slices.Clone(gradient), random(nodes), random(len(edges))
		cut, edgeCut := r.IntN(nodes), r.IntN(len(edges)+1)
		g.SetState(x, alpha, 0, cut)
		g.SetState(x, alpha, cut, nodes)
		g.Couple(dx, dalpha, weights, cut, nodes)
		g.Couple(dx, dalpha, weights, 0, cut)
		g.Strain(da, 0.3, 0, edgeCut)
		g.Strain(da, 0.3, edgeCut, len(edges))

		plainX, plainAlpha, plainA := slices.Clone(gradient), random(nodes), random(len(edges))
		clear(g.motion)
		g.couplePlain(plainX, plainAlpha, weights, 0, nodes)
		strainPlain(plainA, 0.3, g.ends, g.motion)
		require.Equal(t, slices.Concat(plainX, plainAlpha, plainA), slices.Concat(dx, dalpha, da))

		for e, edge := range edges {
			i, j := edge[0], edge[1]
			require.InDelta(t, 0.3*((x[i]-x[j])*(x[i]-x[j])+(dx[i]-dx[j])*(dx[i]-dx[j])), da[e], 1e-11)
			force := weights[e] * (x[i] - x[j] + alpha[i] - alpha[j])
			gradient[i], gradient[j] = gradient[i]+force, gradient[j]-force
		}
		for i, v := range gradient {
			require.InDelta(t, -v, dx[i], 1e-12)
		}
	}
}
