package ode

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/base/memory"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

const (
	// highOrderTol is the relative tolerance from which DOP853 is cheaper than RK45.
	highOrderTol = 1e-5
	// hugeSystem is the size from which memory counts for more than order.
	hugeSystem = 1_000_000
	// maxAutoDense is the most components for which Auto differences a dense Jacobian.
	maxAutoDense = 2000
	// earlySteps is the number of steps within which a run can turn out to start stiff.
	earlySteps = 8
)

// auto steps explicitly until stability limits the step, and implicitly for as
// long as the longer steps pay for their linear algebra. Its choices rest on
// counts and estimates, never on the clock, so runs repeat exactly.
type auto struct {
	*core
	explicit *explicit
	usual    *explicit // the explicit method of the start
	damping  *explicit // DOP853 in its place, made when first needed
	implicit *radau    // made when first needed
	stiff    bool      // which of them steps
	undamped bool      // DOP853 takes over from RK45 at the next attempt
	ringing  bool      // an oscillation has limited the steps of DOP853
	pending  bool      // the other takes over at the next attempt
	brief    briefSteps

	steps    int // accepted since the last change
	votes    int // recent steps that spoke for a change
	patience int // the votes that it takes to go implicit

	// What the explicit method achieved when it was left, and the work until then.
	usedReach float64
	entry     Stats

	lastPrice float64
	radius    float64 // of the spectrum of the Jacobian
	radiusAt  int     // the count of Jacobians when it was estimated
	power     [2][]float64
}

func newAuto(c *core) *auto {
	t := &rk45
	if c.tol.Rel <= highOrderTol && len(c.y) < hugeSystem {
		t = &dop853
	}
	usual := newExplicit(c, t)
	return &auto{core: c, explicit: usual, usual: usual, patience: 3}
}

func (m *auto) restart() {
	m.brief.fresh = true
	if m.stiff {
		m.implicit.restart()
	} else {
		m.explicit.restart()
	}
}

func (m *auto) interpolate(p *interpolant) {
	switch {
	case m.stiff:
		m.implicit.interpolate(p)
	case m.brief.on:
		m.brief.method.interpolate(p)
	default:
		m.explicit.interpolate(p)
	}
}

func (m *auto) retract() {
	if m.steps--; m.stiff {
		m.stats.ImplicitSteps--
		m.implicit.retract()
	}
}

func (m *auto) attempt(h, tEnd float64) (bool, float64) {
	if m.brief.decide() {
		return m.attemptBrief(h, tEnd)
	}
	if m.pending {
		if m.implicit == nil {
			if err := memory.CheckState(len(m.y), implicitVectors); err != nil {
				return m.refuse(err), 1
			}
		}
		m.change()
	}
	if m.undamped {
		if m.damping == nil {
			m.damping = newExplicit(m.core, &dop853)
		}
		m.explicit, m.undamped = m.damping, false
		m.explicit.restart()
	}
	if m.stiff {
		accepted, factor := m.implicit.attempt(h, tEnd)
		if accepted {
			m.steps++
			m.stats.ImplicitSteps++
			factor = m.watchImplicit(math.Abs(h), factor)
		}
		return accepted, factor
	}
	accepted, factor := m.explicit.attempt(h, tEnd)
	if m.explicit.tableau == &rk45 && len(m.y) < hugeSystem && (!accepted || m.steps&7 == 7) && m.fatal == nil {
		// Beyond this RK45 amplifies such a mode until it is a thousand tolerances
		// large, when no method can tell it from the solution. DOP853 damps it.
		m.undamped = m.oscillation(h, tEnd) > 1
	}
	if !accepted {
		if m.fatal != nil || !m.canGoImplicit() || !m.inThinLayer(h) && !m.startsStiff(h, tEnd) {
			return false, factor
		}
		m.pending, m.undamped, m.usedReach = true, false, m.explicit.tableau.reach
		return m.attempt(h, tEnd)
	}
	if m.steps++; m.votes > 0 || m.steps&7 == 0 {
		m.watchExplicit(math.Abs(h), tEnd)
	}
	return true, m.watchCuts(math.Abs(h), factor)
}

