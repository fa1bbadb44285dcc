package machine

import "github.com/saddleflow/saddleflow/internal/compile/graph"

// Batch evaluates a program for several runs at once, each in a lane with its own time,
// state and parameters. A lane gets the very numbers that a [Frame] gives, with signals of zero.
type Batch struct {
	tiles *tileFrame
	lanes int

	setup   *Frame // nil without parameters
	hoisted []float64
}

// Batch returns one with so many lanes, or nil unless the program works on single numbers.
// The graph must be the program's.
func (p *Program) Batch(g *graph.Graph, lanes int) *Batch {
	if p.plan != nil || p.MayFault() {
		return nil
	}
	runs := graph.Type{Site: g.NewSite(lanes)}
	// Each number becomes a row of lanes. The times take the place of the signals.
	outputs := g.Substitute(p.scalars.nodes, graph.State|graph.Time|graph.Signal|graph.Parameter, func(leaf graph.Node) graph.Node {
		switch in := g.Input(leaf); in.Class {
		case graph.Time:
			return g.Leaf(graph.Signal, 0, runs)
		case graph.Signal:
			return g.Time() // which is zero
		default:
			return g.Leaf(in.Class, in.Offset*lanes, runs)
		}
	})
	for k, n := range outputs {
		outputs[k] = g.Fit(n, runs)
	}
	b := &Batch{tiles: newTileFrame(newPlan(g, outputs, true)), lanes: lanes}
	if p.setup != nil {
		b.setup, b.hoisted = p.setup.NewFrame(), make([]float64, p.setup.width)
		b.tiles.shared[baseParameters] = make([]float64, p.setup.width*lanes)
	}
	return b
}

// Bind gives a lane the values of the graph's parameters.
func (b *Batch) Bind(lane int, values []float64) {
	if b.setup == nil {
		return
	}
	b.setup.take(values)
	b.setup.Eval(b.hoisted, 0, nil)
	for k, v := range b.hoisted {
		b.tiles.shared[baseParameters][k*b.lanes+lane] = v
	}
}

// Eval sets dst to the outputs at the times t and the states y. Number i of lane l is entry i·lanes + l.
func (b *Batch) Eval(dst, t, y []float64) { b.tiles.run(dst, 0, y, t, nil) }
