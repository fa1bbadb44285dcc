package laplacian

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// MaxDense is the most nodes for which [Graph.Eigenvalues] finds the whole spectrum.
const MaxDense = 2000

// ErrNoConvergence is the cause of the error when an iteration stops short of
// its tolerance.
var ErrNoConvergence = errors.New("did not converge")

const (
	epsilon = 0x1p-52

	// Up to this many nodes a dense solver beats the iterations.
	denseNodes = 48
	// A dense solver errs by about ε λₙ, so it is believed while λ₂/λₙ is above this.
	denseRatio = 1e-6
)

// Spectrum computes the extreme eigenvalues of one graph's Laplacian for
// weights that change, as along a run. It keeps its last results, its workspace
// and, for poorly connected graphs, its eigenvector and preconditioner. It is
// not safe for concurrent use.
//
// For a digraph, which must be strongly connected, the eigenvalues are those of
// RL + LᵀR, where R = diag(ξ) and ξ is the [Graph.LeftNullVector].
type Spectrum struct {
	// RelTol is the relative error to aim for; 0 means 1e-9. A large, well
	// connected graph has many eigenvalues close to λ₂ and λₙ, so the work per
	// edge grows with its size unless RelTol is loose.
	RelTol float64
	// MaxIterations bounds the iterations of one call; 0 means 20000.
	MaxIterations int

	graph          *Graph
	mirror         *mirror // for digraphs
	low, high      result
	dense          denseSolver
	op             operator
	lanczos        lanczos
	descent        descent
	illConditioned bool // λ₂ is so far below λₙ that it needs the preconditioner
}

// result is an eigenvalue with the weights and the tolerance it was found for.
type result struct {
	weights    []float64
	value, tol float64
}

// holds reports whether no weight has moved by more than the fraction slack.
// Eigenvalues rise with each weight, so then none has moved by more either.
func (r *result) holds(weights []float64, tol, slack float64) bool {
	return r.weights != nil && r.tol <= tol && slices.EqualFunc(r.weights, weights, func(old, w float64) bool {
		return math.Abs(w-old) <= slack*old
	})
}

func (r *result) set(weights []float64, value, tol float64) {
	*r = result{append(r.weights[:0], weights...), value, tol}
}

// NewSpectrum returns a Spectrum for g. It allocates its workspace on first use.
func NewSpectrum(g *Graph) *Spectrum { return &Spectrum{graph: g} }

// Lambda2 returns the second smallest eigenvalue, the algebraic connectivity.
// It is 0 for a single node and for a graph that is not connected. Nil weights
// mean the graph's own. With [ErrNoConvergence] comes the best estimate, which
// is an upper bound.
func (s *Spectrum) Lambda2(ctx context.Context, weights []float64) (float64, error) {
	return s.eigenvalue(ctx, weights, &s.low)
}

// LambdaN returns the largest eigenvalue, λₙ. Nil weights mean the graph's
// own. With [ErrNoConvergence] comes the best estimate, which is a lower bound.
func (s *Spectrum) LambdaN(ctx context.Context, weights []float64) (float64, error) {
	return s.eigenvalue(ctx, weights, &s.high)
}

// goal says when an iteration may stop, and when it must.
type goal struct {
	tol        float64
	iterations int
}

func (s *Spectrum) goal() goal {
	want := goal{tol: 1e-9, iterations: 20000}
	if s.RelTol > 0 {
		want.tol = max(s.RelTol, 1e-12)
	}
	if s.MaxIterations > 0 {
		want.iterations = s.MaxIterations
	}
	return want
}

