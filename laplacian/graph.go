package laplacian

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saddleflow/saddleflow/internal/base/memory"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// Limits on the size of a graph. Anything larger is refused before memory is
// allocated for it.
const (
	MaxNodes = 10_000_000
	MaxEdges = 50_000_000
)

// Causes of errors, for [errors.Is].
var (
	ErrLimit        = errors.New("above the limit")
	ErrWeight       = errors.New("invalid weight")
	ErrAsymmetric   = errors.New("not symmetric")
	ErrDisconnected = errors.New("not connected")
)

// Edge carries information from one node to another, and back too if the graph
// is undirected.
type Edge struct {
	From, To int
	Weight   float64
}

// EdgeError reports an edge that a graph cannot have.
type EdgeError struct {
	Index int   // position of the edge among those given
	Err   error // the cause, which names the edge
}

// Error returns the message of the cause.
func (e *EdgeError) Error() string { return e.Err.Error() }

// Unwrap returns the cause.
func (e *EdgeError) Unwrap() error { return e.Err }

// Graph is an immutable weighted graph or digraph with at least one node.
type Graph struct {
	nodes    int
	directed bool
	labels   []string // nil for the default labels
	warnings []string // of reading it
	loops    []Edge
	// parallel has the number of edges that repeated one in its direction, and the first of them among those given.
	parallel struct{ count, first int }

	from, to []int32
	weights  []float64

	// Node i hears from neighbor[k] over edge via[k], for start[i] ≤ k < start[i+1].
	start, neighbor, via []int32
	unheard              int // the first node from which node 0 never hears, or -1
}

// New returns an undirected graph. It need not be connected: see
// [Graph.CheckConnected].
//
// Edges keep their order and orientation, but those that add nothing to the
// Laplacian are left out: self-loops, edges of weight 0, and repeats of an
// earlier edge with the same weight (many lists give both directions). A repeat
// with another weight, and a weight that is negative or not finite, give an
// [*EdgeError]. A repeat in the same direction may be meant as a parallel edge,
// so [Graph.Warnings] tells of it.
func New(nodes int, edges []Edge) (*Graph, error) {
	return buildListed(nodes, false, edges)
}

// NewDirected returns a digraph, under the rules of [New]. An edge and its
// reverse are two edges.
func NewDirected(nodes int, edges []Edge) (*Graph, error) {
	return buildListed(nodes, true, edges)
}

func buildListed(nodes int, directed bool, edges []Edge) (*Graph, error) {
	g, err := build(nodes, directed, edges, nil)
	if err == nil && g.parallel.count > 0 {
		g.warnings = []string{g.parallelWarning(edges) + "; if their weights should add up, give one edge with the sum"}
	}
	return g, err
}

func (g *Graph) parallelWarning(given []Edge) string {
	e, others := given[g.parallel.first], ""
	if g.parallel.count > 1 {
		others = fmt.Sprintf(" (one of %d repeats)", g.parallel.count)
	}
	return fmt.Sprintf("the %s is repeated%s, and such parallel edges count only once", g.edgeName(e.From, e.To), others)
}

func checkSize(nodes int, edges float64) error {
	switch {
	case nodes < 1:
		return fmt.Errorf("a graph needs at least 1 node, not %d", nodes)
	case nodes > MaxNodes:
		return fmt.Errorf("a graph of %d nodes is %w of %d", nodes, ErrLimit, MaxNodes)
	case edges > MaxEdges:
		return fmt.Errorf("a graph of %.0f edges is %w of %d", edges, ErrLimit, MaxEdges)
	}
	return nil
}

// checkMemory refuses a graph that would not fit, with so many more bytes for each edge.
func checkMemory(nodes int, edges, more float64) error {
	const perEdge, perNode = 32 + 16, 16 // the graph, and the sorting of its edges
	bytes := (perEdge+more)*edges + perNode*float64(nodes)
	if memory.Fits(bytes) {
		return nil
	}
	return memory.Check(bytes, fmt.Sprintf("a graph of %.0f edges", edges), "use a smaller or a sparser graph")
}

