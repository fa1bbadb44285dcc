package cost

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

// A planted x is the proximal point of x + s·(a subgradient there).
func TestTheProxOfWideDataNeedsNoMatrixOfItsDimension(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	power := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*random.Float64()) }
	for trial := range 150 {
		rows := 1 + random.IntN(13)
		n, unit := 3*rows+random.IntN(20), power(-2, 2)
		s := power(-3, 1.5) / (unit * unit)
		a, labels := labelled(random, rows, n)
		a.Scale(unit, a)
		if trial%5 == 0 {
			a.SetRow(0, a.RawRowView(rows-1))
		}
		loss, err := Logistic(a, labels)
		require.NoError(t, err)
		f, x, pull := Sum(loss, SquaredDistance(float64(trial%2)*power(-3, 1), make([]float64, n)...)), normals(random, n), make([]float64, n)
		floats.Scale(power(-2, 1)/unit, x)
		lower, weight := slices.Repeat([]float64{math.Inf(-1)}, n), float64(trial%3)*unit/10
		for k := 0; k < n && weight > 0; k += 2 {
			x[k] = 0
		}
		f.Gradient(pull, x)
		for k, v := range x {
			if pull[k] += weight * math.Copysign(1, v); v == 0 {
				pull[k] -= 2 * weight * random.Float64()
			} else if trial%4 == 0 && k%3 == 0 {
				lower[k], pull[k] = v, pull[k]-unit
			}
		}
		box, err := Box(lower, slices.Repeat([]float64{math.Inf(1)}, n))
		require.NoError(t, err)
		v, got := floats.AddScaledTo(make([]float64, n), x, s, pull), make([]float64, n)
		p, err := NewProx(Sum(f, L1(weight, n)), box, n)
		require.NoError(t, err)
		require.NotNil(t, p.wide)
		require.NoError(t, p.Solve(got, v, s, nil))
		require.InDeltaSlice(t, x, got, 1e-13*(largest(x)+largest(v)), "trial %d", trial)
		if trial == 1 {
			require.Zero(t, testenv.Allocations(3, func() { _ = p.Solve(got, v, s, nil) }))
		}
	}
}
