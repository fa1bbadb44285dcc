package equations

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
)

// System is a compiled `model: system`. It never changes, so any number of
// instances can share it.
type System struct {
	Names        []string
	Start        []float64
	Lower, Upper []float64 // nil if no state is bounded
	Inputs       []Input
	Scope        *expr.Scope
	Rates        []expr.Node
	// AbsTols and RelTols are nil unless a state has its own.
	AbsTols, RelTols []float64

	code   *flowCode
	events []eventCode

	metricNames []string
	metrics     *expr.Program
}

// Input is a signal from outside, and its range.
type Input struct {
	Name      string
	Low, High float64
}

type eventCode struct {
	hybrid.Event // without its functions
	guarded      bool
	level        expr.Node // of the guard
	guard        *guardCode
	reset        *expr.Program
	targets      []int // the states that reset gives
}

// SystemKeys are the keys of a scenario that [ReadSystem] reads.
var SystemKeys = []string{"states", "events", "inputs", "define", "metrics"}

// ReadSystem compiles the system of a scenario, or returns nil after a failure.
// The tolerances are for the states that have none of their own.
func ReadSystem(root document.Field, absTol, relTol float64) *System {
	g := root.Graph
	c := &System{Scope: root.NewScope()}
	root.Get("constants").Reserve(c.Scope, "t", "the time", g.Time())
	states := root.Need("states").List()
	if len(states) == 0 {
		root.Get("states").Failf("a system needs a state")
	}
	c.readStates(states)
	for k, e := range root.Get("inputs").Entries() {
		low, high := e.Interval()
		c.Inputs = append(c.Inputs, Input{e.Key, low, high})
		e.Declare(c.Scope, e.Key, g.Param(k))
	}
	root.Get("define").Define(c.Scope)
	for _, s := range states {
		c.Rates = append(c.Rates, s.Need("rate").Expression(c.Scope))
	}
	for _, e := range root.Get("events").List() {
		c.readEvent(e)
	}
	c.readMetrics(root.Get("metrics"))
	c.AbsTols, c.RelTols = perState(states, "atol", absTol), perState(states, "rtol", relTol)
	if root.Err() != nil {
		return nil
	}
	c.code = compileFlow(g, c.Rates, len(c.Inputs))
	for k := range c.events {
		if e := &c.events[k]; e.guarded {
			e.guard = c.code.compileGuard(e.level)
		}
	}
	return c
}

func (c *System) readStates(states []document.Field) {
	bounded := false
	for i, s := range states {
		s.Only("name", "start", "rate", "min", "max", "atol", "rtol")
		name, start := s.Need("name").Word(""), s.Get("start").Finite(0)
		s.Get("name").Declare(c.Scope, name, s.Graph.State(i))
		low, high := s.Get("min").Number(math.Inf(-1)), s.Get("max").Number(math.Inf(1))
		if low > high {
			s.Failf("min %g is above max %g", low, high)
		} else if start < low || start > high {
			s.Failf("%s starts at %g, outside its bounds [%g, %g]", name, start, low, high)
		}
		bounded = bounded || !math.IsInf(low, 0) || !math.IsInf(high, 0)
		c.Names, c.Start = append(c.Names, name), append(c.Start, start)
		c.Lower, c.Upper = append(c.Lower, low), append(c.Upper, high)
	}
	if !bounded {
		c.Lower, c.Upper = nil, nil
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

func (c *System) readEvent(f document.Field) {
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
		e.guarded, e.level = true, guard.Expression(c.Scope)
		directions := map[string]ode.Direction{"any": ode.Any, "up": ode.Up, "down": ode.Down}
		e.Direction = directions[f.Get("direction").Choice("any", "up", "down", "any")]
	} else {
		f.Refuse("only an event with a guard has a direction", "direction")
	}
	var values []expr.Node
	for _, assignment := range f.Get("set").Entries() {
		target := slices.Index(c.Names, assignment.Key)
		if target < 0 {
			assignment.Failf("%s is not a state%s", document.Quote(assignment.Key), text.Hint(assignment.Key, c.Names))
		}
		e.targets = append(e.targets, target)
		values = append(values, f.Get("set").Need(assignment.Key).Expression(c.Scope))
	}
	if len(values) > 0 {
		e.reset = f.Graph.Compile(values...)
	}
	c.events = append(c.events, e)
}

func (c *System) readMetrics(f document.Field) {
	var values []expr.Node
	for _, e := range f.Entries() {
		c.metricNames = append(c.metricNames, e.Key)
		values = append(values, f.Need(e.Key).Expression(c.Scope))
	}
	c.metrics = f.Graph.Compile(values...)
}
