package op

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/num/interval"
)

// awkward returns numbers of all sizes, many of them close to where a function has a zero, a crest or a limit.
func awkward(seed uint64) []float64 {
	random, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, 6000)
	for i := range values {
		centres := []float64{0, 0.5, 1, 709, 745, float64(random.IntN(40)), float64(random.IntN(1<<random.IntN(30))) * math.Pi / 2}
		values[i] = centres[random.IntN(len(centres))] + math.Ldexp(random.NormFloat64(), 2-random.IntN(70))
		if i%5 == 0 {
			values[i] = math.Ldexp(random.Float64(), random.IntN(2098)-1074)
		}
		values[i] *= float64(1 - 2*random.IntN(2))
	}
	return values
}

// forKernels visits each entrywise row that has a value, with what its kernel makes of awkward operands.
func forKernels(visit func(c Code, a, b, value float64)) {
	a, b := awkward(1), awkward(2)
	values := make([]float64, len(a))
	for c := Neg; c < Select; c++ {
		switch {
		case c == Lookup:
			continue
		case c.Unary():
			c.Row().UnaryTo(values, a)
		default:
			c.Row().BinaryTo(values, a, b)
		}
		for i, v := range values {
			visit(c, a[i], b[i], v)
		}
	}
}

func TestKernelsGiveTheRowsValuesAndKeepTheirParities(t *testing.T) {
	forKernels(func(c Code, a, b, value float64) {
		if want := c.at(a, b); math.Float64bits(value) != math.Float64bits(want) && !(math.IsNaN(value) && math.IsNaN(want)) {
			require.Failf(t, "the forms differ", "%v at %v, %v", c, a, b)
		}
		if parity := c.Row().Parity; parity != 0 && c.at(-a, b) != float64(parity)*value && !math.IsNaN(value) {
			require.Failf(t, "the parity is not exact", "%v at %v, %v", c, a, b)
		}
	})
}

func TestEnclosuresHoldWhatKernelsReturn(t *testing.T) {
	forKernels(func(c Code, a, b, value float64) {
		for _, box := range []interval.Interval{interval.Point(a), {Lo: a - math.Abs(a)*0x1p-50, Hi: a + math.Abs(a)*0x1p-50}} {
			if c.Unary() {
				box = c.Row().EncloseUnary(box)
			} else {
				box = c.Row().EncloseBinary(box, interval.Point(b))
			}
			if !box.Contains(value) {
				require.Failf(t, "not enclosed", "%v at %v, %v is %v, outside %v", c, a, b, value, box)
			}
		}
	})
}

func TestTheQuantileOfAllDrawsIsUnbounded(t *testing.T) {
	assert.Equal(t, interval.Entire(), Gauss.Row().EncloseUnary(interval.Interval{Lo: 0, Hi: 1}))
}
