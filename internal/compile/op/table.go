package op

import (
	"math/big"

	"github.com/saddleflow/saddleflow/internal/num/interval"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// Kind says which values an operation can have.
type Kind uint8

// The kinds. Only a Real one has a derivative.
const (
	Real      Kind = iota
	Condition      // 0 or 1
	Index          // a whole number that counts entries
)

// Break says how an operation fails to be smooth.
type Break uint8

// The breaks.
const (
	Smooth Break = iota
	Kink         // it is continuous, or may be, but bends
	Jump         // it is constant between its jumps
)

// Parity says what a function makes of −a.
type Parity int8

// The parities. Zero is neither.
const (
	Even Parity = 1
	Odd  Parity = -1
)

// Row is what is known of an operation. Those that are not entrywise have their rules
// of shape beside their constructors in package graph, and their values in package plain.
type Row struct {
	Name   string
	Public bool // users call it by its name
	Kind   Kind
	Break  Break
	Parity Parity // in the first operand
	// OneZero says that a function is zero at 0 and nowhere else.
	OneZero bool

	// An entrywise operation has the first three or the last, by its operands. The form for
	// slices gives each entry the same bits as that for numbers, and dst may be an operand.
	Unary         func(a float64) float64
	UnaryTo       func(dst, a []float64)
	EncloseUnary  func(a interval.Interval) interval.Interval
	Binary        func(a, b float64) float64
	BinaryTo      func(dst, a, b []float64)
	EncloseBinary func(a, b interval.Interval) interval.Interval

	// Slopes has the chain rule for each operand. It is nil if the derivative is zero.
	Slopes []Formula
	// Exact returns the value on fractions, or nil if that is no fraction. A function
	// of one operand is given it twice.
	Exact func(a, b *big.Rat) *big.Rat
}

var table = [Codes]Row{
	Const: {Name: "number"},
	Data:  {Name: "data"},
	Input: {Name: "input"},

	Neg: {Name: "neg", Unary: func(a float64) float64 { return -a }, UnaryTo: vec.NegTo, EncloseUnary: interval.Neg,
		Slopes: times(number(-1)), Exact: func(a, _ *big.Rat) *big.Rat { return new(big.Rat).Neg(a) }},
	Square: {Name: "square", Parity: Even, Unary: func(a float64) float64 { return a * a }, UnaryTo: squareTo, EncloseUnary: interval.Square,
		Slopes: times(of(Mul, number(2), first)), Exact: exactProduct},
	Sqrt: {Name: "sqrt", Public: true, OneZero: true, Unary: vec.Sqrt, UnaryTo: vec.SqrtTo, EncloseUnary: interval.Sqrt,
		Slopes: times(rootSlope), Exact: exactRoot},
	Norm: {Name: "sqrt", OneZero: true, Unary: vec.Sqrt, UnaryTo: vec.SqrtTo, EncloseUnary: interval.Sqrt, Slopes: times(rootSlope), Exact: exactRoot},
	Abs: {Name: "abs", Public: true, Break: Kink, Parity: Even, OneZero: true, Unary: vec.Abs, UnaryTo: vec.AbsTo, EncloseUnary: interval.Abs,
		Slopes: times(of(Sign, first)), Exact: func(a, _ *big.Rat) *big.Rat { return new(big.Rat).Abs(a) }},
	Sign: {Name: "sign", Public: true, Break: Jump, Parity: Odd, Unary: vec.Sign, UnaryTo: vec.SignTo, EncloseUnary: interval.Sign,
		Exact: func(a, _ *big.Rat) *big.Rat { return big.NewRat(int64(a.Sign()), 1) }},
	Exp: {Name: "exp", Public: true, Unary: vec.Exp, UnaryTo: vec.ExpTo, EncloseUnary: interval.Exp, Slopes: times(value)},
	Log: {Name: "log", Public: true, Unary: vec.Log, UnaryTo: vec.LogTo, EncloseUnary: interval.Log, Slopes: times(of(Div, one, first))},
	Sin: {Name: "sin", Public: true, Parity: Odd, Unary: vec.Sin, UnaryTo: vec.SinTo, EncloseUnary: interval.Sin, Slopes: times(of(Cos, first))},
	Cos: {Name: "cos", Public: true, Parity: Even, Unary: vec.Cos, UnaryTo: vec.CosTo, EncloseUnary: interval.Cos,
		Slopes: times(of(Neg, of(Sin, first)))},
	Tan: {Name: "tan", Public: true, Parity: Odd, Unary: vec.Tan, UnaryTo: vec.TanTo, EncloseUnary: interval.Tan,
		Slopes: times(of(Add, one, of(Square, value)))},
	Asin: {Name: "asin", Public: true, Parity: Odd, OneZero: true, Unary: vec.Asin, UnaryTo: vec.AsinTo, EncloseUnary: interval.Asin,
		Slopes: times(arcSlope)},
	Acos: {Name: "acos", Public: true, Unary: vec.Acos, UnaryTo: vec.AcosTo, EncloseUnary: interval.Acos, Slopes: times(of(Neg, arcSlope))},
	Atan: {Name: "atan", Public: true, Parity: Odd, OneZero: true, Unary: vec.Atan, UnaryTo: vec.AtanTo, EncloseUnary: interval.Atan,
		Slopes: times(of(Div, one, of(Add, one, of(Square, first))))},
	Sinh: {Name: "sinh", Public: true, Parity: Odd, OneZero: true, Unary: vec.Sinh, UnaryTo: vec.SinhTo, EncloseUnary: interval.Sinh,
		Slopes: times(of(Cosh, first))},
	Cosh: {Name: "cosh", Public: true, Parity: Even, Unary: vec.Cosh, UnaryTo: vec.CoshTo, EncloseUnary: interval.Cosh, Slopes: times(of(Sinh, first))},
	Tanh: {Name: "tanh", Public: true, Parity: Odd, OneZero: true, Unary: vec.Tanh, UnaryTo: vec.TanhTo, EncloseUnary: interval.Tanh,
		Slopes: times(of(Sub, one, of(Square, value)))},
	Gauss: {Name: "normal", Unary: vec.Gauss, UnaryTo: vec.GaussTo, EncloseUnary: encloseGauss},
	Floor: {Name: "floor", Public: true, Break: Jump, Unary: vec.Floor, UnaryTo: vec.FloorTo, EncloseUnary: interval.Floor,
		Exact: func(a, _ *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Div(a.Num(), a.Denom())) }},
	Step:   {Name: "step", Kind: Condition, Break: Jump, Unary: vec.Step, UnaryTo: vec.StepTo, EncloseUnary: rising(vec.Step), Exact: exactStep},
	Above:  {Name: "step", Kind: Condition, Break: Jump, Unary: vec.Step, UnaryTo: vec.StepTo, EncloseUnary: rising(vec.Step), Exact: exactStep},
	Lookup: {Name: "table", Break: Kink}, // each table has a row of its own

	Add: {Name: "add", Binary: func(a, b float64) float64 { return a + b }, BinaryTo: vec.AddTo, EncloseBinary: interval.Add,
		Slopes: []Formula{change, change}, Exact: func(a, b *big.Rat) *big.Rat { return new(big.Rat).Add(a, b) }},
	Sub: {Name: "sub", Binary: func(a, b float64) float64 { return a - b }, BinaryTo: vec.SubTo, EncloseBinary: interval.Sub,
		Slopes: times(one, number(-1)), Exact: func(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }},
	Mul: {Name: "mul", Binary: func(a, b float64) float64 { return a * b }, BinaryTo: vec.MulTo, EncloseBinary: interval.Mul,
		Slopes: times(second, first), Exact: exactProduct},
	Div: {Name: "div", Binary: func(a, b float64) float64 { return a / b }, BinaryTo: vec.DivTo, EncloseBinary: interval.Div,
		Slopes: []Formula{of(Div, change, second), of(Neg, of(Mul, of(Div, change, second), value))}, Exact: exactQuotient},
	Pow: {Name: "pow", Binary: vec.Pow, BinaryTo: vec.PowTo, EncloseBinary: interval.Pow, Slopes: powerSlopes(first), Exact: exactPower},
	Atan2: {Name: "atan2", Break: Kink, Binary: vec.Atan2, BinaryTo: vec.Atan2To, EncloseBinary: interval.Atan2,
		Slopes: times(of(Div, second, squaredRadius), of(Neg, of(Div, first, squaredRadius)))},
	Min: {Name: "min", Break: Kink, Binary: vec.Min, BinaryTo: vec.MinTo, EncloseBinary: interval.Min,
		Slopes: times(halfStep(second, first), halfStep(first, second)), Exact: exactExtreme(-1)},
	Max: {Name: "max", Break: Kink, Binary: vec.Max, BinaryTo: vec.MaxTo, EncloseBinary: interval.Max,
		Slopes: times(halfStep(first, second), halfStep(second, first)), Exact: exactExtreme(1)},
	MulZero: {Name: "mul", Binary: vec.MulZero, BinaryTo: vec.MulZeroTo, EncloseBinary: encloseMulZero,
		Slopes: times(second, first), Exact: exactProduct},
	Gate: {Name: "mul", Binary: vec.Gate, BinaryTo: vec.GateTo, EncloseBinary: encloseMulZero,
		Slopes: []Formula{of(Gate, change, second), of(Gate, first, change)}, Exact: exactProduct},
	Uniform: {Name: "uniform", Binary: vec.Uniform, BinaryTo: vec.UniformTo, EncloseBinary: encloseUniform},
	Sig: {Name: "sig", Break: Kink, Parity: Odd, OneZero: true, Binary: vec.Sig, BinaryTo: vec.SigTo, EncloseBinary: interval.Sig,
		Slopes: powerSlopes(of(Abs, first))},
	Select: {Name: "if"},

	Spread: {Name: "spread"}, View: {Name: "entry"}, Scatter: {Name: "sum"}, Stack: {Name: "list"},
	Recast: {Name: "recast"}, Gather: {Name: "gather"}, Sum: {Name: "sum"},

	Product: {Name: "product"}, Solve: {Name: "solve"}, Position: {Name: "index", Kind: Index}, Pick: {Name: "entry"}, Put: {Name: "sort"},
	Rank: {Name: "rank", Kind: Index, Break: Jump}, Order: {Name: "rank", Kind: Index, Break: Jump},
	Largest: {Name: "max"}, Call: {Name: "call"}, Loop: {Name: "repeat"},

	Gap: {Name: "gap"}, Laplacian: {Name: "lap"}, Factor: {Name: "factor"}, Substitute: {Name: "solve"},
}
