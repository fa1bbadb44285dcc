package cost

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// Sum returns the sum of the terms. With none it is zero everywhere: the cost of
// an agent that only relays.
func Sum(terms ...Function) Function { return sum(slices.Clone(terms)) }

type sum []Function

func (f sum) IsQuadratic() bool {
	return !slices.ContainsFunc(f, func(term Function) bool { return !IsQuadratic(term) })
}

func (f sum) Dimension() int {
	for _, term := range f {
		if d := Dimension(term); d != 0 {
			return d
		}
	}
	return 0
}

func (f sum) Value(x []float64) float64 {
	total := 0.0
	for _, term := range f {
		total += term.Value(x)
	}
	return total
}

func (f sum) Gradient(dst, x []float64) {
	if len(f) == 0 {
		clear(dst)
		return
	}
	one := borrow(len(dst))
	defer scratch.Put(one)
	f[0].Gradient(dst, x)
	for _, term := range f[1:] {
		term.Gradient(*one, x)
		vec.Axpy(dst, 1, *one)
	}
}

func (f sum) Hessian(dst, x []float64) { ownHessian(dst, f, x) }

// OfPart returns f as a function of a longer x, of which it reads x[lo:hi]. The
// [Sum] of such functions is a problem in which each agent has its own variables.
func OfPart(f Function, lo, hi int) Function {
	smooth, terms := Split(f)
	if len(terms) == 0 {
		return &part{f, lo, hi}
	}
	shifted := kinks(slices.Clone(terms))
	for k := range shifted {
		shifted[k].Index += lo
	}
	return sum{&part{smooth, lo, hi}, shifted}
}

type part struct {
	f      Function
	lo, hi int
}

func (p *part) IsQuadratic() bool         { return IsQuadratic(p.f) }
func (p *part) Value(x []float64) float64 { return p.f.Value(x[p.lo:p.hi:p.hi]) }

func (p *part) Gradient(dst, x []float64) {
	clear(dst)
	p.f.Gradient(dst[p.lo:p.hi:p.hi], x[p.lo:p.hi:p.hi])
}

func (p *part) Hessian(dst, x []float64) { ownHessian(dst, p, x) }
