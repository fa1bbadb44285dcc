package equations

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/document"
	"github.com/saddleflow/saddleflow/internal/expr"
	"github.com/saddleflow/saddleflow/internal/memory"
	"github.com/saddleflow/saddleflow/models"
)

// state is a block of the state: a row of entries for each lane of a space.
type state struct {
	models.Block
	field   document.Field // absent for one that the compiler adds
	added   bool
	space   expr.Space
	columns expr.Vector
	// start and law, its rate or next value, may be numbers that stand for every entry.
	start, law expr.Vector
	// parameter is that of the same name, which is then its start.
	parameter *definition
	// limits holds min, max, atol and rtol, of which any may be nil.
	limits [4]expr.Vector

	begin   *expr.Program // of the start
	rising  bool          // whether its rate is never negative
	ordered bool          // whether it is listed in starting
}

var limitKeys = [...]string{"min", "max", "atol", "rtol"}

func (c *compiler) size() int {
	if len(c.states) == 0 {
		return 0
	}
	last := c.states[len(c.states)-1]
	return last.Offset + last.Size()
}

// addState appends a block with so many entries in each lane. An empty axis leaves
// a single entry without one.
func (c *compiler) addState(f document.Field, name string, space expr.Space, entries int, axis string) *state {
	s := &state{Block: models.Block{Name: name, Offset: c.size()}, field: f, space: space}
	if space != expr.Scalar {
		s.Shape, s.Axes = []int{c.g.Lanes(space)}, []string{c.net.axis(space)}
	}
	if axis != "" {
		s.Shape, s.Axes = append(s.Shape, entries), append(s.Axes, axis)
	}
	const copies = 16 // that an explicit method and the programs keep
	if total := s.Offset + s.Size(); total > document.MaxNumbers {
		f.Failf("with %s the state has %d numbers, which passes the limit of %d", name, total, document.MaxNumbers)
	} else {
		f.Fail(memory.Check(memory.Floats(total, copies), fmt.Sprintf("a state of %d numbers", total), "use fewer agents or smaller states"))
	}
	if f.Err() != nil {
		entries, s.Shape = 1, nil
	}
	for k := range entries {
		s.columns = append(s.columns, c.g.Column(space, s.Offset+k, entries))
	}
	c.states = append(c.states, s)
	return s
}

// remember adds a state of the compiler's own, which rests unless it is given a law.
func (c *compiler) remember(name string, space expr.Space, start expr.Vector) *state {
	free := name
	for k := 2; c.scope.Has(free) || slices.ContainsFunc(c.states, func(s *state) bool { return s.Name == free }); k++ {
		free = name + "_" + strconv.Itoa(k)
	}
	axis := ""
	if len(start) > 1 {
		axis = free + "_entry"
	}
	s := c.addState(c.Source, free, space, len(start), axis)
	if s.added, s.start, s.law = true, start, (expr.Vector{expr.Zero}); c.Discrete {
		s.law = s.columns
	}
	return s
}

// declareStates lays out the states that are written, and tells a map from a flow.
func (c *compiler) declareStates(keys ...string) []*state {
	fields := c.Source.Need("states").List()
	if len(fields) == 0 {
		c.Source.Get("states").Failf("a state is needed, as in states: [{name: x, rate: -x}]")
	}
	for k, f := range fields {
		name, discrete := f.Only(keys...).Need("name").Word(""), f.Get("next").Set()
		switch {
		case discrete && f.Get("rate").Set():
			f.Failf("a state has a rate or a next value, not both")
		case k == 0:
			c.Discrete = discrete
		case discrete != c.Discrete && (discrete || f.Get("rate").Set()):
			f.Failf("either every state has a rate, or every state has a next value; in a flow, an event can set a state whose rate is 0")
		}
		if c.net == nil {
			c.addState(f, name, expr.Scalar, 1, "")
		} else {
			space, entries, axis := c.net.shape(f, name)
			c.addState(f, name, space, entries, axis)
		}
	}
	return c.states
}

// readStates reads the laws, starts and limits of the states that are written.
func (c *compiler) readStates() {
	key := "rate"
	if c.Discrete {
		key = "next"
	}
	for _, s := range slices.Clone(c.states) {
		if s.added {
			continue
		}
		f := s.field
		s.law = c.readFor(s, f.Need(key), c.scope, c.iterations())
		if c.net != nil && s.space == c.net.edges {
			s.law = c.net.links.resting(s, s.law)
		}
		c.aside(func() { s.start = c.readStart(s) })
		for k, key := range limitKeys {
			if limit := f.Get(key); limit.Set() {
				if s.limits[k] = c.readFor(s, limit, c.fixed, nil); !c.allFixed(s.limits[k]) {
					limit.Failf("it cannot depend on the state or the time")
				}
			}
		}
	}
}

