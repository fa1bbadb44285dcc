package verify

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A goal is one inequality of a claim, with the trials that came closest to breaking it.
type goal struct {
	what    string
	leaders []*attempt
}

// mostGoals bounds the goals, and the climbs of one round.
const mostGoals = 6

func (g *goal) cost(a *attempt) float64 {
	if a.worst.violated() {
		return a.score() - 1
	}
	return max(a.lowest(g.what), a.score())
}

// rank enters trials among the leaders.
func (s *search) rank(attempts ...*attempt) {
	s.leaders = least(append(s.leaders, attempts...), 2, (*attempt).score)
	for _, a := range attempts {
		for _, l := range a.lows {
			if len(s.goals) < mostGoals && !slices.ContainsFunc(s.goals, func(g goal) bool { return g.what == l.what }) {
				s.goals = append(s.goals, goal{what: l.what})
			}
		}
	}
	for i := range s.goals {
		g := &s.goals[i]
		g.leaders = least(append(g.leaders, attempts...), mostGoals, g.cost)
	}
}

// pursue shares a budget of trials among climbs from the leaders of each goal in turn.
func (s *search) pursue(round, climbs, budget int) {
	if s.over() || len(s.goals) == 0 {
		return
	}
	trails := make([][]*attempt, climbs)
	s.each(climbs, func(i int) {
		g := &s.goals[i%len(s.goals)]
		start := g.leaders[i/len(s.goals)%len(g.leaders)]
		climber := newClimber(s.generator(climbingStream, searching, mostGoals*round+i), wideStride)
		s.climb(start, (budget+i)/climbs, climber, func(a *attempt) (float64, bool) {
			if a != start {
				trails[i] = append(trails[i], a)
			}
			return g.cost(a), !a.worst.violated()
		})
	})
	s.take(slices.Concat(trails...))
}

// climb lowers a cost from a start by a (1+1) evolution strategy, which copes with
// cases that change shape as their whole numbers change. The visitor gives the cost
// of each attempt, the start included, and says whether to go on. The best is returned.
func (s *search) climb(best *attempt, steps int, c *climber, visit func(*attempt) (cost float64, more bool)) *attempt {
	lowest, more := visit(best)
	for ; more && steps > 0 && s.ctx.Err() == nil; steps-- {
		script, open := unfold(best.script)
		if open = movable(open); len(open) == 0 {
			break
		}
		c.mutate(open)
		missing := &chooser{rng: c.rng, size: 1}
		next := s.trial(s.restrain(best.script, script, missing), missing, best.precision)
		var cost float64
		cost, more = visit(next)
		c.learn(cost < lowest, cost == lowest)
		// Taking ties lets the climb cross a plateau.
		if cost <= lowest && (next.err == nil || next.worst.violated()) {
			best, lowest = next, cost
		}
	}
	return best
}

// movable returns those of the choices that a climb may change.
func movable(open []*choice) []*choice {
	return slices.DeleteFunc(open, func(c *choice) bool { return c.kind == horizon })
}

// Strides are fractions of the range of a choice.
const (
	wideStride   = 0.15
	narrowStride = 0.003
	leastStride  = 1e-9
)

func newClimber(rng *rand.Rand, stride float64) *climber {
	return &climber{rng: rng, stride: stride, local: stride < wideStride}
}

type climber struct {
	rng     *rand.Rand
	local   bool      // it makes no leaps
	stride  float64   // for moves of all floats
	strides []float64 // for moves of one
	used    *float64  // the stride of the last move, if it had one
	move    []float64 // the last move
	again   bool      // it succeeded
}

func (c *climber) mutate(open []*choice) {
	var floats []*choice
	for _, o := range open {
		if o.continuous() {
			floats = append(floats, o)
		}
	}
	if len(c.move) != len(floats) {
		c.move, c.again = make([]float64, len(floats)), false
		c.strides = slices.Repeat([]float64{c.stride}, len(floats))
	}
	c.used = nil
	switch u := c.rng.Float64(); {
	case c.again:
		for i := range c.move {
			c.move[i] *= 2
		}
	case u < 0.15 && !c.local || len(floats) == 0:
		clear(c.move)
		o := open[c.rng.IntN(len(open))]
		o.value = (&chooser{rng: c.rng, degeneracy: 0.5}).fresh(o)
		return
	case u < 0.55:
		clear(c.move)
		i := c.rng.IntN(len(floats))
		c.used = &c.strides[i]
		c.move[i] = *c.used * c.rng.NormFloat64()
	default:
		c.used = &c.stride
		for i := range c.move {
			c.move[i] = c.stride * c.rng.NormFloat64() / math.Sqrt(float64(len(floats)))
		}
	}
	for i, o := range floats {
		o.shift(c.move[i])
	}
}

// learn adapts the stride so that about one move in four succeeds.
func (c *climber) learn(better, tie bool) {
	c.again = better && slices.ContainsFunc(c.move, func(x float64) bool { return x != 0 })
	switch {
	case c.used == nil:
	case better || tie:
		*c.used = min(*c.used*2, 0.5)
	case *c.used < leastStride:
		*c.used = narrowStride
	default:
		*c.used *= 0.75
	}
}
