package machine

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/op"
)

// inLane reports whether each lane of a task reads only that lane of its operands.
func (t *task) inLane() bool { return t.link == nil && t.op != op.Largest && t.op != op.Loop }

// gap is 1 if t can read its operand only after the pass that computes it.
func (t *task) gap(operand *task) int {
	if !t.computed || t.inLane() && operand.computed && !operand.apart && operand.over == t.over {
		return 0
	}
	return 1
}

// schedule finds the fewest passes, and puts each task in the last that will do,
// where its result is most likely to be needed at once.
func (p *planner) schedule() {
	levels := make(map[graph.Site][]int)
	for _, t := range p.tasks {
		if t.latest = math.MaxInt; t.computed {
			t.level = 1
		}
		for _, operand := range t.operands {
			t.level = max(t.level, operand.level+t.gap(operand))
		}
		if k, found := slices.BinarySearch(levels[t.over], t.level); t.computed && !found {
			levels[t.over] = slices.Insert(levels[t.over], k, t.level)
		}
	}
	for _, t := range slices.Backward(p.tasks) {
		if t.computed {
			k, found := slices.BinarySearch(levels[t.over], t.latest)
			if !found {
				k--
			}
			t.level, t.latest = levels[t.over][k], levels[t.over][k]
		}
		for _, operand := range t.operands {
			operand.latest = min(operand.latest, t.latest-t.gap(operand))
		}
	}
	for _, t := range p.tasks {
		for _, operand := range t.operands {
			if t.computed && operand.level != t.level {
				p.house(operand)
			}
		}
	}
}

func (p *planner) emit() {
	tasks := slices.DeleteFunc(p.tasks, func(t *task) bool { return !t.computed })
	byPass := func(a, b *task) int { return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.over, b.over)) }
	slices.SortStableFunc(tasks, byPass)
	for len(tasks) > 0 {
		n := 1
		for n < len(tasks) && byPass(tasks[0], tasks[n]) == 0 {
			n++
		}
		e := emitter{planner: p, pass: pass{lanes: p.g.Lanes(tasks[0].over)}, free: make(map[int][]int)}
		e.emit(tasks[:n])
		p.passes, p.orders, p.registers = append(p.passes, e.pass), p.orders+len(e.pass.orders), max(p.registers, e.used)
		tasks = tasks[n:]
	}
}

// emitter turns the tasks of one pass into orders, and allocates their registers.
type emitter struct {
	*planner
	pass pass
	free map[int][]int // registers, by the size of a lane
	used int
}

func (e *emitter) emit(tasks []*task) {
	const mostLanes, mostNumbers = 256, 640
	const work = 1 << 16 // about ten microseconds
	widest, calls := 1, 1
	for _, t := range tasks {
		widest = max(widest, t.Shape.Size())
		if t.call != nil {
			calls += t.call.Work
		}
		for _, operand := range t.operands {
			operand.uses++
		}
	}
	// The loops in assembly take four numbers at a time.
	e.pass.tile = max(min(e.pass.lanes, mostLanes, max(mostNumbers/widest&^3, 4)), 1)
	// Processors share whole tiles, so long calls get short ones.
	e.pass.tile = min(e.pass.tile, 1+work/calls)

	// Laplacians of numbers come first, where they can be fused. They read no register.
	thin := func(t *task) bool { return t.op == op.Laplacian && t.Shape == graph.Number }
	for _, first := range [...]bool{true, false} {
		for _, t := range tasks {
			if thin(t) == first {
				e.task(t)
			}
		}
	}
	cost := 1
	for _, o := range e.pass.orders {
		cost += o.cost(e.pass.lanes)
	}
	// Chunks are short, so that the processors end a short pass together.
	if e.pass.grain = e.pass.lanes; e.pass.lanes*cost >= 2*work {
		e.pass.grain = e.pass.tile * (1 + work/(4*e.pass.tile*cost))
	}
}