func (c *compiler) allFixed(v expr.Vector) bool {
	return !slices.ContainsFunc(v, func(n expr.Node) bool { return !c.g.Fixed(n) })
}

// iterations returns what the random numbers of a law are counted by, or nil.
func (c *compiler) iterations() func() expr.Node {
	if !c.Discrete {
		return nil
	}
	return c.g.Time
}

func (c *compiler) readStart(s *state) expr.Vector {
	f := s.field.Get("start")
	switch {
	case c.net == nil:
		return expr.Vector{c.g.Decimal(f.Finite(0))}
	case s.parameter != nil && len(s.parameter.value) != 1 && len(s.parameter.value) != len(s.columns):
		f.Failf("the parameter has size %d, but the state has size %d", len(s.parameter.value), len(s.columns))
	case s.parameter != nil && (s.space == c.net.agents || c.spaceOf(s.parameter.value) == expr.Scalar):
		return s.parameter.value
	case f.Set():
		return c.readFor(s, f, c.scope, nil)
	case s.Name == "x" && len(s.columns) == c.net.Dimension && s.space == c.net.agents:
		return c.net.starts()
	}
	return expr.Vector{expr.Zero}
}

// readFor reads a value for the entries of a state, in the scope of its lanes. Its
// rand and randn are drawn afresh for each value of count; if that is nil they are refused.
func (c *compiler) readFor(s *state, f document.Field, scope *expr.Scope, count func() expr.Node) expr.Vector {
	read := func(scope *expr.Scope) expr.Vector {
		inner := &expr.Scope{Parent: scope, Entries: len(s.columns)}
		if count != nil {
			index, _ := scope.Lookup(document.DrawIndex)
			draw := f.Draws(index)
			inner.Fresh = func() expr.Node { return c.g.Redraw(draw(), count()) }
		}
		v := f.Value(inner)
		if len(v) != 1 && len(v) != len(s.columns) {
			f.Failf("%s has size %d, but %s has size %d%s", document.Quote(f.Inline()), len(v), s.Name, len(s.columns), c.sizeHint())
			return v[:1]
		}
		return v
	}
	switch {
	case c.net == nil || s.space == c.net.agents:
		return read(scope)
	case s.space == c.net.edges:
		return c.readForEdge(s, f, read)
	}
	return read(c.net.heard.constraint())
}

func (c *compiler) sizeHint() string {
	if c.net == nil {
		return ""
	}
	return "; give the state a size (1, dimension, agents or a number), or make a number with norm or dot"
}

// rows returns the node that has a value for every entry of a state.
func (c *compiler) rows(s *state, v expr.Vector) expr.Node {
	parts := make([]expr.Node, len(s.columns))
	for k := range parts {
		parts[k] = v.At(k)
	}
	return c.g.Join(s.space, parts...)
}

// layOut turns the states into rates, bounds and a start.
func (c *compiler) layOut() {
	for _, s := range c.states {
		law := s.law
		if c.Discrete {
			law = c.within(s, law)
		}
		c.Rates, s.begin = append(c.Rates, c.rows(s, law)), c.g.Compile(c.rows(s, s.start))
		s.rising = s.limits[1] != nil && c.g.NeverNegative(c.rows(s, law))
	}
	c.Lower, c.Upper = c.limit(0, math.Inf(-1)), c.limit(1, math.Inf(1))
	unbounded := func(v []float64) bool {
		return !slices.ContainsFunc(v, func(b float64) bool { return !math.IsInf(b, 0) })
	}
	if unbounded(c.Lower) && unbounded(c.Upper) && !slices.Contains(c.Lower, math.Inf(1)) && !slices.Contains(c.Upper, math.Inf(-1)) {
		c.Lower, c.Upper = nil, nil
	} else if c.Lower == nil {
		c.Lower = slices.Repeat([]float64{math.Inf(-1)}, c.size())
	} else if c.Upper == nil {
		c.Upper = slices.Repeat([]float64{math.Inf(1)}, c.size())
	}
	c.absTols, c.relTols = c.limit(2, math.NaN()), c.limit(3, math.NaN())
	for _, s := range c.states {
		c.orderStart(s, nil)
	}
	if c.Start = make([]float64, c.size()); c.Source.Err() == nil {
		c.Restart(c.Start, 0, nil)
		c.checkStart()
	}
}

