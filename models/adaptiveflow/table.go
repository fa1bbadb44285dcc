package adaptiveflow

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/models"
)

const (
	// points is the number of Chebyshev points, and of coefficients, in a piece.
	points = 16
	// pieceTolerance bounds a piece's last coefficients relative to its least value.
	pieceTolerance = 1e-13
	// smallestEntry is the least Wᵢᵢ that leaves room for all of its digits.
	smallestEntry = 1e-290
	// maxSquaring is the size above which dense products never pay.
	maxSquaring = 500
	// pieceWork bounds the multiplications that a piece of a larger network takes,
	// so that the table does not run far ahead of the integrator.
	pieceWork = 1e9
)

// table is the diagonal of exp(−Lt) for t ≥ 0, as Chebyshev polynomials on
// consecutive pieces. Pieces are added on demand but always in the same way, so a
// value does not depend on what was asked before. It ends at ξ, or in underflow.
type table struct {
	chain  *chain
	series *series // nil until needed, and again once the table is complete

	breaks []float64           // piece p spans breaks[p] to breaks[p+1]
	pieces [][][points]float64 // coefficients by piece and agent
	last   int                 // the piece used last
	length float64             // to try for the next piece

	limit []float64 // the value beyond the last piece, once settled
	err   error     // why the table cannot go on

	values [points][]float64         // at the points of the piece being built
	cos    [2 * (points - 1)]float64 // of the multiples of π/(points − 1)
}

func newTable(c *chain) *table {
	tb := &table{chain: c, breaks: []float64{0}, length: 2 / c.rate}
	for k := range tb.values {
		tb.values[k] = slices.Repeat([]float64{1}, c.n)
	}
	for k := range tb.cos {
		tb.cos[k] = math.Cos(math.Pi * float64(k) / (points - 1))
	}
	return tb
}

func (tb *table) end() float64 { return tb.breaks[len(tb.pieces)] }

// at sets dst to the diagonal at t ≥ 0.
func (tb *table) at(dst []float64, t float64) error {
	if t == 0 {
		for i := range dst {
			dst[i] = 1
		}
		return nil
	}
	for t > tb.end() {
		if tb.limit != nil || tb.err != nil {
			copy(dst, tb.limit)
			return tb.err
		}
		tb.extend()
	}
	if t <= tb.breaks[tb.last] || t > tb.breaks[tb.last+1] {
		next, _ := slices.BinarySearch(tb.breaks, t)
		tb.last = next - 1
	}
	from, to := tb.breaks[tb.last], tb.breaks[tb.last+1]
	evaluate(dst, tb.pieces[tb.last], 2*(t-from)/(to-from)-1)
	return nil
}

// evaluate sets dst to the Chebyshev series at s in [−1, 1]. The polynomials come
// from T(m+n) = 2TₘTₙ − T(m−n), which has a shorter critical path than the usual recurrence.
func evaluate(dst []float64, piece [][points]float64, s float64) {
	t2 := 2*s*s - 1
	t3, t4 := 2*t2*s-s, 2*t2*t2-1
	t5, t6, t7, t8 := 2*t4*s-t3, 2*t3*t3-1, 2*t4*t3-s, 2*t4*t4-1
	for i := range piece {
		c := &piece[i]
		low := (c[1]-c[15])*s + (c[2]-c[14])*t2 + (c[3]-c[13])*t3 + (c[4]-c[12])*t4 +
			((c[5]-c[11])*t5 + (c[6]-c[10])*t6 + (c[7]-c[9])*t7)
		high := c[9]*s + c[10]*t2 + c[11]*t3 + c[12]*t4 + (c[13]*t5 + c[14]*t6 + c[15]*t7)
		dst[i] = c[0] + (low + t8*(c[8]+2*high))
	}
}

// extend adds one piece, as long as the tolerance allows.
func (tb *table) extend() {
	c, from := tb.chain, tb.end()
	if c.n > maxSquaring {
		tb.length = min(tb.length, max(pieceWork/c.productCost(), 16)/c.rate)
	}
	piece := make([][points]float64, c.n)
	for previous := math.Inf(1); ; {
		to := from + tb.length
		tb.sample(from, to)
		tail := tb.fit(piece)
		// A small tail that a shorter piece does not reduce is rounding in the samples.
		noise := tail < 1e-9 && tail > previous/2
		if noise {
			tb.length *= 2
		} else {
			tb.length *= min(max(0.9*math.Pow(pieceTolerance/tail, 1.0/(points-2)), 0.3), 2)
		}
		if tail <= pieceTolerance || noise {
			tb.accept(piece, to)
			return
		}
		previous = tail
	}
}

// sample sets values to the diagonal at the Chebyshev points after the first, which
// is the end of the last piece. The series costs in proportion to the time, and
// squaring to its logarithm, which wins where the weights differ by orders of magnitude.
func (tb *table) sample(from, to float64) {
	c := tb.chain
	if tb.series == nil {
		tb.series = newSeries(c)
	}
	tb.series.forget(from)
	seriesCost := (c.rate*to - float64(tb.series.powers())) * c.productCost()
	square := c.n <= maxSquaring && seriesCost > points*c.exponentialCost(to)
	for k := 1; k < points; k++ {
		t := from + (to-from)*(1-tb.cos[k])/2
		if !square {
			tb.series.diagonal(tb.values[k], t)
			continue
		}
		w := c.exponential(t)
		for i := range c.n {
			tb.values[k][i] = w.At(i, i)
		}
	}
}

// fit sets piece to the interpolants of values, and returns the largest relative
// size of their last coefficients.
func (tb *table) fit(piece [][points]float64) (tail float64) {
	const degree = points - 1
	for i := range piece {
		least := math.Inf(1)
		var f [points]float64
		for k := range f {
			f[k] = tb.values[degree-k][i] // cos runs from 1 down to −1
			least = min(least, f[k])
		}
		f[0], f[degree] = f[0]/2, f[degree]/2
		c := &piece[i]
		for j := range c {
			sum := 0.0
			for k, v := range &f {
				sum += v * tb.cos[uint(j*k)%(2*degree)]
			}
			c[j] = sum * 2 / degree
		}
		c[0], c[degree] = c[0]/2, c[degree]/2
		tail = max(tail, (math.Abs(c[degree-1])+math.Abs(c[degree]))/max(least, smallestEntry/1e10))
	}
	return tail
}

// accept appends a piece that ends at to, and sees whether it is the last.
func (tb *table) accept(piece [][points]float64, to float64) {
	jumps := tb.chain.rate * (to - tb.end())
	tb.pieces, tb.breaks = append(tb.pieces, piece), append(tb.breaks, to)
	final := tb.values[points-1]
	copy(tb.values[0], final)
	if i := floats.MinIdx(final); final[i] < smallestEntry {
		tb.series = nil
		tb.err = &models.AgentError{Agent: i, Err: fmt.Errorf("%w (it is %.2g)", ErrUnderflow, final[i])}
		return
	}
	// A plateau is not yet the limit: each mode that has not decayed adds to the
	// trace. Flat means flat up to the rounding that the series has gathered.
	trace, flat := floats.Sum(final), 1e-12+min(2e-16*jumps, 1e-11)
	if math.Abs(trace-1) > 1e-9 {
		return
	}
	for i := range piece {
		if floats.Norm(piece[i][1:], 1) > flat*piece[i][0] {
			return
		}
	}
	tb.series = nil
	tb.limit = floats.ScaleTo(final, 1/trace, final)
}
