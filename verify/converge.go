package verify

import (
	"fmt"
	"math"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/fault"
	"github.com/saddleflow/saddleflow/ode"
)

// Converges checks that a run ends with Distance at most Within. With
// [Inputs.Vanishing] it checks that a vanishing input gives a vanishing state.
//
// A run of finite length cannot refute convergence while it is still closing in.
// So one that ends further away is a violation only if it has stopped by itself,
// if the largest distance in its last third is at least 99.9% of that in its
// middle third, or if it failed after the distance grew a millionfold. Otherwise
// the case is skipped, and the verdict is inconclusive if most cases are.
type Converges struct {
	Distance Scalar
	Within   float64
}

func (c Converges) watch(r *run) (hybrid.Observer, error) {
	if c.Distance == nil {
		return missing("Converges.Distance")
	}
	if !(c.Within > 0) {
		return missing("Converges.Within")
	}
	if r.precision == probing {
		return hybrid.Observer{}, nil
	}
	near := func(t float64, y []float64) reading {
		d := c.Distance(t, y)
		return reading{margin: c.Within - d, reference: c.Within, terms: c.Within + math.Abs(d)}
	}
	var first float64
	var peaks [3]float64
	var last hybrid.Point // the last at which the distance was finite
	visit := func(t float64, y []float64) {
		if d := c.Distance(t, y); finite(d) {
			third := min(2, int(3*(t-r.t0)/max(r.span, math.SmallestNonzeroFloat64)))
			peaks[third] = max(peaks[third], d)
			last.T, last.Y = t, append(last.Y[:0], y...)
		}
	}
	r.finishers = append(r.finishers, func(res hybrid.Result) error {
		if last.Y == nil || res.Status != hybrid.Failed && last.T != res.T {
			return fmt.Errorf("at t = %.10g, in the distance: %w", res.T, ode.ErrNotFinite)
		}
		d := c.Distance(last.T, last.Y)
		switch {
		case res.Status == hybrid.Interrupted, res.Status == hybrid.Failed && d <= 1e6*max(first, c.Within):
			return nil
		case res.Status == hybrid.Failed:
			// So close to a blow-up no digit of the distance is right, but its size is.
			r.record(Measurement{What: "convergence", Margin: c.Within - d, Error: d / 4, T: last.T, J: r.j, Y: last.Y}, c.Within)
			return nil
		case res.Status == hybrid.Done && d > c.Within && peaks[2] < 0.999*peaks[1]:
			return fmt.Errorf("%w: the distance is %.3g at t = %g, and still falling", errUnsettled, d, res.T)
		}
		r.point("convergence", near, last)
		return nil
	})
	return hybrid.Observer{
		Start: func(p hybrid.Point) error { first = c.Distance(p.T, p.Y); visit(p.T, p.Y); return nil },
		Fire:  func(f *hybrid.Firing) error { visit(f.After.T, f.After.Y); return nil },
		Flow: func(a *hybrid.Arc) error {
			for _, t := range [...]float64{r.t0 + 0.34*r.span, r.t0 + 0.67*r.span} {
				if a.T0 < t && t < a.T1 {
					visit(r.inside(a, t), r.y)
				}
			}
			visit(a.T1, a.Y)
			return nil
		},
	}, nil
}

// KKT checks, in the manner of [Converges], that a run ends at a point that
// satisfies the Karush-Kuhn-Tucker conditions to Within.
type KKT struct {
	// Conditions evaluates them at the state y. Stationarity is the gradient of
	// the Lagrangian, followed by any equality constraints. The inequalities
	// are g ≤ 0, each with its multiplier.
	Conditions func(y []float64) (stationarity, g, multipliers []float64)
	Within     float64
}

func (k KKT) watch(r *run) (hybrid.Observer, error) {
	if k.Conditions == nil {
		return missing("KKT.Conditions")
	}
	return Converges{Within: k.Within, Distance: func(_ float64, y []float64) float64 {
		stationarity, g, multipliers := k.Conditions(y)
		if len(g) != len(multipliers) {
			r.err = fault.Invalidf("KKT has %d multipliers for %d inequalities", len(multipliers), len(g))
			return math.NaN()
		}
		worst := 0.0
		for _, s := range stationarity {
			worst = max(worst, math.Abs(s))
		}
		for i, m := range multipliers {
			// Zero exactly when g ≤ 0, m ≥ 0 and g·m = 0.
			worst = max(worst, math.Abs(min(m, -g[i])))
		}
		return worst
	}}.watch(r)
}
