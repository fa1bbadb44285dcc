package equations

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/internal/compile/modes"
	"github.com/saddleflow/saddleflow/internal/num/vec"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/ode"
)

// model is the [models.Model] of a system.
type model struct {
	*System
	*flow
	past         *ode.History // nil without delays
	measure      ode.Func
	measureFault error
	residual     func(t float64, y []float64) float64 // nil until needed
}

// Instance returns a model with scratch space of its own. The signal sets the
// inputs at each evaluation; if it is nil they are zero.
func (c *System) Instance(signal func(u []float64, t float64)) models.Model {
	m := &model{System: c}
	if c.lags != nil {
		m.past = &ode.History{Delays: c.lags}
	}
	m.flow = c.code.newFlow(signal, m.recall)
	if m.measure = m.bind(c.metrics); c.net != nil {
		return newAlgorithm(m)
	}
	return m
}

// Batch returns the field or the map for the lanes of [hybrid.SolveBatch], or nil if that would gain nothing.
func (c *System) Batch() *machine.Batch {
	law := c.next
	if !c.Discrete {
		law = c.code.field
	}
	if c.lags != nil || c.code.switched.Width > 0 || c.Lower != nil && !c.Discrete || c.advance != nil {
		return nil
	}
	return law.Batch(c.Source.Graph, vec.Lanes)
}

// History returns the past that the expressions of an instance of a [System] read.
// It is nil for any other model.
func History(m models.Model) machine.History {
	if m, ok := m.(interface {
		recall(t, lag float64) []float64
	}); ok {
		return m.recall
	}
	return nil
}

func (m *model) recall(t, lag float64) []float64 {
	k, _ := slices.BinarySearch(m.lags, lag)
	if y := m.past.PartAgo(k, t, m.lagReads[k]); y != nil {
		return y
	}
	return m.Start
}

func (m *model) Problem(t0, t1 float64) hybrid.Problem {
	p := m.outline(t0, t1)
	if p.Past = m.past; t0 != 0 {
		m.Restart(p.Y0, t0, nil)
	}
	for _, e := range m.events {
		p.Events = append(p.Events, m.event(e))
	}
	m.fault = nil
	p.Explain = func(e *ode.Error) error {
		if cause := m.cause(); cause != nil {
			return fmt.Errorf("%w; before that, %w", e, cause)
		}
		return nil
	}
	if !m.Discrete {
		m.pose(&p, func(k int) string { return m.Inputs[k].Name })
		if m.net == nil && slices.ContainsFunc(m.switched.Switches, func(s modes.Switch) bool { return s.Sign }) {
			p.F, p.Surfaces.F = nil, m.signed(p.F)
		}
		return p
	}
	p.Map = m.iteration(m.next)
	return p
}

// iteration returns a program as the step of a map.
func (m *model) iteration(step *machine.Program) func(dst []float64, k int, y []float64) error {
	next := m.bind(step)
	return func(dst []float64, k int, y []float64) error {
		next(dst, float64(k), y)
		// A condition can hide the NaN of a proximal map that was cut short.
		if m.net != nil && m.net.costs.failure() != nil && (m.net.costs.ctx.Err() != nil || vec.FirstNonFinite(dst) >= 0) {
			return fmt.Errorf("at iteration %d: %w", k, m.net.costs.failure())
		}
		return m.fault
	}
}

// cause returns why a value was NaN, if that is known.
func (m *model) cause() error {
	if m.fault == nil && m.net != nil {
		return m.net.costs.failure()
	}
	return m.fault
}

// MeasureFault returns why a metric of the last measurement is NaN, if a matrix was singular or an index out of range.
func (m *model) MeasureFault() error { return m.measureFault }

// signed returns a field as a function of the signs too. Programs rely on finding
// that of a system with sign in its surfaces.
func (m *model) signed(field ode.Func) func(dst []float64, t float64, y, signs []float64) {
	held := make([]float64, len(m.signs))
	return func(dst []float64, t float64, y, signs []float64) {
		copy(held, m.signs)
		copy(m.signs, signs)
		field(dst, t, y)
		copy(m.signs, held)
	}
}

func (m *model) outline(t0, t1 float64) hybrid.Problem {
	p := hybrid.Problem{T0: t0, T1: t1, Y0: slices.Clone(m.Start), Name: m.Name}
	if !m.Discrete { // a map has its bounds in its law
		p.Lower, p.Upper = m.Lower, m.Upper
		p.OneWay = func(i int) bool { return m.stateAt(i).rising }
	}
	return p
}