func build(nodes int, directed bool, edges []Edge, labels []string) (*Graph, error) {
	if err := checkSize(nodes, float64(len(edges))); err != nil {
		return nil, err
	}
	if err := checkMemory(nodes, float64(len(edges)), 0); err != nil {
		return nil, err
	}
	g := &Graph{
		nodes: nodes, directed: directed, labels: labels,
		from: make([]int32, len(edges)), to: make([]int32, len(edges)), weights: vec.Make(len(edges)),
	}
	for k, e := range edges {
		if err := g.checkEdge(e); err != nil {
			return nil, &EdgeError{k, err}
		}
		g.from[k], g.to[k], g.weights[k] = int32(e.From), int32(e.To), e.Weight
	}
	g.index()
	if err := g.zeroRepeats(); err != nil {
		return nil, err
	}
	if g.dropIdle() {
		g.index()
	}
	return g, nil
}

func (g *Graph) checkEdge(e Edge) error {
	for _, i := range [...]int{e.From, e.To} {
		if i < 0 || i >= g.nodes {
			return fmt.Errorf("%s: there is no node %d; the nodes are 1 to %d", g.edgeName(e.From, e.To), i+1, g.nodes)
		}
	}
	// The diagonal of a Laplacian must not pass for a self-loop, so loops are checked too.
	if !(e.Weight >= 0) || math.IsInf(e.Weight, 0) {
		return fmt.Errorf("%s: %w %g: it must be finite and not negative", g.edgeName(e.From, e.To), ErrWeight, e.Weight)
	}
	return nil
}

// index builds the adjacency lists, sorted by neighbour and then by edge.
func (g *Graph) index() {
	// Grouping by sender and then stably by receiver sorts in linear time.
	start, receiver, via := g.group(g.from, g.to)
	g.start = start
	if g.directed {
		g.start = g.offsets(g.to, g.from)
	}
	g.neighbor, g.via = vec.MakeOf[int32](len(via)), vec.MakeOf[int32](len(via))
	next := slices.Clone(g.start)
	for j := range g.nodes {
		for k := start[j]; k < start[j+1]; k++ {
			i := receiver[k]
			g.neighbor[next[i]], g.via[next[i]] = int32(j), via[k]
			next[i]++
		}
	}
	g.unheard = unreached(g.start, g.neighbor)
}

// offsets returns where each node's list starts when edges are grouped by key.
func (g *Graph) offsets(key, other []int32) []int32 {
	start := make([]int32, g.nodes+1)
	for e, i := range key {
		start[i+1]++
		if !g.directed {
			start[other[e]+1]++
		}
	}
	for i := range g.nodes {
		start[i+1] += start[i]
	}
	return start
}

// group lists, for each node at the key end of edges, the other ends and the edges.
func (g *Graph) group(key, other []int32) (start, ends, via []int32) {
	start = g.offsets(key, other)
	ends, via = make([]int32, start[g.nodes]), make([]int32, start[g.nodes])
	next := slices.Clone(start)
	for e, i := range key {
		j := other[e]
		ends[next[i]], via[next[i]] = j, int32(e)
		next[i]++
		if !g.directed {
			ends[next[j]], via[next[j]] = i, int32(e)
			next[j]++
		}
	}
	return start, ends, via
}

// zeroRepeats gives weight 0 to each edge that repeats an earlier one.
func (g *Graph) zeroRepeats() error {
	for i := range g.nodes {
		nodes, edges := g.Neighbors(i)
		first, reversed := 0, false // whether the first edge has been given backward too
		for k, j := range nodes {
			if j != nodes[first] || g.weights[edges[first]] == 0 {
				first, reversed = k, false
			}
			e := edges[k]
			if k == first || int(j) == i || g.weights[e] == 0 {
				continue
			}
			if w := g.weights[edges[first]]; w != g.weights[e] {
				return &EdgeError{int(e), fmt.Errorf("%s: %w %g: the same edge was given before with weight %g",
					g.edgeName(int(g.from[e]), int(g.to[e])), ErrWeight, g.weights[e], w)}
			}
			if g.weights[e] = 0; !reversed && g.from[e] != g.from[edges[first]] {
				reversed = true
			} else if g.parallel.count++; g.parallel.count == 1 || int(e) < g.parallel.first {
				g.parallel.first = int(e)
			}
		}
	}
	return nil
}

