package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

type point struct{ x, y float64 }

// extent is the range of some finite values, and the least positive one.
type extent struct{ lo, hi, positive float64 }

func newExtent() extent { return extent{math.Inf(1), math.Inf(-1), math.Inf(1)} }

func (e *extent) add(v float64) {
	if !finite(v) {
		return
	}
	if v < e.lo {
		e.lo = v
	}
	if v > e.hi {
		e.hi = v
	}
	if v > 0 && v < e.positive {
		e.positive = v
	}
}

func (e *extent) join(o extent) {
	e.add(o.lo)
	e.add(o.hi)
	e.add(o.positive)
}

func (e extent) empty() bool { return e.lo > e.hi }

// thinner keeps, of the samples in each bin, the few that decide what a line through
// all of them looks like on a linear or a log axis. It extends the M4 of Jugel et al.,
// "M4: A Visualization-Oriented Time Series Data Aggregation".
type thinner struct {
	points []point
	bin    int
	count  int // of the samples in the bin
	kept   [roles]sample
}

// The samples that a bin keeps.
const (
	firstSample = iota
	lastSample
	lowest
	highest
	lowestPositive
	notFinite
	roles
)

type sample struct {
	point
	order int // within the bin from 1, or 0 for none
}

func (t *thinner) add(bin int, x, y float64) {
	if bin != t.bin {
		t.flush()
		t.bin = bin
	}
	t.count++
	s := sample{point{x, y}, t.count}
	if t.count == 1 {
		t.kept[firstSample] = s
	}
	t.kept[lastSample] = s
	if !finite(y) {
		t.kept[notFinite] = s
		return
	}
	if k := &t.kept[lowest]; k.order == 0 || y < k.y {
		*k = s
	}
	if k := &t.kept[highest]; k.order == 0 || y > k.y {
		*k = s
	}
	if k := &t.kept[lowestPositive]; y > 0 && (k.order == 0 || y < k.y) {
		*k = s
	}
}

// flush ends the bin, and returns all the points so far.
func (t *thinner) flush() []point {
	slices.SortFunc(t.kept[:], func(a, b sample) int { return cmp.Compare(a.order, b.order) })
	last := 0
	for _, s := range t.kept {
		if s.order > last {
			t.points, last = append(t.points, s.point), s.order
		}
	}
	t.count, t.kept = 0, [roles]sample{}
	return t.points
}

// slab is the extent of many series from x0 to x1.
type slab struct {
	x0, x1 float64
	extent
}

// envelope gathers a slab for each bin.
type envelope struct {
	slabs []slab
	bin   int
}

// at returns the extent to which the values at x belong.
func (e *envelope) at(bin int, x float64) *extent {
	if len(e.slabs) == 0 || bin != e.bin {
		e.slabs, e.bin = append(e.slabs, slab{x, x, newExtent()}), bin
	}
	last := &e.slabs[len(e.slabs)-1]
	last.x1 = x
	return &last.extent
}

// tracer thins a path in the unit square, however often it returns. It keeps the
// segments that ink a new cell of a grid, so there are no more of them than cells.
type tracer struct {
	points  []point // with gaps
	inked   [traceCells + 1][traceCells + 1]bool
	at      point // where the pen is, in the data
	cell    point // and on the grid
	down    bool  // whether it is anywhere
	drawing bool  // whether points ends there
}

const traceCells = 500

var gap = point{math.NaN(), math.NaN()}

// lineTo moves the pen to p, whose place in the square is u.
func (t *tracer) lineTo(p, u point) {
	if !finite(u.x) || !finite(u.y) {
		t.lift()
		return
	}
	cell := point{min(max(u.x, 0), 1) * traceCells, min(max(u.y, 0), 1) * traceCells}
	if t.down {
		steps := max(math.Abs(cell.x-t.cell.x), math.Abs(cell.y-t.cell.y))
		if steps < 1 {
			return
		}
		fresh := t.ink(cell, int(steps))
		if fresh && !t.drawing {
			t.points = append(t.points, gap, t.at)
		}
		if t.drawing = fresh; fresh {
			t.points = append(t.points, p)
		}
	}
	t.at, t.cell, t.down = p, cell, true
}

func (t *tracer) ink(to point, steps int) (fresh bool) {
	dx, dy := (t.cell.x-to.x)/float64(steps), (t.cell.y-to.y)/float64(steps)
	for i := range steps {
		cell := &t.inked[int(to.x+float64(i)*dx)][int(to.y+float64(i)*dy)]
		fresh, *cell = fresh || !*cell, true
	}
	return fresh
}

func (t *tracer) lift() { t.down, t.drawing = false, false }

// simplify appends line to dst without its first point, and without those that no
// printer could show. It is the method of Ramer, Douglas and Peucker.
func simplify(dst, line []vg.Point) []vg.Point {
	const tolerance = 0.02 // points
	last := len(line) - 1
	worst, farthest := 0, vg.Length(tolerance*tolerance)
	for i := 1; i < last; i++ {
		if d := squareDistance(line[i], line[0], line[last]); d > farthest {
			worst, farthest = i, d
		}
	}
	if worst == 0 {
		return append(dst, line[last])
	}
	return simplify(simplify(dst, line[:worst+1]), line[worst:])
}

// squareDistance returns the square of the distance of p from the segment between a and b.
func squareDistance(p, a, b vg.Point) vg.Length {
	off, along := p.Sub(a), b.Sub(a)
	if square := along.Dot(along); square > 0 {
		off = off.Sub(along.Scale(min(max(off.Dot(along)/square, 0), 1)))
	}
	return off.Dot(off)
}
