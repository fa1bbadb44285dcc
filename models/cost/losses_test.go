package cost

import (
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func normals(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = random.NormFloat64()
	}
	return v
}

// labelled returns normal features, and labels of either sign.
func labelled(random *rand.Rand, rows, n int) (*mat.Dense, []float64) {
	labels := normals(random, rows)
	for i, y := range labels {
		labels[i] = math.Copysign(1, y)
	}
	return mat.NewDense(rows, n, normals(random, rows*n)), labels
}

func TestRegressionsOfAnyShapeMatchTheirDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][2]int{{1, 1}, {3, 2}, {4101, 1}, {53, 41}, {97, 43}, {7, 70}, {50, 50}, {51, 50}, {13, 601}, {140, 129}} {
		rows, n := shape[0], shape[1]
		a, y := labelled(random, rows, n)
		logistic, err := Logistic(a, y)
		require.NoError(t, err)
		squares, err := LeastSquares(a, y)
		require.NoError(t, err)
		x := mat.NewVecDense(n, normals(random, n))
		for f, loss := range map[Function]func(p, y float64) (value, slope, bend float64){
			squares: func(p, y float64) (_, _, _ float64) { return (p - y) * (p - y) / 2, p - y, 1 },
			logistic: func(p, y float64) (_, _, _ float64) {
				return math.Log1p(math.Exp(-y * p)), -y / (1 + math.Exp(y*p)), 1 / (2 + 2*math.Cosh(p))
			},
		} {
			value, gradient, hessian := 0.0, mat.NewVecDense(n, nil), mat.NewDense(n, n, nil)
			for i, label := range y {
				v, slope, bend := loss(mat.Dot(a.RowView(i), x), label)
				value += v
				gradient.AddScaledVec(gradient, slope, a.RowView(i))
				hessian.RankOne(hessian, bend, a.RowView(i), a.RowView(i))
			}
			assert.InEpsilon(t, value, f.Value(x.RawVector().Data), 1e-12, shape)
			g, h := mat.NewVecDense(n, nil), mat.NewDense(n, n, nil)
			f.Gradient(g.RawVector().Data, x.RawVector().Data)
			Hessian(h.RawMatrix().Data, f, x.RawVector().Data)
			assert.True(t, mat.EqualApprox(gradient, g, 1e-11), shape)
			assert.True(t, mat.EqualApprox(hessian, h, 1e-11), shape)
		}
	}
}

func TestValueAndGradientShareOnePass(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	f, err := Logistic(labelled(random, 100, 30))
	require.NoError(t, err)
	s, rows := &f.(*logistic).losses, 0
	slopes := s.slopes
	s.slopes = func(dst, products, b []float64) {
		rows += len(products)
		slopes(dst, products, b)
	}
	x, g := normals(random, 30), make([]float64, 30)
	for k := range 3 {
		x[29]++
		value := f.Value(x)
		f.Gradient(g, x)
		assert.Equal(t, value, f.Value(x))
		assert.Equal(t, 100*(k+1), rows)
	}
}

func TestConcurrentCallersOfARegressionGetTheirOwnResults(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var callers sync.WaitGroup
	for _, n := range []int{5, 60} {
		a, y := labelled(random, 90, n)
		shared, err := Logistic(a, y)
		require.NoError(t, err)
		for range 3 {
			own, _ := Logistic(a, y)
			x, want, got := normals(random, n), make([]float64, n), make([]float64, n)
			own.Gradient(want, x)
			callers.Go(func() {
				for range 300 {
					shared.Gradient(got, x)
					assert.Equal(t, want, got)
					assert.Equal(t, own.Value(x), shared.Value(x))
				}
			})
		}
	}
	callers.Wait()
}

func TestWorkIsUnknownWithAnyForeignTerm(t *testing.T) {
	ridge := SquaredDistance(1, make([]float64, 30)...)
	f, err := Logistic(labelled(rand.New(rand.NewPCG(7, 8)), 100, 30))
	require.NoError(t, err)
	assert.Greater(t, Work(Sum(f, ridge, L1(1, 30))), 2*100*30)
	assert.Zero(t, Work(Sum(f, OfPart(Func(ridge.Value), 0, 30))))
}
