package hybrid

import (
	"math"
	"slices"
	"strconv"
)

// relation is how the state stands to a switching surface.
type relation int8

const (
	beside  relation = iota // on one side
	leaving                 // on one side, but perhaps still within error of the surface
	sliding                 // on it, and pushed back from both sides
	resting                 // on it, and the sign makes no difference to that
)

// surfaces holds the modes of a field that depends on signs.
type surfaces struct {
	*Surfaces
	slider
	modes     *modes
	tolerance float64

	relation []relation
	// dead is, for a surface being left, the rate toward it that is only rounding,
	// and for one rested on, the value of its function.
	dead   []float64
	values []float64
	// arrived holds the functions before the jumps of this instant.
	arrived []float64

	// What settle found on entry.
	was     []relation
	wasSign []float64
	near    []int
	trial   []float64
}

func newSurfaces(m *modes, tolerance float64) *surfaces {
	n := m.source.Surfaces.N
	s := &surfaces{
		Surfaces: m.source.Surfaces, modes: m, tolerance: tolerance,
		relation: make([]relation, n), dead: make([]float64, n), values: make([]float64, n), arrived: make([]float64, n),
		was: make([]relation, n), wasSign: make([]float64, n), trial: make([]float64, len(m.source.Y0)),
	}
	s.slider = newSlider(n, len(s.trial))
	return s
}

func (s *surfaces) name(k int) string {
	if s.Name != nil {
		return s.Name(k)
	}
	return "surface " + strconv.Itoa(k)
}

func (s *surfaces) needsRate() bool {
	return len(s.slid) > 0 || slices.Contains(s.relation, leaving)
}

// guards sets one invariant for each surface. The field has just been evaluated
// into rate if needsRate says so.
func (s *surfaces) guards(dst []float64, t float64, y, rate []float64) {
	if slices.Contains(s.relation, leaving) {
		s.normalRates(s.normal, t, y, rate)
	}
	s.Values(s.values, t, y)
	for k, v := range s.values {
		var g float64
		switch s.relation[k] {
		case beside:
			g = s.signs[k] * v
		case leaving:
			// As with a released component, moving away counts as being clear.
			g = max(s.signs[k]*v, s.signs[k]*s.normal[k]+s.dead[k])
		case sliding:
			g = s.grip[k]
		case resting:
			g = s.restingRoom() - math.Abs(v-s.dead[k])
		}
		dst[k] = invariant(g)
	}
}

// restingRoom is how far a function at rest may move. Only sliding on other
// surfaces makes it drift without cause.
func (s *surfaces) restingRoom() float64 {
	if len(s.slid) > 0 {
		return s.tolerance
	}
	return 0
}

func (s *surfaces) set(k int, r relation, sign float64) {
	s.relation[k], s.signs[k] = r, sign
	s.slid = s.slid[:0]
	for j, r := range s.relation {
		if r == sliding {
			s.slid = append(s.slid, j)
		}
	}
}

// settle decides the relation to each surface at (t, y), and appends the
// switches to log. Where a jump has moved a function, its sign decides first.
func (s *surfaces) settle(log []modeSwitch, t float64, y []float64, jumped bool) []modeSwitch {
	copy(s.was, s.relation)
	copy(s.wasSign, s.signs)
	s.Values(s.values, t, y)
	s.near = s.near[:0]
	for k, v := range s.values {
		on := s.relation[k] >= sliding
		stayed := !jumped || v == s.arrived[k] || math.Abs(v) <= s.tolerance
		switch {
		case v == 0, stayed && (on || s.signs[k]*v < 0):
			s.near = append(s.near, k)
		default:
			s.set(k, beside, math.Copysign(1, v))
		}
	}
	// Each choice changes the field that the others see.
	for range 2*len(s.near) + 1 {
		changed := false
		for _, k := range s.near {
			r, sign := s.relation[k], s.signs[k]
			s.decide(k, t, y)
			changed = changed || s.relation[k] != r || r != sliding && s.signs[k] != sign
		}
		if !changed || len(s.near) == 1 {
			break
		}
	}
	for k, r := range s.relation {
		switch was := s.was[k]; {
		case r == sliding && was != sliding:
			log = append(log, modeSwitch{Slide, k})
		case r < sliding && was == sliding:
			log = append(log, modeSwitch{Leave, k})
		case r < sliding && s.signs[k]*s.wasSign[k] < 0:
			log = append(log, modeSwitch{Cross, k})
		}
	}
	return log
}

// decide sets the relation to surface k, on which the state lies, from the
// rates at which the fields of its two sides would carry the state off it.
func (s *surfaces) decide(k int, t float64, y []float64) {
	rateOn := func(sign float64) float64 {
		s.set(k, leaving, sign)
		s.field(s.trial, t, y)
		s.normalRates(s.normal, t, y, s.trial)
		return s.normal[k]
	}
	above, below := rateOn(1), rateOn(-1)
	noise := 0.0
	for _, j := range s.slid {
		noise = max(noise, gripNoise*s.pull[j])
	}
	s.dead[k] = max(noise, gripNoise*math.Abs(above-below))
	v := s.values[k]
	switch flat := math.Abs(above) <= noise && math.Abs(below) <= noise; {
	case flat && (v == 0 || len(s.slid) > 0), v == 0 && above > 0 && below < 0 && rateOn(0) == 0:
		s.set(k, resting, 0)
		s.dead[k] = v
	case flat, above > 0 && below < 0 && v != 0:
		s.set(k, beside, math.Copysign(1, v))
	case above <= 0 && below >= 0:
		s.set(k, sliding, 0)
	default:
		s.set(k, leaving, math.Copysign(1, above+below))
	}
}
