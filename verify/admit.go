package verify

import (
	"cmp"
	"math"
	"slices"
)

// A sketch is a case that has been drawn but not checked, with its [Claim.Excess].
type sketch struct {
	script []choice
	excess float64
}

func (k sketch) admitted() bool { return k.excess <= 0 }

func (s *search) sketch(script []choice, c *chooser) sketch {
	source := Source{chooser: cmp.Or(c, &chooser{}), script: slices.Clone(script)}
	excess := s.excess(&source)
	if math.IsNaN(excess) {
		excess = math.Inf(1)
	}
	return sketch{source.drawn, excess}
}

// admit draws a case that meets the hypotheses, if it can find one, and moves it
// to their edge if asked. It returns nil for a claim that does not measure them.
func (s *search) admit(c *chooser, edge bool) []choice {
	const redraws = 20
	if s.excess == nil {
		return nil
	}
	best := s.sketch(nil, c)
	for n := 0; n < redraws && !best.admitted(); n++ {
		// Large cases may be the only ones that will do.
		c.habits, c.size = nil, min(1, c.size+0.1)
		if next := s.sketch(nil, c); next.excess < best.excess {
			best = next
		}
	}
	if best = s.enter(best, c); edge && best.admitted() {
		return s.toEdge(best.script, c)
	}
	return best.script
}

// enter climbs towards the hypotheses, which finds a set too small to hit by chance.
func (s *search) enter(best sketch, c *chooser) sketch {
	const steps = 300
	climber := newClimber(c.rng, wideStride)
	for n := 0; n < steps && !best.admitted() && s.ctx.Err() == nil; n++ {
		script, open := unfold(best.script)
		if open = movable(open); len(open) == 0 {
			break
		}
		climber.mutate(open)
		next := s.sketch(script, c)
		climber.learn(next.excess < best.excess, next.excess == best.excess)
		if next.excess <= best.excess {
			best = next
		}
	}
	return best
}

// toEdge moves one float of an admitted case until the hypotheses barely hold.
func (s *search) toEdge(inside []choice, c *chooser) []choice {
	const mostTries = 64
	_, open := unfold(inside)
	order := c.rng.Perm(2 * len(open))
	order = slices.DeleteFunc(order, func(k int) bool { return !open[k/2].continuous() })
	for _, k := range order[:min(len(order), mostTries)] {
		outside, moved := unfold(inside)
		moved[k/2].value = moved[k/2].at(float64(k % 2))
		if !s.sketch(outside, c).admitted() {
			return s.bisect(inside, outside, c)
		}
	}
	return inside
}

// restrain returns the mutant of an admitted case, or else the nearest to it that
// meets the hypotheses. So a climb slides along their edge.
func (s *search) restrain(parent, mutant []choice, c *chooser) []choice {
	if s.excess == nil {
		return mutant
	}
	k := s.sketch(mutant, c)
	switch {
	case k.admitted():
		return k.script
	case s.sketch(between(parent, mutant, 0), c).admitted():
		return s.bisect(parent, mutant, c)
	}
	return s.enter(k, c).script // a whole number has changed
}

// bisect returns an admitted case between two scripts of one shape. It stops at a
// random depth, since a claim can be too tight to judge on the very edge.
func (s *search) bisect(inside, outside []choice, c *chooser) []choice {
	best, low, high := inside, 0.0, 1.0
	for range 5 + c.rng.IntN(16) {
		middle := (low + high) / 2
		if k := s.sketch(between(inside, outside, middle), c); k.admitted() {
			best, low = k.script, middle
		} else {
			high = middle
		}
	}
	return best
}

// between returns to, with its floats only a fraction u of the way there from from.
func between(from, to []choice, u float64) []choice {
	_, old := unfold(from)
	script, open := unfold(to)
	for i, c := range open {
		if c.continuous() {
			c.value = c.clamp(old[i].value + u*(c.value-old[i].value))
		}
	}
	return script
}
