package vec

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestStageRoundsAsSingleNumbersDo(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draw := func(n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = random.NormFloat64()
		}
		return x
	}
	for n := StageBlock; n <= 3*StageBlock; n += StageBlock {
		y, h, got, want := draw(n), draw(n), draw(n), draw(n)
		var terms Terms
		for count := 1; count <= 12; count++ {
			terms.C, terms.K = append(terms.C, random.NormFloat64()), append(terms.K, draw(n))
			Weighted(got, &terms)
			stagePlain(want, nil, nil, terms.C, terms.K, count)
			require.Equal(t, want, got)
			Stage(got, y, h, &terms, false)
			for i, sum := range want {
				require.Equal(t, y[i]+float64(h[i]*sum), got[i])
			}
			Stage(got, y, h, &terms, true)
			stagePlain(want, y, h, terms.C, terms.K, max(count-1, 1))
			require.Equal(t, want, got)
		}
	}
	assert.Panics(t, func() { Weighted(draw(5), &Terms{C: draw(1), K: [][]float64{draw(5)}}) })
}

func TestMeasureMatchesThePlainLoop(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, components := range []int{1, 2, 7} {
		const lanes = 12
		var got Trials
		for _, x := range []*[]float64{&got.Y0, &got.Y1, &got.Scale, &got.Abs, &got.Rel, &got.Error, &got.Error2, &got.F1, &got.Y, &got.F} {
			for range components * lanes {
				*x = append(*x, random.NormFloat64())
			}
		}
		want := got
		for _, r := range []*Trials{&got, &want} {
			for _, x := range []*[]float64{&r.Sum, &r.Sum2, &r.DF, &r.DY, &r.Least, &r.Largest} {
				*x = make([]float64, lanes)
			}
		}
		got.Measure()
		want.measurePlain()
		require.Equal(t, want, got)
	}
}