// within clips a value to the bounds of a state.
func (c *compiler) within(s *state, v expr.Vector) expr.Vector {
	for k, clip := range [...]func(a, b expr.Node) expr.Node{c.g.Max, c.g.Min} {
		if s.limits[k] != nil {
			v, _ = expr.Zip(func(e ...expr.Node) expr.Node { return clip(e[0], e[1]) }, v, s.limits[k]) // their sizes are checked
		}
	}
	return v
}

// limit returns one of the limits for every component, or nil if no state has it.
func (c *compiler) limit(k int, otherwise float64) []float64 {
	var all []float64
	for _, s := range c.states {
		if s.limits[k] == nil {
			continue
		} else if all == nil {
			all = slices.Repeat([]float64{otherwise}, c.size())
		}
		c.g.Compile(c.rows(s, s.limits[k])).NewFrame().Eval(s.Of(all), 0, nil)
		for _, v := range s.Of(all) {
			if f := s.field.Get(limitKeys[k]); math.IsNaN(v) {
				f.Failf("%s is not a number", document.Quote(f.Inline()))
			} else if k >= 2 && (v < 0 || math.IsInf(v, 0)) {
				f.Failf("%g is negative or infinite", v)
			}
		}
	}
	return all
}

// orderStart lists a state in c.starting, after those that its start reads.
func (c *compiler) orderStart(s *state, waiting []*state) {
	if slices.Contains(waiting, s) {
		s.field.Get("start").Failf("the start of %s depends on itself; it may read the states above it", s.Name)
	}
	if c.Source.Err() != nil || slices.Contains(waiting, s) || s.ordered {
		return
	}
	for _, i := range c.g.States(c.rows(s, s.start)) {
		if read := c.stateAt(i); read != nil {
			c.orderStart(read, append(waiting, s))
		}
	}
	c.starting, s.ordered = append(c.starting, s), true
}

func (c *compiler) checkStart() {
	for i, y := range c.Start {
		low, high := math.Inf(-1), math.Inf(1)
		if c.Lower != nil {
			low, high = c.Lower[i], c.Upper[i]
		}
		if low > high {
			c.stateAt(i).field.Failf("min %g is above max %g", low, high)
			return
		} else if (y < low || y > high) && (c.net == nil || !c.net.task.Scenario.Get("start").Get(c.stateAt(i).Name).Set()) {
			c.stateAt(i).field.Failf("%s starts at %g, outside its bounds [%g, %g]", c.Name(i), y, low, high)
			return
		}
	}
}

// stateAt returns the block that has component i, or nil.
func (c *System) stateAt(i int) *state {
	k := sort.Search(len(c.states), func(k int) bool { return c.states[k].Offset+c.states[k].Size() > i })
	if k == len(c.states) {
		return nil
	}
	return c.states[k]
}

// Name returns what messages call component i of the state.
func (c *System) Name(i int) string {
	s := c.stateAt(i)
	lane, entry := (i-s.Offset)/len(s.columns), (i-s.Offset)%len(s.columns)
	var indices []string
	if s.space != expr.Scalar {
		indices = append(indices, c.net.laneName(s.space, lane))
	}
	if len(s.columns) > 1 {
		indices = append(indices, strconv.Itoa(entry+1))
	}
	if indices == nil {
		return s.Name
	}
	return s.Name + "[" + strings.Join(indices, ", ") + "]"
}

// Restart sets the blocks of y to their starts at time t, but for those that are
// given. A start that reads other states, as y = grad(x) does, then follows them.
func (c *System) Restart(y []float64, t float64, given func(block string) bool) {
	for _, s := range c.starting {
		if given == nil || !given(s.Name) {
			frame := s.begin.NewFrame()
			frame.Params, frame.History = make([]float64, len(c.Inputs)), func(_, _ float64) []float64 { return y }
			frame.Eval(s.Of(y), t, y)
		}
	}
}

// Tolerances returns one of each kind for each component, or nil where no state has its own.
func (c *System) Tolerances(absTol, relTol float64) (absTols, relTols []float64) {
	fill := func(own []float64, common float64) []float64 {
		all := slices.Clone(own)
		for i, v := range all {
			if math.IsNaN(v) {
				all[i] = common
			}
		}
		return all
	}
	return fill(c.absTols, absTol), fill(c.relTols, relTol)
}
