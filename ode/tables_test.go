package ode

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

// A tree is a rooted tree of Butcher's theory: one order condition.
type tree struct {
	order    int
	density  float64
	children []*tree
}

func treesUpTo(order int) []*tree {
	all := []*tree{{order: 1, density: 1}}
	for n := 2; n <= order; n++ {
		smaller := all
		var grow func(left, from int, children []*tree)
		grow = func(left, from int, children []*tree) {
			if left == 0 {
				t := &tree{order: n, density: float64(n), children: children}
				for _, c := range children {
					t.density *= c.density
				}
				all = append(all, t)
			}
			for i := from; i < len(smaller) && smaller[i].order <= left; i++ {
				grow(left-smaller[i].order, i, append(children[:len(children):len(children)], smaller[i]))
			}
		}
		grow(n-1, 0, nil)
	}
	return all
}

// stageWeights returns the elementary weight of the tree at each stage. A
// Rosenbrock method has its own matrix, single, for a node with one child.
func (t *tree) stageWeights(a, single mat.Matrix) *mat.VecDense {
	n, _ := a.Dims()
	w := mat.NewVecDense(n, nil)
	for i := range n {
		w.SetVec(i, 1)
	}
	for _, c := range t.children {
		var factor mat.VecDense
		if len(t.children) == 1 {
			factor.MulVec(single, c.stageWeights(a, single))
		} else {
			factor.MulVec(a, c.stageWeights(a, single))
		}
		w.MulElemVec(w, &factor)
	}
	return w
}

// orderOf returns the order up to which the weights b give the solution at θ.
func orderOf(a, single mat.Matrix, b []float64, theta float64) int {
	for _, t := range treesUpTo(9) {
		got := mat.Dot(mat.NewVecDense(len(b), b), t.stageWeights(a, single))
		if math.Abs(got-math.Pow(theta, float64(t.order))/t.density) > 1e-11 {
			return t.order - 1
		}
	}
	return 9
}

func (t *tableau) matrix() *mat.Dense {
	a := mat.NewDense(maxStages, maxStages, nil)
	for s := range t.a {
		a.SetRow(s, t.a[s][:])
	}
	return a
}

func (t *tableau) weightsLess(e []float64) []float64 {
	b := t.a[t.stages]
	for s, v := range e {
		b[s] -= v
	}
	return b[:]
}

func TestTreeCount(t *testing.T) { assert.Len(t, treesUpTo(8), 200) }

func TestExplicitTables(t *testing.T) {
	for _, tab := range []*tableau{&rk45, &dop853} {
		a := tab.matrix()
		assert.Equal(t, tab.order, orderOf(a, a, tab.weightsLess(nil), 1))
		for s, c := range tab.c {
			assert.InDelta(t, c, mat.Sum(a.RowView(s)), 1e-14, "node %d", s)
		}
	}
	a := rk45.matrix()
	assert.Equal(t, 4, orderOf(a, a, rk45.weightsLess(rk45E[:]), 1))
	var w [maxTerms]float64
	rk45Basis(&w, 0.37)
	b := make([]float64, maxStages)
	b[0] = w[0]
	copy(b[2:], w[1:6])
	assert.Equal(t, 4, orderOf(a, a, b, 0.37))

	a = dop853.matrix()
	assert.Equal(t, 5, orderOf(a, a, dop853.weightsLess(dop853E5[:]), 1))
	assert.Equal(t, 3, orderOf(a, a, dop853.weightsLess(dop853E3[:]), 1))
	dop853Basis(&w, 0.37)
	for s, weight := range dop853A[12] {
		b[s] = weight * (w[0] - w[1] + 2*w[2])
		for r, row := range dop853D {
			b[s] += w[3+r] * row[s]
		}
	}
	b[0] += w[1] - w[2]
	b[12] -= w[2]
	assert.Equal(t, 7, orderOf(a, a, b, 0.37))
}

// weightsOfStages turns weights of the increments z = A k into weights of k.
func weightsOfStages(w []float64, a mat.Matrix) []float64 {
	var b mat.VecDense
	b.MulVec(a.T(), mat.NewVecDense(len(w), w))
	return b.RawVector().Data
}

