package vec

import "math"

// Lanes is the number of runs that advance together. With fewer, calls would cost as much as the loops in them.
const Lanes = 64

// Trials is a trial step of a Runge-Kutta method for each of several runs. Entry
// i·lanes + l of each input is component i of run l, and entry l of each result is that run's.
type Trials struct {
	// The errors are weighted by Scale/(Abs + Rel·max(|Y0|, |Y1|)).
	Y0, Y1, Scale, Abs, Rel, Error, Error2 []float64
	// F1 is the rate at Y1, and F the rate at Y.
	F1, Y, F []float64

	// The sums of the squares of the weighted errors, of F1 − F and of Y1 − Y.
	Sum, Sum2, DF, DY []float64
	// The least and the largest |Y1|. They are arbitrary if DY is NaN.
	Least, Largest []float64
}

// Measure sets the results. The number of lanes must be a multiple of 4. It sums in
// the order of the components, and rounds every product.
func (t *Trials) Measure() {
	lanes, n := len(t.Sum), len(t.Y0)
	if lanes == 0 || lanes%4 != 0 || n == 0 || n%lanes != 0 {
		panic("vec: trials need whole registers of lanes")
	}
	for _, x := range [...][]float64{t.Y1, t.Scale, t.Abs, t.Rel, t.Error, t.Error2, t.F1, t.Y, t.F} {
		checkLength(n, x)
	}
	for _, x := range [...][]float64{t.Sum2, t.DF, t.DY, t.Least, t.Largest} {
		checkLength(lanes, x)
	}
	t.measure()
}

func (t *Trials) measurePlain() {
	for l := range t.Sum {
		var sum, sum2, df, dy, largest float64
		least := math.Inf(1)
		for i := l; i < len(t.Y0); i += len(t.Sum) {
			size := math.Abs(t.Y1[i])
			w := t.Scale[i] / (t.Abs[i] + float64(t.Rel[i]*max(math.Abs(t.Y0[i]), size)))
			e, e2, f, y := w*t.Error[i], w*t.Error2[i], t.F1[i]-t.F[i], t.Y1[i]-t.Y[i]
			sum, sum2, df, dy = sum+float64(e*e), sum2+float64(e2*e2), df+float64(f*f), dy+float64(y*y)
			least, largest = min(least, size), max(largest, size)
		}
		t.Sum[l], t.Sum2[l], t.DF[l], t.DY[l], t.Least[l], t.Largest[l] = sum, sum2, df, dy, least, largest
	}
}
