package expr

import (
	"math"
	"sync"
)

// Program evaluates a list of expressions. It is safe for concurrent use.
type Program struct {
	code           []instruction
	constants      []float64 // the first registers
	params, states []load
	time           uint32
	outputs        []uint32
	registers      int
	spare          sync.Pool // of frames, where the registers do not fit on the stack
}

type instruction struct {
	op              op
	dst, a, b, c, d uint32
}

// load copies an element of a vector to a register.
type load struct{ register, index uint32 }

// Eval sets dst to the outputs at time t, state y and the given parameters.
// A [Frame] is faster where one goroutine does all the evaluations.
func (p *Program) Eval(dst []float64, t float64, y, params []float64) {
	const few, many = 24, 128
	switch {
	case p.registers <= few:
		var r [few]float64
		copy(r[:], p.constants)
		p.run(r[:], dst, t, y, params)
	case p.registers <= many:
		var r [many]float64
		copy(r[:], p.constants)
		p.run(r[:], dst, t, y, params)
	default:
		f := p.spare.Get().(*Frame)
		p.run(f.registers, dst, t, y, params)
		p.spare.Put(f)
	}
}

// Value returns the output of a program that has only one.
func (p *Program) Value(t float64, y, params []float64) float64 {
	var v [1]float64
	p.Eval(v[:], t, y, params)
	return v[0]
}

// Frame is a program with registers of its own, for one goroutine at a time.
type Frame struct {
	// Params is read at each evaluation.
	Params []float64

	program   *Program
	registers []float64
}

// NewFrame returns a frame for the program.
func (p *Program) NewFrame() *Frame {
	f := &Frame{program: p, registers: make([]float64, p.registers)}
	copy(f.registers, p.constants)
	return f
}

// Eval sets dst to the outputs at time t and state y.
func (f *Frame) Eval(dst []float64, t float64, y []float64) {
	f.program.run(f.registers, dst, t, y, f.Params)
}

// Value returns the output of a program that has only one.
func (f *Frame) Value(t float64, y []float64) float64 {
	var v [1]float64
	f.program.run(f.registers, v[:], t, y, f.Params)
	return v[0]
}

// run converts each product to float64, which keeps the compiler from fusing it
// with a sum on some processors and not on others.
func (p *Program) run(r, dst []float64, t float64, y, params []float64) {
	for _, l := range p.params {
		r[l.register] = params[l.index]
	}
	for _, l := range p.states {
		r[l.register] = y[l.index]
	}
	r[p.time] = t
	code := p.code
	for k := range code {
		in := &code[k]
		a, b := r[in.a], r[in.b]
		switch in.op {
		case opNeg:
			a = -a
		case opSquare:
			a *= a
		case opSqrt, opNorm:
			a = math.Sqrt(a)
		case opAbs:
			a = math.Abs(a)
		case opSign:
			a = sign(a)
		case opAdd:
			a += b
		case opSub:
			a -= b
		case opMul:
			a *= b
		case opDiv:
			a /= b
		case opMin:
			a = min(a, b)
		case opMax:
			a = max(a, b)
		case opMulZero:
			a = mulZero(a, b)
		case opMulAdd:
			a = float64(a*b) + r[in.c]
		case opMulSub:
			a = float64(a*b) - r[in.c]
		case opSubProd:
			a = r[in.c] - float64(a*b)
		case opAddMul:
			a = (a + b) * r[in.c]
		case opSubMul:
			a = (a - b) * r[in.c]
		case opMulMul:
			a = a * b * r[in.c]
		case opMulDiv:
			a = a * b / r[in.c]
		case opAddAdd:
			a = a + b + r[in.c]
		case opAddSub:
			a = a + b - r[in.c]
		case opSubAdd:
			a = a - b + r[in.c]
		case opSubSub:
			a = a - b - r[in.c]
		case opMulAddMul:
			a = float64(a*b) + float64(r[in.c]*r[in.d])
		case opMulSubMul:
			a = float64(a*b) - float64(r[in.c]*r[in.d])
		case opSubMulAdd:
			a = float64((a-b)*r[in.c]) + r[in.d]
		case opSubMulSub:
			a = float64((a-b)*r[in.c]) - r[in.d]
		case opMulDivSub:
			a = r[in.d] - a*b/r[in.c]
		case opAddSquare:
			a = (a + b) * (a + b)
		case opSubSquare:
			a = (a - b) * (a - b)
		default:
			a = in.op.apply(a, b)
		}
		r[in.dst] = a
	}
	dst = dst[:len(p.outputs)]
	for k, from := range p.outputs {
		dst[k] = r[from]
	}
}
