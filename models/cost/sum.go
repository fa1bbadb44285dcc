package cost

import "slices"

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
	part := borrow(len(dst))
	defer scratch.Put(part)
	clear(dst)
	for _, term := range f {
		term.Gradient(*part, x)
		addScaled(dst, 1, *part)
	}
}

func (f sum) Hessian(dst, x []float64) {
	part := borrow(len(dst))
	defer scratch.Put(part)
	clear(dst)
	for _, term := range f {
		Hessian(*part, term, x)
		addScaled(dst, 1, *part)
	}
}