// settled reports whether no change of method is in view.
func (m *auto) settled() bool { return m.votes == 0 && !m.pending && !m.undamped }

// autoIgnores reports whether attempt would then do no more than count an explicit trial step of
// a small system, outside a thin layer. It follows so many steps since the last change and in all,
// and hdf/dy is the square of its dominant rate.
func autoIgnores(t *tableau, accepted bool, steps, overall int, hdf, dy float64) bool {
	// Below this |hλ| nothing is probed or voted for.
	calm := 0.99 * min(0.5, 0.1*t.reach)
	if accepted {
		return hdf < calm*calm*dy || steps&7 != 7
	}
	return overall >= earlySteps && (t != &rk45 || hdf < calm*calm*dy)
}

func (m *auto) canGoImplicit() bool {
	return len(m.y) <= maxAutoDense || m.problem.Jacobian != nil || m.problem.Sparsity != nil
}

func (m *auto) change() {
	if m.implicit == nil {
		m.implicit = newRadau(m.core, newLinearization(m.core, nil))
	}
	if m.stiff && !m.ringing {
		m.explicit = m.usual
	}
	m.stats.MethodSwitches++
	m.stiff, m.pending, m.steps, m.votes, m.entry = !m.stiff, false, 0, 0, m.stats
	m.restart()
}

// startsStiff reports whether a trial step, rejected early in the run, was far
// beyond stability. That spares the search for a stable step, and the climb back.
func (m *auto) startsStiff(h, tEnd float64) bool {
	if m.stats.Steps >= earlySteps || m.stats.MethodSwitches > 0 {
		return false
	}
	if m.explicit.tableau == &dop853 {
		m.eval(m.fNew, tEnd, m.yNew) // its rejected steps leave that out
	}
	dominant, _ := m.explicit.rates()
	beyond := dominant / m.explicit.tableau.reach
	return beyond > 30 && finite(beyond) && m.manyLeft(h/beyond)
}

// manyLeft reports whether so many explicit steps h are left that the first
// Jacobian and its analysis pay. They cost more steps the larger the system.
func (m *auto) manyLeft(h float64) bool {
	return math.Abs((m.problem.T1-m.t)/h) > 20+4*math.Sqrt(float64(len(m.y)))
}

// watchExplicit votes after an explicit step of length h.
func (m *auto) watchExplicit(h, tEnd float64) {
	reach := m.explicit.tableau.reach
	dominant, solution := m.explicit.rates()
	// At tight tolerances a fast mode limits the step well inside the stability
	// region. It shows as a rate far above the solution's own.
	stiff := dominant > m.explicit.tableau.limited || dominant > 0.1*reach && dominant > 30*solution
	if m.explicit.tableau == &dop853 {
		// The rates of an oscillation depend on its phase.
		turn := m.oscillation(h, tEnd)
		if turn > dop853Edge {
			stiff, dominant, m.ringing = true, turn, true
		}
	}
	if !stiff {
		m.votes = max(m.votes-1, 0)
		return
	}
	if m.votes++; m.votes >= m.patience && m.manyLeft(h) && m.canGoImplicit() {
		m.pending, m.usedReach = true, min(dominant, reach)
	}
}

