package machine

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/op"
)

// A plan evaluates nodes with lanes or shapes, as a few passes. A pass takes one site, a
// tile of lanes at a time, through all its orders. Values that only the pass needs stay
// in registers of one tile each, and so in the processor's cache.
type plan struct {
	passes []pass
	// These count numbers: those of the registers, those that later passes read, and those of the bodies of loops.
	registers, store, inner int
	constants               []constantTile
	arrays                  [][]float64 // by base, from firstData on; nil for the past
	pasts                   []past      // the rates first, since finding one outdates the state of its lag
	orders                  int
	mayFault                bool
}

// past is the state of some time ago, or its rate, and the base of its array.
type past struct {
	graph.Input
	base int
}

type constantTile struct {
	value       float64
	first, size int
}

func (p *plan) constantNumbers() int {
	if len(p.constants) == 0 {
		return 0
	}
	last := p.constants[len(p.constants)-1]
	return last.first + last.size
}

func (p *plan) scratch() int { return p.store + p.registers + p.inner + p.constantNumbers() }

// The arrays that a plan works on.
const (
	baseState = iota
	baseSignals
	baseParameters
	baseOut
	baseRegisters
	baseTime
	baseConstants
	baseStore
	firstData
)

// place is where the lanes of a node are. The entries of a lane lie side by side.
type place struct {
	base, first int
	// stride leads from one lane to the next, and is 0 for what lives once.
	stride int
	// step is stride, or 0 for a tile, which holds only the lanes in hand.
	step int
}

type pass struct {
	lanes, tile int
	grain       int // the lanes that a processor takes at a time
	serial      bool
	orders      []order
}

// order is an instruction of a pass. With op.View it is any copy.
type order struct {
	op   op.Code
	dst  place
	args []place
	// shape is that of the result, and from that of the first operand.
	shape, from graph.Shape
	sizes       []int // of the operands: in one lane, or for a loop in all

	row    *op.Row
	window graph.Window
	dims   [3]int
	link   *graph.Link
	lanes  int // of the operand of op.Largest
	self   float64
	// uniform says that one condition chooses for the whole tile.
	uniform bool
	negated [2]bool // the terms of a sum over arcs that are subtracted
	twin    *order  // a second Laplacian, or the other of a sine and a cosine, that is done in the same loop
	call    *graph.Func
	loop    *graph.Body
	body    *Program
}

// task is a node in the course of planning, or a copy of one.
type task struct {
	order
	graph.Type
	operands []*task
	// over is the site of the pass that computes it. With apart, that is not where it lives.
	over            graph.Site
	computed, apart bool
	constant        *float64
	// Passes run by rising level. A task that is not computed has that of its operand.
	level, latest int
	home          place // of all its lanes, if housed
	housed        bool

	at   place // where the pass in hand has it
	uses int
}

type planner struct {
	*plan
	g       *graph.Graph
	hoist   bool
	outputs map[graph.Node]int // the first place of each in the result
	of      map[graph.Node]*task
	bases   map[graph.Input]int // of the pasts
	tasks   []*task             // operands first
}

// newPlan plans the outputs. With hoist, constant nodes are computed now, once.
func newPlan(g *graph.Graph, outputs []graph.Node, hoist bool) *plan {
	p := planner{plan: new(plan), g: g, hoist: hoist, outputs: make(map[graph.Node]int), of: make(map[graph.Node]*task), bases: make(map[graph.Input]int)}
	places := make([]place, len(outputs))
	for k, width := 0, 0; k < len(outputs); k++ {
		if _, done := p.outputs[outputs[k]]; !done {
			p.outputs[outputs[k]] = width
		}
		places[k], width = placeOf(baseOut, width, g.Type(outputs[k])), width+g.Width(outputs[k])
	}
	for k, n := range outputs {
		if t := p.task(n); t.home != places[k] {
			p.add(&task{order: order{op: op.Spread}, Type: t.Type, operands: []*task{t}, over: t.Site, computed: true, home: places[k], housed: true})
		}
	}
	p.schedule()
	p.emit()
	return p.plan
}

func placeOf(base, first int, t graph.Type) place {
	if t.Site == graph.Once {
		return place{base: base, first: first}
	}
	return place{base, first, t.Shape.Size(), t.Shape.Size()}
}

func (p *planner) add(t *task) *task {
	p.tasks = append(p.tasks, t)
	return t
}

