package scenario

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/expr"
	"github.com/saddleflow/saddleflow/internal/text"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/record"
)

// systemCode is a compiled `model: system`. It never changes, so any number of
// instances can share it.
//
// The parameters of its programs are the inputs, then the signs of the
// surfaces, then a velocity.
type systemCode struct {
	names        []string
	start        []float64
	lower, upper []float64 // nil if no state is bounded
	inputs       []input
	scope        *expr.Scope
	rates        []expr.Node

	field    *expr.Program
	jacobian *expr.Program // the values of entries; nil with surfaces
	entries  []expr.Entry
	surfaces *surfaceCode
	events   []eventCode

	metricNames []string
	metrics     *expr.Program
}

type input struct {
	name      string
	low, high float64
}

// surfaceCode describes the arguments of the sign functions in the rates.
type surfaceCode struct {
	names         []string
	values, rates *expr.Program
	sparsity      [][]int
}

type eventCode struct {
	hybrid.Event // without its functions
	guard, reset *expr.Program
	targets      []int // the states that reset gives
}

func (sim *Simulation) buildSystem(absTol float64) {
	root, g := sim.root, sim.root.graph
	c := &systemCode{scope: root.newScope()}
	root.get("constants").reserve(c.scope, "t", "the time", g.Time())
	states := root.need("states").list()
	if len(states) == 0 {
		root.get("states").failf("a system needs a state")
	}
	c.readStates(states)
	for k, e := range root.get("inputs").entries() {
		low, high := e.interval()
		c.inputs = append(c.inputs, input{e.key, low, high})
		e.declare(c.scope, e.key, g.Param(k))
	}
	root.get("define").define(c.scope)
	for _, s := range states {
		c.rates = append(c.rates, s.need("rate").expression(c.scope))
	}
	for _, e := range root.get("events").list() {
		c.readEvent(e)
	}
	c.readMetrics(root.get("metrics"))
	sim.Solver.AbsTols = perState(states, "atol", absTol)
	sim.Solver.RelTols = perState(states, "rtol", sim.Solver.RelTol)
	if root.err() == nil {
		c.compileField(g)
		sim.system, sim.Model = c, c.instance(nil)
	}
}

func (c *systemCode) readStates(states []field) {
	bounded := false
	for i, s := range states {
		s.only("name", "start", "rate", "min", "max", "atol", "rtol")
		name, start := s.need("name").word(""), s.get("start").finite(0)
		s.get("name").declare(c.scope, name, s.graph.State(i))
		low, high := s.get("min").number(math.Inf(-1)), s.get("max").number(math.Inf(1))
		if low > high {
			s.failf("min %g is above max %g", low, high)
		} else if start < low || start > high {
			s.failf("%s starts at %g, outside its bounds [%g, %g]", name, start, low, high)
		}
		bounded = bounded || !math.IsInf(low, 0) || !math.IsInf(high, 0)
		c.names, c.start = append(c.names, name), append(c.start, start)
		c.lower, c.upper = append(c.lower, low), append(c.upper, high)
	}
	if !bounded {
		c.lower, c.upper = nil, nil
	}
}

// perState returns a tolerance for each state, or nil if none has its own.
func perState(states []field, key string, common float64) []float64 {
	if !slices.ContainsFunc(states, func(s field) bool { return s.get(key).set() }) {
		return nil
	}
	tolerances := make([]float64, len(states))
	for i, s := range states {
		tolerances[i] = s.get(key).nonNegative(common)
	}
	return tolerances
}

func (c *systemCode) readEvent(f field) {
	f.only("name", "guard", "direction", "at", "every", "set", "stop")
	var e eventCode
	e.Name = cmp.Or(f.get("name").word(""), "event "+strconv.Itoa(len(c.events)+1))
	e.At, e.Every, e.Stop = f.get("at").numbers(), f.get("every").positive(0), f.get("stop").boolean(false)
	if slices.ContainsFunc(c.events, func(other eventCode) bool { return other.Name == e.Name }) {
		f.get("name").failf("two events are named %s", shorten(e.Name))
	}
	triggers := 0
	for _, present := range [...]bool{f.get("guard").set(), len(e.At) > 0, e.Every > 0} {
		if present {
			triggers++
		}
	}
	if triggers != 1 {
		f.failf("an event needs exactly one of guard, at and every")
	}
	if guard := f.get("guard"); guard.set() {
		if strings.ContainsAny(guard.source(), "<>=") {
			guard.failf("a guard is an expression whose zeros fire the event: for a >= b write a - b, with direction: up")
		}
		e.guard = f.graph.Compile(guard.expression(c.scope))
		directions := map[string]ode.Direction{"any": ode.Any, "up": ode.Up, "down": ode.Down}
		e.Direction = directions[f.get("direction").choice("any", "up", "down", "any")]
	} else {
		f.refuse("only an event with a guard has a direction", "direction")
	}
	var values []expr.Node
	for _, assignment := range f.get("set").entries() {
		target := slices.Index(c.names, assignment.key)
		if target < 0 {
			assignment.failf("%s is not a state%s", shorten(assignment.key), text.Hint(assignment.key, c.names))
		}
		e.targets = append(e.targets, target)
		values = append(values, f.get("set").need(assignment.key).expression(c.scope))
	}
	if len(values) > 0 {
		e.reset = f.graph.Compile(values...)
	}
	c.events = append(c.events, e)
}

func (c *systemCode) readMetrics(f field) {
	var values []expr.Node
	for _, e := range f.entries() {
		e.fail(record.CheckName(e.key))
		c.metricNames = append(c.metricNames, e.key)
		values = append(values, f.need(e.key).expression(c.scope))
	}
	c.metrics = f.graph.Compile(values...)
}

func (c *systemCode) compileField(g *expr.Graph) {
	// An argument that no flow can change keeps its plain sign, which can be zero.
	moves := func(arg expr.Node) bool {
		return g.Rate(arg, func(i int) expr.Node { return c.rates[i] }) != expr.Zero ||
			slices.ContainsFunc(g.States(arg), func(i int) bool { return c.rates[i] != expr.Zero })
	}
	rates, args := g.Signs(c.rates, len(c.inputs), moves)
	c.field = g.Compile(rates...)
	if len(args) == 0 {
		c.entries = g.Jacobian(rates)
		c.jacobian = compileEntries(g, c.entries)
		return
	}

	inputNames := make([]string, len(c.inputs))
	for k, in := range c.inputs {
		inputNames[k] = in.name
	}
	s := &surfaceCode{values: g.Compile(args...)}
	velocity := func(i int) expr.Node { return g.Param(len(c.inputs) + len(args) + i) }
	speeds := make([]expr.Node, len(args))
	for k, arg := range args {
		speeds[k] = g.Rate(arg, velocity)
		s.names = append(s.names, "sign("+g.Format(arg, c.names, inputNames)+")")
	}
	s.rates = g.Compile(speeds...)
	for _, rate := range c.rates {
		s.sparsity = append(s.sparsity, g.States(rate))
	}
	c.surfaces = s
}

func compileEntries(g *expr.Graph, entries []expr.Entry) *expr.Program {
	nodes := make([]expr.Node, len(entries))
	for k, e := range entries {
		nodes[k] = e.Node
	}
	return g.Compile(nodes...)
}
