package scenario

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/expr"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/ode"
)

// system is the [models.Model] of a `model: system`.
type system struct {
	*systemCode
	signal func(u []float64, t float64)

	params             []float64
	u, signs, velocity []float64 // its parts

	rate, measure  ode.Func
	surface, speed ode.Func // the values and the rates of the surfaces
	// Scratch for Residual.
	moving, values, speeds []float64
}

// instance returns a model with scratch space of its own. The signal sets the
// inputs at each evaluation; if it is nil they are zero.
func (c *systemCode) instance(signal func(u []float64, t float64)) *system {
	n, inputs, surfaces := len(c.names), len(c.inputs), 0
	if c.surfaces != nil {
		surfaces = len(c.surfaces.names)
	}
	s := &system{systemCode: c, signal: signal, params: make([]float64, inputs+surfaces+n), moving: make([]float64, n)}
	s.u, s.signs, s.velocity = s.params[:inputs], s.params[inputs:inputs+surfaces], s.params[inputs+surfaces:]
	s.rate, s.measure = s.bind(c.field), s.bind(c.metrics)
	if c.surfaces != nil {
		s.surface, s.speed = s.bind(c.surfaces.values), s.bind(c.surfaces.rates)
		s.values, s.speeds = make([]float64, surfaces), make([]float64, surfaces)
	}
	return s
}

// bind returns a program as a function of time and state.
func (s *system) bind(p *expr.Program) ode.Func {
	frame := p.NewFrame()
	frame.Params = s.params
	if s.signal == nil {
		return frame.Eval
	}
	return func(dst []float64, t float64, y []float64) {
		s.signal(s.u, t)
		frame.Eval(dst, t, y)
	}
}

func (s *system) Problem(t0, t1 float64) hybrid.Problem {
	p := hybrid.Problem{
		T0: t0, T1: t1, Y0: slices.Clone(s.start), Lower: s.lower, Upper: s.upper,
		Name: func(i int) string { return s.names[i] },
	}
	for _, e := range s.events {
		p.Events = append(p.Events, s.event(e))
	}
	if s.surfaces == nil {
		p.F, p.Jacobian = s.rate, s.jacobianFunc()
		return p
	}
	p.Sparsity = s.surfaces.sparsity
	p.Surfaces = &hybrid.Surfaces{
		N: len(s.signs), Values: s.surface,
		F: func(dst []float64, t float64, y, signs []float64) {
			copy(s.signs, signs)
			s.rate(dst, t, y)
		},
		Rates: func(dst []float64, t float64, y, v []float64) {
			copy(s.velocity, v)
			s.speed(dst, t, y)
		},
		Name: func(k int) string { return s.surfaces.names[k] },
	}
	return p
}

func (s *system) jacobianFunc() func(*ode.Matrix, float64, []float64) {
	eval, values := s.bind(s.jacobian), make([]float64, len(s.entries))
	return func(dst *ode.Matrix, t float64, y []float64) {
		eval(values, t, y)
		for k, e := range s.entries {
			dst.Add(e.Row, e.Col, finiteOrZero(values[k]))
		}
	}
}

// finiteOrZero drops a second derivative or a Jacobian's entry that does not
// exist, as for sqrt at 0. Newton's method can do without it.
func finiteOrZero(v float64) float64 {
	if math.Abs(v) <= math.MaxFloat64 {
		return v
	}
	return 0
}

func (s *system) event(code eventCode) hybrid.Event {
	e := code.Event
	if code.guard != nil {
		eval, value := s.bind(code.guard), make([]float64, 1)
		e.Guard = func(t float64, y []float64) float64 {
			eval(value, t, y)
			return value[0]
		}
	}
	if code.reset != nil {
		eval, values := s.bind(code.reset), make([]float64, len(code.targets))
		e.Reset = func(dst []float64, t float64, y []float64) {
			eval(values, t, y)
			for k, i := range code.targets {
				dst[i] = values[k]
			}
		}
	}
	return e
}

func (s *system) Blocks() []models.Block {
	blocks := make([]models.Block, len(s.names))
	for i, name := range s.names {
		blocks[i] = models.Block{Name: name, Offset: i}
	}
	return blocks
}

func (s *system) Metrics() []string { return slices.Clone(s.metricNames) }

func (s *system) Measure(dst []float64, t float64, y []float64) { s.measure(dst, t, y) }

func (s *system) Warnings(float64, []float64) []string { return nil }

// Residual returns |y'|, with held states at rest and a sliding state sliding.
func (s *system) Residual(t float64, y []float64) float64 {
	if s.surfaces != nil {
		s.chooseSigns(t, y)
	}
	s.projectedRate(s.moving, t, y)
	return floats.Norm(s.moving, 2)
}

func (s *system) projectedRate(dst []float64, t float64, y []float64) {
	s.rate(dst, t, y)
	for i := range s.lower {
		if y[i] <= s.lower[i] && dst[i] < 0 || y[i] >= s.upper[i] && dst[i] > 0 {
			dst[i] = 0
		}
	}
}

// chooseSigns sets the signs at y. On a surface at which both fields point, that
// is the one that keeps the state there.
func (s *system) chooseSigns(t float64, y []float64) {
	const sweeps = 20 // of Gauss-Seidel, where surfaces meet
	s.surface(s.values, t, y)
	near, on := 1e-9*floats.Norm(y, math.Inf(1))+1e-12, 0
	for k, v := range s.values {
		if s.signs[k] = math.Copysign(1, v); math.Abs(v) <= near {
			on++
		}
	}
	speedWith := func(k int, sign float64) float64 {
		s.signs[k] = sign
		s.projectedRate(s.velocity, t, y)
		s.speed(s.speeds, t, y)
		return s.speeds[k]
	}
	if on > 1 {
		on = sweeps
	}
	for range on {
		for k, v := range s.values {
			if math.Abs(v) > near {
				continue
			}
			switch below, above := speedWith(k, -1), speedWith(k, 1); {
			case below == above && v == 0:
				s.signs[k] = 0
			case below >= 0 && above <= 0 && below != above:
				s.signs[k] = (below + above) / (below - above)
			default:
				s.signs[k] = math.Copysign(1, v)
			}
		}
	}
}
