package ode

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/vec"
)

// Radau IIA with three stages, as in Hairer and Wanner, Solving Ordinary
// Differential Equations II, IV.8. The similarity T splits the inverse of its
// matrix into a real eigenvalue and a complex pair, so a Newton iteration solves
// one real and one complex system of the size of y.
const (
	sqrt6   = 2.44948974278317809819728407470589139
	radauC0 = (4 - sqrt6) / 10
	radauC1 = (4 + sqrt6) / 10

	radauReal = 3.637834252744496
	radauPair = 2.6810828736277523 - 3.050430199247411i

	// radauProbe is where the error of the interpolant peaks in the stiff limit.
	radauProbe = 0.86
)

var (
	radauT = [3][3]float64{
		{0.09443876248897524, -0.1412552950209542, 0.03002919410514742},
		{0.2502131229653333, 0.20412935229379994, -0.3829421127572619},
		{1.0, 1.0, 0.0},
	}
	radauTInv = [3][3]float64{
		{4.178718591551904, 0.32768282076106237, 0.5233764454994495},
		{-4.178718591551904, -0.32768282076106237, 0.47662355450055044},
		{0.5028726349457868, -2.571926949855605, 0.5960392048282249},
	}
	// radauE weighs the stages in the embedded estimate of order 3.
	radauE = [3]float64{(-13 - 7*sqrt6) / 3, (-13 + 7*sqrt6) / 3, -1. / 3}
)

type radau struct {
	*linearization
	newton  newton
	control controller

	z     [3][]float64 // the stages, less y
	v     [3][]float64 // T⁻¹ z
	r     [3][]float64 // F at the stages, then the Newton corrections
	stage []float64

	past   [3][]float64 // z of the last accepted step
	pastH  float64      // its length, or 0 when there is none
	olderH float64      // the same for the step before it
	coef   [maxTerms]float64
}

func newRadau(c *core, lin *linearization) *radau {
	m := &radau{
		linearization: lin,
		// The step is far more accurate than its estimate, and Newton must not spoil that.
		newton:  newNewton(c, min(0.03, math.Sqrt(c.tol.Rel)), 7),
		control: newController(4, 0, 8),
	}
	allocate(len(c.y), &m.z[0], &m.z[1], &m.z[2], &m.v[0], &m.v[1], &m.v[2], &m.r[0], &m.r[1], &m.r[2],
		&m.past[0], &m.past[1], &m.past[2], &m.stage)
	return m
}

func (m *radau) restart() {
	m.forget()
	m.newton.restart()
	m.control.restart()
	m.pastH = 0
}

func (m *radau) retract() { m.z, m.past, m.pastH = m.past, m.z, m.olderH }

func (m *radau) attempt(h, tEnd float64) (bool, float64) {
	pair := complex(real(radauPair)/h, imag(radauPair)/h)
	for !m.prepare(h, radauReal/h, pair, 1e-3) || !m.collocate(h, tEnd) {
		if m.fatal != nil || !m.retry() {
			return m.control.reject(shrinkNewton)
		}
	}
	for i, y := range m.y {
		m.yNew[i] = y + m.z[2][i]
	}
	factor := 1.0
	if !m.fixed {
		var accepted bool
		if accepted, factor = m.control.judge(m.estimate(h), h); !accepted {
			return false, factor
		}
		if m.newton.iter > 3 {
			factor *= 17 / float64(14+m.newton.iter) // a longer step would make Newton work harder still
		}
	}
	if !m.evalEnd(tEnd) {
		return m.control.reject(shrinkNotFinite)
	}
	m.z, m.past, m.pastH, m.olderH = m.past, m.z, h, m.pastH
	m.moved(m.newton.slow(m.linearization))
	return true, m.steady(factor)
}

// guess extrapolates the last step's polynomial to the stages of this one.
func (m *radau) guess(h float64) {
	if m.pastH == 0 || h/m.pastH > 10 {
		for s := range m.z {
			clear(m.z[s])
			clear(m.v[s])
		}
		return
	}
	for s, c := range [...]float64{radauC0, radauC1, 1} {
		radauBasis(&m.coef, 1+c*h/m.pastH)
		m.coef[2]--
		vec.Combine(m.z[s], nil, 1, m.coef[:3], m.past[:])
	}
	transform(&m.v, &radauTInv, &m.z)
}

// collocate solves for the stages.
func (m *radau) collocate(h, tEnd float64) bool {
	m.guess(h)
	m.newton.begin()
	if m.mass != nil {
		m.newton.noise = min(2*m.algebra.noise, 1)
	}
	times := [...]float64{m.t + radauC0*h, m.t + radauC1*h, tEnd}
	for {
		for s, t := range times {
			z, stage := m.z[s][:len(m.y)], m.stage[:len(m.y)]
			for i, y := range m.y {
				stage[i] = y + z[i]
			}
			m.eval(m.r[s], t, stage)
		}
		m.residual(h)
		if !m.solve(m.r[0]) || m.linear.SolveComplex(m.r[1], m.r[2]) != nil {
			return false
		}
		if p := m.newton.judge(m.update()); p != iterating {
			return p == converged
		}
	}
}

