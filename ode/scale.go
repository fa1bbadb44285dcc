package ode

import "math"

const (
	// followShare is the most that the default absolute tolerance may be of the
	// largest state so far.
	followShare = 1e-6
	// followSteps is the most steps that the rest of the run may be set to take
	// meanwhile. More suggest that the state is rounding noise, or chatters.
	followSteps = 100_000
)

// scaleWatch guards against a solution that is too small for its absolute
// tolerance. Where the whole start is small, it lets the default tolerance follow
// the size of the state. It reports the components that stay hidden all the same.
type scaleWatch struct {
	following bool
	peak      float64
	// small holds the components that have not yet risen clear of their tolerance.
	small []smallComponent
}

type smallComponent struct {
	index int32
	moved bool
}

func (w *scaleWatch) init(c *core) {
	if c.fixed {
		return
	}
	if c.tol.Abs == DefaultAbsTol && c.tol.Abss == nil {
		w.follow(c)
	}
	w.list(c)
}

// list begins to watch the components that are hidden now.
func (w *scaleWatch) list(c *core) {
	w.small = w.small[:0]
	for i, y := range c.y {
		if c.hides(i, y) {
			if w.small == nil {
				w.small = make([]smallComponent, 0, min(len(c.y)-i, 64))
			}
			w.small = append(w.small, smallComponent{index: int32(i)})
		}
	}
}

// hides reports whether the absolute tolerance of component i leaves the value y
// under three digits, or two fewer than the relative one asks for.
func (c *core) hides(i int, y float64) bool {
	abs := c.errorScale(i, 0, 0)
	return abs > math.Abs(y)*min(max(1e-3, 100*c.tol.Rel), 1)
}

// follow sets the absolute tolerance for a step from the present state.
func (w *scaleWatch) follow(c *core) {
	for _, y := range c.y {
		w.peak = max(w.peak, math.Abs(y))
	}
	c.tol.Abs = DefaultAbsTol
	if w.following = w.peak > 0 && followShare*w.peak < DefaultAbsTol; w.following {
		c.tol.Abs = max(followShare*w.peak, 1e-290)
	}
}

// relax returns to the tolerance as given, and reports whether that is a change.
func (w *scaleWatch) relax(c *core) bool {
	if !w.following {
		return false
	}
	c.tol.Abs, w.following = DefaultAbsTol, false
	if c.hides(0, w.peak) {
		w.list(c)
	}
	return true
}

// watch looks at the end of an accepted step.
func (w *scaleWatch) watch(c *core) {
	kept := w.small[:0]
	for _, s := range w.small {
		if y := c.yNew[s.index]; y == 0 || c.hides(int(s.index), y) {
			s.moved = s.moved || y != c.y[s.index]
			kept = append(kept, s)
		}
	}
	w.small = kept
}

// faint returns the value of [Result.Faint].
func (w *scaleWatch) faint() (list []int) {
	for _, s := range w.small {
		if s.moved {
			list = append(list, int(s.index))
		}
	}
	return list
}
