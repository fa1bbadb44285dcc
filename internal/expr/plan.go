package expr

import (
	"cmp"
	"math"
	"slices"
)

// A plan evaluates nodes with lanes, as a few passes. A pass takes one space, a
// tile of lanes at a time, through all its orders. Values that only the pass
// needs stay in registers of one tile each, and so in the processor's cache.
type plan struct {
	passes    []pass
	tile      int
	registers int         // tiles
	store     int         // numbers, for the columns that later passes read
	constants []float64   // each fills a tile
	data      [][]float64 // by base, from firstData on; nil for a memory
	memories  []memory
}

// The arrays that a plan works on.
const (
	baseState = iota
	baseParams
	baseOut
	baseRegisters
	baseTime
	baseConstants
	baseStore
	firstData
)

// column is where the lanes of a node are.
type column struct {
	base, first, stride int
	// step is stride, or 0 for a tile, which holds only the lanes in hand.
	step int
}

func columnAt(base, first, stride int) column { return column{base, first, stride, stride} }

type pass struct {
	width  int
	tile   int // a whole number of rows, if it has any
	serial bool
	orders []order
}

// order is an instruction of a pass. With opSlice it copies.
type order struct {
	op           op
	dst, a, b, c column
	function     *function
	link         *Link
	call         *Func
	row          int     // of opPull
	self         float64 // likewise
}

// task is a node in the course of planning, or a copy of one.
type task struct {
	order
	space Space // of the pass that computes it
	args  []*task
	// Passes run by rising level. A task without an order has that of its last part.
	level, latest int
	computed      bool
	home          column // of all its lanes, if housed
	housed        bool

	at   column // where the pass in hand has it
	pass int    // the one in which at holds
	uses int
}

type planner struct {
	*Graph
	*plan
	of    map[Node]*task
	tasks []*task // operands first
	free  []int
}

// newPlan plans the outputs. With hoist, fixed nodes are computed now, once.
func (g *Graph) newPlan(outputs []Node, hoist bool) *plan {
	const mostLanes = 256
	p := planner{Graph: g, plan: &plan{tile: 1}, of: make(map[Node]*task)}
	nodes := g.below(outputs...)
	for _, id := range nodes {
		p.tile = max(p.tile, min(g.Width(id), mostLanes))
		if n := g.nodes[id]; n.op == opPull {
			p.tile = max(p.tile, int(n.stride))
		}
	}
	// A join must know its place before its parts are given theirs.
	places, width := make(map[Node]column), 0
	for _, id := range outputs {
		if _, done := places[id]; !done {
			places[id] = columnAt(baseOut, width, 1)
		}
		width += g.Width(id)
	}
	width = 0
	for _, id := range outputs {
		p.put(p.task(id, places, hoist), g.nodes[id].space, columnAt(baseOut, width, 1))
		width += g.Width(id)
	}
	p.schedule()
	p.emit()
	return p.plan
}

func (p *planner) add(t *task) *task {
	p.tasks = append(p.tasks, t)
	return t
}

func (p *planner) task(id Node, places map[Node]column, hoist bool) *task {
	if t, done := p.of[id]; done {
		return t
	}
	n := p.nodes[id]
	t := &task{order: order{op: n.op}, space: n.space}
	p.of[id] = t
	if home, ok := p.source(id, hoist && (n.op != opJoin || places[id] == column{})); ok {
		t.op, t.home, t.housed = opData, home, true
		return p.add(t)
	}
	if n.op == opJoin {
		j := p.joins[n.value]
		if t.home, t.housed = places[id]; !t.housed {
			p.house(t, p.Width(id))
		}
		for k, part := range j.parts {
			t.args = append(t.args, p.put(p.task(part, places, hoist), j.space, columnAt(t.home.base, t.home.first+k, len(j.parts))))
		}
		return p.add(t)
	}
	for _, operand := range p.operands(id) {
		t.args = append(t.args, p.task(operand, places, hoist))
	}
	switch t.computed = true; {
	case n.op == opSlice:
		whole := p.house(t.args[0], p.Width(n.a))
		t.computed, t.housed = false, true
		t.home = columnAt(whole.base, whole.first+int(n.value)*whole.stride, int(n.stride)*whole.stride)
	case n.op == opCall:
		t.call = p.funcs[n.value]
		t.space, t.args[0] = t.call.Space, p.contiguous(t.args[0], n.a)
		p.house(t, p.Width(id))
	case n.op == opGap:
		t.link = p.links[n.value]
	case n.op == opPull:
		if t.link, t.row = p.links[n.value], int(n.stride); t.row > 1 {
			t.args[0] = p.contiguous(t.args[0], n.a)
		}
		if n.c == One {
			t.self = 1
		}
	case !n.op.entrywise():
		t.link = p.links[n.value]
	case n.op.operands() == 1:
		t.function = p.Graph.function(n)
	}
	return p.add(t)
}

