package ode

import "github.com/saddleflow/saddleflow/internal/num/vec"

// rk45 is the pair of Dormand and Prince, A Family of Embedded Runge-Kutta
// Formulae, with the quartic interpolant of Shampine, Some Practical
// Runge-Kutta Formulas.
var rk45 = tableau{
	order: 5, stages: 6, c: &rk45C, a: &rk45A,
	errOrder: 5, damping: 0.04, steady: [2]float64{0.05, 0.25}, reach: 3.3, limited: 2.6,
	estimates: [][]float64{rk45E[:]},
	stepSmall: rk45Small, errorSmall: rk45SmallError, errorLong: rk45Error, interpolate: rk45Interpolate,
}

var (
	rk45C = [maxStages]float64{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1}
	rk45A = [maxStages][maxStages]float64{
		1: {1. / 5},
		2: {3. / 40, 9. / 40},
		3: {44. / 45, -56. / 15, 32. / 9},
		4: {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
		5: {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
		6: {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
	}
	// rk45E is the difference between the weights of orders 5 and 4.
	rk45E = [7]float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}
	// rk45D weighs the term θ²(1−θ)² that lifts the cubic Hermite interpolant to order 4.
	rk45D = [7]float64{
		-12715105075. / 11282082432, 0, 87487479700. / 32700410799, -10690763975. / 1880347072,
		701980252875. / 199316789632, -1453857185. / 822651844, 69997945. / 29380423,
	}
)

func rk45Error(m *explicit, h, tEnd float64) float64 {
	m.eval(m.fNew, tEnd, m.yNew)
	coef, terms := m.gather(rk45E[:])
	return h * h * m.invN * vec.ErrorSum(coef, terms, m.y, m.yNew, &m.tol)
}

func rk45Interpolate(m *explicit, p *interpolant) {
	m.dense[0] = m.k[0]
	copy(m.dense[1:], m.k[2:7])
	p.base, p.scale, p.terms, p.basis = m.y, m.h, m.dense[:6], rk45Basis
}

// rk45Basis gives the weights of stages 0 and 2 to 6.
func rk45Basis(w *[maxTerms]float64, theta float64) {
	rest := 1 - theta
	chord, bump := theta*theta*(3-2*theta), theta*theta*rest*rest
	b, d := &rk45A[6], &rk45D
	w[0] = chord*b[0] + bump*d[0] + theta*rest*rest
	for s := 2; s < 6; s++ {
		w[s-1] = chord*b[s] + bump*d[s]
	}
	w[5] = bump*d[6] - theta*theta*rest
}
