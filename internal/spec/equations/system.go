package equations

import (
	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/internal/spec/document"
)

// System is compiled equations. That of a `model: system` never changes, so any
// number of instances can share it. That of an algorithm serves one run at a time,
// as its network's costs do.
type System struct {
	// Source is where the equations are written.
	Source document.Field
	// Start is the state at time 0; see [System.Restart].
	Start        []float64
	Lower, Upper []float64 // nil if no state is bounded
	Inputs       []Input
	// Scope is that of metrics and claims. Its expressions live once.
	Scope *lang.Scope
	// Rates has a node for each block of the state: its rate or, if the system is
	// Discrete, its next value. Their numbers, one after another, are the state's.
	Rates    []graph.Node
	Discrete bool

	states           []*state
	starting         []*state  // in an order in which each start reads only earlier states
	absTols, relTols []float64 // NaN where a state has none of its own
	lags             []float64
	lagReads         [][]int // the components that are read at each lag, or nil if they are many
	events           []*event
	code             *flowCode
	next             *machine.Program // of a map
	advance          *machine.Program // see [compiler.compileAdvance]; nil without long queues

	metricNames []string
	metrics     *machine.Program
	net         *network // nil for a system

	// checks need the whole state or the values of the parameters, and so wait for the end.
	checks []func()
}

// Input is a signal from outside, and its range.
type Input struct {
	Name      string
	Low, High float64
}

// SystemKeys are the keys of a scenario that [ReadSystem] reads.
var SystemKeys = []string{"states", "events", "inputs", "define", "metrics"}

// compiler is a system in the course of being read.
type compiler struct {
	*System
	g *graph.Graph
	// scope is that of the equations: of the system, or of one agent.
	scope *lang.Scope
	// fixed is that of the bounds and tolerances, and for a system of the starts.
	fixed *lang.Scope

	definitions   map[string]*definition
	reading       []string // the definitions in hand, outermost first
	uses          *usage   // of the expression in hand
	remembered    map[recollection]graph.Node
	lagged, pasts []graph.Node // all that a flow delays, and the results
	// suffixes has the name of each state, with the last number that was tried after it, or 1.
	suffixes map[string]int
	closed   bool // whether the state is complete
}

func newCompiler(source document.Field) *compiler {
	c := &compiler{
		System: &System{Source: source}, g: source.Graph, uses: newUsage(),
		definitions: make(map[string]*definition), remembered: make(map[recollection]graph.Node), suffixes: make(map[string]int),
	}
	source.Repeat = c.repeat
	return c
}

// ReadSystem compiles the system of a scenario, or returns nil after a failure.
func ReadSystem(root document.Field) *System {
	c := newCompiler(root)
	c.scope, c.fixed = root.NewScope(), root.Constants
	c.scope.Functions, c.scope.Missing = map[string]lang.Function{"delay": c.delay}, c.later
	root.Get("constants").Reserve(c.scope, "t", "the time", c.g.Time())
	for _, s := range c.declareStates("name", "size", "start", "rate", "next", "min", "max", "atol", "rtol") {
		s.field.Get("name").Declare(c.scope, s.Name, s.leaf)
	}
	for k, e := range root.Get("inputs").Entries() {
		low, high := e.Interval()
		c.Inputs = append(c.Inputs, Input{e.Key, low, high})
		e.Declare(c.scope, e.Key, c.g.Signal(k))
	}
	definitions := root.Get("define").Entries()
	for _, e := range definitions {
		if e = root.Get("define").Need(e.Key); e.DefineFunction(c.scope, nil) {
			continue
		}
		c.definitions[e.Key] = &definition{read: func() graph.Node {
			n := e.Value(c.scope)
			e.Declare(c.scope, e.Key, n)
			return n
		}}
	}
	c.readAll(definitions)
	c.readStates()
	c.readEvents()
	c.Scope = c.scope
	var values []graph.Node
	for _, e := range root.Get("metrics").Entries() {
		c.metricNames = append(c.metricNames, e.Key)
		values = append(values, root.Get("metrics").Need(e.Key).Expression(c.scope))
	}
	return c.finish(values)
}

// finish compiles what has been read, with the values of its own metrics.
func (c *compiler) finish(metrics []graph.Node) *System {
	c.closed = true
	if c.Source.Fail(c.g.Err()); !c.afford() {
		return nil
	}
	c.layOut()
	c.listLags()
	c.warnOfDelayedJumps()
	for _, check := range c.checks {
		if c.Source.Err() == nil {
			c.withoutConsuming(check)
		}
	}
	if c.Source.Err() != nil {
		return nil
	}
	c.metrics = machine.Compile(c.g, metrics...)
	if c.Discrete {
		c.code, c.next = compileFlow(c.g, nil, len(c.Inputs)), machine.Compile(c.g, c.Rates...)
		c.compileAdvance()
	} else {
		c.code = compileFlow(c.g, c.Rates, len(c.Inputs))
	}
	for _, e := range c.events {
		c.compileEvent(e)
	}
	if c.Source.Fail(c.g.Err()); !c.afford() {
		return nil
	}
	return c.System
}