// residual turns F at the stages into the transformed Newton residuals.
func (m *radau) residual(h float64) {
	v := &m.v
	if m.mass != nil {
		// The stages are rebuilt from v after the solve.
		for s := range m.z {
			m.mass.MulVec(m.z[s], m.v[s])
		}
		v = &m.z
	}
	n, ti := len(m.y), &radauTInv
	r0, r1, r2 := m.r[0][:n], m.r[1][:n], m.r[2][:n]
	v0, v1, v2 := v[0][:n], v[1][:n], v[2][:n]
	inv := 1 / h
	mu, re, im := radauReal*inv, real(radauPair)*inv, imag(radauPair)*inv
	for i := range r0 {
		a, b, c := r0[i], r1[i], r2[i]
		r0[i] = ti[0][0]*a + ti[0][1]*b + ti[0][2]*c - mu*v0[i]
		r1[i] = ti[1][0]*a + ti[1][1]*b + ti[1][2]*c - (re*v1[i] - im*v2[i])
		r2[i] = ti[2][0]*a + ti[2][1]*b + ti[2][2]*c - (re*v2[i] + im*v1[i])
	}
}

// update applies the Newton corrections and returns their norm.
func (m *radau) update() float64 {
	n := len(m.y)
	r0, r1, r2 := m.r[0][:n], m.r[1][:n], m.r[2][:n]
	v0, v1, v2 := m.v[0][:n], m.v[1][:n], m.v[2][:n]
	var sum float64
	for i, w := range m.w[:n] {
		a, b, c := r0[i], r1[i], r2[i]
		v0[i] += a
		v1[i] += b
		v2[i] += c
		a, b, c = a*w, b*w, c*w
		sum += a*a + b*b + c*c
	}
	transform(&m.z, &radauT, &m.v)
	return math.Sqrt(sum * m.invN / 3)
}

// transform sets dst = t·src.
func transform(dst *[3][]float64, t *[3][3]float64, src *[3][]float64) {
	n := len(dst[0])
	d0, d1, d2 := dst[0], dst[1][:n], dst[2][:n]
	s0, s1, s2 := src[0][:n], src[1][:n], src[2][:n]
	for i := range d0 {
		a, b, c := s0[i], s1[i], s2[i]
		d0[i] = t[0][0]*a + t[0][1]*b + t[0][2]*c
		d1[i] = t[1][0]*a + t[1][1]*b + t[1][2]*c
		d2[i] = t[2][0]*a + t[2][1]*b + t[2][2]*c
	}
}

// estimate returns the squared error norm of the step, or of its interpolant if
// that is larger.
func (m *radau) estimate(h float64) float64 {
	vec.Weights(m.w, m.y, m.yNew, &m.tol)
	e, slope := m.r[0], m.r[1]
	vec.Combine(slope, nil, 1/h, radauE[:], m.z[:])
	copy(e, m.fy)
	errSq := m.filter(e, slope)
	if errSq > 1 && (m.pastH == 0 || m.control.rejected) {
		// A stiff component that starts off its slow manifold inflates the
		// estimate, whatever the step. Filtering twice removes that.
		for i, y := range m.y {
			m.stage[i] = y + e[i]
		}
		m.eval(e, m.tField, m.stage)
		errSq = m.filter(e, slope)
	}
	if !(errSq <= 1) {
		return errSq
	}
	radauBasis(&m.coef, radauProbe)
	vec.Combine(m.stage, m.y, 1, m.coef[:3], m.z[:])
	radauSlopes(&m.coef, radauProbe)
	vec.Combine(slope, nil, 1/h, m.coef[:3], m.z[:])
	return max(errSq, m.denseError(e, h, m.t+radauProbe*h, m.stage, slope))
}

// filter sets f to (shift·M − J)⁻¹ (f + M·slope) and returns its squared norm.
func (m *radau) filter(f, slope []float64) float64 {
	vec.Axpy(f, 1, m.timesMass(slope))
	if !m.solve(f) {
		return math.NaN()
	}
	return m.meanSquare(f, m.w)
}

func (m *radau) interpolate(p *interpolant) {
	p.base, p.scale, p.terms, p.basis = m.y, 1, m.past[:], radauBasis
}

// The scales of Lagrange's polynomials on the nodes 0, c₀, c₁ and 1.
const (
	radauL0 = 1 / (radauC0 * (radauC0 - radauC1) * (radauC0 - 1))
	radauL1 = 1 / (radauC1 * (radauC1 - radauC0) * (radauC1 - 1))
	radauL2 = 1 / ((1 - radauC0) * (1 - radauC1))
)

// radauBasis gives the weights of the stages in the collocation polynomial.
func radauBasis(w *[maxTerms]float64, theta float64) {
	a, b, c := theta-radauC0, theta-radauC1, theta-1
	w[0], w[1], w[2] = radauL0*theta*b*c, radauL1*theta*a*c, radauL2*theta*a*b
}

// radauSlopes gives the derivatives of radauBasis.
func radauSlopes(w *[maxTerms]float64, theta float64) {
	a, b, c := theta-radauC0, theta-radauC1, theta-1
	w[0], w[1], w[2] = radauL0*(b*c+theta*(b+c)), radauL1*(a*c+theta*(a+c)), radauL2*(a*b+theta*(a+b))
}