func (s *Spectrum) eigenvalue(ctx context.Context, weights []float64, r *result) (float64, error) {
	g, want := s.graph, s.goal()
	weights = g.orOwn(weights)
	slack := 0.0
	if g.nodes > denseNodes && !g.directed {
		slack = want.tol / 10
	}
	if r.holds(weights, want.tol, slack) {
		return r.value, nil
	}
	if err := g.checkWeights(weights); err != nil {
		return math.NaN(), err
	}
	symmetric := weights
	if g.directed {
		if s.mirror == nil {
			s.mirror = newMirror(g)
		}
		if err := s.mirror.weigh(ctx, g, weights); err != nil {
			return math.NaN(), err
		}
		g, symmetric = s.mirror.graph, s.mirror.weights
	}
	if len(symmetric) == 0 || slices.Max(symmetric) == 0 {
		return 0, nil
	}
	if g.nodes <= denseNodes {
		all, err := s.dense.solve(g, symmetric)
		if err != nil {
			return math.NaN(), err
		}
		s.high.set(weights, all[g.nodes-1], 0)
		if s.illConditioned = all[1] <= denseRatio*s.high.value; !s.illConditioned {
			s.low.set(weights, all[1], 0)
		}
		if r == &s.high || !s.illConditioned {
			return r.value, nil
		}
	}
	s.op.load(g, symmetric)
	solve, name := s.lowest, "λ₂"
	if r == &s.high {
		solve, name = s.highest, "λₙ"
	}
	value, err := solve(ctx, want)
	value *= s.op.scale
	if err != nil {
		return value, fmt.Errorf("%s of %d nodes: %w", name, g.nodes, err)
	}
	r.set(weights, value, want.tol)
	return value, nil
}

func (s *Spectrum) highest(ctx context.Context, want goal) (float64, error) {
	return s.lanczos.highest(ctx, &s.op, want)
}

// lowest tries Lanczos, whose steps are cheap, and turns to the preconditioned
// descent for good once λ₂ shows itself to be far below λₙ.
func (s *Spectrum) lowest(ctx context.Context, want goal) (float64, error) {
	if !s.illConditioned {
		giveUp := s.op.bound / 1000 // about where the two methods cost the same
		value, err := s.lanczos.lowest(ctx, &s.op, want, giveUp)
		if value >= giveUp || err != nil {
			return value, err
		}
		s.illConditioned = true
	}
	return s.descent.lowest(ctx, &s.op, want)
}

func (g *Graph) checkWeights(weights []float64) error {
	if len(weights) != g.Edges() {
		return fmt.Errorf("%d weights for %d edges", len(weights), g.Edges())
	}
	for e, w := range weights {
		if !(w >= 0 && w <= math.MaxFloat64) {
			return &EdgeError{e, g.checkEdge(Edge{int(g.from[e]), int(g.to[e]), w})}
		}
	}
	return nil
}

// Eigenvalues returns all eigenvalues of L in ascending order, or for a digraph
// those of RL + LᵀR, as for [Spectrum]. Each is right to about 1e-15 λₙ. Nil
// weights mean the graph's own. The graph may have up to [MaxDense] nodes.
func (g *Graph) Eigenvalues(weights []float64) ([]float64, error) {
	if g.nodes > MaxDense {
		return nil, fmt.Errorf("the whole spectrum of %d nodes is %w of %d", g.nodes, ErrLimit, MaxDense)
	}
	weights = g.orOwn(weights)
	if err := g.checkWeights(weights); err != nil {
		return nil, err
	}
	if g.directed {
		m := newMirror(g)
		if err := m.weigh(context.Background(), g, weights); err != nil {
			return nil, err
		}
		g, weights = m.graph, m.weights
	}
	return new(denseSolver).solve(g, weights)
}

// denseSolver finds all eigenvalues of an undirected graph, reusing its workspace.
type denseSolver struct {
	l            *mat.SymDense
	values, work []float64
}

func (d *denseSolver) solve(g *Graph, weights []float64) ([]float64, error) {
	n := g.nodes
	if d.l == nil {
		d.l, d.values, d.work = mat.NewSymDense(n, nil), make([]float64, n), make([]float64, 40*n)
	}
	l := d.l.RawSymmetric()
	l.Uplo = blas.Lower
	clear(l.Data)
	scale := math.SmallestNonzeroFloat64
	for _, w := range weights {
		scale = max(scale, w)
	}
	for e, w := range weights {
		w /= scale
		i, j := int(max(g.from[e], g.to[e])), int(min(g.from[e], g.to[e]))
		l.Data[i*n+j] = -w
		l.Data[i*n+i] += w
		l.Data[j*n+j] += w
	}
	if !lapack64.Syev(lapack.EVNone, l, d.values, d.work, len(d.work)) {
		return nil, fmt.Errorf("the eigenvalues of %d nodes %w", n, ErrNoConvergence)
	}
	// L is positive semidefinite and singular; anything else is rounding.
	for i, v := range d.values {
		d.values[i] = max(v, 0) * scale
	}
	d.values[0] = 0
	return d.values, nil
}
