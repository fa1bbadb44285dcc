package cost_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/models/cost"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func normals(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for k := range x {
		x[k] = r.NormFloat64()
	}
	return x
}

func randomMatrix(r *rand.Rand, rows, cols int) *mat.Dense {
	return mat.NewDense(rows, cols, normals(r, rows*cols))
}

func signs(r *rand.Rand, n int) []float64 {
	y := normals(r, n)
	for k := range y {
		y[k] = math.Copysign(1, y[k])
	}
	return y
}

func overRows(a *mat.Dense, term func(i int, row, x []float64) float64) func([]float64) float64 {
	return func(x []float64) float64 {
		sum := 0.0
		for i := range a.RawMatrix().Rows {
			sum += term(i, a.RawRowView(i), x)
		}
		return sum
	}
}

func plainHuber(samples *mat.Dense, d float64) func([]float64) float64 {
	return overRows(samples, func(_ int, row, x []float64) float64 {
		sum := 0.0
		for k, s := range row {
			if r := math.Abs(x[k] - s); r <= d {
				sum += r * r / 2
			} else {
				sum += d * (r - d/2)
			}
		}
		return sum
	})
}

// specimen is a function of five variables beside its definition.
type specimen struct {
	f          cost.Function
	definition func([]float64) float64
	quadratic  bool
}

func specimens() map[string]specimen {
	r := rand.New(rand.NewPCG(1, 1))
	q, b := randomMatrix(r, 5, 5), normals(r, 5)
	tall, labels := randomMatrix(r, 40, 5), signs(r, 40)
	leastSquares := func(rows int) specimen {
		a, b := randomMatrix(r, rows, 5), normals(r, rows)
		return specimen{must(cost.LeastSquares(a, b)), overRows(a, func(i int, row, x []float64) float64 {
			return math.Pow(floats.Dot(row, x)-b[i], 2) / 2
		}), true}
	}
	wave := func(x []float64) float64 { return math.Sin(x[0]*x[1]) + math.Exp(x[4]) }
	inf := math.Inf(1)
	box := must(cost.Box([]float64{-inf, -1, 2, -inf, -inf}, []float64{inf, 3, inf, 4, inf}))
	return map[string]specimen{
		"quadratic": {must(cost.Quadratic(q, b, 3)), func(x []float64) float64 {
			v := mat.NewVecDense(5, x)
			return mat.Inner(v, q, v)/2 + floats.Dot(b, x) + 3
		}, true},
		"ridge":    {cost.Ridge(b...), func(x []float64) float64 { return floats.Dot(b, floats.MulTo(make([]float64, len(x)), x, x)) / 2 }, true},
		"distance": {cost.SquaredDistance(3, b...), func(x []float64) float64 { return 1.5 * math.Pow(floats.Distance(x, b, 2), 2) }, true},
		"affine":   {cost.Affine(b, 2), func(x []float64) float64 { return floats.Dot(b, x) + 2 }, true},
		"wide":     leastSquares(2),
		"square":   leastSquares(5),
		"tall":     leastSquares(300),
		"logistic": {must(cost.Logistic(tall, labels)), overRows(tall, func(i int, row, x []float64) float64 {
			return math.Log(1 + math.Exp(-labels[i]*floats.Dot(row, x)))
		}), false},
		"huber":    {must(cost.Huber(tall, 0.7)), plainHuber(tall, 0.7), false},
		"interval": {box[0], func(x []float64) float64 { return (x[1]-1)*(x[1]-1) - 4 }, true},
		"lower":    {box[1], func(x []float64) float64 { return 2 - x[2] }, true},
		"upper":    {box[2], func(x []float64) float64 { return x[3] - 4 }, true},
		"func":     {cost.Func(wave), wave, false},
		"funcs":    {cost.Funcs{F: wave}, wave, false},
		"sum":      {cost.Sum(cost.Func(wave), cost.Affine(b, 0)), func(x []float64) float64 { return wave(x) + floats.Dot(b, x) }, false},
		"empty":    {cost.Sum(), func([]float64) float64 { return 0 }, true},
	}
}

func TestFunctionsMatchTheirDefinitions(t *testing.T) {
	for name, s := range specimens() {
		t.Run(name, func(t *testing.T) {
			require.NoError(t, cost.Validate(s.f, 5))
			assert.Equal(t, s.quadratic, cost.IsQuadratic(s.f))
			r := rand.New(rand.NewPCG(2, 2))
			for range 5 {
				// The destinations arrive dirty.
				x, gradient, hessian := normals(r, 5), normals(r, 5), normals(r, 25)
				scale := 1 + math.Abs(s.definition(x))
				assert.InDelta(t, s.definition(x), s.f.Value(x), 1e-13*scale)

				s.f.Gradient(gradient, x)
				assert.InDeltaSlice(t, fd.Gradient(nil, s.definition, x, &fd.Settings{Formula: fd.Central}), gradient, 1e-8*scale)
				worst, _ := cost.CheckGradient(s.f, x)
				assert.Less(t, worst, 1e-7)

				want := mat.NewDense(5, 5, nil)
				fd.Jacobian(want, s.f.Gradient, x, &fd.JacobianSettings{Formula: fd.Central})
				cost.Hessian(hessian, s.f, x)
				assert.InDeltaSlice(t, want.RawMatrix().Data, hessian, 1e-6*scale)
			}
		})
	}
}

