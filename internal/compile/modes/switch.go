package modes

import (
	"fmt"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/op"
)

// Free is the mode in which a switch is evaluated as it is written.
const Free = 1e300

// Switch is a node of functions at some of whose values an expression jumps or bends.
type Switch struct {
	// Arg is the function, with the switches within it in their modes.
	Arg graph.Node
	// Whole says that those values are the whole numbers, and Levels lists them.
	// Otherwise there is one, zero.
	Whole  bool
	Levels []float64
	// Kink says that the expressions only bend, Root that they have powers below 1
	// of the function's magnitude, and Affine that they are affine in the mode.
	Kink, Root, Affine bool
	// Sign says that the function sign is applied to it.
	Sign bool
	// Alone says that it compares pairs for top. Only its true regions keep the right number.
	Alone bool

	written graph.Node // the function as the user wrote it
	lead    float64    // the first coefficient of its linear form
	name    string     // of the operation
	first   int        // its first number among all switches
	slides  bool       // the state can slide on it
}

// Switched is some rates in which signals, the modes, stand for every choice
// between smooth pieces.
//
// Each number of each switch has two modes, as in hybrid.Modes: first come the
// signs of all of them, then their depths.
type Switched struct {
	Rates    []graph.Node
	Switches []Switch
	Width    int
	// Nested says that some function reads a sign on which the state can slide.
	Nested bool
	// Terms has a number for each function. The rates are a sum of terms, each of which
	// reads the sliding signs of one number only.
	Terms []int

	g *graph.Graph
}

// Breaks reports whether a node may jump or bend.
func Breaks(g *graph.Graph, n graph.Node) bool {
	switch c := g.Op(n); c {
	case op.Atan, op.Acos, op.Asin, op.Sqrt:
		return g.Op(g.Operand(n, 0)) == map[op.Code]op.Code{op.Atan: op.Tan, op.Acos: op.Cos, op.Asin: op.Sin, op.Sqrt: op.Square}[c]
	}
	return g.Row(n).Break != op.Smooth
}

func jumps(g *graph.Graph, n graph.Node) bool { return g.Row(n).Break == op.Jump }

// Jumps returns the operations within the expressions that jump as the present state moves.
func Jumps(g *graph.Graph, roots ...graph.Node) []graph.Node {
	return slices.DeleteFunc(g.Below(roots...), func(n graph.Node) bool { return !jumps(g, n) || !g.Reads(n, graph.State) })
}

// Extract takes the jumps and kinks out of the rates of the state, but not out of loops. The
// modes are the signals from first on. A function that no flow can change stays as it is.
func Extract(g *graph.Graph, rates []graph.Node, first int) *Switched {
	if !slices.ContainsFunc(g.Below(rates...), func(n graph.Node) bool { return Breaks(g, n) }) {
		return &Switched{Rates: rates, g: g}
	}
	s := &switcher{
		Graph: g, out: Switched{g: g}, first: first,
		keys: make(map[switchKey]int), uses: make(map[graph.Node]use), firsts: make(map[graph.Node]graph.Node), alone: make(map[graph.Site]bool),
	}
	rates = s.compareRanks(rates)
	s.survey(rates)
	s.judge(rates)
	s.findContinuous(rates)
	roots := slices.Clone(rates)
	for _, sw := range s.out.Switches {
		roots = append(roots, sw.written)
	}
	for k, n := range g.Rewrite(roots, s.replace) {
		if n = g.Fit(n, g.Type(roots[k])); k < len(rates) {
			s.out.Rates = append(s.out.Rates, n)
		} else {
			s.out.Switches[k-len(rates)].Arg = n
		}
	}
	return &s.out
}

// Format names a number of all the switches together. It only reads the graph.
func (s *Switched) Format(i int, state, signal func(i int) string) string {
	k, _ := slices.BinarySearchFunc(s.Switches, i+1, func(sw Switch, i int) int { return sw.first - i })
	sw := &s.Switches[k-1]
	text := s.g.Format(sw.written, i-sw.first, state, signal)
	if sw.name == "" {
		return text + " = 0"
	}
	return sw.name + "(" + text + ")"
}

