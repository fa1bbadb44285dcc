package laplacian

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/internal/base/parallel"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// operator is the Laplacian of an undirected graph laid out for many products,
// and scaled so that its largest weight is 1.
type operator struct {
	nodes           int
	start, neighbor []int32
	weight          []float64 // beside neighbor
	scale           float64   // what the weights were divided by
	bound           float64   // twice the largest degree: λₙ ≤ bound ≤ 2λₙ

	arcs    *vec.Arcs // each with a weight of its own, so that those are read in order
	uniform bool      // all weights are 1
	product []float64
}

func (op *operator) load(g *Graph, weights []float64) {
	if op.weight == nil {
		*op = operator{nodes: g.nodes, start: g.start, neighbor: g.neighbor, weight: vec.Make(len(g.via)), product: vec.Make(g.nodes)}
		op.arcs = vec.NewArcs(g.start, len(g.via), func(k int) vec.Arc { return vec.Arc{From: g.neighbor[k], Edge: int32(k)} })
	}
	op.scale, op.bound, op.uniform = slices.Max(weights), 0, true
	for i := range op.nodes {
		degree := 0.0
		for k := g.start[i]; k < g.start[i+1]; k++ {
			w := weights[g.via[k]] / op.scale
			op.weight[k], degree, op.uniform = w, degree+w, op.uniform && w == 1
		}
		op.bound = max(op.bound, 2*degree)
	}
}

func (op *operator) row(i int) (nodes []int32, weights []float64) {
	lo, hi := op.start[i], op.start[i+1]
	return op.neighbor[lo:hi], op.weight[lo:hi]
}

// apply sets dst = Lx − c·dst and returns xᵀdst.
func (op *operator) apply(dst, x []float64, c float64) float64 {
	grain := parallel.Grain(op.nodes, 2048)
	if op.nodes <= grain {
		return op.applyRows(dst, x, c, 0, op.nodes)
	}
	return parallel.Sum(op.nodes, grain, func(lo, hi int) float64 { return op.applyRows(dst, x, c, lo, hi) })
}

func (op *operator) applyRows(dst, x []float64, c float64, lo, hi int) (dot float64) {
	product, dst := op.product[lo:hi], dst[lo:hi]
	op.arcs.Pull(product, 1, lo, 1, x, vec.EdgeWeights{Data: op.weight, Uniform: op.uniform})
	vec.Combine(dst, product, -c, []float64{1}, [][]float64{dst})
	return vec.Dot(x[lo:hi], dst)
}

// energy returns xᵀLx as a sum of positive terms, and so to full relative accuracy.
func (op *operator) energy(x []float64) float64 {
	sum := 0.0
	for i, xi := range x {
		nodes, weights := op.row(i)
		for k, j := range nodes {
			d := xi - x[j]
			sum += weights[k] * d * d
		}
	}
	return sum / 2
}

// center removes from x its part along the constant vector, the null space of L.
func center(x []float64) { floats.AddConst(-floats.Sum(x)/float64(len(x)), x) }

// normalize scales x to length 1, unless it is zero, and returns its former length.
func normalize(x []float64) float64 {
	length := floats.Norm(x, 2)
	if length > 0x1p-1000 {
		floats.Scale(1/length, x)
	}
	return length
}

// noise fills x with normal deviates that depend on the seed alone.
func noise(x []float64, seed uint64) {
	rng := newRand(seed)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x9e3779b97f4a7c15)) }
