package parallel

import (
	"runtime"
	"slices"
	"testing"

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
