package cost

// Work returns about the number of multiplications in a gradient of f, which tells whether
// it repays a second processor. It is 0 unless f is made of this package's functions alone,
// which depend on nothing but x and can be called from several goroutines at once.
func Work(f Function) int {
	const exponential = 16
	switch f := f.(type) {
	case *logistic:
		return 2*len(f.a) + exponential*f.rows()
	case *leastSquares:
		if f.byNormal() {
			return Work(f.normal)
		}
		return 2 * len(f.a)
	case *quadratic:
		return len(f.q)
	case *planar, *squaredDistance, *ridge, *affine, *huber:
		return Dimension(f)
	case *bound, *interval:
		return 1
	case kinks:
		return len(f)
	case *part:
		return Work(f.f)
	case sum:
		total := 1
		for _, term := range f {
			work := Work(term)
			if work == 0 {
				return 0
			}
			total += work
		}
		return total
	}
	return 0
}
