package hybrid_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

func TestFunctionThatJumpsAcrossZero(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		tr := solve(t, hybrid.Problem{T1: 10, Y0: []float64{0}, Surfaces: &hybrid.Surfaces{
			N:      1,
			Values: func(dst []float64, t float64, _ []float64) { dst[0] = 0.25 - math.Mod(t, 1) },
			F:      func(dst []float64, _ float64, _, s []float64) { dst[0] = (1 + s[0]) / 2 },
		}}, s, hybrid.Grid{})
		assert.InDelta(t, 2.5, tr.Y[0], 1e-8)
	})
}

// quantized is y' = 2.5 − ⌊y⌋, from 5.5.
func quantized() hybrid.Problem {
	modes := &hybrid.Modes{Shapes: []hybrid.Shape{{N: 1, Whole: true, Affine: true}}, Signs: []float64{hybrid.Free}, Depths: []float64{hybrid.Free}}
	p := scalar(func(_, y float64) float64 {
		if modes.Signs[0] == hybrid.Free {
			return 2.5 - math.Floor(y)
		}
		return 2.5 - modes.Signs[0]
	}, 5, 5.5)
	p.Surfaces = &hybrid.Surfaces{N: 1, Values: func(dst []float64, _ float64, y []float64) { dst[0] = y[0] }, Modes: modes}
	return p
}

func TestModes(t *testing.T) {
	forEachMethod(t, func(t *testing.T, s hybrid.Settings) {
		p := quantized()
		tr := solve(t, p, s, hybrid.Grid{})
		tr.fired(t, []string{"surface 0 crossed", "surface 0 crossed", "surface 0 slides"}, 0.2, 0.2+2.0/3, 2.2+2.0/3)
		assert.InDelta(t, 3, tr.Y[0], 1e-9)
		assert.Equal(t, hybrid.Free, p.Surfaces.Modes.Signs[0], "the run has left the field as it is written")
	})
	p := quantized()
	p.Surfaces.Modes.Depths = nil
	require.ErrorIs(t, attempt(t, p, hybrid.Settings{}, hybrid.Grid{}).err, ode.ErrInvalid)
}

func TestVelocity(t *testing.T) {
	velocity, rate := quantized().Velocity(), make([]float64, 1)
	for _, c := range [][2]float64{{4.5, -1.5}, {3, 0}, {3 + 1e-6, -0.5}, {3 - 1e-12, 0}, {1, 1.5}} {
		velocity(rate, 0, c[:1])
		assert.InDelta(t, c[1], rate[0], 1e-12, "at %g", c[0])
	}
}

func TestEnclosureShowsASpike(t *testing.T) {
	bump := func(distance float64) float64 { return math.Exp(-1e10*distance*distance) - 0.5 }
	spike := hybrid.Event{Name: "spike", Guard: func(_ float64, y []float64) float64 { return bump(y[0] - math.Pi) }}
	require.Empty(t, solve(t, clock(10, spike), hybrid.Settings{}, hybrid.Grid{}).names, "samples alone miss it")

	spike.Enclose = func(values, rates []ode.Range, box *ode.Box) {
		below, above := box.Y[0].Lo-math.Pi, box.Y[0].Hi-math.Pi
		values[0], rates[0] = ode.Range{Lo: -0.5, Hi: bump(max(below, -above, 0))}, ode.Range{Lo: math.Inf(-1), Hi: math.Inf(1)}
		if above < 0 {
			rates[0].Lo = 0
		} else if below > 0 {
			rates[0].Hi = 0
		}
	}
	half := 1e-5 * math.Sqrt(math.Ln2)
	solve(t, clock(10, spike), hybrid.Settings{}, hybrid.Grid{}).fired(t, []string{"spike", "spike"}, math.Pi-half, math.Pi+half)
}

func TestLooseEnclosureCostsLittle(t *testing.T) {
	never := hybrid.Event{
		Guard: func(float64, []float64) float64 { return 1 },
		Enclose: func(values, rates []ode.Range, _ *ode.Box) {
			values[0], rates[0] = ode.Range{Lo: -1, Hi: 1}, ode.Range{Lo: -1, Hi: 1}
		},
	}
	assert.Less(t, solve(t, clock(10, never), hybrid.Settings{}, hybrid.Grid{}).Stats.GuardEvals, 3000)
}
