package ode

import "github.com/saddleflow/saddleflow/internal/vec"

// maxTerms is the number of vectors in the longest interpolant.
const maxTerms = 8

// interpolant is the dense output of one step, in the one form that serves
// every method: y(t0 + θh) = base + scale · Σ w[j](θ) terms[j].
type interpolant struct {
	t0, h float64
	base  []float64
	scale float64
	terms [][]float64
	basis func(w *[maxTerms]float64, theta float64)
}

// at evaluates the interpolant, with w as scratch space.
func (p *interpolant) at(dst []float64, t float64, w *[maxTerms]float64) {
	p.basis(w, (t-p.t0)/p.h)
	vec.Combine(dst, p.base, p.scale, w[:len(p.terms)], p.terms)
}

// clone returns a copy that shares no vector with the method.
func (p *interpolant) clone() interpolant {
	q := *p
	all := make([][]float64, len(p.terms)+1)
	vectors(all, len(p.base))
	q.base, q.terms = all[0], all[1:]
	copy(q.base, p.base)
	for j, term := range p.terms {
		copy(q.terms[j], term)
	}
	return q
}
