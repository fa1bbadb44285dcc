package hybrid

import (
	"math"
	"slices"
)

// maxNesting bounds the rounds in which a change of mode moves other functions.
const maxNesting = 256

// settle decides the relation to each surface at (t, y), and appends the
// switches to log. Jumped says that s.arrived holds the functions from before a
// jump. It may move y onto a surface, by about the tolerances.
func (s *surfaces) settle(log []modeSwitch, t float64, y []float64, jumped bool) []modeSwitch {
	s.was = append(s.was[:0], s.all...)
	if !s.started {
		// Bands can be measured only once the inner functions have their modes.
		s.Values(s.values, t, y)
		for k := range s.all {
			s.classify(k)
		}
		s.started = true
	}
	s.measure(t, y)
	if !jumped {
		copy(s.arrived, s.values)
	}
	s.switchBatch()
	for k := range s.all {
		s.classify(k)
	}
	s.resolve(t, y)
	if s.Modes != nil {
		s.capture(t, y)
	}
	s.gathered = false
	s.finish(t, y)
	return s.report(log)
}

// switchBatch decides whether kinks are left to error control from here on.
func (s *surfaces) switchBatch() {
	if !s.batch.allowed {
		return
	}
	crossed := 0
	for k, v := range s.values {
		c := &s.all[k]
		crossed += count(c.Kink && c.sign*c.height(v) < -c.band)
	}
	s.batch.settled(crossed)
}

// classify puts the state beside surface k, or on it with the rest still to be
// decided. It goes by the value of the function, and the mode before this instant.
func (s *surfaces) classify(k int) {
	c, was, v := &s.all[k], &s.was[k], s.values[k]
	band := c.band
	*c, s.judged[k] = *was, v
	if c.band = band; !(math.Abs(v) < Free) {
		s.set(k, void, 0)
		return
	}
	c.edge = c.nearest(v)
	height := c.height(v)
	side, size := math.Copysign(1, height), math.Abs(height)
	flowed := v == s.arrived[k] || size <= band
	on := flowed && was.relation >= leaving && c.edge == was.edge
	crossed := flowed && (was.relation == beside || was.relation == leaving) && c.edge+(side+1)/2 != was.cell()
	if crossed {
		c.cross()
	}
	switch {
	case c.Kink && s.batch.on && band > 0, s.crowded(c) && !on:
		s.set(k, batched, side)
	case on && was.relation == sliding:
		s.publish(k)
	case c.Kink && (height == 0 || size < 4*band && (on || crossed && was.peak <= band)):
		s.set(k, resting, side)
		c.fresh = !on
	case c.Kink:
		s.set(k, beside, side)
	case on && was.relation == leaving && was.sign*height < was.room*(1-1e-3):
		s.publish(k)
	case height == 0, on && was.relation == resting, size <= s.closeness*band,
		// A function that jumps across zero, or has a pole, is not near it afterward.
		crossed && size <= 1e-6*was.peak+min(drift*band, 1e6):
		s.set(k, leaving, side)
		c.fresh = true
	default:
		s.set(k, beside, side)
	}
}

// cross notes that the state has passed through the surface.
func (c *surface) cross() {
	if c.wear++; c.peak > wornBands*c.band {
		c.wear = 0
	}
	c.top, c.peak = max(c.top, c.peak), 0
}

// resolve decides the surfaces that the state is on, and follows each change of
// mode through the functions that read it.
func (s *surfaces) resolve(t float64, y []float64) {
	for round, undecided := 0, true; round < maxNesting; round++ {
		switch {
		case s.reclassify(t, y):
			undecided = true
		case !undecided:
			return
		default:
			s.tie(t, y)
			s.decide(t, y)
			undecided = s.tie(t, y)
		}
	}
}

// reclassify classifies the functions that a change of mode has moved, and
// reports whether that has changed any mode.
func (s *surfaces) reclassify(t float64, y []float64) (changed bool) {
	if s.Modes == nil {
		return false
	}
	s.Values(s.values, t, y)
	for k, v := range s.values {
		c := &s.all[k]
		if c.relation != tied && !(math.Abs(v-s.judged[k]) <= c.band) && (c.relation != void || math.Abs(v) < Free) {
			mode := s.signs[k]
			s.classify(k)
			changed = changed || c.fresh || s.signs[k] != mode
		}
	}
	return changed
}

