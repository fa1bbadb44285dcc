package verify_test

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/verify"
)

func TestStableInGo(t *testing.T) {
	stable := verify.Stable{V: squared, Gradient: squaredGradient, At: []float64{0, 0}}
	r := search(t, verify.Starts(oscillator(1), cube(2, 3), stable), quick, verify.Violated)
	assert.Zero(t, r.Case.Y0[1], "V' = −2v² vanishes on v = 0")
	assert.Contains(t, r.String(), "two sides are equal")
	stable.Weak = true
	search(t, verify.Starts(oscillator(1), cube(2, 3), stable), quick, verify.Held)

	_, err := verify.Search(t.Context(), verify.Starts(oscillator(1), cube(2, 3), verify.Stable{V: squared}), quick)
	assert.ErrorContains(t, err, "needs At")
}

// V rises only in a cone of half-angle 0.001 about one line of 12 dimensions, and
// there only within 0.001 of the origin.
func TestStableFollowsTheLinearization(t *testing.T) {
	const n = 12
	p := hybrid.Problem{T1: 1, F: func(dst []float64, t float64, y []float64) {
		along := 0.0
		for i, v := range y {
			along += math.Sin(float64(i+1)) * v
		}
		squares := 0.0
		for i := range y {
			squares += math.Pow(math.Sin(float64(i+1)), 2)
		}
		for i, v := range y {
			dst[i] = -v*(1+squared(t, y)) + (1+1e-6)*math.Sin(float64(i+1))*along/squares
		}
	}}
	stable := verify.Stable{V: squared, Gradient: squaredGradient, At: make([]float64, n)}
	r := search(t, verify.Starts(p, cube(n, 1), stable), quick, verify.Violated)
	assert.Less(t, length(0, r.Worst.Y), 1e-3)
}

func TestWhere(t *testing.T) {
	// x' = x³ − x escapes in finite time from |x| > 1.
	p := scalar(5, func(_, x float64) float64 { return x*x*x - x })
	within := func(radius float64, c verify.Checker) verify.Claim[hybrid.Problem] {
		excess := func(t float64, y []float64) float64 { return length(t, y) - radius }
		return verify.Starts(p, cube(1, 2), verify.Where{Excess: excess, Checker: c})
	}
	search(t, within(1, norm), quick, verify.Held)
	search(t, within(1.01, norm), quick, verify.Violated)
	decays := verify.Exponential{Size: length, Rate: 0.19}
	assert.Positive(t, search(t, within(0.9, decays), quick, verify.Held).Skipped)
	search(t, within(0.99, decays), quick, verify.Violated)
}

func TestExcessFindsTheEdgeOfASmallSet(t *testing.T) {
	// The ball has a millionth of the volume of the box, and the claim fails only in its skin.
	claim := func(bound float64) verify.Claim[[]float64] {
		return verify.Claim[[]float64]{
			Draw: func(s *verify.Source) (y []float64) {
				for range 4 {
					y = append(y, s.Float("y", -1, 1)-0.3)
				}
				return y
			},
			Excess: func(y []float64) float64 { return length(0, y) - 0.04 },
			Check: func(trial *verify.Trial, y []float64) error {
				// A step leaves no slope to climb.
				trial.AtMost("the bound", math.Floor(length(0, y)/bound), 0.5, 0)
				return nil
			},
		}
	}
	assert.Zero(t, search(t, claim(0.04001), quick, verify.Held).Skipped)
	search(t, claim(0.03999), quick, verify.Violated)
}

func TestConvergesRaisesNoFalseAlarm(t *testing.T) {
	converges := verify.Converges{Distance: length, Within: 1e-6}
	for _, power := range []float64{3, 5, 9} {
		slow := scalar(100, func(_, x float64) float64 { return -math.Pow(x, power) })
		search(t, verify.Starts(slow, cube(1, 0.01), converges), quick, verify.Inconclusive)
		for _, limit := range []float64{0, 1} {
			steps := hybrid.Problem{T1: 100, Map: func(dst []float64, _ int, y []float64) error {
				dst[0] = y[0] - 0.01*math.Pow(y[0]-limit, power)
				return nil
			}}
			near := verify.Converges{Distance: func(_ float64, y []float64) float64 { return math.Abs(y[0] - limit) }, Within: 1e-6}
			search(t, verify.Starts(steps, []verify.Range{{Min: limit - 0.01, Max: limit + 0.01}}, near), quick, verify.Inconclusive)
		}
	}
	position := verify.Converges{Distance: func(_ float64, y []float64) float64 { return math.Abs(y[0]) }, Within: 1e-6}
	ringing := oscillator(1e-6)
	ringing.T1 = 60
	search(t, verify.Starts(ringing, cube(2, 1), position), quick, verify.Inconclusive)
	ringing.F = oscillator(0).F
	search(t, verify.Starts(ringing, cube(2, 1), position), quick, verify.Violated)

	// It rises to 1e8 and returns, but a guard ends it on the way.
	hump := scalar(40, func(t, x float64) float64 { return (6 - t) * x })
	one := []verify.Range{{Min: 1, Max: 1}}
	search(t, verify.Starts(hump, one, converges), quick, verify.Held)
	hump.Check = func(_ float64, y []float64) error {
		if y[0] > 1e7 {
			return errors.New("too large")
		}
		return nil
	}
	search(t, verify.Starts(hump, one, converges), quick, verify.Inconclusive)
	search(t, verify.Starts(scalar(2, func(_, x float64) float64 { return x * x }), one, converges), quick, verify.Violated)
}
