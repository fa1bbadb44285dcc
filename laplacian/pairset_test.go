package laplacian

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPairSetAgainstAMap(t *testing.T) {
	const nodes, room = 12, 49 // nearly all that a table of 64 may hold
	rng, set, want := newRand(1), newPairSet(room), make(map[[2]int]bool)
	for range 20000 {
		a, b := rng.IntN(nodes), rng.IntN(nodes)
		pair := [2]int{min(a, b), max(a, b)}
		fits := a != b && !want[pair]
		require.Equal(t, fits, set.fits(a, b))
		if len(want) == room || rng.IntN(4) == 0 {
			set.remove(a, b)
			delete(want, pair)
			continue
		}
		require.Equal(t, fits, set.add(a, b))
		if fits {
			want[pair] = true
		}
	}
}