func TestRadauTable(t *testing.T) {
	flat := func(m *[3][3]float64) *mat.Dense {
		return mat.NewDense(3, 3, append(append(m[0][:3:3], m[1][:]...), m[2][:]...))
	}
	re, im := real(radauPair), imag(radauPair)
	var a mat.Dense
	a.Product(flat(&radauT), mat.NewDense(3, 3, []float64{radauReal, 0, 0, 0, re, -im, 0, im, re}), flat(&radauTInv))
	require.NoError(t, a.Inverse(&a))
	assert.Equal(t, 5, orderOf(&a, &a, a.RawRowView(2), 1))
	for s, c := range []float64{radauC0, radauC1, 1} {
		assert.InDelta(t, c, mat.Sum(a.RowView(s)), 1e-14)
	}
	var w [maxTerms]float64
	radauBasis(&w, 0.37)
	assert.Equal(t, 3, orderOf(&a, &a, weightsOfStages(w[:3], &a), 0.37))

	// The estimate is the defect of that polynomial at the start of the step.
	radauSlopes(&w, 0)
	assert.InDeltaSlice(t, []float64{-w[0], -w[1], -w[2]}, radauE[:], 1e-13)
}

func TestRosenbrockTable(t *testing.T) {
	gamma, a := mat.NewDense(rodasStages, rodasStages, nil), mat.NewDense(rodasStages, rodasStages, nil)
	for s := range rodasStages {
		gamma.Set(s, s, 1/rodasGamma)
		for j := range s {
			gamma.Set(s, j, -rodasG[s][j])
			if s < 5 {
				a.Set(s, j, rodasA[s][j])
			} else {
				a.Set(s, j, rodasWeight(j))
			}
		}
	}
	require.NoError(t, gamma.Inverse(gamma))
	var alpha, beta mat.Dense
	alpha.Mul(a, gamma)
	beta.Add(&alpha, gamma)
	for s := range rodasStages {
		assert.InDelta(t, rodasC[s], mat.Sum(alpha.RowView(s)), 1e-12)
		assert.InDelta(t, rodasD[s], mat.Sum(gamma.RowView(s)), 1e-12)
	}
	var w [maxTerms]float64
	rodasBasis(&w, 1)
	assert.Equal(t, 5, orderOf(&alpha, &beta, weightsOfStages(w[:], gamma), 1))
	w[rodasStages-1] = 0
	assert.Equal(t, 4, orderOf(&alpha, &beta, weightsOfStages(w[:], gamma), 1))
	rodasBasis(&w, 0.37)
	assert.Equal(t, 4, orderOf(&alpha, &beta, weightsOfStages(w[:], gamma), 0.37))
}

// One step of each order, from an exact past, has a local error of the next order.
func TestBDFOrders(t *testing.T) {
	errors := func(order int, h float64) (step, dense float64) {
		in, err := NewIntegrator(Problem{
			F: func(dst []float64, _ float64, y []float64) { dst[0] = -y[0] }, T1: 1, Y0: []float64{1},
		}, &Settings{Method: BDF, FixedStep: h, RelTol: 1e-12, AbsTol: 1e-14})
		require.NoError(t, err)
		s := &in.stepper
		require.NoError(t, s.start(1))
		m := s.method.(*bdf)
		m.h, m.order = h, order
		for j := range order + 1 {
			m.diff[j][0] = math.Pow(-math.Expm1(h), float64(j))
		}
		s.end, s.endField = 1, 1
		require.NoError(t, s.attempt(s.propose()))
		y := []float64{0}
		s.at(y, h/2)
		return math.Abs(s.yNew[0] - math.Exp(-h)), math.Abs(y[0] - math.Exp(-h/2))
	}
	for order := 1; order <= maxOrder; order++ {
		step, dense := errors(order, 0.04)
		halfStep, halfDense := errors(order, 0.02)
		assert.InDelta(t, order+1, math.Log2(step/halfStep), 0.15)
		assert.InDelta(t, order+1, math.Log2(dense/halfDense), 0.35)
	}
}

func TestFastLogarithms(t *testing.T) {
	for x := -40.0; x < 40; x += 0.013 {
		assert.InEpsilon(t, math.Exp2(x), exp2(x), 0.004)
		assert.InDelta(t, x, log2(math.Exp2(x)), 0.09)
	}
	assert.Equal(t, 1.0, exp2(0))
}

func TestQuadratureRules(t *testing.T) {
	for power := 0.0; power <= 10; power += 2 {
		var fine, coarse float64
		for k, x := range kronrodNode {
			v := math.Pow(x, power) * min(float64(k+1), 2)
			fine, coarse = fine+kronrodWeight[k]*v, coarse+gaussWeight[k]*v
		}
		assert.InDelta(t, 2/(power+1), fine, 1e-15)
		if power <= 4 {
			assert.InDelta(t, 2/(power+1), coarse, 1e-15)
		}
	}
}
