package equations

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
)

// network is the lanes of an algorithm, and the links between them.
//
// An undirected edge has two sides, one for each end as the hearer, and a directed
// one has one. A term of a sum over neighbours is built in the lanes of the edges,
// once for each side. What the sides have in common is then computed only once.
type network struct {
	models.Network
	c    *compiler
	g    *graph.Graph
	task Task

	agents, edges, constraints graph.Site
	// ends[k] gives each edge the agent that hears on side k, and speaks on the other.
	ends [2]*graph.Link
	// hearers gives each side of each edge its hearer.
	hearers *graph.Link
	holders *graph.Link // of the constraints
	sides   int

	states map[string]*state
	params map[string]bool
	costs  *costs
	links  links
	// In heard, neighbours' values come through the links. In current and whole they are exact,
	// but an edge that is down is absent there too, and whole also knows what only metrics may.
	// In exact, which is for constants, there are no links.
	heard, current, whole, exact *view

	own      *lang.Scope           // of the algorithm's functions, around the views
	known    map[string]graph.Node // the names of the network that have been asked for
	indices  map[graph.Site]graph.Node
	shadowed map[string]bool // those that the scenario has taken, once that has been said

	mixes, pushes bool // mix and push have been called

	x         models.Block
	estimates graph.Node
	estimate  *machine.Program // nil if x is a state
}

func newNetwork(c *compiler, task Task) *network {
	g, net := c.g, task.Network.Graph
	n := &network{
		Network: task.Network, c: c, g: g, task: task, agents: g.NewSite(net.Nodes()), edges: g.NewSite(net.Edges()), sides: 2,
		states: make(map[string]*state), params: make(map[string]bool), known: make(map[string]graph.Node), indices: make(map[graph.Site]graph.Node),
		shadowed: make(map[string]bool), estimates: graph.None,
		own: &lang.Scope{Parent: c.Source.Constants, Flat: make(map[graph.Node]bool)},
	}
	if net.Directed() {
		n.sides = 1
	}
	first, second := make([]int32, net.Edges()), make([]int32, net.Edges())
	for e := range first {
		edge := net.Edge(e)
		if first[e], second[e] = int32(edge.From), int32(edge.To); net.Directed() {
			first[e], second[e] = second[e], first[e]
		}
	}
	n.ends = [2]*graph.Link{g.NewLink(n.agents, n.edges, first), g.NewLink(n.agents, n.edges, second)}
	n.hearers = g.NewArcs(n.ends, n.sides)

	var holders []int32
	for i, a := range n.Agents {
		for range a.Constraints {
			holders = append(holders, int32(i))
		}
	}
	n.constraints = g.NewSite(len(holders))
	n.holders = g.NewLink(n.agents, n.constraints, holders)
	n.costs, n.links = newCosts(n), links{n: n, up: graph.One}
	n.heard, n.current, n.whole, n.exact = n.newView(&n.links), n.newView(&n.links), n.newView(&n.links), n.newView(&links{up: graph.One})
	return n
}

func (n *network) views() []*view { return []*view{n.heard, n.current, n.whole, n.exact} }

// defineFunction adds one of the algorithm's own.
func (n *network) defineFunction(f document.Field) {
	f.DefineFunction(n.own, nil)
	for name := range n.own.Functions {
		if n.heard.scope.Functions[name] != nil {
			f.Failf("there is a function %s already", name)
		}
	}
}

func (n *network) axis(s graph.Site) string {
	return map[graph.Site]string{n.agents: "agent", n.edges: "edge", n.constraints: "constraint"}[s]
}

func (n *network) laneName(s graph.Site, lane int) string {
	if s == n.edges {
		e := n.Graph.Edge(lane)
		return fmt.Sprintf("%d-%d", e.From+1, e.To+1)
	}
	return strconv.Itoa(lane + 1)
}

// numbers returns the number of each lane, from 1.
func (n *network) numbers(s graph.Site) graph.Node {
	if _, done := n.indices[s]; !done {
		n.indices[s] = n.g.Counting(graph.Type{Site: s}, 1)
	}
	return n.indices[s]
}

// starts returns the agents' own first estimates.
func (n *network) starts() graph.Node {
	x := models.Rows{Data: make([]float64, len(n.Agents)*n.Dimension), Dim: n.Dimension}
	n.Start(x)
	return n.g.Data(graph.Type{Site: n.agents, Shape: graph.Vector(n.Dimension)}, x.Data, nil)
}

// at returns an agent's value on the edges at whose end k it is.
func (n *network) at(k int, a graph.Node) graph.Node { return n.g.Gather(n.ends[k], a) }

