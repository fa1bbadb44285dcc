package ode

// euler is the implicit Euler method with a linear interpolant.
type euler struct {
	corrector
	control controller

	slope          [1][]float64 // of the chord of the last step
	predicted, psi []float64
	trial          []float64 // the slope of the trial step
}

func newEuler(c *core, lin *linearization) *euler {
	m := &euler{
		corrector: corrector{linearization: lin, newton: newNewton(c, 1e-3, 6)},
		control:   newController(2, 0, 4),
	}
	allocate(len(c.y), &m.d, &m.r, &m.slope[0], &m.predicted, &m.psi, &m.trial)
	return m
}

func (m *euler) restart() {
	m.forget()
	m.newton.restart()
	m.control.restart()
	clear(m.slope[0])
}

func (m *euler) attempt(h, tEnd float64) (bool, float64) {
	for i, y := range m.y {
		m.psi[i] = h * m.slope[0][i]
		m.predicted[i] = y + m.psi[i]
	}
	if !m.correct(h, tEnd, 1/h, m.predicted, m.psi) {
		return m.control.reject(shrinkNewton)
	}
	for i := range m.trial {
		m.trial[i] = (m.psi[i] + m.d[i]) / h
	}
	accepted, factor := true, 1.0
	if !m.fixed {
		accepted, factor = m.control.judge(m.estimate(h), h)
	}
	if !accepted {
		return false, factor
	}
	if !m.evalEnd(tEnd) {
		return m.control.reject(shrinkNotFinite)
	}
	m.slope[0], m.trial = m.trial, m.slope[0]
	m.moved(m.newton.slow(m.linearization))
	return true, m.steady(factor)
}

// estimate returns the squared norm of the local error h²y″/2, filtered by the
// Newton matrix, or that of the interpolant if it is larger.
func (m *euler) estimate(h float64) float64 {
	mid := m.predicted
	for i := range m.r {
		m.r[i] = (m.trial[i] - m.fy[i]) / 2
		mid[i] = (m.y[i] + m.yNew[i]) / 2
	}
	if !m.solve(m.r) {
		return 2
	}
	errSq := m.meanSquare(m.r, m.w)
	if errSq <= 1 {
		errSq = max(errSq, m.denseError(m.r, h, m.t+h/2, mid, m.trial))
	}
	return errSq
}

func (m *euler) interpolate(p *interpolant) {
	p.base, p.scale, p.terms, p.basis = m.y, p.h, m.slope[:], linearBasis
}

func (m *euler) retract() { m.slope[0], m.trial = m.trial, m.slope[0] }
