package vec

import (
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var reference = flag.String("reference", "testdata/reference.txt", "a file that testdata/reference.py wrote")

// tested is a function in both its forms, beside its definition in plain Go.
type tested struct {
	scalar, plain func(a, b float64) float64
	vector        func(dst, a, b []float64)
	ulps          float64 // the bound on its error
	lo, hi        float64 // where it is timed
}

func ofOne(scalar func(float64) float64, vector func(dst, a []float64), plain func(float64) float64, ulps, lo, hi float64) tested {
	return tested{
		func(a, _ float64) float64 { return scalar(a) }, func(a, _ float64) float64 { return plain(a) },
		func(dst, a, _ []float64) { vector(dst, a) }, ulps, lo, hi,
	}
}

var functions = map[string]tested{
	"Abs":     ofOne(Abs, AbsTo, math.Abs, 0, -1, 1),
	"Sqrt":    ofOne(Sqrt, SqrtTo, math.Sqrt, 0, 0, 10),
	"Floor":   ofOne(Floor, FloorTo, math.Floor, 0, -10, 10),
	"Sign":    ofOne(Sign, SignTo, plainSign, 0, -1, 1),
	"Step":    ofOne(Step, StepTo, func(a float64) float64 { return max(plainSign(a), 0) }, 0, -1, 1),
	"Min":     {Min, func(a, b float64) float64 { return min(a, b) }, MinTo, 0, 0, 2},
	"Max":     {Max, func(a, b float64) float64 { return max(a, b) }, MaxTo, 0, 0, 2},
	"MulZero": {MulZero, plainMulZero, MulZeroTo, 0, -1, 1},
	"Gate":    {Gate, plainGate, GateTo, 0, -1, 1},
	"Uniform": {Uniform, plainUniform, UniformTo, 0, 0, 1000},

	"Tan":      ofOne(Tan, TanTo, math.Tan, 1, -10, 10),
	"Asin":     ofOne(Asin, AsinTo, math.Asin, 1.5, -1, 1),
	"Acos":     ofOne(Acos, AcosTo, math.Acos, 1.5, -1, 1),
	"Atan":     ofOne(Atan, AtanTo, math.Atan, 1.5, -3, 3),
	"Atan2":    {Atan2, math.Atan2, Atan2To, 2, -3, 3},
	"Sinh":     ofOne(Sinh, SinhTo, math.Sinh, 2, -3, 3),
	"Cosh":     ofOne(Cosh, CoshTo, math.Cosh, 1.5, -3, 3),
	"Pow":      {Pow, math.Pow, PowTo, 1, 0.1, 10},
	"Sig":      {Sig, func(a, b float64) float64 { return plainSign(a) * math.Pow(math.Abs(a), b) }, SigTo, 1, -10, 10},
	"Gauss":    ofOne(Gauss, GaussTo, func(a float64) float64 { return math.Sqrt2 * math.Erfinv(2*a-1) }, 8, 0, 1),
	"Sin":      ofOne(Sin, SinTo, math.Sin, 1, -10, 10),
	"Cos":      ofOne(Cos, CosTo, math.Cos, 1, -10, 10),
	"Exp":      ofOne(Exp, ExpTo, math.Exp, 1, -10, 10),
	"Log":      ofOne(Log, LogTo, math.Log, 1, 0.1, 10),
	"Tanh":     ofOne(Tanh, TanhTo, math.Tanh, 1.5, -2, 2),
	"Logistic": ofOne(Logistic, LogisticTo, func(a float64) float64 { return 1 / (1 + math.Exp(-a)) }, 2.5, -10, 10),
	"Softplus": ofOne(Softplus, SoftplusTo, func(a float64) float64 { return max(a, 0) + math.Log1p(math.Exp(-math.Abs(a))) }, 2, -10, 10),
}

func plainSign(a float64) float64 {
	if a == 0 || math.IsNaN(a) {
		return a
	}
	return math.Copysign(1, a)
}

func plainMulZero(a, b float64) float64 {
	if a == 0 && math.IsInf(b, 0) || b == 0 && math.IsInf(a, 0) {
		return 0
	}
	return a * b
}

func plainGate(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return plainMulZero(a, b)
}

// plainUniform must never change, or seeds would give other draws.
func plainUniform(index, stream float64) float64 {
	mix := func(z uint64) uint64 {
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		return z ^ z>>31
	}
	z := mix(mix(uint64(int64(stream))+0x9e3779b97f4a7c15) + mix(math.Float64bits(index)))
	return (float64(z>>12) + 0.5) / (1 << 52)
}

// special are the operands at which a function has a special value, or changes its method.
var special = func() (values []float64) {
	for _, v := range []float64{
		0, 5e-324, 0x1p-1022, 0x1p-500, 0.5, 0.625, 1, 2, 3, 20, 708, 709.5, 710, 745, 746, 0x1p24, 0x1p51, 0x1p53, 0x1p63, 1e300,
		math.MaxFloat64, math.Inf(1), math.NaN(),
	} {
		values = append(values, v, -v)
	}
	return values
}()

// anyNumbers returns numbers of every kind. The share that are unusual varies from call to call.
func anyNumbers(random *rand.Rand, n int) []float64 {
	values, unusual := make([]float64, n), random.Float64()*random.Float64()
	for i := range values {
		switch r := random.Float64() / unusual; {
		case r < 0.4:
			values[i] = special[random.IntN(len(special))]
		case r < 0.6:
			values[i] = math.Nextafter(special[random.IntN(len(special))], random.NormFloat64()*1e300)
		case r < 0.8:
			values[i] = math.Float64frombits(random.Uint64())
		case r < 1:
			values[i] = []float64{400, 1e16}[random.IntN(2)] * random.NormFloat64()
		default:
			values[i] = math.Ldexp(random.Float64()-0.1, random.IntN(4))
		}
	}
	return values
}

// same reports whether a and b have the same bits, or are both NaN.
func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestBothFormsAgreeInEveryBit(t *testing.T) {
	for name, f := range functions {
		random := rand.New(rand.NewPCG(1, 2))
		for trial := range 2000 {
			n := trial % 41
			a, b := anyNumbers(random, n+1), anyNumbers(random, n+1)
			want := slices.Clone(a)
			for i := range n {
				want[i] = f.scalar(a[i], b[i])
			}
			got := slices.Clone(a)
			f.vector(got[:n], got, b) // in place, and not beyond the end
			for i := range got {
				if !same(got[i], want[i]) {
					require.Failf(t, "the forms differ", "%s(%v, %v) is %v, and %v as entry %d of %d", name, a[i], b[i], want[i], got[i], i, n)
				}
			}
		}
	}
}

func TestSinCosIsSinAndCos(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for n := range 200 {
		a := anyNumbers(random, n)
		sin, cos := make([]float64, n), slices.Clone(a)
		SinCosTo(sin, cos, cos)
		for i, v := range a {
			require.True(t, same(sin[i], Sin(v)) && same(cos[i], Cos(v)), v)
		}
	}
}

func TestBlendLooksOnlyAtTheChosenBranch(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for n := range 100 {
		weights, a, b := anyNumbers(random, n), anyNumbers(random, n), anyNumbers(random, n)
		want := make([]float64, n)
		for i, w := range weights {
			k := random.IntN(3)
			weights[i], want[i] = []float64{1, 0, w}[k], []float64{a[i], b[i], float64(w*a[i]) + float64((1-w)*b[i])}[k]
			if k == 2 && (w == 0 || w == 1) {
				weights[i], want[i] = 1, a[i]
			}
			require.True(t, same(want[i], Blend(weights[i], a[i], b[i])))
		}
		BlendTo(a, weights, a, b)
		require.True(t, slices.EqualFunc(want, a, same))
	}
}

func TestExactFunctionsMatchTheirDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for name, f := range functions {
		if f.ulps > 0 {
			continue
		}
		for _, a := range slices.Concat(special, anyNumbers(random, 100)) {
			for _, b := range slices.Concat(special, anyNumbers(random, 10)) {
				if !same(f.scalar(a, b), f.plain(a, b)) {
					require.Failf(t, "wrong value", "%s(%v, %v) is %v", name, a, b, f.scalar(a, b))
				}
			}
		}
	}
}

