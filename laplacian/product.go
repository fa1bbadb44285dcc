package laplacian

import "gonum.org/v1/gonum/mat"

// MulVec sets dst = (L ⊗ I)x, where x holds dim values for each node in turn.
// Nil weights mean the graph's own. dst and x must not overlap. Like gonum's
// products, it panics if the lengths do not fit.
//
// It sums weighted differences, so the result is exactly zero at consensus and
// stays accurate near it, however large the weights.
func (g *Graph) MulVec(dst, x []float64, dim int, weights []float64) {
	g.MulRows(dst, x, dim, weights, 0, g.nodes)
}

// MulRows is [Graph.MulVec] for the nodes lo ≤ i < hi alone. It leaves the rest
// of dst as it is, so disjoint ranges can be computed concurrently.
func (g *Graph) MulRows(dst, x []float64, dim int, weights []float64, lo, hi int) {
	weights = g.orOwn(weights)
	if len(x) != g.nodes*dim || len(dst) != len(x) || len(weights) != g.Edges() {
		panic(mat.ErrShape)
	}
	if dim == 1 {
		for i := lo; i < hi; i++ {
			nodes, edges := g.Neighbors(i)
			xi, sum := x[i], 0.0
			for k, j := range nodes {
				sum += weights[edges[k]] * (xi - x[j])
			}
			dst[i] = sum
		}
		return
	}
	for i := lo; i < hi; i++ {
		nodes, edges := g.Neighbors(i)
		xi, row := x[i*dim:][:dim], dst[i*dim:][:dim]
		clear(row)
		for k, j := range nodes {
			w, xj := weights[edges[k]], x[int(j)*dim:][:dim]
			for d := range row {
				row[d] += w * (xi[d] - xj[d])
			}
		}
	}
}

// Degree returns Lᵢᵢ, the total weight of the edges that node i hears from. Nil
// weights mean the graph's own.
func (g *Graph) Degree(i int, weights []float64) float64 {
	weights = g.orOwn(weights)
	_, edges := g.Neighbors(i)
	sum := 0.0
	for _, e := range edges {
		sum += weights[e]
	}
	return sum
}

// Dense returns L as a dense matrix, which takes 8N² bytes for N nodes. Nil
// weights mean the graph's own.
func (g *Graph) Dense(weights []float64) *mat.Dense {
	weights = g.orOwn(weights)
	l := mat.NewDense(g.nodes, g.nodes, nil)
	for i := range g.nodes {
		nodes, edges := g.Neighbors(i)
		for k, j := range nodes {
			l.Set(i, int(j), -weights[edges[k]])
		}
		l.Set(i, i, g.Degree(i, weights))
	}
	return l
}

func (g *Graph) orOwn(weights []float64) []float64 {
	if weights == nil {
		return g.weights
	}
	return weights
}
