package sweep

import (
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/scenario"
)

// BenchmarkTwoWorkers gives the speed of two cores over that of one, for runs of
// about a millisecond, where the files cost the most, and of about twenty.
func BenchmarkTwoWorkers(b *testing.B) {
	for _, c := range []struct {
		name, time string
		runs       int
	}{{"short", "{end: 1, every: 0.1}", 1000}, {"long", "{end: 200}", 100}} {
		seeds := make([]string, c.runs)
		for k := range seeds {
			seeds[k] = strconv.Itoa(k)
		}
		s, err := scenario.Load("example:adpdd-random", "time="+c.time, "sweep.seed=["+strings.Join(seeds, ",")+"]")
		require.NoError(b, err)
		b.Run(c.name, func(b *testing.B) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
			var spent [3]time.Duration
			for b.Loop() {
				for workers := 1; workers <= 2; workers++ {
					runtime.GOMAXPROCS(workers)
					output, began := filepath.Join(b.TempDir(), "runs.h5"), time.Now()
					_, err := Run(b.Context(), s, output, &Settings{Workers: workers})
					require.NoError(b, err)
					spent[workers] += time.Since(began)
				}
			}
			b.ReportMetric(spent[1].Seconds()/spent[2].Seconds(), "speed-up")
			b.ReportMetric(1e3*spent[1].Seconds()/float64(b.N*c.runs), "ms/run")
		})
	}
}
