package cost

import (
	"fmt"
	"math"
	"slices"
)

// Kink is the term Weight·|x[Index] − At| of a cost. Its weight is not negative.
type Kink struct {
	Index      int // counts from 0
	Weight, At float64
}

// Abs returns the sum of the terms. Add it to a smooth cost with [Sum]: [Minimize]
// and [Prox] then treat the kinks exactly. Its gradient on a kink is the mean of
// the two sides.
func Abs(terms ...Kink) Function { return kinks(slices.Clone(terms)) }

// L1 returns weight·‖x‖₁ in the given dimension, as an [Abs].
func L1(weight float64, dim int) Function {
	terms := make(kinks, max(dim, 0))
	for k := range terms {
		terms[k] = Kink{Index: k, Weight: weight}
	}
	return terms
}

// Split takes the terms of every [Abs] out of f, which may be a [Sum] of sums. A
// function that has none is returned as it is. The terms must not be changed.
func Split(f Function) (smooth Function, terms []Kink) {
	switch f := f.(type) {
	case kinks:
		return sum(nil), slices.Clip(f)
	case sum:
		if !f.kinked() {
			break
		}
		var rest sum
		for _, term := range f {
			s, more := Split(term)
			if terms = append(terms, more...); !isZero(s) {
				rest = append(rest, s)
			}
		}
		if len(rest) == 1 {
			return rest[0], terms
		}
		return rest, terms
	}
	return f, nil
}

func (f sum) kinked() bool {
	for _, term := range f {
		switch term := term.(type) {
		case kinks:
			return true
		case sum:
			if term.kinked() {
				return true
			}
		}
	}
	return false
}

// isZero reports whether f is the empty sum.
func isZero(f Function) bool {
	s, ok := f.(sum)
	return ok && len(s) == 0
}

type kinks []Kink

func (f kinks) validate(dim int) error {
	for _, t := range f {
		switch {
		case t.Index < 0 || t.Index >= dim:
			return fmt.Errorf("an abs term is in x%d, but the dimension is %d", t.Index+1, dim)
		case !(t.Weight >= 0) || !finite(t.Weight) || !finite(t.At):
			return fmt.Errorf("the term %g·abs(x%d − %g) needs finite numbers and a weight of at least 0", t.Weight, t.Index+1, t.At)
		}
	}
	return nil
}

func (f kinks) Value(x []float64) (total float64) {
	for _, t := range f {
		total += t.Weight * math.Abs(x[t.Index]-t.At)
	}
	return total
}

func (f kinks) Gradient(dst, x []float64) {
	clear(dst)
	for _, t := range f {
		if d := x[t.Index] - t.At; d != 0 {
			dst[t.Index] += math.Copysign(t.Weight, d)
		}
	}
}

func (f kinks) Hessian(dst, _ []float64) { clear(dst) }
