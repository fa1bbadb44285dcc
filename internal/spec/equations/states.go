package equations

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/saddleflow/saddleflow/internal/base/memory"
	"github.com/saddleflow/saddleflow/internal/base/text"
	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/internal/compile/syntax"
	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/models"
)

// state is a block of the state: a row of entries for each lane of a space.
type state struct {
	models.Block
	field document.Field // absent for one that the compiler adds
	added bool
	site  graph.Site
	shape graph.Shape
	leaf  graph.Node
	// start and law, its rate or next value, may be numbers that stand for every entry.
	start, law graph.Node
	// parameter is that of the same name, which is then its start.
	parameter *definition
	// limits holds min, max, atol and rtol, of which any may be None.
	limits [4]graph.Node
	queue  *queue // nil unless it holds a long delay of a map

	begin   *machine.Program // of the start
	rising  bool             // whether its rate is never negative
	ordered bool             // whether it is listed in starting
}

var limitKeys = [...]string{"min", "max", "atol", "rtol"}

func (c *compiler) size() int {
	if len(c.states) == 0 {
		return 0
	}
	last := c.states[len(c.states)-1]
	return last.Offset + last.Size()
}

// axis is one of those of a block's entries.
type axis struct {
	name string
	size int
}

// addState appends a block that has, in each lane, a number, a vector or a matrix with those axes.
func (c *compiler) addState(f document.Field, name string, site graph.Site, axes ...axis) *state {
	s := &state{Block: models.Block{Name: name, Offset: c.size()}, field: f, site: site, limits: [...]graph.Node{graph.None, graph.None, graph.None, graph.None}}
	if site != graph.Once {
		s.Shape, s.Axes = []int{c.g.Lanes(site)}, []string{c.net.axis(site)}
	}
	total := float64(c.g.Lanes(site))
	for _, a := range axes {
		s.Shape, s.Axes, total = append(s.Shape, a.size), append(s.Axes, a.name), total*float64(a.size)
	}
	const copies = 16 // that an explicit method and the programs keep
	if total += float64(s.Offset); total > document.MaxNumbers {
		f.Failf("with %s the state has %.0f numbers, which passes the limit of %d", name, total, document.MaxNumbers)
	} else {
		f.Fail(memory.Check(memory.Floats(int(total), copies), fmt.Sprintf("a state of %.0f numbers", total), "use fewer agents or smaller states"))
	}
	switch {
	case f.Err() != nil:
		s.Shape = nil
	case len(axes) == 1:
		s.shape = graph.Vector(axes[0].size)
	case len(axes) == 2:
		s.shape = graph.Matrix(axes[0].size, axes[1].size)
	}
	s.leaf = c.g.Leaf(graph.State, s.Offset, graph.Type{Site: site, Shape: s.shape})
	if c.net != nil && s.shape.IsMatrix() {
		c.net.own.Flat[s.leaf] = false
	}
	c.states, c.suffixes[name] = append(c.states, s), 1
	return s
}

// remember adds a state of the compiler's own, which rests unless it is given a law.
func (c *compiler) remember(name string, site graph.Site, start graph.Node) *state {
	free := name
	for c.scope.Has(free) || c.suffixes[free] > 0 {
		c.suffixes[name] = max(c.suffixes[name], 1) + 1
		free = name + "_" + strconv.Itoa(c.suffixes[name])
	}
	var axes []axis
	if size := c.g.Size(start); size > 1 {
		axes = []axis{{free + "_entry", size}}
	}
	s := c.addState(c.Source, free, site, axes...)
	if c.Source.Err() == nil {
		s.shape, s.leaf = c.g.Shape(start), c.g.Reshape(s.leaf, c.g.Shape(start))
	}
	if s.added, s.start, s.law = true, start, graph.Zero; c.Discrete {
		s.law = s.leaf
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
		site := graph.Once
		if n := c.net; n != nil {
			site = map[string]graph.Site{"agent": n.agents, "edge": n.edges, "constraint": n.constraints}[f.Get("per").Choice("agent", "agent", "edge", "constraint")]
		}
		c.addState(f, name, site, c.readSize(f.Get("size"), name, site)...)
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
		if c.net != nil && s.site == c.net.edges {
			s.law = c.net.links.resting(s, s.law)
		}
		c.aside(func() { s.start = c.readStart(s) })
		for k, key := range limitKeys {
			if limit := f.Get(key); limit.Set() {
				if s.limits[k] = c.readFor(s, limit, c.fixed, nil); !c.g.Fixed(s.limits[k]) {
					limit.Failf("it cannot depend on the state or the time")
				}
			}
		}
	}
}

// iterations returns what the random numbers of a law are counted by, or nil.
func (c *compiler) iterations() func() graph.Node {
	if !c.Discrete {
		return nil
	}
	return c.g.Time
}

func (c *compiler) readStart(s *state) graph.Node {
	f := s.field.Get("start")
	if s.parameter != nil {
		start, fits := lang.Conform(c.g, s.parameter.value, s.shape)
		if !fits {
			f.Failf("the parameter is %v, but the state is %v", c.g.Shape(s.parameter.value), s.shape)
		}
		if !fits || s.site == c.net.agents || c.siteOf(start) == graph.Once {
			return start
		}
	}
	switch {
	case f.Set() && c.net == nil:
		return f.Bindable(c.readFor(s, f, c.fixed, nil))
	case f.Set():
		return f.Bindable(c.readFor(s, f, c.scope, nil))
	case c.net != nil && s.Name == "x" && s.shape.Size() == c.net.Dimension && s.site == c.net.agents:
		return c.g.Reshape(c.net.starts(), s.shape)
	}
	return graph.Zero
}

