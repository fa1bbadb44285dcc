package equations

import (
	"slices"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/ode"
)

// model is the [models.Model] of a system.
type model struct {
	*System
	*flow
	measure  ode.Func
	residual func(t float64, y []float64) float64
}

// Instance returns a model with scratch space of its own. The signal sets the
// inputs at each evaluation; if it is nil they are zero.
func (c *System) Instance(signal func(u []float64, t float64)) models.Model {
	f := c.code.newFlow(signal, nil)
	return &model{System: c, flow: f, measure: f.bind(c.metrics)}
}

func (s *model) Problem(t0, t1 float64) hybrid.Problem {
	p := s.outline(t0, t1)
	for _, e := range s.events {
		p.Events = append(p.Events, s.event(e))
	}
	s.pose(&p, func(k int) string { return s.Inputs[k].Name })
	return p
}

func (s *model) outline(t0, t1 float64) hybrid.Problem {
	return hybrid.Problem{
		T0: t0, T1: t1, Y0: slices.Clone(s.Start), Lower: s.Lower, Upper: s.Upper,
		Name: func(i int) string { return s.Names[i] },
	}
}

// Residual returns |y'|, with held states at rest and a sliding state sliding.
func (s *model) Residual(t float64, y []float64) float64 {
	if s.residual == nil {
		s.residual = s.speed(s.outline(0, 1))
	}
	return s.residual(t, y)
}

func (s *model) event(code eventCode) hybrid.Event {
	e := code.Event
	if code.guard != nil {
		eval, value := s.bind(code.guard.values), make([]float64, 1)
		e.Enclose = s.enclosure(code.guard)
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

func (s *model) Blocks() []models.Block {
	blocks := make([]models.Block, len(s.Names))
	for i, name := range s.Names {
		blocks[i] = models.Block{Name: name, Offset: i}
	}
	return blocks
}

func (s *model) Metrics() []string { return slices.Clone(s.metricNames) }

func (s *model) Measure(dst []float64, t float64, y []float64) { s.measure(dst, t, y) }

func (s *model) Warnings(float64, []float64) []string { return nil }