// Residual returns |y'|, with held states at rest and a sliding state sliding, or
// the length of a map's step. A flow with delays rests only if its past did too,
// so its mean speed over each delay counts as well.
func (m *model) Residual(t float64, y []float64) float64 {
	if m.residual == nil && m.Discrete {
		next, after := m.bind(m.next), make([]float64, len(y))
		m.residual = func(t float64, y []float64) float64 {
			next(after, t, y)
			return math.Sqrt(vec.SquaredDistance(after, y))
		}
	} else if m.residual == nil {
		m.residual = m.speed(m.outline(0, 1))
	}
	residual := m.residual(t, y)
	for k, lag := range m.lags {
		then := m.past.Ago(k, t)
		if then == nil {
			then = m.Start
		}
		residual = max(residual, math.Sqrt(vec.SquaredDistance(y, then))/lag)
	}
	return residual
}

func (m *model) Blocks() []models.Block {
	blocks := make([]models.Block, len(m.states))
	for k, s := range m.states {
		blocks[k] = s.Block
	}
	return blocks
}

func (m *model) Metrics() []string { return slices.Clone(m.metricNames) }

func (m *model) Measure(dst []float64, t float64, y []float64) {
	earlier := m.fault
	m.fault = nil
	m.measure(dst, t, y)
	m.fault, m.measureFault = earlier, m.fault
}

func (m *model) Warnings(float64, []float64) []string { return nil }

// algorithm is the model of an algorithm on a network.
type algorithm struct {
	*model
	meter    *models.Meter
	estimate ode.Func // nil if x is a state
	x, own   []float64
}

func newAlgorithm(m *model) *algorithm {
	a := &algorithm{model: m, meter: models.NewMeter(m.net.Network), own: make([]float64, len(m.metricNames))}
	if m.net.estimate != nil {
		a.estimate, a.x = m.bind(m.net.estimate), make([]float64, m.net.x.Size())
	}
	return a
}

// SetContext cuts the proximal maps short once ctx has ended. They then give NaN, and a run fails with its error.
func (a *algorithm) SetContext(ctx context.Context) {
	a.net.costs.ctx = ctx
	a.meter.SetContext(ctx)
}

// Network returns the problem that the algorithm runs on.
func (a *algorithm) Network() models.Network { return a.net.Network }

func (a *algorithm) Blocks() []models.Block {
	if a.estimate == nil {
		return a.model.Blocks()
	}
	x := a.net.x
	x.Derive = a.estimate
	return append([]models.Block{x}, a.model.Blocks()...)
}

func (a *algorithm) estimates(t float64, y []float64) models.Rows {
	if a.estimate == nil {
		return models.Rows{Data: a.net.x.Of(y), Dim: a.net.Dimension}
	}
	a.estimate(a.x, t, y)
	return models.Rows{Data: a.x, Dim: a.net.Dimension}
}

// Metrics returns the three of [models.Meter], and then the algorithm's own, which
// may take the place of those.
func (a *algorithm) Metrics() []string {
	own := slices.DeleteFunc(slices.Clone(a.metricNames), func(name string) bool { return slices.Contains(sharedMetrics, name) })
	return slices.Concat(sharedMetrics, own)
}

func (a *algorithm) Measure(dst []float64, t float64, y []float64) {
	x := a.estimates(t, y)
	dst[0], dst[1], dst[2] = a.meter.Objective(x), a.meter.Consensus(x), a.net.residual(a.meter, x, y)
	a.model.Measure(a.own, t, y)
	next := len(sharedMetrics)
	for k, name := range a.metricNames {
		at := cmp.Or(slices.Index(sharedMetrics, name)+1, next+1) - 1
		dst[at], next = a.own[k], max(next, at+1)
	}
}

// Residual returns the metric of that name.
func (a *algorithm) Residual(t float64, y []float64) float64 {
	if k := slices.Index(a.metricNames, "residual"); k >= 0 {
		a.measure(a.own, t, y)
		return a.own[k]
	}
	return a.net.residual(a.meter, a.estimates(t, y), y)
}

// Warnings reports estimates that have run away, and an edge's gain that has run into its ceiling.
func (a *algorithm) Warnings(t float64, y []float64) []string {
	const growth = 1e12
	var warnings []string
	began := floats.Norm(a.estimates(0, a.Start).Data, math.Inf(1))
	if now := floats.Norm(a.estimates(t, y).Data, math.Inf(1)); now > growth*(1+began) {
		warnings = append(warnings, fmt.Sprintf("x has grown to %.3g, so the algorithm probably diverges", now))
	}
	for _, s := range a.states {
		for i := s.Offset; a.Upper != nil && s.site == a.net.edges && i < s.Offset+s.Size(); i++ {
			if y[i] >= a.Upper[i] {
				return append(warnings, fmt.Sprintf("%s has reached its max of %g", a.Name(i), y[i]))
			}
		}
	}
	return warnings
}
