package cost

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// lowRank minimises a diagonal [program] plus ½‖B·step‖², for a B of few rows, as the penalties of
// a few constraints give, or the rows of a [wide] cost. With the forces u = B·step the coordinates are
// independent, so Newton's method seeks u, in the dual problem. That is concave, and quadratic on each face.
type lowRank struct {
	*program
	b             []float64 // by rows
	from, x       []float64 // the start, and the minimiser for the forces
	u, trial      []float64
	miss, newton  []float64 // B·step − u, which is the gradient of the dual, and the step in u
	pull, earlier []float64 // by coordinate
	face          []int     // 2j within piece j, and 2j + 1 on the corner after it

	// The dual has the Hessian −(I + matrix), where matrix is Σ complianceₖ·bₖbₖᵀ over the columns of B.
	columns, compliances, matrix []float64
	factor                       factor
	factored                     bool // for these compliances
	spans                        []span
	forces                       []int // 0, 1, 2, ...
}

// minimize sets x to the minimiser of q, whose gradient is that at from. It reports false
// if the diagonal is not positive, or ctx has ended.
func (r *lowRank) minimize(ctx context.Context, q *program, b, x, from []float64) bool {
	n, m := len(x), len(b)/len(x)
	r.program, r.b, r.x, r.from = q, b, x, from
	r.u, r.trial, r.miss, r.newton, r.matrix = resized(r.u, m), resized(r.trial, m), resized(r.miss, m), resized(r.newton, m), resized(r.matrix, m*m)
	r.pull, r.earlier, r.face = resized(r.pull, n), resized(r.earlier, n), resized(r.face, n)
	r.prepare(m, n)
	reach := largest(from)
	for k, g := range q.gradient {
		if !(r.curvature(k) > 0) {
			return false
		}
		reach = max(reach, math.Abs(g)/r.curvature(k))
	}
	clear(r.u)
	clear(r.newton)
	r.try(0)
	// Only rounding could make a face come again, and it is then as good as any.
	for range 20 + 10*n {
		if !r.findStep(ctx) {
			return false
		}
		start := dot(r.newton, r.miss)
		copy(r.earlier, x)
		slope, changed := r.try(1)
		done := !changed || floats.Distance(x, r.earlier, math.Inf(1)) <= 1e-15*reach
		if !done && slope < 0 {
			done = !r.search(ctx, start)
		}
		if copy(r.u, r.trial); done {
			break
		}
	}
	return r.refine(ctx)
}

// try minimises for the forces at a share of their step. It returns the slope of the dual there, and whether the face has changed.
func (r *lowRank) try(length float64) (slope float64, changed bool) {
	copy(r.pull, r.gradient)
	vec.AddRows(r.pull, r.b, floats.AddScaledTo(r.trial, r.u, length, r.newton))
	for k, v := range r.from {
		p, compliance := &r.pieces[k], 1/r.curvature(k)
		r.x[k] = p.prox(v-r.pull[k]*compliance, compliance)
		j, corner := p.locate(r.x[k])
		if j *= 2; corner {
			j++
		}
		changed, r.face[k], r.pull[k] = changed || j != r.face[k], j, r.x[k]-v
	}
	vec.RowProducts(r.miss, r.b, r.pull)
	floats.Sub(r.miss, r.trial)
	return dot(r.newton, r.miss), changed
}

// search bisects a step that went too far, until the slope is between 0 and half that at
// the start. It reports whether the forces have changed.
func (r *lowRank) search(ctx context.Context, start float64) bool {
	lo, hi := 0.0, 1.0
	for mid := 0.5; start > 0 && lo < mid && mid < hi && ctx.Err() == nil; mid = (lo + hi) / 2 {
		switch slope, _ := r.try(mid); {
		case slope > start/2:
			lo = mid
		case slope >= 0:
			return !slices.Equal(r.trial, r.u)
		default:
			hi = mid
		}
	}
	r.try(hi)
	return start > 0 && !slices.Equal(r.trial, r.u)
}

// prepare makes room for the dual of m forces, and turns B.
func (r *lowRank) prepare(m, n int) {
	if len(r.forces) < m {
		r.factor, r.spans, r.forces = newFactor(m), make([]span, m), make([]int, m)
		for j := range m {
			r.spans[j], r.forces[j] = span{0, j + 1}, j
		}
	}
	r.columns, r.compliances, r.factored = resized(r.columns, m*n), resized(r.compliances, n), false
	for k := range n {
		column := r.columns[k*m:][:m]
		for j := range column {
			column[j] = r.b[j*n+k]
		}
	}
}

// findStep solves for the step to the forces that balance on the present face.
func (r *lowRank) findStep(ctx context.Context) bool {
	m := len(r.u)
	for k, face := range r.face {
		compliance := float64(1-face%2) / r.curvature(k)
		r.compliances[k], r.factored = compliance, r.factored && compliance == r.compliances[k]
	}
	if !r.factored {
		clear(r.matrix)
		symmetric{r.matrix, m}.addLower(ctx, m, r.columns, r.compliances)
		r.factor.keepFresh(nil, 1)
		r.factored = r.factor.extend(ctx, symmetric{r.matrix, m}, r.spans, r.forces[:m])
	}
	if r.factored {
		copy(r.newton, r.miss)
		r.factor.solve(r.newton)
	}
	return r.factored && ctx.Err() == nil
}

// refine takes one more step in x itself. x has the rounding of large forces that cancel, which the penalties would magnify.
func (r *lowRank) refine(ctx context.Context) bool {
	if !r.findStep(ctx) {
		return false
	}
	clear(r.pull)
	vec.AddRows(r.pull, r.b, r.newton)
	for k, face := range r.face {
		if face%2 == 0 {
			lo, hi := r.pieces[k].ends(face / 2)
			r.x[k] = min(max(r.x[k]-r.pull[k]/r.curvature(k), lo), hi)
		}
	}
	return true
}
