package equations

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/internal/compile/syntax"
	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/internal/spec/problem"
	"github.com/saddleflow/saddleflow/models"
)

// Task is what an algorithm is run on.
type Task struct {
	Network models.Network
	// Code has the costs and constraints as formulas, if they are known so.
	Code []problem.Code
	// Weights, unless nil, returns those of the graph as they are written.
	Weights func(edges graph.Site) graph.Node
	Mixing  problem.Mixing
	// Optimum returns nil if it is not known.
	Optimum func(context.Context) (*problem.Reference, error)
	// Scenario has the keys params, links and disturbance, or none of them.
	Scenario document.Field
	// Library says that the algorithm was written without sight of the scenario,
	// whose constants then hide none of the language's names.
	Library bool
}

var algorithmKeys = []string{"name", "source", "params", "common", "define", "states", "events", "metrics", "claims"}

// Params returns the names of an algorithm's parameters.
func Params(source document.Field) []string {
	var names []string
	for _, e := range source.Get("params").Entries() {
		names = append(names, e.Key)
	}
	return names
}

// ReadAlgorithm compiles an algorithm for a valid network, or returns nil after a failure.
func ReadAlgorithm(source document.Field, task Task) *System {
	c := newCompiler(source)
	source.Refuse("this belongs in the scenario; an algorithm is only "+strings.Join(algorithmKeys, ", "), "model", "graph", "agents", "time")
	source.Only(algorithmKeys...).Get("source").Word("")
	if source.Err() != nil {
		return nil
	}
	c.net = newNetwork(c, task)
	n := c.net
	n.allowBounds()
	c.scope, c.fixed = n.heard.scope, n.exact.scope
	params := source.Get("params").Entries()
	for _, e := range params {
		c.declareParam(e)
	}
	for _, s := range c.declareStates("name", "per", "size", "start", "rate", "next", "min", "max", "atol", "rtol") {
		c.declareState(s)
	}
	definitions := source.Get("define").Entries()
	for _, e := range definitions {
		if e = source.Get("define").Need(e.Key); e.IsFunction() {
			n.defineFunction(e)
		} else {
			c.declare(e, e.Key, &definition{read: func() graph.Node { return e.Value(c.scope) }})
		}
	}
	if source.Err() != nil {
		return nil
	}
	n.links.read(task.Scenario.Get("links"))
	c.readAll(slices.Concat(params, definitions))
	c.checkCommon()
	c.readStates()
	c.readEvents()
	c.readEstimate()
	if n.g.Lanes(n.constraints) > 0 && !c.uses.constraints {
		source.Failf("the problem has constraints, which this algorithm never reads; it needs prox, prox_nonsmooth, or g and dg")
	}
	n.checkBalance()
	c.disturb(task.Scenario.Get("disturbance"))
	metrics := c.readMetrics()
	c.events = append(c.events, n.links.timers...) // last, so that what is sent is the outcome of the instant
	return c.finish(metrics)
}

// declare gives one of the algorithm's own names its meaning.
func (c *compiler) declare(f document.Field, name string, d *definition) {
	switch {
	case !syntax.ValidName(name):
		f.Failf("%s cannot be a name: use letters, digits and _, starting with a letter", document.Quote(name))
	case name == "t" || name == "i" || name == "j":
		f.Failf("t, i and j are the time, the agent and its neighbour, so nothing else can have the name %q", name)
	case c.definitions[name] != nil || c.net.states[name] != nil:
		f.Failf("the name %q is already in use", name)
	}
	if d != nil {
		c.definitions[name] = d
	}
	for _, v := range c.net.views() {
		v.scope.Known = append(v.scope.Known, name)
	}
}

func (c *compiler) declareParam(own document.Field) {
	f := c.paramField(own.Key)
	c.net.params[own.Key] = true
	c.declare(own, own.Key, &definition{read: func() graph.Node {
		v := f.Value(c.fixed)
		if !c.g.Fixed(v) {
			f.Failf("a parameter is constant; what depends on the state or the time belongs in define")
		} else if c.siteOf(v) == graph.Once {
			c.require(v, func() { c.refuseNaN(f, v) })
		}
		return f.Bindable(v)
	}})
}

// refuseNaN fails if a constant that all agents share has one, with the cause if that is known.
func (c *compiler) refuseNaN(f document.Field, n graph.Node) {
	if values, fault := machine.Values(c.g, c.g.Unspread(n)); slices.ContainsFunc(values, math.IsNaN) {
		f.Fail(fault)
		f.Failf("%s is not a number", document.Quote(f.Inline()))
	}
}

// declareState lets a parameter have the name of the state whose start it is.
func (c *compiler) declareState(s *state) {
	if start := s.field.Get("start"); c.net.params[s.Name] && !start.IsList() && start.Word("") == s.Name && c.net.states[s.Name] == nil {
		s.parameter = c.definitions[s.Name]
	} else {
		c.declare(s.field.Get("name"), s.Name, nil)
	}
	c.net.states[s.Name] = s
}

// readEstimate finds x, from which the shared metrics come.
func (c *compiler) readEstimate() {
	n := c.net
	s, d := n.states["x"], c.definitions["x"]
	switch {
	case s != nil && s.site == n.agents && s.shape.Size() == n.Dimension:
		n.x, n.estimates = s.Block, c.g.Reshape(s.leaf, graph.Vector(n.Dimension))
	case s != nil:
		s.field.Failf("x is each agent's estimate, so it is per: agent, and its size is the scenario's dimension, %d", n.Dimension)
	case d == nil || n.params["x"]:
		c.Source.Failf("the algorithm needs an x, the agent's estimate: a state, or a definition such as define: {x: u/mass}")
	case c.g.Size(d.value) != 1 && c.g.Size(d.value) != n.Dimension:
		c.Source.Get("define").Get("x").Failf("x has size %d, but the dimension is %d", c.g.Size(d.value), n.Dimension)
	default:
		n.x = models.Block{Name: "x", Shape: []int{len(n.Agents), n.Dimension}, Axes: []string{"agent", "dimension"}}
		n.estimates = c.g.Over(n.agents, c.g.Reshape(d.value, graph.Vector(n.Dimension)))
		n.estimate = machine.Compile(c.g, n.estimates)
	}
}

// disturb adds the scenario's disturbance to the laws. Its keys are checked with
// those of the other models.
func (c *compiler) disturb(f document.Field) {
	for _, s := range c.states {
		e := f.Get(s.Name)
		if !e.Set() || s.Size() == 0 || s.site == graph.Once || f.Err() != nil {
			continue
		}
		e.Matrix = s.shape
		a := e.Array(s.Shape[0], s.shape.Size(), "each "+s.Axes[0], func(scope *lang.Scope) { e.Reserve(scope, "t", "the time", c.g.Time()) })
		s.law = c.g.Add(s.law, a.At(c.g, c.net.numbers(s.site), c.g.Type(s.leaf)))
	}
}