// contiguous returns the task that has the lanes of a node side by side.
func (p *planner) contiguous(t *task, id Node) *task {
	if p.house(t, p.Width(id)).stride == 1 {
		return t
	}
	return p.put(t, p.nodes[id].space, p.house(new(task), p.Width(id)))
}

// source returns the place of a node that needs no computing.
func (p *planner) source(id Node, hoist bool) (column, bool) {
	n := p.nodes[id]
	if v, ok := p.Value(id); ok {
		p.constants = append(p.constants, v)
		return column{base: baseConstants, first: (len(p.constants) - 1) * p.tile}, true
	}
	base := firstData + len(p.plan.data)
	switch {
	case n.op == opTime:
		return column{base: baseTime}, true
	case n.op == opState:
		return columnAt(baseState, int(n.value), int(n.stride)), true
	case n.op == opParam:
		return columnAt(baseParams, int(n.value), int(n.stride)), true
	case n.op == opPast:
		lag, _ := p.constant(n.a)
		k := slices.IndexFunc(p.memories, func(m memory) bool { return m.lag == lag && m.rate == (n.c == One) })
		if k < 0 {
			k, p.memories, p.plan.data = len(p.memories), append(p.memories, memory{base, lag, n.c == One}), append(p.plan.data, nil)
		}
		return columnAt(p.memories[k].base, int(n.value), int(n.stride)), true
	case n.op == opData, hoist && p.Fixed(id):
		p.plan.data = append(p.plan.data, p.Values(n.space, id))
		return columnAt(base, 0, min(int(n.space), 1)), true
	}
	return column{}, false
}

// house gives a task a column of its own, unless it has one.
func (p *planner) house(t *task, width int) column {
	if !t.housed {
		t.home, t.housed = columnAt(baseStore, p.store, 1), true
		p.store += width
	}
	return t.home
}

// put returns the task that leaves the value of t, over a space, in a place.
func (p *planner) put(t *task, space Space, place column) *task {
	if t.computed && !t.housed && t.space == space {
		t.home, t.housed = place, true
	}
	if t.housed && t.home == place {
		return t
	}
	return p.add(&task{order: order{op: opSlice}, space: space, args: []*task{t}, computed: true, home: place, housed: true})
}

// gap is 1 if t can read its operand only after the pass that computes it.
func (t *task) gap(arg *task) int {
	sameLane := t.op.entrywise() || t.op == opSlice
	if !t.computed || sameLane && arg.computed && arg.op != opCall && arg.space == t.space {
		return 0
	}
	return 1
}

// schedule finds the fewest passes, and puts each task in the last that will do,
// where its result is most likely to be needed at once.
func (p *planner) schedule() {
	levels := make(map[Space][]int)
	for _, t := range p.tasks {
		if t.latest = math.MaxInt; t.computed {
			t.level = 1
		}
		for _, arg := range t.args {
			t.level = max(t.level, arg.level+t.gap(arg))
		}
		if k, found := slices.BinarySearch(levels[t.space], t.level); t.computed && !found {
			levels[t.space] = slices.Insert(levels[t.space], k, t.level)
		}
	}
	for _, t := range slices.Backward(p.tasks) {
		if t.computed {
			k, found := slices.BinarySearch(levels[t.space], t.latest)
			if !found {
				k--
			}
			t.level, t.latest = levels[t.space][k], levels[t.space][k]
		}
		for _, arg := range t.args {
			arg.latest = min(arg.latest, t.latest-t.gap(arg))
		}
	}
	for _, t := range p.tasks {
		for _, arg := range t.args {
			if t.computed && arg.level != t.level {
				p.house(arg, p.widths[arg.space])
			}
		}
	}
}

