package scenario

import (
	"math"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/models"
)

// Limits on what a grid may ask to be saved. docs/scenarios.md lists them.
const (
	maxRows     = 100_000_000
	maxRunBytes = 1 << 40
)

// timing is the `time` of a scenario.
type timing struct {
	start, end float64
	every      float64
	at, breaks []float64
	steps      bool // a row for each step
	listed     bool // `at` is there, if only as an empty list
	jumps      bool // a row before and after each jump
	discrete   bool
}

func readTiming(f document.Field) timing {
	f.Only("start", "end", "every", "at", "breaks", "jumps")
	t := timing{
		start: f.Get("start").Finite(0), end: f.Need("end").Finite(0),
		at: f.Get("at").Numbers(), listed: f.Get("at").Set(),
		breaks: f.Get("breaks").Numbers(), jumps: f.Get("jumps").Boolean(true),
	}
	if every := f.Get("every"); every.Word("") == "step" {
		t.steps = true
	} else {
		t.every = every.Positive(0)
	}
	if math.IsInf(t.end-t.start, 0) {
		f.Failf("the span from %g to %g is not finite", t.start, t.end)
	}
	return t
}

// checkListed warns of a listed time that the run does not reach.
func (t *timing) checkListed(f document.Field) {
	for _, at := range t.at {
		if slack := 1e-12 * math.Abs(at); at+slack < min(t.start, t.end) || at-slack > max(t.start, t.end) {
			f.Get("at").Warnf("%g is outside the run, and gets no row", at)
			break
		}
	}
}

// countIterations adapts times that may have been written for a flow.
func (t *timing) countIterations(f document.Field, model string) {
	t.discrete = true
	const most = 1 << 53
	if t.start < 0 || t.end < t.start || t.end > most {
		f.Failf("%s counts iterations, so it needs 0 <= start <= end <= 2^53", model)
	}
	if start, end := math.Floor(t.start), math.Ceil(t.end); start != t.start || end != t.end {
		f.Warnf("%s counts iterations, so it runs from %.0f to %.0f", model, start, end)
		t.start, t.end = start, end
	}
	if 0 < t.every && t.every < 1 {
		t.every = 1
	}
}

func (t *timing) span() float64 { return math.Abs(t.end - t.start) }

// rowWidth returns the count of numbers in a saved row.
func rowWidth(blocks []models.Block, metrics []string) int {
	width := 2 + len(metrics)
	for _, b := range blocks {
		width += b.Size()
	}
	return width
}

func (t *timing) checkSize(f document.Field, width int) {
	rows := float64(len(t.at))
	if t.every > 0 {
		rows += t.span() / t.every
	}
	if rows > maxRows || 8*rows*float64(width) > maxRunBytes {
		f.Failf("%.3g rows of %d numbers pass the limit of %d rows or 1 TiB; raise `every`", rows, width, maxRows)
	}
}

// budget is about the most numbers that a default grid saves.
const budget = 8_000_000

// observers returns those that call row on the scenario's grid.
func (t *timing) observers(width int, system bool, row func(hybrid.Point) error) []hybrid.Observer {
	grid := hybrid.Grid{Origin: t.start, Every: t.every, At: t.at, Steps: t.steps, SkipJumps: !t.jumps}
	most := float64(min(max(budget/width, 10), 100_000)) // rows of a system
	switch {
	case t.every > 0 || t.listed || t.steps || t.span() == 0:
	case system && t.discrete:
		grid.Every = math.Ceil(t.span() / most)
	case system:
		f := &follower{timing: t, most: most, row: row}
		return []hybrid.Observer{hybrid.Sample(grid, f.emit), {Flow: f.flow}}
	default:
		grid.At = t.graded(min(max(budget/width, 4), 1000))
	}
	return []hybrid.Observer{hybrid.Sample(grid, row)}
}

// graded returns about the given number of times: half of them evenly spaced,
// after the others have grown geometrically to that spacing. A few more come
// before those, for the transient of steep costs. They depend on the span alone,
// so that runs can be compared row by row.
func (t *timing) graded(rows int) []float64 {
	half := float64(rows / 2)
	widest, first := t.span()/half, min(1e-3, 1e-4*t.span())
	if t.discrete {
		first = 1
	}
	growth := math.Pow(max(t.span()/first, 2), 1/half) - 1
	var times []float64
	const leadDecades = 3
	for lead, k := rows/25, 0; k < lead && !t.discrete; k++ {
		elapsed := first * math.Pow(10, -leadDecades*float64(lead-k)/float64(lead))
		times = append(times, t.start+math.Copysign(elapsed, t.end-t.start))
	}
	for elapsed := first; elapsed < t.span() && len(times) < 2*rows; {
		times = append(times, t.start+math.Copysign(elapsed, t.end-t.start))
		if elapsed += min(growth*elapsed, widest); t.discrete {
			elapsed = math.Ceil(elapsed)
		}
	}
	return times
}

// follower is the default grid of a system, whose features can be anywhere: it
// follows the steps of the integrator, within a budget of rows.
type follower struct {
	*timing
	most float64
	row  func(hybrid.Point) error
	last float64 // the time of the last row
	y    []float64
}

func (f *follower) emit(p hybrid.Point) error {
	if f.last = p.T; f.y == nil {
		f.y = make([]float64, len(p.Y))
	}
	return f.row(p)
}

func (f *follower) flow(a *hybrid.Arc) error {
	const perStep, perSpan = 6, 500
	dir := math.Copysign(1, f.end-f.start)
	wanted := min(math.Abs(a.T1-a.T0)/perStep, f.span()/min(perSpan, f.most))
	for {
		// Near the start the budget allows rows at a fixed ratio, whatever the span.
		least := min(f.span()/f.most, math.Abs(f.last-f.start)*max(0.02, 100/f.most))
		t := dir * max(dir*f.last+max(wanted, least), dir*a.T0)
		// The end of the arc is left to what follows: a jump, the end, or the next arc.
		if t == f.last || dir*(a.T1-t) <= 1e-3*wanted {
			return nil
		}
		a.At(f.y, t)
		if err := f.emit(hybrid.Point{T: t, J: a.J, Y: f.y}); err != nil {
			return err
		}
	}
}
