package ode

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

const (
	maxStages = 16
	// smallSystem is the largest n for which unrolled scalar loops beat the
	// vector kernels.
	smallSystem = 8
)

// tableau is an explicit Runge-Kutta pair whose last stage, at the new state,
// is the first of the next step.
type tableau struct {
	order  int
	stages int // F at the new state is stage number stages, and a[stages] is b
	c      *[maxStages]float64
	a      *[maxStages][maxStages]float64
	// estimates has the weights of the stages in each estimate of the error.
	estimates [][]float64

	// errOrder is the power of h in the error estimate, and damping the
	// controller's proportional gain.
	errOrder int
	damping  float64
	// steady is the range of squared errors that leaves the step as it is.
	steady [2]float64
	// reach is the extent of the stability region along the negative real axis.
	// A step with |hλ| beyond limited is held back by stability.
	reach, limited float64

	// stepSmall does the work of stepLong for at most smallSystem components. It ends
	// with errorSmall, which finds the norm once the stages and estimates are there.
	stepSmall, errorSmall func(m *explicit, h, tEnd float64) float64
	// errorLong returns the squared error norm, and evaluates fNew unless the
	// step is sure to be rejected.
	errorLong   func(m *explicit, h, tEnd float64) float64
	interpolate func(m *explicit, p *interpolant)
}

// explicit steps with a tableau.
type explicit struct {
	*core
	tableau *tableau
	control controller
	h       float64

	k     [maxStages][]float64
	stage []float64 // the state of the latest inner stage

	// A small system keeps k and stage here, where loops need no bounds checks.
	small      [maxStages][smallSystem]float64
	smallStage [smallSystem]float64
	smallError [2][smallSystem]float64
	lane       lane

	// The non-zero terms of a linear combination of k.
	coef  [maxStages]float64
	terms [maxStages][]float64

	dense [maxTerms][]float64
}

func newExplicit(c *core, t *tableau) *explicit {
	m := &explicit{core: c, tableau: t, control: newController(t.errOrder, t.damping, 8)}
	m.control.low, m.control.high = t.steady[0], t.steady[1]
	n := len(c.y)
	if n <= smallSystem {
		for s := range m.k {
			m.k[s] = m.small[s][:n]
		}
		m.stage = m.smallStage[:n]
		return m
	}
	vectors(m.k[:t.stages], n)
	m.stage = m.k[0] // stage 0 is the core's fy
	return m
}

func (m *explicit) restart() { m.control.restart() }

func (m *explicit) retract() {}

func (m *explicit) attempt(h, tEnd float64) (bool, float64) {
	m.h = h
	var errSq float64
	switch m.lane.used, m.lane.ready = m.lane.ready, false; {
	case m.lane.used:
		m.takeTrial()
		errSq = m.tableau.errorSmall(m, h, tEnd)
	case len(m.y) <= smallSystem:
		errSq = m.tableau.stepSmall(m, h, tEnd)
	default:
		errSq = m.stepLong(h, tEnd)
	}
	if m.fixed {
		return finite(errSq), 1
	}
	return m.control.judge(m.withMargin(errSq), h)
}

func (m *explicit) interpolate(p *interpolant) {
	if m.lane.used {
		m.takeStages()
	}
	m.tableau.interpolate(m, p)
}

// stepLong takes a trial step and returns its squared error norm.
func (m *explicit) stepLong(h, tEnd float64) float64 {
	t := m.tableau
	m.k[0], m.k[t.stages] = m.fy, m.fNew
	for s := 1; s < t.stages; s++ {
		if m.cancelled() {
			return math.NaN()
		}
		m.evalStage(s, tEnd)
	}
	m.combine(m.yNew, m.y, t.a[t.stages][:t.stages])
	return t.errorLong(m, h, tEnd)
}

func (m *explicit) evalStage(s int, tEnd float64) {
	m.combine(m.stage, m.y, m.tableau.a[s][:s])
	t := tEnd
	if c := m.tableau.c[s]; c < 1 {
		t = m.t + c*m.h
	}
	m.eval(m.k[s], t, m.stage)
}

// combine sets dst = y + h Σ row[s] k[s].
func (m *explicit) combine(dst, y, row []float64) {
	coef, terms := m.gather(row)
	vec.Combine(dst, y, m.h, coef, terms)
}

// gather drops the stages whose coefficient is zero, so that no kernel reads them.
func (m *explicit) gather(row []float64) ([]float64, [][]float64) {
	used := 0
	for s, a := range row {
		if a != 0 {
			m.coef[used], m.terms[used] = a, m.k[s]
			used++
		}
	}
	return m.coef[:used], m.terms[:used]
}

// errorScale returns the error allowed in component i of a step from a to b.
func (c *core) errorScale(i int, a, b float64) float64 {
	rel, abs := c.tolerances(i)
	// Magnitudes order as their bits do, and integers compare without a branch.
	return abs + float64(rel*math.Float64frombits(max(math.Float64bits(a)<<1, math.Float64bits(b)<<1)>>1))
}

func (c *core) tolerances(i int) (rel, abs float64) {
	rel, abs = c.tol.Rel, c.tol.Abs
	if c.tol.Rels != nil {
		rel = c.tol.Rels[i]
	}
	if c.tol.Abss != nil {
		abs = c.tol.Abss[i]
	}
	return rel, abs
}

// rates estimates, for the step just accepted, |hλ| for the dominant eigenvalue
// λ, from the two stages at the end of the step, and the same quotient along
// the solution itself.
func (m *explicit) rates() (dominant, solution float64) {
	df, dy := vec.LongDistance(m.fNew, m.k[m.tableau.stages-1]), vec.LongDistance(m.yNew, m.stage)
	stepF, stepY := vec.LongDistance(m.fNew, m.fy), vec.LongDistance(m.yNew, m.y)
	if dy == 0 || stepY == 0 {
		return 0, 0
	}
	h := math.Abs(m.h)
	return h * math.Sqrt(df/dy), h * math.Sqrt(stepF/stepY)
}
