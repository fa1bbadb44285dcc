package laplacian

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// lanczos finds an extreme eigenvalue by the three-term recurrence. It keeps two
// vectors and never reorthogonalises: lost orthogonality only repeats the
// eigenvalues that have converged (Paige, "Accuracy and effectiveness of the
// Lanczos algorithm for the symmetric eigenproblem").
type lanczos struct {
	v, prev     []float64
	alpha, beta []float64 // the tridiagonal matrix; beta[k] joins rows k and k+1
	history     []float64 // the latest Ritz value known at each step
}

func (l *lanczos) reset(n int) {
	if l.v == nil {
		l.v, l.prev = vec.Make(n), vec.Make(n)
	}
	l.alpha, l.beta, l.history = l.alpha[:0], l.beta[:0], l.history[:0]
	noise(l.v, 1)
	clear(l.prev)
}

// lowest returns λ₂, or an upper bound for it as soon as one is below giveUp.
func (l *lanczos) lowest(ctx context.Context, op *operator, want goal, giveUp float64) (float64, error) {
	l.reset(op.nodes)
	return l.run(ctx, op, want, 1, giveUp)
}

// highest returns λₙ. On rings, paths and grids, where it is hardest to tell
// from the next eigenvalue, its eigenvector changes sign along every edge. So
// the start does too, as far as it can, beside enough noise for any other graph.
func (l *lanczos) highest(ctx context.Context, op *operator, want goal) (float64, error) {
	l.reset(op.nodes)
	alternate(l.prev, op)
	floats.AddScaled(l.v, 10, l.prev)
	value, err := l.run(ctx, op, want, -1, math.Inf(-1))
	return -value, err
}

// alternate sets x, which is zero, to ±1 by the parity of the distance from node 0.
func alternate(x []float64, op *operator) {
	x[0] = 1
	queue := make([]int32, 1, op.nodes)
	for head := 0; head < len(queue); head++ {
		nodes, _ := op.row(int(queue[head]))
		for _, j := range nodes {
			if x[j] == 0 {
				x[j], queue = -x[queue[head]], append(queue, j)
			}
		}
	}
}

// run returns the least eigenvalue of sign·L on the vectors of mean zero.
func (l *lanczos) run(ctx context.Context, op *operator, want goal, sign, giveUp float64) (float64, error) {
	center(l.v)
	normalize(l.v)
	ritz, beta, nextCheck := op.bound, 0.0, 8
	for k := 1; ; k++ {
		if err := ctx.Err(); err != nil {
			return ritz, err
		}
		alpha := op.apply(l.prev, l.v, beta)
		vec.Axpy(l.prev, -alpha, l.v)
		center(l.prev) // rounding brings the constant vector back, and the recurrence would amplify it
		beta = math.Sqrt(vec.Dot(l.prev, l.prev))
		l.alpha, l.beta = append(l.alpha, sign*alpha), append(l.beta, beta)

		if k == nextCheck || k == want.iterations || beta < 1e-6*op.bound {
			nextCheck = k + 4 + k/12
			ritz = l.leastRitz(op.bound)
			allowed := want.tol * math.Abs(ritz)
			// In a dense cluster the value settles long before the residual falls. Its
			// error shrinks at least as 1/k, so the gain since step k/2 bounds it.
			settled := k >= 100 && l.history[k/2]-ritz <= allowed
			if ritz < giveUp || settled || l.residual(ritz) <= allowed {
				return ritz, nil
			}
			if k == want.iterations {
				return ritz, noConvergence(want)
			}
		}
		l.history = append(l.history, ritz)
		floats.Scale(1/beta, l.prev)
		l.v, l.prev = l.prev, l.v
	}
}

func noConvergence(want goal) error {
	return fmt.Errorf("%w to %g in %d iterations", ErrNoConvergence, want.tol, want.iterations)
}

// leastRitz returns the least eigenvalue of the tridiagonal matrix T, by
// bisection on whether T − θI has only positive pivots.
func (l *lanczos) leastRitz(bound float64) float64 {
	lo, hi := -2*bound, 2*bound
	for range 56 {
		theta := (lo + hi) / 2
		pivot := l.alpha[0] - theta
		for k := 1; k < len(l.alpha) && pivot > 0; k++ {
			pivot = l.alpha[k] - theta - l.beta[k-1]*l.beta[k-1]/pivot
		}
		if pivot > 0 {
			lo = theta
		} else {
			hi = theta
		}
	}
	return hi
}

// residual returns |Ly − θy| for the unit Ritz vector y of θ. It builds the
// eigenvector of T from its last entry, the direction in which it grows.
func (l *lanczos) residual(theta float64) float64 {
	last := len(l.alpha) - 1
	below, s, squares := 0.0, 1.0, 1.0
	for k := last; k > 0 && squares < 1e100; k-- {
		below, s = s, ((theta-l.alpha[k])*s-l.beta[k]*below)/l.beta[k-1]
		squares += s * s
	}
	return l.beta[last] / math.Sqrt(squares)
}
