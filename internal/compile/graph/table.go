package graph

import (
	"math"
	"slices"
	"sort"

	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/num/interval"
)

// Table is a function given by points, and constant beyond the first and the last. It never changes.
type Table struct {
	Name string
	X, Y []float64
	Hold bool

	row        op.Row
	derivative *Table
}

// NewTable returns the function that is linear between the points or, with hold,
// keeps each value up to the next point. There must be a point, and x must rise.
func NewTable(name string, x, y []float64, hold bool) *Table {
	t := &Table{Name: name, X: x, Y: y, Hold: hold}
	t.row = op.Row{Name: name, Break: op.Jump, Unary: t.at, UnaryTo: t.atEach, EncloseUnary: t.over}
	if !hold {
		t.row.Break, t.derivative = op.Kink, NewTable(name+"'", slices.Concat([]float64{math.Inf(-1)}, x), t.Slopes(), true)
	}
	return t
}

// Slopes returns the slope of each piece, the first of which lies before all the points.
func (t *Table) Slopes() []float64 {
	slopes := make([]float64, len(t.X)+1)
	for k := 1; k < len(t.X); k++ {
		slopes[k] = (t.Y[k] - t.Y[k-1]) / (t.X[k] - t.X[k-1])
	}
	return slopes
}

// Lookup returns the table's value at a.
func (g *Graph) Lookup(t *Table, a Node) Node {
	return g.entrywise(node{op: op.Lookup, attr: [3]int32{register(&g.tables, t)}}, []Node{a})
}

// Table returns that of a look-up.
func (g *Graph) Table(n Node) *Table { return g.tables[g.nodes[n].attr[0]] }

// piece returns the number of points that are not beyond a.
func (t *Table) piece(a float64) int {
	return sort.Search(len(t.X), func(k int) bool { return t.X[k] > a })
}

// atEach has no vector kernel, since each entry takes its own way through the search.
func (t *Table) atEach(dst, a []float64) {
	for i, v := range a[:len(dst)] {
		dst[i] = t.at(v)
	}
}

func (t *Table) at(a float64) float64 {
	switch k := t.piece(a); {
	case math.IsNaN(a):
		return a
	case k == 0:
		return t.Y[0]
	case k == len(t.X) || t.Hold:
		return t.Y[k-1]
	default:
		return t.Y[k-1] + (a-t.X[k-1])/(t.X[k]-t.X[k-1])*(t.Y[k]-t.Y[k-1])
	}
}

func (t *Table) over(a interval.Interval) interval.Interval {
	if !a.Defined() {
		return a
	}
	lo, hi := t.at(a.Lo), t.at(a.Hi)
	r := interval.Interval{Lo: min(lo, hi), Hi: max(lo, hi)}
	for _, v := range t.Y[t.piece(a.Lo):t.piece(a.Hi)] {
		r.Lo, r.Hi = min(r.Lo, v), max(r.Hi, v)
	}
	return r
}