func (p *planner) emit() {
	tasks := slices.DeleteFunc(p.tasks, func(t *task) bool { return !t.computed })
	byPass := func(a, b *task) int { return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.space, b.space)) }
	slices.SortStableFunc(tasks, byPass)
	for len(tasks) > 0 {
		n := 1
		for n < len(tasks) && byPass(tasks[0], tasks[n]) == 0 {
			n++
		}
		p.emitPass(tasks[:n])
		tasks = tasks[n:]
	}
}

func (p *planner) emitPass(tasks []*task) {
	p.passes = append(p.passes, pass{width: p.widths[tasks[0].space], tile: p.tile})
	number := len(p.passes)
	s := &p.passes[number-1]
	for _, t := range tasks {
		if t.op.entrywise() {
			for _, arg := range t.args {
				arg.uses++
			}
		}
	}
	for _, t := range tasks {
		o := t.order
		if t.op.entrywise() {
			places := [...]*column{&o.a, &o.b, &o.c}
			for k, arg := range t.args {
				if t.op == opSelect && k == 0 && arg.space != t.space {
					o.a = arg.lanes() // one condition chooses for the whole tile
				} else {
					*places[k] = p.load(arg, s, number)
				}
			}
			for _, arg := range t.args {
				arg.uses--
				p.release(arg)
			}
		} else {
			o.a, o.b = t.args[0].lanes(), t.args[len(t.args)-1].lanes()
		}
		if t.row > 0 {
			s.tile = p.tile / t.row * t.row
		}
		if o.dst = t.home; !t.housed || t.home.stride != 1 && t.op != opSlice {
			o.dst = p.register()
		}
		s.orders, s.serial = append(s.orders, o), s.serial || t.call != nil && t.call.Serial
		if t.housed && o.dst != t.home {
			s.orders = append(s.orders, order{op: opSlice, dst: t.home, a: o.dst})
		}
		t.at, t.pass = o.dst, number
		p.release(t)
	}
	// Rows that are read or written one entry at a time must stay in the nearest cache meanwhile.
	const cached, fewest = 640, 32
	rows := slices.ContainsFunc(tasks, func(t *task) bool { return t.row > 1 })
	for _, o := range s.orders {
		if stride := max(o.a.stride, o.dst.stride); o.op == opSlice && !rows {
			s.tile = min(s.tile, max(cached/max(stride, 1)&^3, fewest))
		}
	}
}

// lanes returns the home of t, in which a scalar stands for every lane.
func (t *task) lanes() column {
	if t.space == Scalar {
		return columnAt(t.home.base, t.home.first, 0)
	}
	return t.home
}

// load returns a place in which the lanes in hand of t lie side by side.
func (p *planner) load(t *task, s *pass, number int) column {
	if t.pass == number && t.at.stride == 1 {
		return t.at
	}
	t.at, t.pass = t.lanes(), number
	if t.at.stride != 1 && t.at.base != baseConstants && s.width > 1 {
		from := t.at
		t.at = p.register()
		s.orders = append(s.orders, order{op: opSlice, dst: t.at, a: from})
	}
	return t.at
}

func (p *planner) register() column {
	if len(p.free) == 0 {
		p.free = append(p.free, p.registers*p.tile)
		p.registers++
	}
	first := p.free[len(p.free)-1]
	p.free = p.free[:len(p.free)-1]
	return column{base: baseRegisters, first: first, stride: 1}
}

func (p *planner) release(t *task) {
	if t.uses == 0 && t.at.base == baseRegisters {
		p.free, t.at = append(p.free, t.at.first), column{}
	}
}