// tie frees the modes of the functions that read a sign which slides, or may be
// about to, since each side of that surface has its own. It takes back the
// others, and reports whether that leaves something to decide.
func (s *surfaces) tie(t float64, y []float64) (undecided bool) {
	if s.Modes == nil || !s.Modes.Nested {
		return false
	}
	s.Values(s.values, t, y)
	for k := range s.all {
		if c := &s.all[k]; (c.fresh || c.relation == sliding) && !c.Kink && !c.Root {
			shifted := *c
			shifted.sign = -math.Copysign(0.75+scatter(k, 0)/4, c.sign)
			s.signs[k] = shifted.mode()
		}
	}
	s.Values(s.other, t, y)
	s.publishAll()
	for k, v := range s.values {
		switch c, reads := &s.all[k], math.Abs(s.other[k]-v) > 1e-12*math.Abs(v)+s.all[k].band; {
		case reads && c.relation != tied:
			undecided, c.fresh = true, false
			s.set(k, tied, c.sign)
		case !reads && c.relation == tied:
			undecided = true
			s.classify(k)
		}
	}
	return undecided
}

// gather lists the surfaces that the state is on, and those that it slides on.
func (s *surfaces) gather() {
	s.near, s.slid, s.highest = s.near[:0], s.slid[:0], 1
	for k := range s.all {
		c := &s.all[k]
		if c.relation == sliding {
			s.slid = append(s.slid, k)
		}
		if c.relation == sliding || c.relation >= leaving && !c.Kink {
			s.near, s.highest = append(s.near, k), max(s.highest, c.order)
		}
	}
}

// decide sets the relation to each surface that the state is on.
func (s *surfaces) decide(t float64, y []float64) {
	s.gather()
	if len(s.near) == 0 {
		s.coupling.clear()
		return
	}
	for _, k := range s.near {
		if s.all[k].fresh {
			s.hold(k, t, y)
		}
	}
	s.probeNear(t, y)
	for _, k := range s.near {
		switch c, pull := &s.all[k], s.pull(k); {
		case c.fresh && c.height(s.values[k]) == 0 && pull > 0:
			s.set(k, sliding, 0)
		case c.fresh && c.height(s.values[k]) == 0, c.relation == sliding && pull < 0:
			s.rest(k)
		}
	}
	s.pivot(t, y)
	for _, k := range s.near {
		c := &s.all[k]
		// A surface that is passed at speed is left at once.
		away := c.sign * s.normal[k]
		if c.fresh && c.relation == leaving && !(away <= 4*max(c.dead, c.depthPull(s.pull(k)))) && c.sign*c.height(s.values[k]) >= 0 {
			s.set(k, beside, c.sign)
		}
		// Where its sign holds nothing, a root keeps its own value.
		if c.fresh && c.relation != sliding && s.pull(k) <= 0 {
			c.depth = Free
			s.publish(k)
		}
		c.fresh = false
	}
}

// depthPull returns the pull if it is that of a root, held at its depth.
func (c *surface) depthPull(pull float64) float64 {
	if c.cusp {
		return pull
	}
	return 0
}

// rest puts the state at rest on surface k. A level belongs to the cell above it.
func (s *surfaces) rest(k int) {
	c := &s.all[k]
	s.set(k, resting, float64(count(c.Whole || c.Levels != nil)))
}

// hold finds out whether the field jumps on surface k, and fixes the depth of
// its roots. At a cusp they are all that can hold the state there: at
// the edge of the band they push as hard as they can within the tolerances.
func (s *surfaces) hold(k int, t float64, y []float64) {
	c := &s.all[k]
	if s.Modes == nil || c.Kink {
		return
	}
	if c.column = nil; c.cusp {
		c.depth = c.band
		s.publish(k)
		return
	}
	if c.Root {
		c.depth = 0
	}
	relation, sign := c.relation, c.sign
	s.set(k, leaving, 1)
	s.signed(s.up, t, y)
	s.set(k, leaving, -1)
	s.signed(s.down, t, y)
	c.silent = slices.EqualFunc(s.up, s.down, func(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(a) })
	s.set(k, relation, sign)
}

// pivot finds signs for the surfaces that the state is on, such that it moves
// off each on the side of its sign, or not at all. It is an active-set method:
// the sliding signs move toward their balance until one reaches ±1, where it
// stays, and a sign at ±1 slides if its side pushes the state back.
func (s *surfaces) pivot(t float64, y []float64) {
	for range 20 + 4*len(s.near) {
		s.gather()
		s.field(s.trial, t, y)
		if len(s.slid) == 0 {
			s.normalRates(s.normal, t, y, s.trial)
		}
		if !s.pinFirst() && !s.pinAdrift() && !s.unpin() {
			return
		}
	}
}