// sum gives each agent the sum of the terms on the sides where it hears, over the edges that are up.
func (n *network) sum(up graph.Node, terms []graph.Node) graph.Node {
	for side, term := range terms {
		terms[side] = n.g.Select(up, term, graph.Zero)
	}
	return n.g.Sum(n.hearers, terms...)
}

// degrees returns the number of those whom each agent hears, and of those who hear it.
func (n *network) degrees(up graph.Node) (in, out graph.Node) {
	in = n.sum(up, slices.Repeat([]graph.Node{graph.One}, n.sides))
	if n.sides == 2 {
		return in, in
	}
	return in, n.g.Sum(n.ends[1], up)
}

// facts are the names that the network gives a meaning, apart from the degrees.
var facts = []string{"N", "dimension", "lambda2", "lambda_n", "unit", "mix_norm", "mix_min"}

// fact returns one of the facts, or the weight a_ij.
func (n *network) fact(name string) (graph.Node, error) {
	const mostAgents = 5000
	if v, known := n.known[name]; known {
		return v, nil
	}
	switch g, count := n.g, len(n.Agents); {
	case name == "N":
		n.known[name] = g.Int(count)
	case name == "dimension":
		n.known[name] = g.Int(n.Dimension)
	case name == "a_ij" && n.task.Weights != nil:
		n.known[name] = n.task.Weights(n.edges)
	case name == "a_ij":
		n.known[name] = g.Data(graph.Type{Site: n.edges}, n.Graph.Weights(), nil)
	case name == "unit" && count > mostAgents:
		return 0, fmt.Errorf("unit has an entry for each pair of agents, so its limit is %d agents", mostAgents)
	case name == "unit":
		n.known[name] = g.Recast(g.Identity(count), graph.Type{Site: n.agents, Shape: graph.Vector(count)})
	case name == "mix_norm", name == "mix_min":
		measure := n.task.Mixing.Norm
		if name == "mix_min" {
			measure = n.task.Mixing.Least
		}
		value, err := measure(context.Background(), n.Graph)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", name, err)
		}
		n.known[name] = g.Approximate(name, value)
	default:
		spectrum := laplacian.NewSpectrum(n.Graph)
		eigenvalue := spectrum.Lambda2
		if name == "lambda_n" {
			eigenvalue = spectrum.LambdaN
		}
		value, err := eigenvalue(context.Background(), n.Graph.Weights())
		if err != nil {
			return 0, fmt.Errorf("%s: %w", name, err)
		}
		n.known[name] = g.Approximate(name, value)
	}
	return n.known[name], nil
}

// given returns a name of the scenario's agents.define, or None. Names c1, c2, ... are also the vector c.
func (n *network) given(name string) (graph.Node, error) {
	v, err := n.defined(name)
	if v != graph.None && n.g.Shape(v).IsMatrix() && n.c.Source.Constants.Has(name) {
		return graph.None, nil // released scenarios could have both, and meant the constant
	} else if v != graph.None || err != nil {
		return v, err
	}
	var entries []graph.Node
	for {
		entry, err := n.defined(name + strconv.Itoa(len(entries)+1))
		if err != nil || entry == graph.None && entries == nil {
			return graph.None, err
		} else if entry == graph.None {
			return n.g.Concat(entries...), nil
		}
		entries = append(entries, entry)
	}
}

func (n *network) defined(name string) (graph.Node, error) {
	var nodes []graph.Node
	for _, code := range n.task.Code {
		if node := code.Defined(name); node != graph.None {
			nodes = append(nodes, node)
		}
	}
	switch {
	case nodes == nil:
		return graph.None, nil
	case len(nodes) < len(n.task.Code):
		return graph.None, fmt.Errorf("only %d of the %d agents define %s", len(nodes), len(n.task.Code), name)
	}
	for k, node := range nodes {
		if n.g.Varies(node) {
			return graph.None, fmt.Errorf("the agents' %s depends on the coordinates, so only their costs and constraints can use it", name)
		} else if first, own := n.g.Shape(nodes[0]), n.g.Shape(node); own != first {
			return graph.None, fmt.Errorf("%s is %v for agent 1, but %v for agent %d", name, first, own, k+1)
		}
	}
	return n.costs.family(n.agents, nodes, nil).substitute(graph.Zero, value), nil
}

// residual returns that of the meter. A constraint's state named theta is its multiplier.
func (n *network) residual(meter *models.Meter, x models.Rows, y []float64) float64 {
	if s := n.states["theta"]; s != nil && s.site == n.constraints && s.shape == graph.Number {
		return meter.Residual(x, s.Of(y))
	}
	return meter.ProxResidual(x)
}
