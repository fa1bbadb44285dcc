package equations

import (
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/internal/spec/document"
)

// rows returns the node that has a value for every entry of a state.
func (c *compiler) rows(s *state, v graph.Node) graph.Node { return c.g.Fit(v, c.g.Type(s.leaf)) }

// layOut turns the states into rates, bounds and a start.
func (c *compiler) layOut() {
	for _, s := range c.states {
		law := s.law
		if c.Discrete {
			law = c.within(s, law)
		}
		c.Rates, s.begin = append(c.Rates, c.rows(s, law)), machine.Compile(c.g, c.rows(s, s.start))
		s.rising = s.limits[1] != graph.None && c.g.NeverNegative(c.rows(s, law))
	}
	c.layOutBounds()
	c.absTols, c.relTols = c.limit(2, math.NaN()), c.limit(3, math.NaN())
	for _, s := range c.states {
		c.orderStart(s, nil)
	}
	if c.Start = make([]float64, c.size()); c.Source.Err() == nil {
		c.withoutConsuming(c.setStart)
	}
}

// withoutConsuming runs what reads the parameters, but leaves nothing that depends on their present values.
func (c *compiler) withoutConsuming(run func()) {
	consumed := c.g.Binding.Consumed.Load()
	run()
	c.g.Binding.Consumed.Store(consumed)
}

// Rebind makes the start follow the values of the graph's parameters, and reports whether
// it reads any. Its failures are those of the Source.
func (c *System) Rebind() bool {
	follows := slices.ContainsFunc(c.states, func(s *state) bool { return c.Source.Graph.Reads(s.start, graph.Parameter) })
	if follows {
		c.setStart()
	}
	return follows
}

// Renew leaves the system as a build would, for the present values of the graph's
// parameters. Its failures are those of the Source.
func (c *System) Renew() {
	c.Rebind()
	for _, check := range c.checks {
		check()
	}
	if c.net != nil {
		c.net.costs.forget()
	}
}

// require checks a node that is fixed. If it reads parameters, that is left to the checks.
func (c *System) require(n graph.Node, check func()) {
	if c.Source.Graph.Reads(n, graph.Parameter) {
		c.checks = append(c.checks, check)
	} else {
		check()
	}
}

func (c *System) setStart() {
	if s, fault := c.restart(c.Start, 0, nil); fault != nil {
		s.field.Get("start").Fail(fault)
	}
	c.checkStart()
}

func (c *compiler) layOutBounds() {
	bounds, none, bounded := [2][]float64{}, [2]float64{math.Inf(-1), math.Inf(1)}, false
	for k := range bounds {
		bounds[k] = c.limit(k, none[k])
		bounded = bounded || slices.ContainsFunc(bounds[k], func(b float64) bool { return b != none[k] })
	}
	for k := 0; bounded && k < len(bounds); k++ {
		if bounds[k] == nil {
			bounds[k] = slices.Repeat(none[k:k+1], c.size())
		}
	}
	if bounded {
		c.Lower, c.Upper = bounds[0], bounds[1]
	}
}

// within clips a value to the bounds of a state.
func (c *compiler) within(s *state, v graph.Node) graph.Node {
	for k, clip := range [...]func(a, b graph.Node) graph.Node{c.g.Max, c.g.Min} {
		if s.limits[k] != graph.None {
			v = clip(v, s.limits[k])
		}
	}
	return v
}

// limit returns one of the limits for every component, or nil if no state has it.
func (c *compiler) limit(k int, otherwise float64) []float64 {
	var all []float64
	for _, s := range c.states {
		if s.limits[k] == graph.None {
			continue
		} else if all == nil {
			all = slices.Repeat([]float64{otherwise}, c.size())
		}
		machine.Compile(c.g, c.rows(s, s.limits[k])).NewFrame().Eval(s.Of(all), 0, nil)
		f := s.field.Get(limitKeys[k])
		for _, v := range s.Of(all) {
			if math.IsNaN(v) {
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
	for _, leaf := range c.g.Leaves(graph.State|graph.Past, s.start) {
		if read := c.stateAt(c.g.Input(leaf).Offset); read != nil && c.g.Width(leaf) > 0 {
			c.orderStart(read, append(waiting, s))
		}
	}
	c.starting, s.ordered = append(c.starting, s), true
}

func (c *System) checkStart() {
	for i, y := range c.Start {
		low, high := math.Inf(-1), math.Inf(1)
		if c.Lower != nil {
			low, high = c.Lower[i], c.Upper[i]
		}
		switch {
		case c.net == nil && !(math.Abs(y) <= math.MaxFloat64):
			c.stateAt(i).field.Get("start").Failf("a finite number is needed, not %g", y)
		case low > high:
			c.stateAt(i).field.Failf("min %g is above max %g", low, high)
		case (y < low || y > high) && (c.net == nil || !c.net.task.Scenario.Get("start").Get(c.stateAt(i).Name).Set()):
			c.stateAt(i).field.Failf("%s starts at %g, outside its bounds [%g, %g]", c.Name(i), y, low, high)
		default:
			continue
		}
		return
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
	lane, entry := (i-s.Offset)/s.shape.Size(), (i-s.Offset)%s.shape.Size()
	var indices []string
	if s.site != graph.Once {
		indices = append(indices, c.net.laneName(s.site, lane))
	}
	if s.shape.IsMatrix() {
		indices = append(indices, strconv.Itoa(entry/s.shape.Cols()+1))
	}
	if s.shape != graph.Number {
		indices = append(indices, strconv.Itoa(entry%s.shape.Cols()+1))
	}
	if indices == nil {
		return s.Name
	}
	return s.Name + "[" + strings.Join(indices, ", ") + "]"
}

// Restart sets the blocks of y to their starts at time t, but for those that are
// given. A start that reads other states, as y = grad(x) does, then follows them.
func (c *System) Restart(y []float64, t float64, given func(block string) bool) {
	_, _ = c.restart(y, t, given) // a fault leaves a NaN, which no run accepts
}

// restart also returns the first state whose start has a fault, and that.
func (c *System) restart(y []float64, t float64, given func(block string) bool) (first *state, fault error) {
	for _, s := range c.starting {
		if given != nil && given(s.Name) {
			continue
		}
		frame := s.begin.NewFrame()
		frame.Signals, frame.History = make([]float64, len(c.Inputs)), func(_, _ float64) []float64 { return y }
		if frame.Eval(s.Of(y), t, y); fault == nil && frame.Fault() != nil && slices.ContainsFunc(s.Of(y), math.IsNaN) {
			first, fault = s, frame.Fault()
		}
	}
	return first, fault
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
