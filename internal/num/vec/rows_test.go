package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestLoopsOverRowsAreExactOnIntegers(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	// What follows each vector must be neither read nor written.
	draw := func(n int) []float64 {
		v := slices.Repeat([]float64{math.Inf(1)}, n+4)
		for i := range n {
			v[i] = float64(random.IntN(2001) - 1000)
		}
		return v[:n]
	}
	whole := func(v []float64) []float64 { return slices.Clone(v[:cap(v)]) }
	for n := range 19 {
		for rows := range 14 {
			added := random.IntN(14)
			a, earlier, x, c, products, sum := draw(rows*n), draw(added*n), draw(n), draw(added), draw(rows), draw(n)
			wantProducts, wantSum, apartProducts, apartSum := whole(products), whole(sum), whole(products), whole(sum)
			clear(wantProducts[:rows])
			for k, v := range a {
				wantProducts[k/n] += v * x[k%n]
			}
			for k, v := range earlier {
				wantSum[k%n] += v * c[k/n]
			}
			RowProducts(apartProducts[:rows], a, x)
			AddRows(apartSum[:n], earlier, c)
			RowProductsAndAdd(products, a, x, sum, earlier, c)
			require.Equal(t, [][]float64{wantProducts, wantSum, wantProducts, wantSum},
				[][]float64{apartProducts, apartSum, whole(products), whole(sum)}, "%d and %d rows of %d", rows, added, n)
		}
	}
}