// dropIdle removes self-loops and edges of weight 0, and reports whether there were any.
func (g *Graph) dropIdle() bool {
	kept, given := 0, len(g.weights)
	for e, w := range g.weights {
		if w != 0 && g.from[e] != g.to[e] {
			g.from[kept], g.to[kept], g.weights[kept] = g.from[e], g.to[e], w
			kept++
		} else if w != 0 {
			g.loops = append(g.loops, g.Edge(e))
		}
	}
	g.from, g.to, g.weights = g.from[:kept], g.to[:kept], g.weights[:kept]
	return kept < given
}

// Nodes returns the number of nodes.
func (g *Graph) Nodes() int { return g.nodes }

// Edges returns the number of edges.
func (g *Graph) Edges() int { return len(g.weights) }

// Directed reports whether g is a digraph.
func (g *Graph) Directed() bool { return g.directed }

// Edge returns edge e.
func (g *Graph) Edge(e int) Edge { return Edge{int(g.from[e]), int(g.to[e]), g.weights[e]} }

// Loops returns the self-loops, or the entries of a diagonal, that were left out when g was made.
// Those of weight 0 are not among them.
func (g *Graph) Loops() []Edge { return slices.Clone(g.loops) }

// Weights returns a copy of the weights, one per edge.
func (g *Graph) Weights() []float64 { return slices.Clone(g.weights) }

// Neighbors returns the nodes that node i hears from, in ascending order, and
// the edge that joins each to it. The slices belong to the graph and must not
// be changed.
func (g *Graph) Neighbors(i int) (nodes, edges []int32) {
	lo, hi := g.start[i], g.start[i+1]
	return g.neighbor[lo:hi:hi], g.via[lo:hi:hi]
}

// Label returns the name of node i, which by default is i+1 in decimal.
func (g *Graph) Label(i int) string {
	if i >= 0 && i < len(g.labels) {
		return g.labels[i]
	}
	return strconv.Itoa(i + 1)
}

// WithLabels returns the same graph with the given names for its nodes.
func (g *Graph) WithLabels(labels []string) (*Graph, error) {
	if len(labels) != g.nodes {
		return nil, fmt.Errorf("%d labels for %d nodes", len(labels), g.nodes)
	}
	h := *g
	h.labels = slices.Clone(labels)
	return &h, nil
}

// WithWeights returns the same graph with other weights, one per edge, under
// the rules of [New].
func (g *Graph) WithWeights(weights []float64) (*Graph, error) {
	if len(weights) != g.Edges() {
		return nil, fmt.Errorf("%d weights for %d edges", len(weights), g.Edges())
	}
	edges := make([]Edge, len(weights))
	for e, w := range weights {
		edges[e] = Edge{int(g.from[e]), int(g.to[e]), w}
	}
	return build(g.nodes, g.directed, append(edges, g.loops...), g.labels)
}

// AsDirected returns a digraph with the same Laplacian: g if it is directed, or
// else one in which edge e has become edge 2e and its reverse 2e+1.
func (g *Graph) AsDirected() *Graph {
	if g.directed {
		return g
	}
	m := 2 * g.Edges()
	h := &Graph{
		nodes: g.nodes, directed: true, labels: g.labels, loops: g.loops,
		from: make([]int32, 0, m), to: make([]int32, 0, m), weights: make([]float64, 0, m),
	}
	for e, w := range g.weights {
		h.from = append(h.from, g.from[e], g.to[e])
		h.to = append(h.to, g.to[e], g.from[e])
		h.weights = append(h.weights, w, w)
	}
	h.index()
	return h
}

func (g *Graph) edgeName(from, to int) string {
	if g.directed {
		return fmt.Sprintf("edge from %s to %s", g.Label(from), g.Label(to))
	}
	return fmt.Sprintf("edge between %s and %s", g.Label(from), g.Label(to))
}