// readFor reads a value for the entries of a state, in the scope of its lanes. Its
// rand and randn are drawn afresh for each value of count; if that is nil they are refused.
func (c *compiler) readFor(s *state, f document.Field, scope *lang.Scope, count func() graph.Node) graph.Node {
	read := func(scope *lang.Scope) graph.Node {
		inner := &lang.Scope{Parent: scope, Random: &s.shape}
		if count != nil {
			index, _ := scope.Lookup(document.DrawIndex)
			draw := f.Draws(index)
			inner.Fresh = func(shape graph.Shape) (graph.Node, error) { return c.g.Draw(draw(shape), count()), nil }
		}
		v := f.Value(inner)
		fitted, fits := lang.Conform(c.g, v, s.shape)
		if !fits {
			f.Failf("%s is %v, but %s is %v; %s", f.Quoted(), c.g.Shape(v), s.Name, s.shape, c.sizeHint())
		}
		return fitted
	}
	switch {
	case c.net == nil || s.site == c.net.agents:
		return read(scope)
	case s.site == c.net.edges && scope == c.fixed:
		return c.readForEdge(s, f, c.net.exact, read)
	case s.site == c.net.edges:
		return c.readForEdge(s, f, c.net.current, read)
	}
	return read(c.net.heard.constraint())
}

func (c *compiler) sizeHint() string {
	if c.net == nil {
		return "give the state a size, as in size: 2 or size: [2, 2], or make a number with norm or dot"
	}
	return "give the state a size (1, dimension, agents, a number or a pair), or make a number with norm or dot"
}

// readForEdge reads a value that both ends of an undirected edge must agree on.
func (c *compiler) readForEdge(s *state, f document.Field, in *view, read func(*lang.Scope) graph.Node) graph.Node {
	v := read(in.edge(0))
	if c.net.Graph.Directed() {
		return v
	}
	if other := read(in.edge(1)); v != other {
		c.checks = append(c.checks, func() {
			if !c.alike(c.rows(s, v), c.rows(s, other)) {
				f.Failf("%s changes when i and j swap, but both ends of an undirected edge share one value of %s; "+
					"write it alike for both, as in norm(x_i - x_j), or give the edge a direction with the factor sign(j - i)", document.Quote(f.Inline()), s.Name)
			}
		})
	}
	return v
}

// alike reports whether two nodes have the same values at a few arbitrary states.
func (c *compiler) alike(a, b graph.Node) bool {
	y, both := make([]float64, c.size()), make([]float64, c.g.Width(a, b))
	frame, random := machine.Compile(c.g, a, b).NewFrame(), rand.New(rand.NewPCG(1, 2))
	frame.History = func(_, _ float64) []float64 { return y }
	for _, scale := range [...]float64{0.1, 1, 10} {
		for i := range y {
			y[i] = scale * random.Float64()
		}
		frame.Eval(both, 1, y)
		for k, v := range both[:len(both)/2] {
			if w := both[len(both)/2+k]; math.Abs(v-w) > 1e-9*(1+math.Abs(v)) {
				return false
			}
		}
	}
	return true
}

// readSize returns the axes of a state's entries.
func (c *compiler) readSize(f document.Field, name string, site graph.Site) []axis {
	switch sizes := f.List(); {
	case len(sizes) == 0 && site != graph.Once && site == c.net.agents:
		return []axis{{"dimension", c.net.Dimension}}
	case len(sizes) == 1:
		if a := c.readAxis(sizes[0], name+"_entry"); a.size > 1 || a.name != name+"_entry" {
			return []axis{a}
		}
	case len(sizes) == 2:
		rows, columns := c.readAxis(sizes[0], name+"_row"), c.readAxis(sizes[1], name+"_column")
		if rows.name == columns.name {
			columns.name = rows.name + "_2"
		}
		return []axis{rows, columns}
	case f.Set():
		f.Failf("a size is a number, or a pair [rows, columns]")
	}
	return nil
}

func (c *compiler) readAxis(f document.Field, name string) axis {
	scope := f.Constants
	if n := c.net; n != nil {
		switch word := f.Word(""); {
		case word == "dimension":
			return axis{"dimension", n.Dimension}
		case word == "agents":
			return axis{"other_agent", len(n.Agents)}
		case syntax.ValidName(word) && !f.Constants.Has(word) && !c.fixed.Has(word):
			f.Failf("%s is not 1, dimension, agents or a number%s", document.Quote(word), text.Hint(word, []string{"dimension", "agents"}))
		}
		scope = &lang.Scope{Parent: f.Constants, Missing: c.fixed.Value}
	}
	switch size := f.NumberIn(scope, 1); {
	case size > document.MaxNumbers:
		f.Failf("%.15g is above the limit of %d", size, document.MaxNumbers)
	case size < 1 || size != math.Trunc(size):
		f.Failf("a whole number from 1 is needed, not %.15g", size)
	default:
		return axis{name, int(size)}
	}
	return axis{name, 1}
}
