package cost

import "math"

// wide is a cost made of separable terms, and of regressions with far fewer rows than unknowns.
// Its Hessian is a diagonal plus BᵀB, so [lowRank] finds a Newton step without a matrix of its dimension.
type wide struct {
	separable   Function
	regressions []regression
}

// asWide returns nil if f is not so.
func asWide(f Function, dim int) *wide {
	terms, rows := sortTerms(f), 0
	for _, r := range terms.regressions {
		rows += r.rows()
	}
	if rest := (sum{terms.quadratics, terms.others}); rows > 0 && 3*rows <= dim && IsSeparable(rest, dim) {
		return &wide{rest, terms.regressions}
	}
	return nil
}

// wideCurvature is curvature for a wide cost without terms. The share of B in the diagonal is
// taken from the penalties, so that the diagonal less those is still that of the cost.
func (l *lagrangian) wideCurvature(diagonal symmetric, x []float64) {
	diagonal.setHessian(l.ctx, l.wide.separable, x)
	for _, r := range l.wide.regressions {
		weights, first := borrow(r.rows()), len(l.outer)
		r.weights(*weights, x)
		l.outer = append(l.outer, r.data()...)
		for i, weight := range *weights {
			root, row := math.Sqrt(weight), l.outer[first+i*len(x):][:len(l.penalties)]
			for k := range row {
				row[k] *= root
				l.penalties[k] -= row[k] * row[k]
			}
		}
		scratch.Put(weights)
	}
}
