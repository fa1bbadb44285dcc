package equations

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/expr"
	"github.com/saddleflow/saddleflow/ode"
)

// flowCode is the rates of a system, compiled.
//
// The parameters of its programs are the inputs, then the signs of the
// surfaces, then a velocity.
type flowCode struct {
	field    *expr.Program
	jacobian *expr.Program // the values of entries; nil with surfaces
	entries  []expr.Entry
	surfaces *surfaceCode
}

// surfaceCode describes the arguments of the sign functions in the rates.
type surfaceCode struct {
	names         []string
	values, rates *expr.Program
	sparsity      [][]int
}

func (c *System) compileField(g *expr.Graph) {
	// An argument that no flow can change keeps its plain sign, which can be zero.
	velocity := g.Along(c.Rates)
	moves := func(arg expr.Node) bool { return g.Moves(arg, velocity) }
	rates, args := g.Signs(c.Rates, len(c.Inputs), moves)
	c.field = g.Compile(rates...)
	if len(args) == 0 {
		c.entries = g.Jacobian(rates)
		c.jacobian = g.CompileEntries(c.entries)
		return
	}

	inputNames := make([]string, len(c.Inputs))
	for k, in := range c.Inputs {
		inputNames[k] = in.Name
	}
	s := &surfaceCode{values: g.Compile(args...)}
	velocity = g.InParams(len(c.Inputs) + len(args))
	speeds := make([]expr.Node, len(args))
	for k, arg := range args {
		speeds[k] = g.Rate(arg, velocity)
		s.names = append(s.names, "sign("+g.Format(arg, c.Names, inputNames)+")")
	}
	s.rates = g.Compile(speeds...)
	for _, rate := range c.Rates {
		s.sparsity = append(s.sparsity, g.States(rate))
	}
	c.surfaces = s
}

// flow evaluates the rates of a system, in scratch space of its own.
type flow struct {
	*System
	signal func(u []float64, t float64)

	params             []float64
	u, signs, velocity []float64 // its parts

	rate           ode.Func
	surface, speed ode.Func // the values and the rates of the surfaces
	// Scratch for Residual.
	moving, values, speeds []float64
}

func (c *System) newFlow(signal func(u []float64, t float64)) *flow {
	n, inputs, surfaces := len(c.Names), len(c.Inputs), 0
	if c.surfaces != nil {
		surfaces = len(c.surfaces.names)
	}
	s := &flow{System: c, signal: signal, params: make([]float64, inputs+surfaces+n), moving: make([]float64, n)}
	s.u, s.signs, s.velocity = s.params[:inputs], s.params[inputs:inputs+surfaces], s.params[inputs+surfaces:]
	s.rate = s.bind(c.field)
	if c.surfaces != nil {
		s.surface, s.speed = s.bind(c.surfaces.values), s.bind(c.surfaces.rates)
		s.values, s.speeds = make([]float64, surfaces), make([]float64, surfaces)
	}
	return s
}

// bind returns a program as a function of time and state.
func (s *flow) bind(p *expr.Program) ode.Func {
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

// pose gives p its field, with its bounds and its surfaces.
func (s *flow) pose(p *hybrid.Problem) {
	p.Lower, p.Upper = s.Lower, s.Upper
	if s.surfaces == nil {
		p.F, p.Jacobian = s.rate, s.jacobianFunc()
		return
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
}

func (s *flow) jacobianFunc() func(*ode.Matrix, float64, []float64) {
	eval, values := s.bind(s.jacobian), make([]float64, len(s.entries))
	return func(dst *ode.Matrix, t float64, y []float64) {
		eval(values, t, y)
		for k, e := range s.entries {
			dst.Add(e.Row, e.Col, expr.FiniteOrZero(values[k]))
		}
	}
}

// Residual returns |y'|, with held states at rest and a sliding state sliding.
func (s *flow) Residual(t float64, y []float64) float64 {
	if s.surfaces != nil {
		s.chooseSigns(t, y)
	}
	s.projectedRate(s.moving, t, y)
	return floats.Norm(s.moving, 2)
}

func (s *flow) projectedRate(dst []float64, t float64, y []float64) {
	s.rate(dst, t, y)
	for i := range s.Lower {
		if y[i] <= s.Lower[i] && dst[i] < 0 || y[i] >= s.Upper[i] && dst[i] > 0 {
			dst[i] = 0
		}
	}
}

// chooseSigns sets the signs at y. On a surface at which both fields point, that
// is the one that keeps the state there.
func (s *flow) chooseSigns(t float64, y []float64) {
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