// oscillation returns |hω| if the fastest mode in the explicit trial step h has
// the frequency ω and little damping, and else 0.
//
// The two stages at the end of the step differ by some d, and their rates by J d.
// One more evaluation gives J² d, which for such a mode is −ω² d.
func (m *auto) oscillation(h, tEnd float64) float64 {
	stage, rate := m.explicit.stage, m.explicit.k[m.explicit.tableau.stages-1]
	dd, uu := vec.LongDistance(m.yNew, stage), vec.LongDistance(m.fNew, rate)
	if !(h*h*uu > dd/4 && dd > 0 && finite(uu)) {
		return 0
	}
	if m.power[0] == nil {
		vectors(m.power[:], len(m.y))
	}
	u, w := m.power[0], m.power[1]
	along := math.Sqrt(dd / uu)
	for i, y := range m.yNew {
		u[i] = y + along*(m.fNew[i]-rate[i])
	}
	m.eval(w, tEnd, u)
	var dw, ww float64
	for i, f := range w {
		f = (f - m.fNew[i]) / along
		dw, ww = dw+f*(m.yNew[i]-stage[i]), ww+f*f
	}
	if dw < 0 && dw*dw > dd*ww/2 {
		return math.Abs(h) * math.Sqrt(-dw/dd)
	}
	return 0
}

// watchImplicit votes after an implicit step of length h, and returns the factor
// for the next step.
func (m *auto) watchImplicit(h, factor float64) float64 {
	// Far from a change, stale estimates will do.
	if m.steps&7 != 1 && h*m.radius > 100*m.usedReach*m.lastPrice {
		m.votes = 0
		return m.hurry(factor)
	}
	if m.radiusAt != m.stats.Jacobians {
		m.estimateRadius()
	}
	gain, price := h*m.radius/m.usedReach, m.price()
	m.lastPrice = price
	if gain*factor > price || h < 1e4*minStep(m.t) {
		m.votes = 0
		return m.hurry(factor)
	}
	if factor > 1.5 {
		return factor
	}
	// Radau needs a while to damp what the explicit steps have left of an oscillation.
	if m.votes++; m.votes < 6 || m.ringing && m.steps < 60 {
		return factor
	}
	// After an excursion that never paid, wait until the next costs little beside the wait.
	m.pending = true
	if m.steps < 30 {
		m.patience = min(max(2*m.patience, int(2*price)*m.steps), 1<<20)
	} else {
		m.patience = max(3, int(price))
	}
	return min(factor, 1/gain)
}

// hurry lets the first implicit steps grow faster than usual. Stability may have
// held them many orders of magnitude below what accuracy allows.
func (m *auto) hurry(factor float64) float64 {
	if m.steps <= 3 && m.stats.MethodSwitches == 1 && factor > 7 {
		return 8 * factor
	}
	return factor
}

// price estimates how many explicit steps cost as much as an implicit one.
func (m *auto) price() float64 {
	factor, solve := m.implicit.factorCost, m.implicit.solveCost
	eval := 10 + 6*float64(len(m.y))
	// The few steps added to the count discount the cost of getting started.
	steps := float64(m.steps + 3)
	work := float64(m.stats.Evals-m.entry.Evals)*(eval+solve) + 4*float64(m.stats.Factorizations-m.entry.Factorizations)*factor
	return max(1, work/steps/(float64(m.explicit.tableau.stages)*eval))
}

// estimateRadius continues a power iteration on the Jacobian. Growth is taken
// over two products, since a complex pair turns the vector.
func (m *auto) estimateRadius() {
	rounds := 1
	if m.power[0] == nil {
		vectors(m.power[:], len(m.y))
	}
	v, u := m.power[0], m.power[1]
	if m.steps == 1 {
		clear(v)
		rounds = 4
	}
	for range rounds {
		// A little of every direction keeps a newly dominant mode within reach.
		for i := range v {
			v[i] += 1e-3 * scatter(i)
		}
		before := math.Sqrt(vec.Dot(v, v))
		m.implicit.jac.MulVec(u, v)
		m.implicit.jac.MulVec(v, u)
		after := math.Sqrt(vec.Dot(v, v))
		m.radius = math.Sqrt(after / before)
		if after == 0 || !finite(after) {
			clear(v)
			break
		}
		for i := range v {
			v[i] /= after
		}
	}
	m.radiusAt = m.stats.Jacobians
}
