package machine_test

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
)

// counted returns a long function of one number in each of some lanes, and the state as its argument.
func counted(g *graph.Graph, lanes int, calls *atomic.Int64, value func(x float64, lane int) float64) (*graph.Func, graph.Node) {
	s := g.NewSite(lanes)
	return &graph.Func{Site: s, In: 1, Work: 1 << 20, Pure: true, Eval: func(dst, x []float64, lane int) {
		calls.Add(1)
		dst[0] = value(x[0], lane)
	}}, g.Leaf(graph.State, 0, graph.Type{Site: s})
}

func TestAPureCallIsNotRepeatedInTheNextIteration(t *testing.T) {
	const lanes, iterations = 7, 20
	for _, c := range []struct {
		shifts []float64 // of the arguments, of which 1 is the next iteration's 0
		pure   bool
		calls  int // in each iteration but the first
	}{{[]float64{0, 1}, true, 1}, {[]float64{1, 0}, true, 1}, {[]float64{1, 0.5, 0.25, 0}, true, 3}, {[]float64{0, 1}, false, 2}} {
		g, calls := graph.New(), new(atomic.Int64)
		f, x := counted(g, lanes, calls, func(x float64, lane int) float64 { return x*x + float64(lane) })
		f.Pure = c.pure
		var outputs []graph.Node
		for _, shift := range c.shifts {
			outputs = append(outputs, g.Call(f, g.Add(x, g.Const(shift))))
		}
		frame, y, got := machine.Compile(g, outputs...).NewFrame(), make([]float64, lanes), make([]float64, lanes*len(outputs))
		for range iterations {
			frame.Eval(got, 0, y)
			for k, v := range got {
				at := y[k%lanes] + c.shifts[k/lanes]
				assert.Equal(t, at*at+float64(k%lanes), v)
			}
			for lane := range y {
				y[lane]++
			}
		}
		assert.EqualValues(t, lanes*(len(c.shifts)+(iterations-1)*c.calls), calls.Load(), c)
	}
}

func TestAKeptResultIsForTheSameBitsAlone(t *testing.T) {
	g := graph.New()
	f, x := counted(g, 1, new(atomic.Int64), func(x float64, _ int) float64 { return 1 / x })
	frame := machine.Compile(g, g.Call(f, x)).NewFrame()
	for _, v := range []float64{0, math.Copysign(0, -1), 1, math.Nextafter(1, 2), 1, 1} {
		assert.Equal(t, 1/v, frame.Value(0, []float64{v}))
	}
}
