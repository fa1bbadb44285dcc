package vec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEntrywiseLoopsMatchThePlainOnes(t *testing.T) {
	type loop func(dst, a, b []float64)
	random := rand.New(rand.NewPCG(1, 2))
	for _, pair := range [][2]loop{
		{AddTo, addToPlain}, {SubTo, subToPlain}, {MulTo, mulToPlain}, {DivTo, divToPlain},
		{func(dst, a, _ []float64) { NegTo(dst, a) }, func(dst, a, _ []float64) { negToPlain(dst, a) }},
		{func(dst, _, b []float64) { Fill(dst, b[0]) }, func(dst, _, b []float64) { fillPlain(dst, b[0]) }},
	} {
		for n := range 40 {
			a, b := make([]float64, n+1), make([]float64, n+1)
			for i := range a {
				a[i], b[i] = random.NormFloat64(), random.NormFloat64()
			}
			want := slices.Clone(a)
			pair[1](want[:n], a, b)
			pair[0](a[:n], a, b) // in place, and not beyond the end
			require.Equal(t, want, a, "length %d", n)
		}
	}
}