// switchKey is the same for functions that have one surface.
type switchKey struct {
	form  string
	whole bool
	kink  bool
	table *graph.Table
}

// use is how a node depends on a switch: its own argument is scale times the switch's.
type use struct {
	index int
	scale float64
	root  bool // the node is a power of the magnitude
}

type switcher struct {
	*graph.Graph
	out    Switched
	first  int
	keys   map[switchKey]int
	uses   map[graph.Node]use
	moving map[graph.Node]bool
	alone  map[graph.Site]bool
	firsts map[graph.Node]graph.Node // of each node, the new first operand
}

// compareRanks writes the ranks that can change as comparisons, and finds what moves.
func (s *switcher) compareRanks(rates []graph.Node) []graph.Node {
	velocity := s.Along(rates)
	s.findMoving(rates, velocity)
	compared := s.Rewrite(rates, func(n graph.Node, operands []graph.Node) graph.Node {
		if c := s.Op(n); (c == op.Rank || c == op.Order) && s.moving[s.Operand(n, 0)] {
			rank, pairs := s.Compared(n, operands[0])
			if c == op.Rank && s.Size(n) > 2 { // a median of as many has the same site
				s.alone[pairs] = true
			}
			return rank
		}
		return graph.None
	})
	for k, n := range compared {
		compared[k] = s.Fit(n, s.Type(rates[k]))
	}
	if !slices.Equal(compared, rates) {
		s.findMoving(compared, velocity)
	}
	return compared
}

// findMoving finds the nodes that a flow changes otherwise than by jumps.
func (s *switcher) findMoving(rates []graph.Node, velocity graph.Velocity) {
	s.moving = make(map[graph.Node]bool)
	for _, n := range s.Below(rates...) {
		operands := s.Operands(n)
		switch class := s.Input(n).Class; {
		case class == graph.Time, class == graph.Past, class == graph.State && !s.IsZero(velocity(n)):
			s.moving[n] = true
		case jumps(s.Graph, n):
			continue
		case s.Op(n) == op.Select:
			operands = operands[1:]
		}
		if slices.ContainsFunc(operands, func(n graph.Node) bool { return s.moving[n] }) {
			s.moving[n] = true
		}
	}
}

// survey lists the switches. Jumps come first, since a magnitude of the same
// function shares their mode.
func (s *switcher) survey(rates []graph.Node) {
	nodes := s.Below(rates...)
	for _, n := range nodes {
		s.surveyJump(n)
	}
	for _, n := range nodes {
		s.surveyKink(n)
	}
	for k := range s.out.Switches {
		sw := &s.out.Switches[k]
		sw.first = s.out.Width
		s.out.Width += s.Width(sw.written)
	}
}

func (s *switcher) surveyJump(n graph.Node) {
	c, a, b := s.Op(n), s.Operand(n, 0), s.Operand(n, 1)
	if !Breaks(s.Graph, n) || !s.moving[a] && (c != op.Atan2 || !s.moving[b]) {
		return
	}
	switch c {
	case op.Sign:
		s.add(n, a, switchKey{}, "sign").Sign = true
	case op.Step, op.Above:
		s.add(n, a, switchKey{kink: c == op.Above}, "").Alone = c == op.Step && s.alone[s.Site(n)]
	case op.Sig:
		if s.belowOne(b) {
			s.add(n, a, switchKey{}, "sign").Root = true
		}
	case op.Floor:
		s.add(n, a, switchKey{whole: true}, "floor")
	case op.Lookup:
		table := s.Table(n)
		s.add(n, a, switchKey{table: table, kink: !table.Hold}, table.Name).Levels = table.X
	case op.Atan, op.Acos, op.Asin:
		s.add(n, s.turns(c, s.Operand(a, 0)), switchKey{whole: true, kink: c != op.Atan}, "floor")
	case op.Atan2:
		// This is zero on the cut, and on a ray at which no angle is likely to settle.
		positive := s.Max(b, graph.Zero)
		s.moving[positive] = s.moving[b]
		s.surveyKink(positive)
		s.add(n, s.Add(a, s.Mul(s.Const(math.Phi-1), positive)), switchKey{}, "sign")
	}
}

