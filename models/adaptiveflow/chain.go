package adaptiveflow

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/laplacian"
)

// chain is the stochastic matrix P = I − L/rate, in compressed rows. Since
//
//	exp(−Lt) = Σₖ Poisson(k; rate·t) Pᵏ
//
// and no term is negative, nothing cancels, and each entry of the sum has a small
// relative error however small it is. This is known as uniformisation.
type chain struct {
	n       int
	rate    float64 // the largest diagonal entry of L
	first   []int
	columns []int32
	values  []float64
}

func newChain(g *laplacian.Graph) *chain {
	c := &chain{n: g.Nodes(), first: make([]int, 1, g.Nodes()+1)}
	for i := range c.n {
		c.rate = max(c.rate, g.Degree(i, nil))
	}
	c.rate = cmp.Or(c.rate, 1) // a lone agent has L = 0
	for i := range c.n {
		if stay := (c.rate - g.Degree(i, nil)) / c.rate; stay > 0 {
			c.columns, c.values = append(c.columns, int32(i)), append(c.values, stay)
		}
		nodes, edges := g.Neighbors(i)
		for k, j := range nodes {
			c.columns, c.values = append(c.columns, j), append(c.values, g.Edge(int(edges[k])).Weight/c.rate)
		}
		c.first = append(c.first, len(c.columns))
	}
	return c
}

func (c *chain) row(i int) (columns []int32, values []float64) {
	lo, hi := c.first[i], c.first[i+1]
	return c.columns[lo:hi], c.values[lo:hi]
}

// productCost is the number of multiplications in P times an N×N matrix.
func (c *chain) productCost() float64 { return float64(c.n) * float64(len(c.values)) }

// seriesTerms is where exponential cuts its series.
const seriesTerms = 22

// squarings returns how often exponential halves t: until the parts outnumber both
// the expected jumps and those of the longest path, so that no path that matters,
// even to the smallest entry, has more than seriesTerms jumps in one part.
func (c *chain) squarings(t float64) int { return math.Ilogb(c.rate*t+float64(c.n)) + 1 }

// exponentialCost is the number of multiplications in exponential(t).
func (c *chain) exponentialCost(t float64) float64 {
	return seriesTerms*c.productCost() + float64(c.squarings(t))*math.Pow(float64(c.n), 3)
}

// exponential returns exp(−Lt) by scaling and squaring, again without subtraction.
func (c *chain) exponential(t float64) *mat.Dense {
	squarings := c.squarings(t)
	jumps := math.Ldexp(c.rate*t, -squarings)
	w, next := mat.NewDense(c.n, c.n, nil), mat.NewDense(c.n, c.n, nil)
	for k := seriesTerms + 1; k > 0; k-- { // Horner's rule: w = I + (jumps/k) P w
		for i := range c.n {
			row := next.RawRowView(i)
			clear(row)
			row[i] = 1
			columns, values := c.row(i)
			for e, j := range columns {
				floats.AddScaled(row, values[e]*jumps/float64(k), w.RawRowView(int(j)))
			}
		}
		w, next = next, w
	}
	normalizeRows(w)
	for range squarings {
		next.Mul(w, w)
		w, next = next, w
		normalizeRows(w) // or each squaring would double the error in the sums
	}
	return w
}

func normalizeRows(w *mat.Dense) {
	rows, _ := w.Dims()
	for i := range rows {
		row := w.RawRowView(i)
		floats.Scale(1/floats.Sum(row), row)
	}
}
