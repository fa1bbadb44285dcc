package machine

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// scalarFrame has code that points straight at its registers, which saves the checks of indexing.
type scalarFrame struct {
	program   *scalarCode
	registers []float64
	results   []float64 // the last registers, one for each step
	code      []step
	outputs   []*float64
}

type step struct {
	op         op.Code
	a, b, c, d *float64
}

func (p *scalarCode) newFrame() scalarFrame {
	// The padding keeps the frames of two processors off one cache line.
	const padding = 8
	r := make([]float64, p.registers, p.registers+padding)
	copy(r[len(r)-len(p.code)-len(p.constants):], p.constants)
	f := scalarFrame{
		program: p, registers: r, results: r[len(r)-len(p.code):],
		code: make([]step, len(p.code)), outputs: make([]*float64, len(p.outputs)),
	}
	for k, in := range p.code {
		f.code[k] = step{in.op, &r[in.args[0]], &r[in.args[1]], &r[in.args[2]], &r[in.args[3]]}
	}
	for k, register := range p.outputs {
		f.outputs[k] = &r[register]
	}
	return f
}

func load(registers, from []float64, places []int) {
	registers = registers[:len(places)]
	for k, place := range places {
		registers[k] = from[place]
	}
}

func (f *scalarFrame) setParameters(parameters []float64) {
	p := f.program
	load(f.registers[len(p.states)+1+len(p.signals):], parameters, p.parameters)
}

// Eval sets dst to the outputs at time t and state y.
func (f *Frame) Eval(dst []float64, t float64, y []float64) {
	if f.setup != nil && f.version != f.binding.Version() {
		f.rebind()
	}
	if f.tiles != nil {
		f.tiles.run(dst, t, y, f.Signals, f.History)
		return
	}
	r, states := f.registers, f.program.states
	if f.Signals != nil {
		load(r[len(states)+1:], f.Signals, f.program.signals)
	}
	r[len(states)] = t
	load(r, y, states)
	// Each product is converted to float64, which keeps the compiler from fusing
	// it with a sum on some processors and not on others.
	code, results := f.code, f.results[:len(f.code)]
	for k := range code {
		in := &code[k]
		a, b := *in.a, *in.b
		switch in.op {
		case op.Neg:
			a = -a
		case op.Square:
			a *= a
		case op.Sqrt, op.Norm:
			a = math.Sqrt(a)
		case op.Abs:
			a = math.Abs(a)
		case op.Add:
			a += b
		case op.Sub:
			a -= b
		case op.Mul:
			a *= b
		case op.Div:
			a /= b
		case op.Min:
			a = min(a, b)
		case op.Max:
			a = max(a, b)
		case rootMul:
			a = math.Sqrt(a) * b
		case mulAdd:
			a = float64(a*b) + *in.c
		case mulSub:
			a = float64(a*b) - *in.c
		case subProd:
			a = *in.c - float64(a*b)
		case addMul:
			a = (a + b) * *in.c
		case subMul:
			a = (a - b) * *in.c
		case mulMul:
			a = a * b * *in.c
		case mulDiv:
			a = a * b / *in.c
		case addAdd:
			a = a + b + *in.c
		case addSub:
			a = a + b - *in.c
		case subAdd:
			a = a - b + *in.c
		case subSub:
			a = a - b - *in.c
		case mulAddMul:
			a = float64(a*b) + float64(*in.c**in.d)
		case mulSubMul:
			a = float64(a*b) - float64(*in.c**in.d)
		case subMulAdd:
			a = float64((a-b)**in.c) + *in.d
		case subMulSub:
			a = float64((a-b)**in.c) - *in.d
		case mulDivSub:
			a = *in.d - a*b / *in.c
		case addSquare:
			a = (a + b) * (a + b)
		case subSquare:
			a = (a - b) * (a - b)
		case op.Select:
			a = vec.Blend(a, b, *in.c)
		case op.Pow, op.Atan2, op.Uniform, op.Sig, op.MulZero, op.Gate:
			a = f.program.code[k].row.Binary(a, b)
		default:
			a = f.program.code[k].row.Unary(a)
		}
		results[k] = a
	}
	dst = dst[:len(f.outputs)]
	for k, from := range f.outputs {
		dst[k] = *from
	}
}