func TestSpecialValuesAreThoseOfPackageMath(t *testing.T) {
	inf, minusZero := math.Inf(1), math.Copysign(0, -1)
	values := []float64{0, minusZero, 0.5, -0.5, 1, -1, 2, -2, 3, -3, 1e300, -1e300, inf, -inf, math.NaN()}
	for name, f := range functions {
		for _, a := range values {
			for _, b := range values {
				got, want := f.scalar(a, b), f.plain(a, b)
				exact := want == 0 || math.Abs(want) == 1 || !finite(want)
				if !same(got, want) && (exact || !(math.Abs(got/want-1) < 1e-13)) {
					assert.Failf(t, "wrong value", "%s(%v, %v) is %v, not %v", name, a, b, got, want)
				}
			}
		}
	}
}

func TestPowersThatAreFloatsAreExact(t *testing.T) {
	for base := 1.0; base < 200; base++ {
		for n, want := 0.0, 1.0; n < 60 && want < 0x1p53; n, want = n+1, want*base {
			require.Equal(t, want, Pow(base, n), "%v^%v", base, n)
			require.Equal(t, math.Ldexp(want, -3*int(n))*(1-2*math.Mod(n, 2)), Pow(-base/8, n), "(-%v/8)^%v", base, n)
			require.Equal(t, want, Pow(base*base*base*base, n/4), "(%v^4)^(%v/4)", base, n)
		}
	}
	for n := -22; n < 0; n++ {
		assert.Equal(t, math.Pow10(n), Pow(10, float64(n)), "10^%d is 1e%[1]d", n)
	}
	for n := -1074; n < 1024; n++ {
		require.Equal(t, math.Ldexp(1, n), Pow(2, float64(n)), n)
	}
	for _, a := range anyNumbers(rand.New(rand.NewPCG(9, 10)), 2000) {
		require.True(t, same(Pow(a, 1), a) && same(Pow(a, 2), a*a) && same(Pow(math.Abs(a), 0.5), math.Sqrt(math.Abs(a))), a)
	}
}

