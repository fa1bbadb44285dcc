package expr

import "math"

// op is an operation of a graph or an instruction of a program.
type op uint8

const (
	opConst op = iota
	opTime
	opState
	opParam

	opNeg
	opSquare
	opSqrt
	opNorm // the root of a sum of squares
	opAbs
	opSign
	opExp
	opLog
	opSin
	opCos
	opTan
	opAsin
	opAcos
	opAtan
	opSinh
	opCosh
	opTanh
	opGauss // the standard normal quantile

	opAdd
	opSub
	opMul
	opDiv
	opPow
	opAtan2
	opMin
	opMax
	opMulZero // a product in which 0·∞ is 0
	opUniform

	// Programs fuse the commonest groups, since dispatch costs more than arithmetic.
	opMulAdd    // a·b + c
	opMulSub    // a·b − c
	opSubProd   // c − a·b
	opAddMul    // (a + b)·c
	opSubMul    // (a − b)·c
	opMulMul    // a·b·c
	opMulDiv    // a·b / c
	opAddAdd    // a + b + c
	opAddSub    // a + b − c
	opSubAdd    // a − b + c
	opSubSub    // a − b − c
	opMulAddMul // a·b + c·d
	opMulSubMul // a·b − c·d
	opSubMulAdd // (a − b)·c + d
	opSubMulSub // (a − b)·c − d
	opMulDivSub // d − a·b / c
	opAddSquare // (a + b)²
	opSubSquare // (a − b)²
	opPow15     // a^1.5, as in gravity
)

// operands returns the number of operands of a graph's operation.
func (o op) operands() int {
	switch {
	case o < opNeg:
		return 0
	case o < opAdd:
		return 1
	}
	return 2
}

// functions are those of one argument that users can call.
var functions = map[string]op{
	"sqrt": opSqrt, "abs": opAbs, "sign": opSign, "exp": opExp, "log": opLog,
	"sin": opSin, "cos": opCos, "tan": opTan, "asin": opAsin, "acos": opAcos, "atan": opAtan,
	"sinh": opSinh, "cosh": opCosh, "tanh": opTanh,
}

// apply evaluates a graph's operation. One of a single operand ignores b.
func (o op) apply(a, b float64) float64 {
	switch o {
	case opNeg:
		return -a
	case opSquare:
		return a * a
	case opSqrt, opNorm:
		return math.Sqrt(a)
	case opAbs:
		return math.Abs(a)
	case opSign:
		return sign(a)
	case opExp:
		return math.Exp(a)
	case opLog:
		return math.Log(a)
	case opSin:
		return math.Sin(a)
	case opCos:
		return math.Cos(a)
	case opTan:
		return math.Tan(a)
	case opAsin:
		return math.Asin(a)
	case opAcos:
		return math.Acos(a)
	case opAtan:
		return math.Atan(a)
	case opSinh:
		return math.Sinh(a)
	case opCosh:
		return math.Cosh(a)
	case opTanh:
		return math.Tanh(a)
	case opGauss:
		return math.Sqrt2 * math.Erfinv(2*a-1)
	case opAdd:
		return a + b
	case opSub:
		return a - b
	case opMul:
		return a * b
	case opDiv:
		return a / b
	case opPow:
		return pow(a, b)
	case opAtan2:
		return math.Atan2(a, b)
	case opMin:
		return min(a, b)
	case opMax:
		return max(a, b)
	case opMulZero:
		return mulZero(a, b)
	case opUniform:
		return uniform(a, b)
	}
	panic("expr: not an operation")
}

func sign(a float64) float64 {
	switch {
	case a > 0:
		return 1
	case a < 0:
		return -1
	}
	return a // zero or NaN
}

func pow(a, b float64) float64 {
	if b == 1.5 {
		return a * math.Sqrt(a)
	}
	return math.Pow(a, b)
}

func mulZero(a, b float64) float64 {
	p := a * b
	if math.IsNaN(p) && !math.IsNaN(a) && !math.IsNaN(b) {
		return 0
	}
	return p
}

// uniform hashes its arguments, with the finaliser of SplitMix64, into (0, 1).
func uniform(index, stream float64) float64 {
	mix := func(z uint64) uint64 {
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		return z ^ z>>31
	}
	z := mix(mix(uint64(stream)+0x9e3779b97f4a7c15) + mix(math.Float64bits(index)))
	return (float64(z>>12) + 0.5) / (1 << 52)
}
