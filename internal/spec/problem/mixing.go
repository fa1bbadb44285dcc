package problem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/laplacian"
)

// Mixing is the rule that gives the matrix W of a graph. Wᵢⱼ is the weight
// with which i hears j, and the diagonal makes each row sum to 1.
type Mixing int

// The rules.
const (
	Metropolis Mixing = iota
	Lazy              // the mean of that and the identity
	OwnWeights        // those of the graph
)

var mixingNames = []string{Metropolis: "metropolis", Lazy: "lazy", OwnWeights: "weights"}

// sumSlack allows for the digits that a file may keep.
const sumSlack = 1e-6

// readMixing reads that key of a graph.
func readMixing(graph document.Field, g *laplacian.Graph) Mixing {
	f := graph.Get("mixing")
	m := Mixing(slices.Index(mixingNames, f.Choice(mixingNames[Metropolis], mixingNames...)))
	if m != OwnWeights {
		return m
	}
	const transposed = "row i, column j of a matrix in a file is the edge from i to j, so W is its transpose"
	hint := ""
	if g.Directed() && graph.Get("file").Set() {
		hint = "; " + transposed
	}
	sums, _ := offDiagonalSums(g, g.Weights())
	loops := g.Loops()
	for _, loop := range loops {
		sums[loop.From] += loop.Weight
	}
	for i, sum := range sums {
		if loops != nil && math.Abs(sum-1) > sumSlack {
			f.Failf("each row of W must sum to 1, but the weights that node %s hears, with its loop, sum to %.8g; "+
				"without loops, the diagonal is made to fit%s", g.Label(i), sum, hint)
			return m
		} else if sum > 1+sumSlack {
			f.Warnf("the weights that node %s hears sum to %.8g, so W has a negative diagonal%s", g.Label(i), sum, hint)
			return m
		}
	}
	if hint != "" && !graph.Get("format").Set() {
		f.Warnf("%s; state the file's `format` if that is meant", transposed)
	}
	return m
}

// weights returns the entry of W for each edge.
func (m Mixing) weights(g *laplacian.Graph) []float64 {
	weights := g.Weights()
	if m == OwnWeights {
		return weights
	}
	degree := func(i int) int {
		heard, _ := g.Neighbors(i)
		return len(heard)
	}
	for k := range weights {
		e := g.Edge(k)
		larger := degree(e.To)
		if !g.Directed() {
			larger = max(larger, degree(e.From))
		}
		if weights[k] = 1 / float64(1+larger); m == Lazy {
			weights[k] /= 2
		}
	}
	return weights
}

// offDiagonalSums returns those of the rows and of the columns of W.
func offDiagonalSums(g *laplacian.Graph, weights []float64) (rows, columns []float64) {
	rows, columns = make([]float64, g.Nodes()), make([]float64, g.Nodes())
	for i := range rows {
		heard, edges := g.Neighbors(i)
		for k, j := range heard {
			rows[i] += weights[edges[k]]
			columns[j] += weights[edges[k]]
		}
	}
	return rows, columns
}

// Unbalanced returns a node whose column of W does not sum to 1, and that sum. It is -1 if W is doubly stochastic.
func (m Mixing) Unbalanced(g *laplacian.Graph) (node int, sum float64) {
	rows, columns := offDiagonalSums(g, m.weights(g))
	for i := range rows {
		if math.Abs(columns[i]-rows[i]) > sumSlack {
			return i, 1 - rows[i] + columns[i]
		}
	}
	return -1, 1
}

// Norm returns ‖W − 11ᵀ/N‖₂.
func (m Mixing) Norm(ctx context.Context, g *laplacian.Graph) (float64, error) {
	if g.Nodes() == 1 {
		return 0, nil
	}
	if !g.Directed() {
		spectrum, weights := laplacian.NewSpectrum(g), m.weights(g)
		low, lowErr := spectrum.Lambda2(ctx, weights)
		high, highErr := spectrum.LambdaN(ctx, weights)
		return max(math.Abs(1-low), math.Abs(1-high)), errors.Join(lowErr, highErr)
	}
	w, err := m.dense(g)
	if err != nil {
		return 0, err
	}
	floats.AddConst(-1/float64(g.Nodes()), w.RawMatrix().Data)
	var svd mat.SVD
	if !svd.Factorize(w, mat.SVDNone) {
		return 0, errors.New("the singular values of W were not found")
	}
	return svd.Values(nil)[0], nil
}

// Least returns the least eigenvalue of a symmetric W.
func (m Mixing) Least(ctx context.Context, g *laplacian.Graph) (float64, error) {
	if g.Nodes() == 1 {
		return 1, nil
	}
	if !g.Directed() {
		high, err := laplacian.NewSpectrum(g).LambdaN(ctx, m.weights(g))
		return 1 - high, err
	}
	w, err := m.dense(g)
	if err != nil {
		return 0, err
	} else if !mat.Equal(w, w.T()) {
		return 0, errors.New("it is the least eigenvalue of a symmetric W, and that of this digraph is not symmetric")
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(g.Nodes(), w.RawMatrix().Data), false) {
		return 0, errors.New("the eigenvalues of W were not found")
	}
	return eigen.Values(nil)[0], nil
}

func (m Mixing) dense(g *laplacian.Graph) (*mat.Dense, error) {
	const mostNodes = 2000
	if g.Nodes() > mostNodes {
		return nil, fmt.Errorf("on a digraph it needs all of W, so its limit is %d agents", mostNodes)
	}
	w, weights := mat.NewDense(g.Nodes(), g.Nodes(), nil), m.weights(g)
	rows, _ := offDiagonalSums(g, weights)
	for i, sum := range rows {
		w.Set(i, i, 1-sum)
		heard, edges := g.Neighbors(i)
		for k, j := range heard {
			w.Set(i, int(j), weights[edges[k]])
		}
	}
	return w, nil
}
