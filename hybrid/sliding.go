package hybrid

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/linsolve"
	"github.com/saddleflow/saddleflow/internal/vec"
)

// gripNoise is the share of the jump in a normal rate that is put down to rounding.
const gripNoise = 1e-9

// slider holds what Filippov's sliding field is computed from.
type slider struct {
	signs []float64 // of each surface; of one slid on, the sign that keeps the state there
	slid  []int     // the surfaces slid on

	// Of each surface slid on, from the latest evaluation: half the jump in the
	// field, half the jump in its normal rate, and by how much the weaker side
	// still pushes the state back.
	half       [][]float64
	pull, grip []float64

	coupling *linsolve.Matrix // of the normal rates to the signs
	solver   *linsolve.Solver

	center, up, velocity, moved []float64 // the size of the state
	normal, other, behind       []float64 // one for each surface
}

func newSlider(surfaces, n int) slider {
	s := slider{half: make([][]float64, surfaces), coupling: linsolve.NewMatrix(surfaces)}
	s.solver = linsolve.NewSolver(s.coupling, nil, linsolve.Dense)
	for _, p := range []*[]float64{&s.signs, &s.pull, &s.grip, &s.normal, &s.other, &s.behind} {
		*p = make([]float64, surfaces)
	}
	for _, p := range []*[]float64{&s.center, &s.up, &s.velocity, &s.moved} {
		*p = make([]float64, n)
	}
	return s
}

func (s *surfaces) signed(dst []float64, t float64, y []float64) {
	s.modes.evals++
	s.F(dst, t, y, s.signs)
}

// field sets dst to the field of the present mode.
//
// On one surface that is the convex combination of its two sides along which the
// switching function stands still. On several, each surface adds such a
// combination, and Newton's method finds the signs when they multiply each other.
func (s *surfaces) field(dst []float64, t float64, y []float64) {
	if len(s.slid) == 0 {
		s.signed(dst, t, y)
		return
	}
	for _, k := range s.slid {
		s.signs[k] = 0
	}
	for range 8 {
		s.linearize(dst, t, y)
		if moved := s.balance(dst, t, y); len(s.slid) == 1 || !(moved > 1e-12) {
			return
		}
	}
}

// linearize sets half, and dst to the field at the present signs as the
// combinations of the sides give it.
func (s *surfaces) linearize(dst []float64, t float64, y []float64) {
	clear(dst)
	if others := len(s.slid) - 1; others > 0 {
		s.signed(s.center, t, y)
		vec.Axpy(dst, -float64(others), s.center)
	}
	for _, k := range s.slid {
		if s.half[k] == nil {
			s.half[k] = make([]float64, len(y))
		}
		sign, half := s.signs[k], s.half[k]
		s.signs[k] = 1
		s.signed(s.up, t, y)
		s.signs[k] = -1
		s.signed(half, t, y)
		s.signs[k] = sign
		for i, down := range half {
			half[i] = (s.up[i] - down) / 2
			dst[i] += (s.up[i]+down)/2 + sign*half[i]
		}
	}
}

// balance changes the signs, and the field dst with them, so that the normal
// rates vanish. It returns the largest change.
func (s *surfaces) balance(dst []float64, t float64, y []float64) (moved float64) {
	s.normalRates(s.normal, t, y, dst)
	s.coupling.Reset()
	for _, k := range s.slid {
		copy(s.up, dst)
		vec.Axpy(s.up, 1, s.half[k])
		s.normalRates(s.other, t, y, s.up)
		for _, j := range s.slid {
			s.coupling.Add(j, k, s.other[j]-s.normal[j])
		}
		s.pull[k] = s.normal[k] - s.other[k]
	}
	change := s.other
	for k, r := range s.relation {
		if change[k] = s.normal[k]; r != sliding {
			s.coupling.Add(k, k, -1)
		}
	}
	if s.coupling.Finish() != nil || s.solver.Factor(0) != nil || s.solver.Solve(change) != nil {
		// No signs hold the state, so every surface loses its grip.
		for _, k := range s.slid {
			s.grip[k] = -math.Abs(s.normal[k])
		}
		return 0
	}
	for _, k := range s.slid {
		s.signs[k] += change[k]
		vec.Axpy(dst, change[k], s.half[k])
		s.grip[k] = s.pull[k]*(1+gripNoise) - math.Abs(s.pull[k]*s.signs[k])
		moved = max(moved, math.Abs(change[k]))
	}
	return moved
}

// normalRates sets dst to the rates of the switching functions under the field
// rate, once the box has acted on it, in the direction of the run.
func (s *surfaces) normalRates(dst []float64, t float64, y, rate []float64) {
	v := s.velocity
	copy(v, rate)
	s.modes.box.project(v)
	if s.Rates != nil {
		s.Rates(dst, t, y, v)
	} else {
		s.differenceRates(dst, t, y, v)
	}
	for k := range dst {
		dst[k] *= s.modes.box.dir
	}
}

// differenceRates takes central differences over a time in which nothing moves far.
func (s *surfaces) differenceRates(dst []float64, t float64, y, v []float64) {
	p := s.modes.source
	delta := 0x1p-17 * min(math.Abs(p.T1-p.T0), 1)
	for i, speed := range v {
		if far := 0x1p-17 * max(math.Abs(y[i]), 1); math.Abs(speed)*delta > far {
			delta = far / math.Abs(speed)
		}
	}
	delta = max(t+delta-t, math.Nextafter(math.Abs(t), math.Inf(1))-math.Abs(t))
	sample := func(dst []float64, by float64) {
		copy(s.moved, y)
		vec.Axpy(s.moved, by, v)
		s.Values(dst, t+by, s.moved)
	}
	sample(dst, delta)
	sample(s.behind, -delta)
	for k := range dst {
		dst[k] = (dst[k] - s.behind[k]) / (2 * delta)
	}
}
