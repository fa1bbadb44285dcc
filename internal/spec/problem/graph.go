package problem

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/internal/format/table"
	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/laplacian"
)

// graphFileKeys say how to read the file of a graph.
var graphFileKeys = []string{"format", "header", "weighted", "parallel"}

// readGraph returns a connected graph, or nil after a failure. Unless noDigraph
// is empty, it is the reason to refuse one.
func (p *Problem) readGraph(f document.Field, noDigraph string) *laplacian.Graph {
	f.Only(slices.Concat([]string{"nodes", "edges", "kind", "file", "directed", "weight", "labels", "seed", "mixing"}, graphFileKeys, generatorKeys)...)
	directed := f.Get("directed").Boolean(false)
	var g *laplacian.Graph
	var err error
	switch {
	case directed && noDigraph != "":
		err = errors.New(noDigraph)
	case f.Get("file").Set():
		f.Refuse("a graph from a file does not take this key", slices.Concat([]string{"edges", "kind"}, generatorKeys)...)
		g, err = readGraphFile(f, directed)
		if noDigraph != "" && errors.Is(err, laplacian.ErrAsymmetric) {
			err = fmt.Errorf("%s (%w)", noDigraph, err)
		} else if noDigraph != "" && err == nil && g.Directed() {
			err = fmt.Errorf("%s; set directed: false to take each edge both ways", noDigraph)
		}
	case f.Get("kind").Set():
		f.Refuse("a graph of a given kind does not take this key", slices.Concat([]string{"edges"}, graphFileKeys)...)
		g, err = generateGraph(f, directed)
	case f.Get("edges").Set() || f.Get("nodes").Set():
		f.Refuse("a list of edges does not take this key", slices.Concat(graphFileKeys, generatorKeys)...)
		g, err = readEdges(f, directed)
	default:
		err = errors.New("a graph needs one of edges, kind and file")
	}
	if f.Fail(err); f.Err() != nil {
		return nil
	}
	var doubts []string
	if f.Get("file").Set() {
		doubts = g.Warnings()
	}
	if g = p.decorate(f, g); g == nil {
		return nil
	}
	if err := g.CheckConnected(); err != nil {
		f.Failf("%w%s", err, strings.Join(append([]string{""}, doubts...), "; in the file, ")) // a refusal shows no warnings
		return nil
	}
	p.Mixing = readMixing(f, g)
	return g
}

// decorate applies `labels` and `weight`, and makes the nodes and edges known to the tables that name them.
func (p *Problem) decorate(f document.Field, g *laplacian.Graph) *laplacian.Graph {
	var err error
	f.Nodes = table.Nodes{Count: g.Nodes(), Labels: []func(int) string{g.Label}}
	if labels := f.Get("labels"); labels.Set() {
		var names []string
		for _, label := range labels.List() {
			names = append(names, label.Word(""))
		}
		g, err = g.WithLabels(names)
		if labels.Fail(err); f.Err() != nil {
			return nil
		}
		f.Nodes.Labels = slices.Insert(f.Nodes.Labels, 0, g.Label)
	}
	edge := g.Edge
	f.Edges = table.Edges{Count: g.Edges(), Directed: g.Directed(), Ends: func(e int) (from, to int) { return edge(e).From, edge(e).To }}
	if scale := f.Get("weight"); scale.Set() {
		weights := g.Weights()
		p.unscaled = g.Weights()
		factors := scale.Rows(len(weights), 1, document.EachEdge)
		if f.Err() != nil {
			return nil
		}
		for e := range weights {
			weights[e] *= factors[e]
			if factors[e] <= 0 {
				scale.Failf("the weight %g of edge %d is not positive", factors[e], e+1)
			}
		}
		g, err = g.WithWeights(weights)
		scale.Fail(err)
	}
	if f.Err() != nil {
		return nil
	}
	return g
}

func readGraphFile(f document.Field, directed bool) (*laplacian.Graph, error) {
	settings := laplacian.ReadSettings{
		Format:   laplacian.Format(f.Get("format").Choice("", "edges", "adjacency", "matrix-market", "graphml", "gml")),
		Directed: directed, Undirected: !directed && f.Get("directed").Set(),
		Header: f.Get("header").Optional(), Unweighted: !f.Get("weighted").Boolean(true),
		Parallel: laplacian.Parallel(f.Get("parallel").Choice("", "add", "merge")),
	}
	path := f.Get("file").File()
	if f.Err() != nil {
		return nil, f.Err()
	}
	g, err := laplacian.ReadFile(path, &settings)
	if err != nil {
		return nil, err
	}
	for _, warning := range g.Warnings() {
		f.Warnf("%s: %s", f.Get("file").Word(""), warning)
	}
	if f.Get("nodes").Integer(g.Nodes(), 1, laplacian.MaxNodes) != g.Nodes() {
		f.Get("nodes").Failf("the file has %d nodes", g.Nodes())
	}
	return g, nil
}

