package scenario

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func sweptRange(t *testing.T, text string) (string, error) {
	t.Helper()
	s, err := Parse("range", []byte("sweep: {seed: "+text+"}"), ".")
	require.NoError(t, err)
	axes, err := s.Sweep()
	if err != nil {
		return "", err
	}
	return strings.Join(axes[0].Values, " "), nil
}

func TestRangesOfASweep(t *testing.T) {
	for text, want := range map[string]string{
		"{from: 1, to: 4}":                          "1 2 3 4",
		"{from: 1, to: -1}":                         "1 0 -1",
		"{from: 7, to: 7}":                          "7",
		"{from: 1e15, to: 1e15 + 1}":                "1000000000000000 1000000000000001",
		"{from: -0.3, to: 0.1, count: 5}":           "-0.3 -0.2 -0.1 0 0.1",
		"{from: 0, to: pi, count: 3}":               "0 1.5707963267948966 3.141592653589793",
		"{from: 1e-5, to: 10, count: 7, log: true}": "1e-05 0.0001 0.001 0.01 0.1 1 10",
		"{from: -8, to: -1, count: 4, log: true}":   "-8 -4 -2 -1",
		"{from: 1, to: 2, count: 3, log: true}":     "1 1.414213562373 2",
	} {
		got, err := sweptRange(t, text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, message := range map[string]string{
		"{from: 1}":                             "to",
		"{from: 0, to: 0.5}":                    "say how many values",
		"{from: 1, to: 100, log: true}":         "say how many values",
		"{from: 0, to: 1, count: 3, log: true}": "ends of one sign",
		"{from: 0, to: 1, count: 1}":            "cannot be both",
		"{from: 0, to: 1, count: 0}":            "a whole number from 1",
		"{from: 0, to: 1e7}":                    "the limit is 1000000",
		"{from: 0, to: .inf, count: 2}":         "finite",
		"{from: 0, to: 1, step: 0.1}":           `unknown key "step"`,
		"{kind: ring}":                          "a list of values is needed, or a range",
	} {
		_, err := sweptRange(t, text)
		assert.ErrorContains(t, err, message, text)
	}
}
