package ode

import (
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/internal/num/atol"
)

// followSteps is the most steps that the rest of the run may be set to take while the
// absolute tolerance follows the state. More suggest that it is rounding noise, or chatters.
const followSteps = 100_000

// absTol applies the rule of the default absolute tolerance, and keeps [Result.Faint].
type absTol struct {
	following bool // the tolerance in force is below the default
	peak      float64
	hidden    []hiddenComponent // not yet risen clear of their tolerance
}

type hiddenComponent struct {
	index int32
	moved bool
}

func (a *absTol) init(c *core) {
	if c.fixed {
		return
	}
	if c.tol.Abss == nil {
		a.follow(c)
	}
	a.listHidden(c)
}

// follow sets the absolute tolerance for a step from the present state.
func (a *absTol) follow(c *core) {
	for _, y := range c.y {
		a.peak = max(a.peak, math.Abs(y))
	}
	c.tol.Abs = atol.InForce(c.settings.AbsTol, a.peak)
	a.following = c.tol.Abs < c.settings.AbsTol
}

// relax returns to the tolerance as given, and reports whether that is a change.
func (a *absTol) relax(c *core) bool {
	if !a.following {
		return false
	}
	c.tol.Abs, a.following = c.settings.AbsTol, false
	if c.hides(0, a.peak) {
		a.listHidden(c)
	}
	return true
}

// hides reports whether the absolute tolerance of component i leaves the value y
// under three digits, or two fewer than the relative one asks for.
func (c *core) hides(i int, y float64) bool {
	abs := c.errorScale(i, 0, 0)
	return abs > math.Abs(y)*min(max(1e-3, 100*c.tol.Rel), 1)
}

func (a *absTol) listHidden(c *core) {
	a.hidden = a.hidden[:0]
	for i, y := range c.y {
		if c.hides(i, y) {
			if len(a.hidden) == cap(a.hidden) {
				a.hidden = slices.Grow(a.hidden, min(len(c.y)-i, max(64, 3*len(a.hidden))))
			}
			a.hidden = append(a.hidden, hiddenComponent{index: int32(i)})
		}
	}
}

// updateHidden looks at the end of an accepted step.
func (a *absTol) updateHidden(c *core) {
	kept := a.hidden[:0]
	for _, h := range a.hidden {
		if y := c.yNew[h.index]; y == 0 || c.hides(int(h.index), y) {
			h.moved = h.moved || y != c.y[h.index]
			kept = append(kept, h)
		}
	}
	a.hidden = kept
}

// faint returns the value of [Result.Faint].
func (a *absTol) faint() (list []int) {
	for _, h := range a.hidden {
		if h.moved {
			list = append(list, int(h.index))
		}
	}
	return list
}
