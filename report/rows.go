package report

import (
	"context"
	"fmt"
	"math"
	"sort"

	"github.com/saddleflow/saddleflow/record"
)

// cursor reads the rows of a series through a window of bounded size. After an
// error, which it keeps, its rows mean nothing.
type cursor struct {
	series     *record.Series
	size       int
	buffer     []float64
	first, end int // the rows in the buffer
	err        error
}

func newCursor(s *record.Series) *cursor {
	const values = 1 << 14
	size := s.Size()
	rows := max(min(values/max(size, 1), s.Len()), 1)
	return &cursor{series: s, size: size, buffer: make([]float64, rows*size)}
}

// row returns row k, which is valid until the next call.
func (c *cursor) row(k int) []float64 {
	if c.size > 0 && (k < c.first || k >= c.end) {
		c.first, c.end = k, max(min(k+len(c.buffer)/c.size, c.series.Len()), k+1)
		if c.err == nil {
			c.err = c.series.ReadRows(c.buffer[:(c.end-k)*c.size], k)
		}
	}
	return c.buffer[(k-c.first)*c.size:][:c.size]
}

func (c *cursor) at(k int) float64 { return c.row(k)[0] }

// clock reads the times of a run that has rows. They never turn back, but may fall.
type clock struct {
	*cursor
	rows     int
	backward bool
}

// newClock takes the series against, which the run must have, in place of time.
func newClock(run *record.Reader, against string) clock {
	series := run.T()
	if against != "" {
		series = lookUp(run, against).Series
	}
	c := clock{cursor: newCursor(series), rows: run.Len()}
	c.backward = c.at(0) > c.at(c.rows-1)
	return c
}

// checkRising returns an error unless a series of the run can stand for its time.
func checkRising(ctx context.Context, run *record.Reader, name string) error {
	s, err := choose(run, name)
	if err != nil {
		return err
	}
	if s.Size() != 1 || s.index != nil {
		return fmt.Errorf("%s is not a metric or a single state, so nothing can be drawn against it", name)
	}
	c, highest := newCursor(s.Series), math.Inf(-1)
	for k := 0; k < run.Len() && ctx.Err() == nil; k++ {
		// Between the steps of a flow, a count is interpolated, and so is rounded.
		v := c.at(k)
		if c.err == nil && (!finite(v) || v < highest-1e-9*math.Abs(highest)) {
			return fmt.Errorf("%s is %g in row %d, after %g; a figure can be drawn only against what never falls", name, v, k+1, highest)
		}
		highest = max(highest, v)
	}
	return c.err
}

// between returns the rows first to end-1, whose times are from lo to hi.
func (c clock) between(lo, hi float64) (first, end int) {
	sign := 1.0
	if c.backward {
		sign, lo, hi = -1, -hi, -lo
	}
	first = sort.Search(c.rows, func(k int) bool { return sign*c.at(k) >= lo })
	return first, sort.Search(c.rows, func(k int) bool { return sign*c.at(k) > hi })
}

// span returns the extent of the times.
func (c clock) span() extent {
	e := newExtent()
	e.add(c.at(0))
	e.add(c.at(c.rows - 1))
	if first, end := c.between(math.SmallestNonzeroFloat64, math.Inf(1)); first < end {
		e.add(c.at(first))
		e.add(c.at(end - 1))
	}
	return e
}

// scan visits the rows on an axis of time, and one more at each side so that lines
// reach its ends. It also gives each row's bin, of so many along the axis.
func scan(ctx context.Context, run *record.Reader, time *axis, bins int, visit func(k int, t float64, bin int)) error {
	if run.Len() == 0 {
		return nil
	}
	c := newClock(run, time.against)
	first, end := c.between(time.lo, time.hi)
	for k := max(first-1, 0); k < min(end+1, c.rows); k++ {
		if k%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		t := c.at(k)
		if u := time.place(t); !math.IsNaN(u) {
			visit(k, t, int(math.Floor(min(max(u, -1), 2)*float64(bins))))
		} else if t == 0 { // before all of a log axis
			visit(k, t, -2*bins)
		}
	}
	return c.err
}
