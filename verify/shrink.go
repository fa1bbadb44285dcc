package verify

import (
	"math"
	"slices"
	"strconv"
)

// simplify returns a confirmed violation that is as simple as can be found,
// starting from one that is confirmed already.
func (s *search) simplify(found *attempt) *attempt {
	s.Progress = nil
	if _, open := unfold(found.script); s.Shrinks < 0 || len(open) == 0 {
		return found
	}
	// Shrinking needs many runs, so it works at the loosest tolerance that
	// shows the violation.
	start := s.try(found.script, nil, searching, nil)
	budget := s.Shrinks
	if start.worst.violated() {
		// A deeper violation leaves room for rounder numbers.
		start = s.deepen(start, min(budget, s.Trials)/10)
	} else {
		start, budget = found, budget/5
	}
	k := shrinker{search: s, trail: []*attempt{start}, budget: budget}
	for size := 0; size < len(k.trail); {
		size = len(k.trail)
		k.pass(k.shorten)
		k.pass(k.remove)
		k.pass(k.round)
	}
	// The last steps may have gone too close to the edge.
	for i := len(k.trail) - 1; i >= 0 && k.trail[i] != found; i = min(i-1, i/2) {
		// This is how a replay of the case alone will be judged.
		if r := s.judge(s.try(k.trail[i].script, nil, searching, nil)); r.verdict == Violated {
			return r.attempt
		}
	}
	return found
}

func (s *search) deepen(a *attempt, steps int) *attempt {
	return s.climb(a, steps, newClimber(s.generator(climbingStream, deciding, 0), wideStride), func(b *attempt) (float64, bool) {
		return b.score(), b.score() > -0.1
	})
}

type shrinker struct {
	*search
	trail  []*attempt // ever simpler violations
	budget int
}

func (k *shrinker) best() *attempt { return k.trail[len(k.trail)-1] }

// pass calls a step on each open choice of the best case, which may change meanwhile.
func (k *shrinker) pass(step func(i int, c choice)) {
	for i := 0; k.budget > 0; i++ {
		_, open := unfold(k.best().script)
		if i >= len(open) {
			return
		}
		step(i, *open[i])
	}
}

// change edits open choice i, and keeps the result if it is still clearly violated.
func (k *shrinker) change(i int, edit func(*choice)) bool {
	script, open := unfold(k.best().script)
	if k.budget <= 0 || i >= len(open) {
		return false
	}
	k.budget--
	edit(open[i])
	a := k.try(script, nil, k.best().precision, nil)
	if !a.worst.violated() || a.score() > k.trail[0].score()/100 {
		return false
	}
	k.trail = append(k.trail, a)
	return true
}

// first sets choice i to the first of the values that will do. Those after its
// present value are no simpler.
func (k *shrinker) first(i int, c choice, values []float64) {
	for n, v := range values {
		if v == c.value {
			return
		}
		if v == c.clamp(v) && !slices.Contains(values[:n], v) && k.change(i, func(c *choice) { c.value = v }) {
			return
		}
	}
}

// shorten cuts a horizon to a round number, not so short as to show nothing.
func (k *shrinker) shorten(i int, c choice) {
	if c.kind != horizon {
		return
	}
	var values []float64
	for decade := math.Pow(10, math.Ceil(math.Log10(c.Max))-2); decade < c.value; decade *= 10 {
		for _, m := range [...]float64{1, 2, 5} {
			if v := roundTo(m*decade, 1); v < c.value {
				values = append(values, v)
			}
		}
	}
	k.first(i, c, values)
}

// remove drops items of a list, and lowers whole numbers.
func (k *shrinker) remove(i int, c choice) {
	if !c.whole() || c.value == c.Min {
		return
	}
	k.first(i, c, []float64{c.Min, c.Min + 1, math.Floor((c.Min + c.value) / 2), c.value - 1, c.value})
	_, open := unfold(k.best().script)
	if i >= len(open) || open[i].kind != list {
		return
	}
	length := len(open[i].items)
	for at := length - 1; at >= 0 && float64(length) > c.Min; at-- {
		if k.change(i, func(c *choice) {
			if at < len(c.items) {
				c.items, c.value = slices.Delete(c.items, at, at+1), c.value-1
			}
		}) {
			length--
		}
	}
}

// round gives a float fewer digits.
func (k *shrinker) round(i int, c choice) {
	if !c.continuous() {
		return
	}
	values := []float64{c.simplest(), math.Copysign(1, c.value), math.Round(c.value)}
	for _, digits := range [...]int{1, 2, 3, 4, 6, 9} {
		values = append(values, roundTo(c.value, digits))
	}
	k.first(i, c, values)
}

func roundTo(x float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		return x
	}
	return rounded
}
