package machine

import (
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/compile/plain"
	"github.com/saddleflow/saddleflow/internal/num/interval"
)

// Rounding is a list of expressions, compiled to bound how far their floats at one point
// are from their exact values. That covers cancellation, overflow, underflow and the
// rounding of single constants.
type Rounding struct {
	// enclosure has the outputs, and then the operations in them that jump.
	enclosure        *Enclosure
	constants        map[graph.Node]interval.Interval
	outputs, jumping int
}

// mostRounded bounds the numbers in all the nodes of a [Rounding].
const mostRounded = 20_000

// CompileRounding returns nil for expressions that intervals would bound too slowly, or far
// too widely: large ones, and those with a loop, a solve or a function in Go.
func CompileRounding(g *graph.Graph, outputs ...graph.Node) *Rounding {
	r, numbers := &Rounding{constants: make(map[graph.Node]interval.Interval)}, 0
	var jumps []graph.Node
	for _, n := range g.Below(outputs...) {
		numbers += g.Width(n)
		switch c := g.Op(n); {
		case c == op.Const:
			r.constants[n] = g.Constant(n).Rounded()
		case isConstant(g, n):
		case c == op.Loop, c == op.Solve, c == op.Call && !g.Func(n).Affine:
			return nil
		case c == op.Uniform, g.Row(n).Break == op.Jump:
			jumps = append(jumps, n)
		}
	}
	if numbers > mostRounded {
		return nil
	}
	r.enclosure, r.outputs, r.jumping = CompileEnclosure(g, slices.Concat(outputs, jumps)...), g.Width(outputs...), g.Width(jumps...)
	return r
}

// RoundingFrame is a [Rounding] with registers of its own, for one goroutine at a time.
type RoundingFrame struct {
	frame              *EnclosureFrame
	outputs            int
	bounds, y, signals []interval.Interval
}

// NewFrame returns a frame. It needs a history if there are delays.
func (r *Rounding) NewFrame(history History) *RoundingFrame {
	f := &EnclosureFrame{History: history, binding: r.enclosure.binding}
	f.evaluator = plain.NewEvaluator(r.enclosure.program, plain.Roundings(r.constants), f.load)
	return &RoundingFrame{frame: f, outputs: r.outputs, bounds: make([]interval.Interval, r.outputs+r.jumping)}
}

// Errors sets dst to a bound on the rounding error of each output, which may be infinite.
// Where rounding decides the side of a jump, it sets them to 0: the outputs then change
// together, and separate bounds would hide what is true on both sides.
func (f *RoundingFrame) Errors(dst []float64, t float64, y, signals []float64) {
	f.y, f.signals = appendPoints(f.y[:0], y), appendPoints(f.signals[:0], signals)
	f.frame.Enclose(f.bounds, interval.Point(t), f.y, f.signals)
	if slices.ContainsFunc(f.bounds[f.outputs:], func(jump interval.Interval) bool { return jump.Lo < jump.Hi }) {
		clear(dst)
		return
	}
	for i, b := range f.bounds[:f.outputs] {
		if dst[i] = b.Hi - b.Lo; math.IsNaN(dst[i]) {
			dst[i] = math.Inf(1)
		}
	}
}

func appendPoints(dst []interval.Interval, values []float64) []interval.Interval {
	for _, v := range values {
		dst = append(dst, interval.Point(v))
	}
	return dst
}