func TestQuadraticInTwoVariables(t *testing.T) {
	f := must(cost.Quadratic(mat.NewDense(2, 2, []float64{2, 1, 5, 4}), []float64{-1, 7}, 3))
	x, gradient, hessian := []float64{2, -3}, make([]float64, 2), make([]float64, 4)
	f.Gradient(gradient, x)
	cost.Hessian(hessian, f, x)
	assert.Equal(t, -16.0, f.Value(x))
	assert.Equal(t, []float64{-6, 1}, gradient)
	assert.Equal(t, []float64{2, 3, 3, 4}, hessian)
}

func TestDifferencesStayInTheDomain(t *testing.T) {
	gradient := make([]float64, 1)
	cost.Func(func(x []float64) float64 { return math.Log(x[0]) }).Gradient(gradient, []float64{1e-6})
	assert.InEpsilon(t, 1e6, gradient[0], 1e-9)
}

func TestExtremeData(t *testing.T) {
	gradient := make([]float64, 1)
	must(cost.Huber(mat.NewDense(5, 1, []float64{-1e18, 0.1, 0.2, 0.3, 1e18}), 0.5)).Gradient(gradient, []float64{0.25})
	assert.InDelta(t, 0.15, gradient[0], 1e-15)

	logistic := must(cost.Logistic(mat.NewDense(2, 1, []float64{1, 1}), []float64{1, -1}))
	logistic.Gradient(gradient, []float64{5000})
	assert.Equal(t, 5000.0, logistic.Value([]float64{5000}))
	assert.Equal(t, 1.0, gradient[0])

	fit := must(cost.LeastSquares(mat.NewDense(3, 1, []float64{1, 1, 1}), []float64{1e8 - 1, 1e8, 1e8 + 1}))
	assert.InDelta(t, 1, fit.Value([]float64{1e8}), 1e-6)
}

func TestCheckGradientFindsTheWrongEntry(t *testing.T) {
	for _, wrong := range []float64{1.001, math.NaN()} {
		worst, index := cost.CheckGradient(cost.Funcs{
			F:    func(x []float64) float64 { return x[0]*x[0] + math.Exp(x[1]) },
			Grad: func(dst, x []float64) { dst[0], dst[1] = 2*x[0], wrong*math.Exp(x[1]) },
		}, []float64{1, 1})
		assert.Greater(t, worst, 9e-4)
		assert.Equal(t, 1, index)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	second := func(_ cost.Function, err error) error { return err }
	a := mat.NewDense(2, 2, []float64{1, 2, 3, 4})
	_, crossed := cost.Box([]float64{0, 2}, []float64{1, 1})
	_, uneven := cost.Box([]float64{0}, []float64{1, 1})
	for want, err := range map[string]error{
		"not square":               second(cost.Quadratic(mat.NewDense(1, 2, nil), nil, 0)),
		"1 linear coefficients":    second(cost.Quadratic(a, []float64{1}, 0)),
		"matrix is missing":        second(cost.LeastSquares(nil, nil)),
		"matrix is empty":          second(cost.Huber(&mat.Dense{}, 1)),
		"1 targets for 2 rows":     second(cost.LeastSquares(a, []float64{1})),
		"target of row 2 is NaN":   second(cost.LeastSquares(a, []float64{1, math.NaN()})),
		"+Inf in row 1, column 2":  second(cost.Huber(mat.NewDense(1, 2, []float64{0, math.Inf(1)}), 1)),
		"label of row 2 is 0":      second(cost.Logistic(a, []float64{1, 0})),
		"threshold":                second(cost.Huber(a, 0)),
		"no x2 lies between":       crossed,
		"1 lower bounds but 2":     uneven,
		"term 2: the function has": cost.Validate(cost.Sum(cost.SquaredDistance(1, 0), cost.SquaredDistance(1, 0, 0)), 1),
		"function is missing":      cost.Validate(cost.Funcs{}, 1),
	} {
		assert.ErrorContains(t, err, want)
	}
}

func BenchmarkGradient(b *testing.B) {
	for name, s := range specimens() {
		b.Run(name, func(b *testing.B) {
			x, gradient := []float64{0.1, 0.2, 0.3, 0.4, 0.5}, make([]float64, 5)
			b.ReportAllocs()
			for b.Loop() {
				s.f.Gradient(gradient, x)
			}
		})
	}
}
