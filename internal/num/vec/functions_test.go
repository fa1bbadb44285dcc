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
	"Sin":      ofOne(Sin, SinTo, math.Sin, 1, -10, 10),
	"Cos":      ofOne(Cos, CosTo, math.Cos, 1, -10, 10),
	"Exp":      ofOne(Exp, ExpTo, math.Exp, 1, -10, 10),
	"Log":      ofOne(Log, LogTo, math.Log, 1, 0.1, 10),
	"Tanh":     ofOne(Tanh, TanhTo, math.Tanh, 1.5, -2, 2),
	"Logistic": ofOne(Logistic, LogisticTo, func(a float64) float64 { return 1 / (1 + math.Exp(-a)) }, 2.5, -10, 10),
	"Softplus": ofOne(Softplus, SoftplusTo, func(a float64) float64 { return max(a, 0) + math.Log1p(math.Exp(-math.Abs(a))) }, 2, -10, 10),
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
			values[i] = 400 * random.NormFloat64()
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

func TestErrorsInUlps(t *testing.T) {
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
