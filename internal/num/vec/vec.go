package vec

// MaxTerms is the largest number of terms in a linear combination.
const MaxTerms = 16

// Tolerance gives component i the error scale abs_i + rel_i·max(|y0_i|, |y1_i|).
// A non-nil slice replaces its scalar.
type Tolerance struct {
	Rel, Abs   float64
	Rels, Abss []float64
}

// Combine sets dst = y + h Σ c[j] k[j] in one pass. A nil y is zero. dst may
// be y or one of the k[j]. Vectors of k beyond len(c) are ignored.
func Combine(dst, y []float64, h float64, c []float64, k [][]float64) {
	n := len(dst)
	checkTerms(n, c, k)
	checkOptional(n, y)
	if n*(len(c)+2) >= 2*long {
		combineLong(dst, y, h, c, k)
		return
	}
	combine(dst, y, h, c, k, 0, n)
}

// ErrorSum returns Σ_i (Σ_j c[j] k[j][i] / scale_i)². The result is NaN or
// infinite whenever an element of k, y0 or y1 is.
func ErrorSum(c []float64, k [][]float64, y0, y1 []float64, tol *Tolerance) float64 {
	n := len(y0)
	checkTerms(n, c, k)
	tol.check(n, y1)
	if n >= long {
		sum, _ := errorSumsLong(c, nil, k, y0, y1, tol)
		return sum
	}
	return errorSum(c, k, y0, y1, tol, 0, n)
}

// ErrorSums returns ErrorSum for c and for d, which have the same length, in one pass.
func ErrorSums(c, d []float64, k [][]float64, y0, y1 []float64, tol *Tolerance) (float64, float64) {
	n := len(y0)
	checkTerms(n, c, k)
	checkLength(len(c), d)
	tol.check(n, y1)
	if n >= long {
		return errorSumsLong(c, d, k, y0, y1, tol)
	}
	return errorSums(c, d, k, y0, y1, tol, 0, n)
}

// Weights sets dst_i = 1/scale_i.
func Weights(dst, y0, y1 []float64, tol *Tolerance) {
	n := len(dst)
	checkLength(n, y0)
	tol.check(n, y1)
	if n >= long {
		weightsLong(dst, y0, y1, tol)
		return
	}
	weights(dst, y0, y1, tol, 0, n)
}

// WeightedSum returns Σ (x_i w_i)².
func WeightedSum(x, w []float64) float64 {
	checkLength(len(x), w)
	switch {
	case len(x) < short:
		return weightedSumPlain(x, w)
	case len(x) >= long:
		return pairLong(weightedSum, x, w)
	}
	return weightedSum(x, w)
}

// Dot returns Σ x_i y_i.
func Dot(x, y []float64) float64 {
	checkLength(len(x), y)
	switch {
	case len(x) < short:
		return dotPlain(x, y)
	case len(x) >= long:
		return pairLong(dot, x, y)
	}
	return dot(x, y)
}

// SquaredDistance returns Σ (x_i − y_i)². It is a plain loop, which inlines for
// the short vectors that it mostly gets.
func SquaredDistance(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i, v := range x {
		sum += (v - y[i]) * (v - y[i])
	}
	return sum
}

// LongDistance is SquaredDistance for vectors that may be long.
func LongDistance(x, y []float64) float64 {
	checkLength(len(x), y)
	switch {
	case len(x) < 2*short:
		return SquaredDistance(x, y)
	case len(x) >= long:
		return pairLong(distance, x, y)
	}
	return distance(x, y)
}

// Axpy adds a·x to y.
func Axpy(y []float64, a float64, x []float64) {
	checkLength(len(y), x)
	switch {
	case len(y) < short:
		axpyPlain(y, a, x)
	case len(y) >= long:
		combineLong(y, y, a, []float64{1}, [][]float64{x})
	default:
		axpy(y, a, x)
	}
}

// FirstNonFinite returns the index of the first NaN or infinity, or -1.
func FirstNonFinite(x []float64) int {
	// The fast sum is finite unless an element is not, or is huge.
	if len(x) >= 2*short && finite(Dot(x, x)) {
		return -1
	}
	for i, v := range x {
		if !finite(v) {
			return i
		}
	}
	return -1
}

// short is the length below which a call into assembly costs more than it saves.
const short = 8

func finite(v float64) bool { return v*0 == 0 }

// The assembly checks no bounds, so these do.

func checkLength(n int, x []float64) {
	if len(x) < n {
		panic("vec: an operand is too short")
	}
}

func checkOptional(n int, x []float64) {
	if x != nil {
		checkLength(n, x)
	}
}

func checkTerms(n int, c []float64, k [][]float64) {
	if len(c) > MaxTerms || len(c) > len(k) {
		panic("vec: too many coefficients")
	}
	for _, x := range k[:len(c)] {
		checkLength(n, x)
	}
}

func (t *Tolerance) check(n int, y1 []float64) {
	checkLength(n, y1)
	checkOptional(n, t.Rels)
	checkOptional(n, t.Abss)
}
