package interval

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The work must follow the exponent's digits. If it doubled at each, this would not end.
func TestPowerWithALongOddExponent(t *testing.T) {
	const n = 1<<45 - 1
	got := Pow(Interval{-1 - 0x1p-45, 1 + 0x1p-44}, Point(n))
	assert.True(t, got.Contains(-math.Exp(n*math.Log1p(0x1p-45))) && got.Contains(math.Exp(n*math.Log1p(0x1p-44))), got)
	assert.InEpsilon(t, -math.E, got.Lo, 0.02)
	assert.InEpsilon(t, math.E*math.E, got.Hi, 0.02)
}
