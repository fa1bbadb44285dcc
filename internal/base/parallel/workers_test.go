package parallel

import (
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestNoTwoGoroutinesShareAWorker(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for n := range 300 {
		counts, visits := make([]int, 1+n%5), make([]int, n)
		ForWorkers(n, 7, len(counts), func(worker, lo, hi int) {
			before := counts[worker]
			runtime.Gosched()
			counts[worker] = before + hi - lo
			for i := lo; i < hi; i++ {
				visits[i]++
			}
		})
		total := 0
		for _, count := range counts {
			total += count
		}
		require.Equal(t, n, total)
		require.Equal(t, slices.Repeat([]int{1}, n), visits)
	}
}

func TestARestPutsOffOnlyTheHelpersOfLoopsWithManyChunks(t *testing.T) {
	require.Eventually(t, func() bool { return helpers.Load() == 0 }, time.Minute, time.Millisecond)
	restUntil.Store(math.MaxInt64)
	defer restUntil.Store(0)
	// With one processor no helper can start.
	require.Equal(t, 2, recruit(&job{chunks: 40, processors: 1}, 2))
	require.Zero(t, recruit(&job{chunks: 2, processors: 1}, 1))
	restUntil.Store(0)
	require.Zero(t, recruit(&job{chunks: 40, processors: 1}, 2))
}