// pinFirst moves the sliding signs toward those of the last balance, and reports
// whether one has come to ±1 on the way.
func (s *surfaces) pinFirst() bool {
	first, share := -1, 1.0
	for i, k := range s.slid {
		from, to := s.all[k].sign, s.balanced[i]
		if part := (math.Copysign(1, to) - from) / (to - from); math.Abs(to) > 1+gripNoise/4 && (first < 0 || part < share) {
			first, share = i, max(part, 0)
		}
	}
	for i, k := range s.slid {
		if to := s.balanced[i]; i == first {
			s.set(k, leaving, math.Copysign(1, to))
		} else if !math.IsNaN(to) {
			s.set(k, sliding, min(max(s.all[k].sign+share*(to-s.all[k].sign), -1), 1))
		}
	}
	return first >= 0
}

// still returns the rate of function k below which it would not leave its band
// in the whole run.
func (s *surfaces) still(k int) float64 {
	p := s.modes.source
	return max(s.all[k].dead, s.all[k].band/max(math.Abs(p.T1-p.T0), 1))
}

// pinAdrift ends the sliding on the surface that the signs fail most to hold.
func (s *surfaces) pinAdrift() bool {
	worst, most := -1, 1.0
	for _, k := range s.slid {
		if speed := math.Abs(s.normal[k]) / s.still(k); speed > most {
			worst, most = k, speed
		}
	}
	if worst >= 0 {
		s.set(worst, leaving, math.Copysign(1, s.normal[worst]))
	}
	return worst >= 0
}

// unpin changes the modes that the rates contradict, and reports whether there were any.
func (s *surfaces) unpin() (changed bool) {
	for _, k := range s.near {
		c, rate := &s.all[k], s.normal[k]
		switch {
		case c.relation == resting && math.Abs(rate) > c.dead:
			s.set(k, leaving, math.Copysign(1, rate))
		case c.relation != leaving || !(c.sign*rate < -c.dead/2):
			continue
		case s.pull(k) > 0:
			s.set(k, sliding, c.sign)
		default:
			s.set(k, leaving, -c.sign)
		}
		changed = true
	}
	return changed
}

// finish takes back to its surfaces a state that has drifted while it slid, and
// sets how far each function may move in its new mode.
func (s *surfaces) finish(t float64, y []float64) {
	s.gather()
	s.Values(s.values, t, y)
	if slices.ContainsFunc(s.slid, s.drifted) {
		s.project(t, y)
		for _, k := range s.slid {
			if c, height := &s.all[k], s.all[k].height(s.values[k]); math.Abs(height) > drift/2*c.band {
				s.set(k, beside, math.Copysign(1, height))
			}
		}
		s.decide(t, y)
		s.gather()
	}
	s.rated = len(s.slid) > 0
	for k := range s.all {
		c := &s.all[k]
		c.fresh, c.offset, c.room = false, c.height(s.values[k]), c.band
		switch {
		case c.relation == beside && s.crowded(c):
			s.set(k, batched, c.sign)
		case c.relation == leaving && c.Kink:
			s.set(k, beside, math.Copysign(1, c.offset))
		case c.relation == leaving && c.depth != Free:
			c.room = max(c.band, 1.125*c.sign*c.offset, 1e-300)
		case c.relation == leaving:
			s.rated = true
		case c.relation == sliding:
			c.room *= drift
		case c.Kink:
			c.offset, c.room = 0, 8*c.band
		case len(s.slid) == 0:
			// Only sliding on other surfaces makes a function at rest move without cause.
			c.room = 0
		}
	}
}

// drifted reports whether the state has left the band of a surface that it slides on.
func (s *surfaces) drifted(k int) bool {
	c := &s.all[k]
	height := c.height(s.values[k])
	return math.Abs(height) > c.band && math.Abs(height-c.offset) > c.band/2
}

// report appends the switches of this instant at which the field has jumped.
func (s *surfaces) report(log []modeSwitch) []modeSwitch {
	for k := range s.all {
		switch c, was := &s.all[k], &s.was[k]; {
		case c.silent:
		case c.relation == sliding && was.relation != sliding:
			log = append(log, modeSwitch{Slide, k})
		case c.relation != beside && c.relation != leaving:
		case was.relation == sliding:
			// Where several surfaces share the load, one may go slack and still be followed.
			if len(s.slid) == 0 || c.relation == beside || c.sign*s.normal[k] > c.dead/8 {
				log = append(log, modeSwitch{Leave, k})
			}
		case (was.relation == beside || was.relation == leaving) && c.cell() != was.cell():
			log = append(log, modeSwitch{Cross, k})
		}
	}
	return log
}
