package graph

import (
	"slices"
	"sync/atomic"

	"github.com/saddleflow/saddleflow/internal/compile/op"
)

// Class is a kind of input, or a set of kinds. Each is an array of numbers that is given
// when an expression is evaluated, and an expression can be differentiated by any.
type Class uint8

// The classes.
const (
	State     Class = 1 << iota
	Time            // one number
	Signal          // whatever else may change between evaluations: inputs, modes, velocities
	Parameter       // what stays during a run; see [Binding]
	Past            // the state of some time ago
	local           // what a loop carries, while its body is being built
)

// Input describes a leaf: the numbers of its class from Offset on.
type Input struct {
	Class  Class
	Offset int
	// Lag is how long ago the Past was. Rate asks for its rate, not its value.
	Lag  float64
	Rate bool
}

// Leaf returns the numbers of a class from offset on, as a node of that type.
func (g *Graph) Leaf(c Class, offset int, t Type) Node {
	return g.intern(node{op: op.Input, Type: t, attr: [3]int32{int32(offset), int32(c)}})
}

// Time returns the time.
func (g *Graph) Time() Node { return g.Leaf(Time, 0, Type{}) }

// State returns component i of the state.
func (g *Graph) State(i int) Node { return g.Leaf(State, i, Type{}) }

// Signal returns signal i.
func (g *Graph) Signal(i int) Node { return g.Leaf(Signal, i, Type{}) }

// Input describes a leaf. Its class is zero for any other node.
func (g *Graph) Input(n Node) Input {
	if g.Op(n) != op.Input {
		return Input{}
	}
	attr := g.nodes[n].attr
	in := Input{Class: Class(attr[1]), Offset: int(attr[0]), Rate: attr[2] < 0}
	in.Lag, _ = g.Value(Node(max(attr[2], -attr[2])))
	return in
}

// moved returns the leaf like n that begins so many numbers later, and has another type.
func (g *Graph) moved(n Node, by int, t Type) Node {
	leaf := g.nodes[n]
	leaf.Type = t
	leaf.attr[0] += int32(by)
	return g.intern(leaf)
}

// Reads reports whether n depends on any of the classes.
func (g *Graph) Reads(n Node, c Class) bool { return g.facts[n].reads&c != 0 }

// Varies reports whether n depends on the state or on time.
func (g *Graph) Varies(n Node) bool { return g.Reads(n, State|Time|Past|local) }

// Fixed reports whether n stays the same throughout a run.
func (g *Graph) Fixed(n Node) bool { return !g.Reads(n, ^Parameter) }

// Substitute returns the expressions with other nodes in place of the leaves of some
// classes. Each must have its leaf's shape, or be a number, but may live elsewhere.
func (g *Graph) Substitute(roots []Node, c Class, with func(leaf Node) Node) []Node {
	return g.rewrite(roots, func(n Node) bool { return g.Reads(n, c) }, func(n Node, _ []Node) Node {
		if g.Input(n).Class&c == 0 {
			return None
		}
		return with(n)
	})
}

// Part returns what a leaf that lives once reads, if the numbers of its class are the entries of v.
func (g *Graph) Part(v, leaf Node) Node {
	s := g.Shape(leaf)
	return g.View(v, Window{Offset: g.Input(leaf).Offset, RowStep: s.Cols(), ColStep: 1}, s)
}

// Earlier returns n at an earlier time, but at the same state.
func (g *Graph) Earlier(n, lag Node) Node {
	return g.Substitute([]Node{n}, Time, func(t Node) Node { return g.Sub(t, lag) })[0]
}

// Delay returns n as it was a positive lag ago. It must read no signal.
func (g *Graph) Delay(n Node, lag float64) Node {
	return g.Substitute([]Node{n}, State|Time|Past, func(n Node) Node {
		in, leaf := g.Input(n), g.nodes[n]
		if in.Class == Time {
			return g.Sub(n, g.Const(lag))
		}
		// A leaf of the past keeps the node of its lag, with a minus sign if it is a rate.
		leaf.attr[1], leaf.attr[2] = int32(Past), int32(g.Const(in.Lag+lag))
		return g.intern(leaf)
	})[0]
}

func (g *Graph) pastRate(n Node) Node {
	leaf := g.nodes[n]
	leaf.attr[2] = min(leaf.attr[2], -leaf.attr[2])
	return g.intern(leaf)
}

// Leaves returns those of some classes that the expressions read.
func (g *Graph) Leaves(c Class, roots ...Node) []Node {
	return slices.DeleteFunc(g.reach(roots, func(n Node) bool { return g.Reads(n, c) }), func(n Node) bool { return g.Input(n).Class&c == 0 })
}

// Lags returns the distinct lags at which the expressions read the past, ascending.
func (g *Graph) Lags(roots ...Node) []float64 {
	var lags []float64
	for _, n := range g.Leaves(Past, roots...) {
		lags = append(lags, g.Input(n).Lag)
	}
	slices.Sort(lags)
	return slices.Compact(lags)
}

// Hoist takes out of the expressions their largest parts that read one class and no
// other. In the results, that class is the numbers of the parts, one after another.
func (g *Graph) Hoist(roots []Node, c Class) (results, parts []Node) {
	hoisted := func(n Node) bool { return g.facts[n].reads == c && g.Op(n) != op.Spread }
	leaves, width := make(map[Node]Node), 0
	results = g.rewrite(roots, func(n Node) bool { return g.Reads(n, c) && !hoisted(n) }, func(n Node, _ []Node) Node {
		if !hoisted(n) {
			return None
		}
		leaves[n], parts = g.Leaf(c, width, g.Type(n)), append(parts, n)
		width += g.Width(n)
		return leaves[n]
	})
	return results, parts
}

// Binding holds the values of a graph's parameters. Its programs follow them, so that
// another value costs no new build.
type Binding struct {
	values  []float64
	version int
	latest  int // the highest version so far
	// Consumed is set whenever the values are read. If that happens during a build, and
	// its result is kept, the build is good for those values only.
	Consumed atomic.Bool
	// Generic is set if a constant in the place of a parameter might have been compiled otherwise,
	// as an exponent is. The build is then right for any values, but need not round as theirs would.
	Generic bool
}

// Parameter returns a new parameter, whose value is v until another is bound.
func (g *Graph) Parameter(v float64) Node {
	g.Binding.values = append(g.Binding.values, v)
	return g.Leaf(Parameter, len(g.Binding.values)-1, Type{})
}

// Set gives parameter k a value. No program of the graph may be running.
func (b *Binding) Set(k int, v float64) {
	b.values[k] = v
	b.latest++
	b.version = b.latest
}

// Saved is the values of a binding at one time.
type Saved struct {
	values  []float64
	version int
}

// Save copies the values into s.
func (b *Binding) Save(s *Saved) { s.values, s.version = append(s.values[:0], b.values...), b.version }

// Restore brings back saved values. A frame that has seen no others meanwhile has nothing to compute again.
func (b *Binding) Restore(s *Saved) {
	copy(b.values, s.values)
	b.version = s.version
}

// Version changes whenever a value does. It is never 0.
func (b *Binding) Version() int { return b.version + 1 }

// Values returns those of all the parameters, which must not be changed.
func (b *Binding) Values() []float64 {
	b.Consumed.Store(true)
	return b.values
}

// PassOver notes that n is not treated specially, though a constant in the place of a parameter within it might be.
func (g *Graph) PassOver(n Node) { g.Binding.Generic = g.Binding.Generic || g.Reads(n, Parameter) }