func (p *planner) task(n graph.Node) *task {
	if t, done := p.of[n]; done {
		return t
	}
	g := p.g
	t := &task{order: order{op: g.Op(n)}, Type: g.Type(n), over: g.Site(n)}
	p.of[n] = t
	if p.source(t, n) {
		t.housed = true
		return p.add(t)
	}
	for k, operand := range g.Operands(n) {
		switch {
		case t.op == op.Stack: // each part is copied anyway
			t.sizes, operand = append(t.sizes, g.Size(operand)), g.Unspread(operand)
		case t.op == op.Sum && g.Link(n).Sides == len(g.Operands(n)) && g.Op(operand) == op.Neg:
			// The two sides of an odd law are then one array.
			t.negated[k], operand = true, g.Operand(operand, 0)
		}
		t.operands = append(t.operands, p.task(operand))
	}
	if t.op == op.Recast {
		whole := p.house(t.operands[0])
		t.home, t.housed = placeOf(whole.base, whole.first, t.Type), true
		return p.add(t)
	}
	if first, output := p.outputs[n]; output {
		t.home, t.housed = placeOf(baseOut, first, t.Type), true
	}
	p.describe(t, n)
	return p.add(t)
}

// describe gives a task that is computed what its order needs.
func (p *planner) describe(t *task, n graph.Node) {
	g := p.g
	t.computed, t.row, t.window, t.link = true, g.Row(n), g.Window(n), g.Link(n)
	t.dims[0], t.dims[1], t.dims[2] = g.Dims(n)
	switch t.op {
	case op.Factor, op.Position:
		p.mayFault = true
	case op.Laplacian:
		t.self = g.Self(n)
	case op.Largest:
		t.lanes = g.Lanes(t.operands[0].Site)
	case op.Call:
		t.call = g.Func(n)
	case op.Rank, op.Order:
		if t.link != nil {
			t.over, t.apart = t.link.Owners, true
		}
	case op.Loop:
		t.loop, t.over, t.apart = g.Body(n), graph.Once, true
		t.body = Compile(g, t.loop.Next...)
		for _, operand := range g.Operands(n) {
			t.sizes = append(t.sizes, g.Width(operand))
		}
		p.inner += t.body.Scratch() + 2*g.Width(g.Operands(n)...)
		p.mayFault = p.mayFault || t.body.MayFault()
	}
	if t.apart {
		p.house(t)
	}
}

// source finds the place of a node that needs no computing, and reports whether it is one.
func (p *planner) source(t *task, n graph.Node) bool {
	g, base := p.g, firstData+len(p.arrays)
	switch in := g.Input(n); {
	case t.op == op.Const:
		t.constant = new(g.Constant(n).Value)
		t.home = p.constantTile(*t.constant, 1)
	case in.Class == graph.Past:
		offset := in.Offset
		in.Offset = 0
		if p.bases[in] == 0 {
			p.bases[in], p.arrays = base, append(p.arrays, nil)
			if in.Rate {
				p.pasts = slices.Insert(p.pasts, 0, past{in, base})
			} else {
				p.pasts = append(p.pasts, past{in, base})
			}
		}
		t.home = placeOf(p.bases[in], offset, t.Type)
	case t.op == op.Input:
		bases := map[graph.Class]int{graph.State: baseState, graph.Time: baseTime, graph.Signal: baseSignals, graph.Parameter: baseParameters}
		t.home = placeOf(bases[in.Class], in.Offset, t.Type)
	case t.op == op.Data, g.Computed[n] != nil, p.hoist && isConstant(g, n) && t.op != op.Spread && (t.op != op.Gather || t.Shape == graph.Number):
		values, fault := compute(g, n)
		if fault != nil {
			return false // so that each evaluation reports it
		}
		t.home, p.arrays = placeOf(base, 0, t.Type), append(p.arrays, values)
	default:
		return false
	}
	return true
}

// constantTile returns the place of at least so many copies of v.
func (p *planner) constantTile(v float64, size int) place {
	const recent = 16
	for _, c := range p.constants[max(len(p.constants)-recent, 0):] {
		if c.value == v && c.size >= size {
			return place{base: baseConstants, first: c.first}
		}
	}
	first := p.constantNumbers()
	p.constants = append(p.constants, constantTile{v, first, size})
	return place{base: baseConstants, first: first}
}

// house gives a task a place for all its lanes, unless it has one.
func (p *planner) house(t *task) place {
	if !t.housed {
		t.home, t.housed = placeOf(baseStore, p.store, t.Type), true
		p.store += p.g.Lanes(t.Site) * t.Shape.Size()
	}
	return t.home
}