func TestErrorsInUlps(t *testing.T) {
	if lacksFMA {
		t.Skip("some functions are those of package math here")
	}
	text, err := os.ReadFile(*reference)
	require.NoError(t, err)
	worst, where := map[string]float64{}, map[string]string{}
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		name, x := fields[0], make([]float64, len(fields)-1)
		for k := range x {
			x[k], err = strconv.ParseFloat(fields[k+1], 64)
			require.NoError(t, err)
		}
		got, nearest, rest := functions[name].scalar(x[0], x[1]), x[len(x)-2], x[len(x)-1]
		ulps := math.Abs(rest)
		if _, exponent := math.Frexp(max(math.Abs(nearest), 0x1p-1022)); got != nearest {
			ulps = math.Abs(math.Ldexp(got-nearest, 53-exponent) - rest)
		}
		if ulps >= worst[name] || math.IsNaN(ulps) {
			worst[name], where[name] = ulps, strings.TrimSpace(line)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(functions)) {
		if bound := functions[name].ulps; bound > 0 {
			require.Contains(t, worst, name)
			t.Logf("%.2f ulps at %s", worst[name], where[name])
			assert.Less(t, worst[name], bound, where[name])
		}
	}
}

// BenchmarkFunctions times a lane of the vector form, of the scalar form and of package math.
// In a chain, each call waits for the one before.
func BenchmarkFunctions(b *testing.B) {
	const n = 512
	for _, name := range slices.Sorted(maps.Keys(functions)) {
		f, dst, x, y := functions[name], make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range x {
			x[i], y[i] = f.lo+(f.hi-f.lo)*(float64(i)+0.5)/n, 0.3+float64(i)/n
		}
		run := func(form string, pass func()) {
			b.Run(name+"/"+form, func(b *testing.B) {
				for b.Loop() {
					pass()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/lane")
			})
		}
		run("vector", func() { f.vector(dst, x, y) })
		for k, g := range []func(a, b float64) float64{f.scalar, f.plain} {
			form := []string{"scalar", "math"}[k]
			run(form, func() {
				for i := range dst {
					dst[i] = g(x[i], y[i])
				}
			})
			run(form+"-chain", func() {
				for i := range dst {
					dst[0] = g(x[i]+0*dst[0], y[i])
				}
			})
		}
	}
}

func BenchmarkSinCos(b *testing.B) {
	const n = 512
	sin, cos, x := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = float64(i) / 25
	}
	for b.Loop() {
		SinCosTo(sin, cos, x)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/lane")
}
