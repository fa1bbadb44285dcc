package laplacian

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// eliminationNodes is the most nodes for which ξ is found by dense elimination.
const eliminationNodes = 4000

var errRange = errors.New("the entries of the left null vector are spread too widely for float64")

// Balanced reports whether each node sends as much weight as it receives, to
// within rounding. Then ξ is uniform. An undirected graph is always balanced.
func (g *Graph) Balanced() bool {
	if !g.directed {
		return true
	}
	sent := make([]float64, g.nodes)
	for e, w := range g.weights {
		sent[g.from[e]] += w
	}
	for i, out := range sent {
		if in := g.Degree(i, nil); math.Abs(in-out) > 1e-13*max(in, out) {
			return false
		}
	}
	return true
}

// LeftNullVector returns the positive ξ with ξᵀL = 0 and Σξᵢ = 1. The graph must
// be strongly connected.
//
// Up to 4000 nodes every entry has nearly full relative accuracy, however small
// it is. Larger digraphs are solved by iteration to about ten digits, which ends
// in [ErrNoConvergence] if information spreads too slowly through them.
func (g *Graph) LeftNullVector(ctx context.Context) ([]float64, error) {
	if err := g.CheckConnected(); err != nil {
		return nil, err
	}
	xi := slices.Repeat([]float64{1}, g.nodes)
	if g.directed {
		solve := g.eliminate
		if g.nodes > eliminationNodes {
			solve = g.relax
		}
		if err := solve(ctx, xi); err != nil {
			return nil, err
		}
	}
	sum := floats.Sum(xi)
	for i := range xi {
		if xi[i] /= sum; !(xi[i] >= 0x1p-1022) {
			return nil, errRange
		}
	}
	return xi, nil
}

// eliminate finds a multiple of ξ by Gaussian elimination in which each pivot is
// the sum of its row, so that nothing is subtracted (Grassmann, Taksar and
// Heyman, "Regenerative analysis and steady state distributions for Markov chains").
func (g *Graph) eliminate(ctx context.Context, xi []float64) error {
	n := g.nodes
	a := make([]float64, n*n)
	for e, w := range g.weights {
		a[int(g.to[e])*n+int(g.from[e])] = w
	}
	for k := n - 1; k > 0; k-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		row := a[k*n:][:k]
		pivot := floats.Sum(row)
		for i := range k {
			if a[i*n+k] != 0 {
				a[i*n+k] /= pivot
				floats.AddScaled(a[i*n:][:k], a[i*n+k], row)
			}
		}
	}
	clear(xi[1:])
	for i := range n - 1 {
		floats.AddScaled(xi[i+1:], xi[i], a[i*n+i+1:(i+1)*n])
	}
	return nil
}

// relax finds a multiple of ξ by Gauss-Seidel sweeps on ξⱼ Lⱼⱼ = Σᵢ ξᵢ aᵢⱼ.
func (g *Graph) relax(ctx context.Context, xi []float64) error {
	want := goal{tol: 1e-14, iterations: 20000}
	start, receiver, via := g.group(g.from, g.to)
	// In the order of a search against the edges, one sweep solves a ring.
	order := reach(g.start, g.neighbor)
	degree := make([]float64, g.nodes)
	for j := range degree {
		degree[j] = g.Degree(j, nil)
	}
	for sweep := range want.iterations {
		if err := ctx.Err(); err != nil {
			return err
		}
		change := 0.0
		for _, j := range order {
			sum := 0.0
			for k := start[j]; k < start[j+1]; k++ {
				sum += xi[receiver[k]] * g.weights[via[k]]
			}
			next := sum / degree[j]
			change = max(change, math.Abs(next-xi[j])/next)
			if sweep%4 == 3 {
				next = (next + xi[j]) / 2 // plain sweeps can cycle for ever
			}
			xi[j] = next
		}
		if change <= want.tol {
			return nil
		}
		if math.IsNaN(change) {
			return errRange
		}
	}
	return fmt.Errorf("the left null vector of %d nodes %w", g.nodes, noConvergence(want))
}

// mirror is the undirected graph whose Laplacian is RL + LᵀR: since ξᵀL = 0,
// that is the one with the weights ξᵢaᵢⱼ + ξⱼaⱼᵢ.
type mirror struct {
	graph   *Graph
	weights []float64
}

func newMirror(g *Graph) *mirror {
	h := &Graph{nodes: g.nodes}
	for e, from := range g.from {
		if to := g.to[e]; from < to || g.find(to, from) < 0 {
			h.from, h.to = append(h.from, from), append(h.to, to)
		}
	}
	h.weights = make([]float64, len(h.from))
	h.index()
	return &mirror{h, h.weights}
}

// weigh sets the weights from those of the digraph.
func (m *mirror) weigh(ctx context.Context, g *Graph, weights []float64) error {
	g, err := g.WithWeights(weights)
	if err != nil {
		return err
	}
	xi, err := g.LeftNullVector(ctx)
	if err != nil {
		return err
	}
	clear(m.weights)
	for e, w := range g.weights {
		m.weights[m.graph.find(g.from[e], g.to[e])] += xi[g.to[e]] * w
	}
	return nil
}

// find returns the edge from one node to another, or -1.
func (g *Graph) find(from, to int32) int {
	nodes, edges := g.Neighbors(int(to))
	if k, ok := slices.BinarySearch(nodes, from); ok {
		return int(edges[k])
	}
	return -1
}