func readEdges(f document.Field, directed bool) (*laplacian.Graph, error) {
	nodes := f.Get("nodes").Integer(0, 1, laplacian.MaxNodes)
	items := f.Get("edges").List()
	edges := make([]laplacian.Edge, len(items))
	largest := 1
	for e, item := range items {
		parts := item.List()
		if len(parts) != 2 && len(parts) != 3 {
			item.Failf("an edge is [from, to] or [from, to, weight]")
			break
		}
		edges[e] = laplacian.Edge{From: readAgentNumber(parts[0], nodes), To: readAgentNumber(parts[1], nodes), Weight: 1}
		if len(parts) == 3 {
			edges[e].Weight = item.Item(parts[2], "weight").Number(1)
		}
		largest = max(largest, edges[e].From+1, edges[e].To+1)
	}
	if f.Err() != nil {
		return nil, f.Err()
	}
	build := laplacian.New
	if directed {
		build = laplacian.NewDirected
	}
	g, err := build(max(nodes, largest), edges)
	if bad := (*laplacian.EdgeError)(nil); errors.As(err, &bad) {
		items[bad.Index].Fail(err)
	}
	if err == nil {
		for _, warning := range g.Warnings() {
			f.Get("edges").Warnf("%s", warning)
		}
	}
	if zero := slices.IndexFunc(edges, func(e laplacian.Edge) bool { return e.Weight == 0 }); zero >= 0 && err == nil {
		if cut := g.CheckConnected(); cut != nil {
			items[zero].Failf("a weight of 0 is no edge, and %w", cut)
		}
	}
	return g, err
}

// readAgentNumber returns the index of the agent whose number f gives. A count of 0 is not known yet.
func readAgentNumber(f document.Field, count int) int {
	number := f.Number(1)
	switch {
	case number < 1:
		f.Failf("there is no agent %g: agents count from 1", number)
	case count > 0 && number > float64(count):
		f.Failf("there is no agent %g: the graph has %d nodes", number, count)
	default:
		return f.Integer(1, 1, laplacian.MaxNodes) - 1
	}
	return 0
}

var (
	generatorKeys = []string{"rows", "columns", "probability", "degree", "rewire", "chords", "max_degree", "extra"}
	graphKinds    = []string{"ring", "path", "star", "complete", "grid", "random", "erdos-renyi", "regular", "random-regular", "small-world", "ring-with-chords"}
)

func generateGraph(f document.Field, directed bool) (*laplacian.Graph, error) {
	kind := f.Get("kind").Choice("ring", graphKinds...)
	seed := f.FixedSeed
	if own := f.Get("seed"); own.Set() {
		value := own.AsSeed()
		seed = func() uint64 { return value }
	}
	if kind != "grid" || !f.Get("rows").Set() || !f.Get("columns").Set() {
		f.Need("nodes")
	}
	n := f.Get("nodes").Integer(0, 1, laplacian.MaxNodes)

	// Keys of the other kinds are tolerated, so that a sweep can vary the kind.
	var used []string
	option := func(key string) document.Field {
		used = append(used, key)
		return f.Get(key)
	}
	generate := generator(kind, directed, n, seed, option)
	for _, key := range generatorKeys {
		if f.Get(key).Set() && !slices.Contains(used, key) {
			f.Get(key).Warnf("ignored, since this kind of graph does not take it")
		}
	}
	if f.Err() != nil {
		return nil, f.Err()
	}
	g, err := generate()
	if err == nil && directed {
		g = g.AsDirected()
	}
	return g, err
}

// generator reads the options of a kind of graph, and returns what makes it.
func generator(kind string, directed bool, n int, seed func() uint64, option func(string) document.Field) func() (*laplacian.Graph, error) {
	count := func(key string, otherwise int) int { return option(key).Integer(otherwise, 0, laplacian.MaxEdges) }
	switch {
	case kind == "grid":
		rows, columns := gridShape(n, option("rows"), option("columns"))
		return func() (*laplacian.Graph, error) { return laplacian.Grid(rows, columns) }
	case kind == "random" && directed:
		extra := count("extra", max(min(n, n*(n-2)), 0))
		return func() (*laplacian.Graph, error) { return laplacian.RandomDigraph(n, extra, seed()) }
	case kind == "random" || kind == "erdos-renyi":
		p := option("probability").NonNegative(min(option("degree").Positive(4)/float64(max(n-1, 1)), 1))
		return func() (*laplacian.Graph, error) { return laplacian.ErdosRenyi(n, p, seed()) }
	case kind == "regular" || kind == "random-regular":
		degree := count("degree", min(4, n-1))
		return func() (*laplacian.Graph, error) { return laplacian.RandomRegular(n, degree, seed()) }
	case kind == "small-world":
		degree, rewire := count("degree", min(4, (n-1)/2*2)), option("rewire").NonNegative(0.1)
		return func() (*laplacian.Graph, error) { return laplacian.SmallWorld(n, degree, rewire, seed()) }
	case kind == "ring-with-chords":
		chords, most := count("chords", n/2), count("max_degree", 0)
		return func() (*laplacian.Graph, error) { return laplacian.RingWithChords(n, chords, most, seed()) }
	case kind == "ring" && directed:
		return func() (*laplacian.Graph, error) { return laplacian.DirectedRing(n) }
	}
	simple := map[string]func(int) (*laplacian.Graph, error){
		"ring": laplacian.Ring, "path": laplacian.Path, "star": laplacian.Star, "complete": laplacian.Complete,
	}
	return func() (*laplacian.Graph, error) { return simple[kind](n) }
}

// gridShape completes the shape of a grid, by default to the squarest one of n nodes.
func gridShape(n int, rowsField, columnsField document.Field) (rows, columns int) {
	rows, columns = rowsField.Integer(0, 1, laplacian.MaxNodes), columnsField.Integer(0, 1, laplacian.MaxNodes)
	if n == 0 {
		return rows, columns
	}
	if rows == 0 && columns == 0 {
		rows = int(math.Sqrt(float64(n)))
		for n%rows != 0 {
			rows--
		}
	}
	if rows == 0 {
		rows = n / columns
	} else if columns == 0 {
		columns = n / rows
	}
	if rows*columns != n {
		rowsField.Failf("%d rows of %d do not make %d nodes", rows, columns, n)
	}
	return rows, columns
}