// cost returns roughly the time for one of so many lanes, in that of an addition.
func (o *order) cost(lanes int) int {
	switch size := o.shape.Size(); {
	case o.op == op.Call:
		return 100 + cmp.Or(o.call.Work, o.call.In*size)
	case o.op == op.Laplacian, o.op == op.Sum:
		return 10 + (5+size)*len(o.link.Owner)/max(lanes, 1)
	case o.op == op.Rank, o.op == op.Order:
		return 50 * size
	case o.op == op.Product, o.op == op.Substitute, o.op == op.Factor:
		return 20 + 2*size*o.dims[0]
	case o.op == op.Add, o.op == op.Sub, o.op == op.Mul, o.op == op.Neg, o.op == op.Square:
		return size
	case o.op.Unary(), o.op == op.Pow, o.op == op.Sig:
		return 12 * size
	default:
		return 6 * size
	}
}

func (e *emitter) register(size int) place {
	if len(e.free[size]) == 0 {
		e.free[size] = append(e.free[size], e.used)
		e.used += size * e.pass.tile
	}
	last := len(e.free[size]) - 1
	first := e.free[size][last]
	e.free[size] = e.free[size][:last]
	return place{base: baseRegisters, first: first, stride: size}
}

func (e *emitter) release(registers ...place) {
	for _, at := range registers {
		e.free[at.stride] = append(e.free[at.stride], at.first)
	}
}

func (t *task) place() place {
	if t.housed {
		return t.home
	}
	return t.at
}

// spread adds the order that copies an operand to the entries of a shape, at dst.
func (e *emitter) spread(dst place, shape graph.Shape, operand *task) {
	o := order{op: op.View, dst: dst, args: []place{operand.place()}, shape: graph.Vector(shape.Size())}
	if operand.Shape != graph.Number {
		o.window.ColStep = 1
	}
	e.pass.orders = append(e.pass.orders, o)
}

func (e *emitter) task(t *task) {
	o := t.order
	o.shape, o.from = t.Shape, t.operands[0].Shape
	var borrowed []place
	for k, operand := range t.operands {
		at := operand.place()
		switch size := t.Shape.Size(); {
		case !t.op.Entrywise(), operand.Shape == t.Shape && (operand.Site == t.Site || e.pass.tile == 1):
		case t.op == op.Select && k == 0 && operand.Type == graph.Type{}:
			o.uniform = true
		case operand.constant != nil:
			at = e.constantTile(*operand.constant, size*e.pass.tile)
		default:
			at = e.register(size)
			e.spread(at, t.Shape, operand)
			borrowed = append(borrowed, at)
		}
		if o.args = append(o.args, at); t.op != op.Stack && t.op != op.Loop {
			o.sizes = append(o.sizes, operand.Shape.Size())
		}
		if operand.uses--; operand.uses == 0 && !operand.housed {
			borrowed = append(borrowed, operand.at)
		}
	}
	// An entrywise operation may overwrite its operands.
	if t.op.Entrywise() && !o.uniform {
		e.release(borrowed...)
		borrowed = nil
	}
	if !t.housed {
		t.at = e.register(t.Shape.Size())
	}
	o.dst = t.place()
	e.order(o, t)
	e.release(borrowed...)
}

func (e *emitter) order(o order, t *task) {
	switch last := len(e.pass.orders) - 1; {
	case t.op == op.Spread:
		e.spread(o.dst, t.Shape, t.operands[0])
		return
	case t.op == op.Stack:
		for k, part := range t.operands {
			e.spread(o.dst, graph.Vector(o.sizes[k]), part)
			o.dst.first += o.sizes[k]
		}
		return
	case last >= 0 && (e.pass.orders[last].sharesLoads(&o) || e.pass.orders[last].sharesAngle(&o)):
		e.pass.orders[last].twin = &o
		return
	}
	e.pass.orders, e.pass.serial = append(e.pass.orders, o), e.pass.serial || o.call != nil && o.call.Serial
}

// sharesLoads reports whether two Laplacians are of numbers, and over the same weights.
func (o *order) sharesLoads(next *order) bool {
	return o.op == op.Laplacian && next.op == o.op && o.twin == nil && o.shape == graph.Number && next.shape == graph.Number &&
		o.link == next.link && o.args[1] == next.args[1] && o.self == next.self
}

// sharesAngle reports whether two orders are the sine and the cosine of the same numbers.
func (o *order) sharesAngle(next *order) bool {
	return (o.op == op.Sin && next.op == op.Cos || o.op == op.Cos && next.op == op.Sin) &&
		o.twin == nil && o.shape == next.shape && o.args[0] == next.args[0] && o.dst != o.args[0]
}