func (s *switcher) surveyKink(n graph.Node) {
	switch c, a := s.Op(n), s.Operand(n, 0); {
	case !s.moving[n]:
	case c == op.Min, c == op.Max:
		s.add(n, s.Sub(a, s.Operand(n, 1)), switchKey{kink: true}, "")
	case c == op.Abs, c == op.Sqrt && Breaks(s.Graph, n):
		if c == op.Sqrt {
			a = s.Operand(a, 0)
		}
		if u, ok := s.find(a, switchKey{}); ok {
			s.uses[n] = u
		} else {
			s.add(n, a, switchKey{kink: true}, "abs")
		}
	case s.Op(a) == op.Abs && (c == op.Sqrt || c == op.Pow && s.belowOne(s.Operand(n, 1))):
		if u, ok := s.find(s.Operand(a, 0), switchKey{}); ok {
			u.root, s.out.Switches[u.index].Root = true, true
			s.uses[n] = u
		}
	}
}

// belowOne reports whether an exponent may be between 0 and 1.
func (s *switcher) belowOne(exponent graph.Node) bool {
	p, known := s.Value(exponent)
	return !known || 0 <= p && p < 1
}

// turns returns the function whose whole values are where f(u) jumps or bends,
// for f one of atan∘tan, acos∘cos and asin∘sin.
func (s *switcher) turns(outer op.Code, u graph.Node) graph.Node {
	u = s.Div(u, s.Const(math.Pi))
	if outer == op.Acos {
		return u
	}
	return s.Add(u, s.Const(0.5))
}

// identify completes the key of a function. Those that switch at zero have one key if they are
// multiples of one sum, in whatever order: so are the two ends' arguments of a law on an edge.
func (s *switcher) identify(arg graph.Node, key switchKey) (full switchKey, lead float64) {
	s.PassOver(arg)
	key.form = fmt.Sprint(arg)
	if key.whole || key.table != nil {
		return key, 1
	}
	var offset float64
	var form []byte
	for _, term := range s.Combination(arg, func(n graph.Node) bool { return s.Op(n) == op.Const }) {
		factor, _ := s.Value(term.Factor)
		if v, constant := s.Value(term.Node); constant {
			offset += factor * v
		} else if factor != 0 {
			if lead == 0 {
				lead = factor
			}
			form = fmt.Append(form, term.Node, factor/lead, ";")
		}
	}
	if size := math.Abs(lead); !(0 < size && size <= math.MaxFloat64) {
		return key, 1
	}
	key.form = fmt.Sprint(string(form), offset/lead+0, s.Type(arg))
	return key, lead
}

func (s *switcher) find(arg graph.Node, key switchKey) (u use, ok bool) {
	key, lead := s.identify(arg, key)
	if u.index, ok = s.keys[key]; ok {
		u.scale = lead / s.out.Switches[u.index].lead
	}
	return u, ok
}

// add makes a node use a switch, which may be new.
func (s *switcher) add(n, arg graph.Node, key switchKey, name string) *Switch {
	u, ok := s.find(arg, key)
	if !ok {
		u = use{index: len(s.out.Switches), scale: 1}
		if !key.whole && key.table == nil {
			arg, u.scale = s.withoutFactor(arg)
		}
		key, lead := s.identify(arg, key)
		s.keys[key] = u.index
		s.out.Switches = append(s.out.Switches, Switch{
			Whole: key.whole, Kink: key.kink, Affine: true, written: arg, lead: lead, name: name,
			slides: !key.kink && s.Reads(arg, graph.State),
		})
	}
	s.uses[n] = u
	return &s.out.Switches[u.index]
}

// withoutFactor strips constant factors other than zero from n, and returns their product.
func (s *switcher) withoutFactor(n graph.Node) (rest graph.Node, factor float64) {
	for factor = 1; ; {
		a, b := s.Operand(n, 0), s.Operand(n, 1)
		x, _ := s.Value(a)
		y, _ := s.Value(b)
		switch c := s.Op(n); {
		case c == op.Neg:
			n, factor = a, -factor
		case c == op.Mul && math.Abs(factor*x) > 0:
			n, factor = b, factor*x
		case c == op.Div && y != 0 && math.Abs(factor/y) > 0:
			n, factor = a, factor/y
		default:
			return n, factor
		}
	}
}
