package ode

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// dop853 is Dormand and Prince's method of order 8, with the error estimate and
// the interpolant of order 7 that Hairer, Nørsett and Wanner give it.
var dop853 = tableau{
	order: 8, stages: 12, c: &dop853C, a: &dop853A,
	errOrder: 8, damping: 0, reach: 6.3, limited: 3.2,
	estimates: [][]float64{dop853E5[:], dop853E3[:]},
	stepSmall: dop853Small, errorSmall: dop853SmallError, errorLong: dop853Error, interpolate: dop853Interpolate,
}

// dop853Edge is the |hλ| from which the interpolant suffers.
const dop853Edge = 2.5

// dop853Norm returns the squared error norm. A rough step has no order, and the blend would hide its error.
func dop853Norm(m *explicit, h, sum5, sum3 float64) float64 {
	if m.rough {
		sum3 = 0
	}
	return dop853Blend(h, m.invN, sum5, sum3)
}

// dop853Blend joins the estimates of orders 5 and 3 into one that goes as h⁸.
func dop853Blend(h, invN, sum5, sum3 float64) float64 {
	if sum5 == 0 {
		return 0
	}
	return h * h * invN * sum5 * (sum5 / (sum5 + 0.01*sum3))
}

func dop853Error(m *explicit, h, tEnd float64) float64 {
	// Both estimates use the same stages.
	e5, terms := m.gather(dop853E5[:])
	e3 := m.coef[len(e5):][:len(e5)]
	e3[0] = dop853E3[0]
	copy(e3[1:], dop853E3[5:])
	sum5, sum3 := vec.ErrorSums(e5, e3, terms, m.y, m.yNew, &m.tol)
	errSq := dop853Norm(m, h, sum5, sum3)
	if !(errSq <= 1) && !m.fixed {
		return errSq
	}
	m.eval(m.fNew, tEnd, m.yNew)
	return dop853End(m, errSq, vec.LongDistance(m.fNew, m.k[11]), vec.LongDistance(m.yNew, m.stage))
}

// dop853End completes the error once fNew is known. It returns NaN if that is not finite.
func dop853End(m *explicit, errSq, df, dy float64) float64 {
	if !finite(df) && vec.FirstNonFinite(m.fNew) >= 0 {
		return math.NaN()
	}
	return dop853Stiffen(errSq, m.h, df, dy)
}

// dop853Stiffen raises the error of a step near the edge of stability, where
// the interpolant is up to 60 times less accurate than the step. The squared
// distances df and dy, between the two stages at its end, estimate the dominant
// eigenvalue.
func dop853Stiffen(errSq, h, df, dy float64) float64 {
	df *= h * h / (dop853Edge * dop853Edge)
	if df < dy/4 {
		return errSq
	}
	if z := df / dy; z < 6 {
		return errSq * (1 + z*z*z*z)
	}
	if dy == 0 || !finite(dy) {
		return errSq
	}
	return errSq * 1300
}

func dop853Interpolate(m *explicit, p *interpolant) {
	n := len(m.y)
	if m.dense[0] == nil {
		vectors(m.dense[:7], n)
		if n > smallSystem {
			vectors(m.k[13:], n)
		}
	}
	// The state of the last inner stage is no longer needed.
	for s := 13; s < maxStages; s++ {
		m.evalStage(s, m.t+m.h)
	}
	d := m.dense[:7]
	m.combine(d[0], nil, dop853A[12][:12])
	for i, chord := range d[0] {
		d[1][i] = m.h*m.fy[i] - chord
		d[2][i] = 2*chord - m.h*(m.fy[i]+m.fNew[i])
	}
	for r := range dop853D {
		m.combine(d[3+r], nil, dop853D[r][:])
	}
	if vec.FirstNonFinite(d[3]) >= 0 {
		// An extra stage left the domain of F; the first terms are Hermite's cubic.
		d = d[:3]
	}
	p.base, p.scale, p.terms, p.basis = m.y, 1, d, dop853Basis
}

func dop853Basis(w *[maxTerms]float64, theta float64) {
	w[0] = theta
	for j := 1; j < 7; j += 2 {
		w[j] = w[j-1] * (1 - theta)
		w[j+1] = w[j] * theta
	}
}
