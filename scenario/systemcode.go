package scenario

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/document"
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
	root, g := sim.root, sim.root.Graph
	c := &systemCode{scope: root.NewScope()}
	root.Get("constants").Reserve(c.scope, "t", "the time", g.Time())
	states := root.Need("states").List()
	if len(states) == 0 {
		root.Get("states").Failf("a system needs a state")
	}
	c.readStates(states)
	for k, e := range root.Get("inputs").Entries() {
		low, high := e.Interval()
		c.inputs = append(c.inputs, input{e.Key, low, high})
		e.Declare(c.scope, e.Key, g.Param(k))
	}
	root.Get("define").Define(c.scope)
	for _, s := range states {
		c.rates = append(c.rates, s.Need("rate").Expression(c.scope))
	}
	for _, e := range root.Get("events").List() {
		c.readEvent(e)
	}
	c.readMetrics(root.Get("metrics"))
	sim.Solver.AbsTols = perState(states, "atol", absTol)
	sim.Solver.RelTols = perState(states, "rtol", sim.Solver.RelTol)
	if root.Err() == nil {
		c.compileField(g)
		sim.system, sim.Model = c, c.instance(nil)
	}
}

func (c *systemCode) readStates(states []document.Field) {
	bounded := false
	for i, s := range states {
		s.Only("name", "start", "rate", "min", "max", "atol", "rtol")
		name, start := s.Need("name").Word(""), s.Get("start").Finite(0)
		s.Get("name").Declare(c.scope, name, s.Graph.State(i))
		low, high := s.Get("min").Number(math.Inf(-1)), s.Get("max").Number(math.Inf(1))
		if low > high {
			s.Failf("min %g is above max %g", low, high)
		} else if start < low || start > high {
			s.Failf("%s starts at %g, outside its bounds [%g, %g]", name, start, low, high)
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
func perState(states []document.Field, key string, common float64) []float64 {
	if !slices.ContainsFunc(states, func(s document.Field) bool { return s.Get(key).Set() }) {
		return nil
	}
	tolerances := make([]float64, len(states))
	for i, s := range states {
		tolerances[i] = s.Get(key).NonNegative(common)
	}
	return tolerances
}

func (c *systemCode) readEvent(f document.Field) {
	f.Only("name", "guard", "direction", "at", "every", "set", "stop")
	var e eventCode
	e.Name = cmp.Or(f.Get("name").Word(""), "event "+strconv.Itoa(len(c.events)+1))
	e.At, e.Every, e.Stop = f.Get("at").Numbers(), f.Get("every").Positive(0), f.Get("stop").Boolean(false)
	if slices.ContainsFunc(c.events, func(other eventCode) bool { return other.Name == e.Name }) {
		f.Get("name").Failf("two events are named %s", document.Quote(e.Name))
	}
	triggers := 0
	for _, present := range [...]bool{f.Get("guard").Set(), len(e.At) > 0, e.Every > 0} {
		if present {
			triggers++
		}
	}
	if triggers != 1 {
		f.Failf("an event needs exactly one of guard, at and every")
	}
	if guard := f.Get("guard"); guard.Set() {
		if strings.ContainsAny(guard.Source(), "<>=") {
			guard.Failf("a guard is an expression whose zeros fire the event: for a >= b write a - b, with direction: up")
		}
		e.guard = f.Graph.Compile(guard.Expression(c.scope))
		directions := map[string]ode.Direction{"any": ode.Any, "up": ode.Up, "down": ode.Down}
		e.Direction = directions[f.Get("direction").Choice("any", "up", "down", "any")]
	} else {
		f.Refuse("only an event with a guard has a direction", "direction")
	}
	var values []expr.Node
	for _, assignment := range f.Get("set").Entries() {
		target := slices.Index(c.names, assignment.Key)
		if target < 0 {
			assignment.Failf("%s is not a state%s", document.Quote(assignment.Key), text.Hint(assignment.Key, c.names))
		}
		e.targets = append(e.targets, target)
		values = append(values, f.Get("set").Need(assignment.Key).Expression(c.scope))
	}
	if len(values) > 0 {
		e.reset = f.Graph.Compile(values...)
	}
	c.events = append(c.events, e)
}

func (c *systemCode) readMetrics(f document.Field) {
	var values []expr.Node
	for _, e := range f.Entries() {
		e.Fail(record.CheckName(e.Key))
		c.metricNames = append(c.metricNames, e.Key)
		values = append(values, f.Need(e.Key).Expression(c.scope))
	}
	c.metrics = f.Graph.Compile(values...)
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
