package claims

import (
	"context"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/verify"
)

// spectrum returns a function that gives λ₂ and λₙ for the weights, or NaNs.
func spectrum(ctx context.Context, g *laplacian.Graph) func(weights []float64) (second, last float64) {
	const mostDense = 100
	if g.Nodes() <= mostDense {
		return func(weights []float64) (float64, float64) {
			values, err := g.Eigenvalues(weights)
			if err != nil {
				return math.NaN(), math.NaN()
			}
			return values[1], values[len(values)-1]
		}
	}
	s := laplacian.NewSpectrum(g)
	s.RelTol = 1e-11
	return func(weights []float64) (float64, float64) {
		second, err := s.Lambda2(ctx, weights)
		last, other := s.LambdaN(ctx, weights)
		if err != nil || other != nil {
			return math.NaN(), math.NaN()
		}
		return second, last
	}
}

func weightsMonotone(t *verify.Trial, k Case) error {
	d, err := newPrimalDual(k, *k.ADPDD)
	if err != nil {
		return err
	}
	rate := make([]float64, len(d.problem.Y0))
	_, err = d.along(t, verify.Invariant{High: func(t float64, y []float64) float64 {
		d.problem.F(rate, t, y)
		return slices.Min(d.View(rate).Weights)
	}})
	return err
}

func lambda2Growth(t *verify.Trial, k Case) error {
	d, err := newPrimalDual(k, *k.ADPDD)
	if err != nil {
		return err
	}
	extremes := spectrum(t.Context(), k.Network.Graph)
	lambda2 := func(_ float64, y []float64) float64 {
		second, _ := extremes(d.View(y).Weights)
		return second
	}
	res, err := d.along(t, verify.Grows{Value: lambda2})
	if err == nil {
		t.Note("λ₂/λ₂⁰ at the end", lambda2(res.T, res.Y)/lambda2(k.T0, d.problem.Y0))
	}
	return err
}

// lambda2Strict compares the ends of the run. No computation tells a tiny rise
// from none, so it reports a violation only where no weight has moved at all.
func lambda2Strict(t *verify.Trial, k Case) error {
	const resolved = 1e-10
	d, err := newPrimalDual(k, *k.ADPDD)
	if err != nil {
		return err
	}
	moved, rate := false, make([]float64, len(d.problem.Y0))
	res, err := d.along(t, eachArc(func(at float64, y []float64) {
		d.problem.F(rate, at, y)
		moved = moved || largest(d.View(rate).Weights) != 0
	}))
	if err != nil {
		return err
	}
	extremes := spectrum(t.Context(), k.Network.Graph)
	before, _ := extremes(d.startWeights())
	rise := 0.0
	if weights := d.View(res.Y).Weights; moved || !slices.Equal(weights, d.startWeights()) {
		after, _ := extremes(weights)
		if rise = after - before; math.Abs(rise) < 10*resolved*before {
			return skip("the weights have moved, but λ₂ too little to tell")
		}
	}
	t.AtMost("a rise of λ₂ by one part in 1e10", resolved*before, rise, 0)
	return nil
}

func lambda2Ratio(t *verify.Trial, k Case) error {
	return lambda2Below(t, k, func(_, _ []float64, lastRatio float64) float64 { return lastRatio })
}

// lambda2RatioLasts fails only if (52) is false by a hundredth where the run ends.
func lambda2RatioLasts(t *verify.Trial, k Case) error {
	d, err := newPrimalDual(k, *k.ADPDD)
	if err != nil {
		return err
	}
	res, err := t.Run(d.problem)
	if err != nil {
		return err
	}
	extremes := spectrum(t.Context(), k.Network.Graph)
	second0, last0 := extremes(d.startWeights())
	second, last := extremes(d.View(res.Y).Weights)
	if last < 1.05*last0 {
		return skip("the weights barely move")
	}
	t.AtMost("(52) at the end", second/second0, 1.01*last/last0, 0)
	return nil
}

func lambda2RatioWeights(t *verify.Trial, k Case) error {
	return lambda2Below(t, k, func(start, weights []float64, _ float64) (ratio float64) {
		for e, a := range weights {
			ratio = max(ratio, a/start[e])
		}
		return ratio
	})
}

// lambda2Below checks that λ₂/λ₂⁰ stays below a bound, which is given λₙ/λₙ⁰.
func lambda2Below(t *verify.Trial, k Case, bound func(start, weights []float64, lastRatio float64) float64) error {
	d, err := newPrimalDual(k, *k.ADPDD)
	if err != nil {
		return err
	}
	extremes := spectrum(t.Context(), k.Network.Graph)
	second0, last0 := extremes(d.startWeights())
	res, err := d.along(t, verify.Invariant{High: func(_ float64, y []float64) float64 {
		weights := d.View(y).Weights
		second, last := extremes(weights)
		// An eigenvalue is right to the rounding of the largest one.
		return bound(d.startWeights(), weights, last/last0) - (second-rounding*last)/(second0+rounding*last0)
	}})
	if err == nil {
		second, last := extremes(d.View(res.Y).Weights)
		t.Note("λ₂/λ₂⁰ at the end", second/second0)
		t.Note("its bound at the end", bound(d.startWeights(), d.View(res.Y).Weights, last/last0))
	}
	return err
}
