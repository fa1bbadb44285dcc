package scenario_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/scenario"
)

// BenchmarkFieldAgainstGo reports, as "×Go", the time of a network's field with
// costs from a scenario over that with the same costs in Go.
func BenchmarkFieldAgainstGo(b *testing.B) {
	template := build(b, ring, "graph.nodes=2000", "agents.cost=(1 + i/4)*(x1 - sin(i))^2/2")
	inGo := network(template)
	inGo.Agents = slices.Clone(inGo.Agents)
	for k := range inGo.Agents {
		i := float64(k + 1)
		inGo.Agents[k].Cost = cost.SquaredDistance(1+i/4, math.Sin(i))
	}
	example1, err := adpdd.New(adpdd.Example1(), nil)
	require.NoError(b, err)
	large, err := adpdd.New(inGo, nil)
	require.NoError(b, err)
	for _, c := range []struct {
		name  string
		plain *adpdd.Model
		sim   *scenario.Simulation
		calls int
	}{{"Example1", example1, build(b, exampleText(b, "adpdd")), 200}, {"Template", large, template, 1}} {
		b.Run(c.name, func(b *testing.B) {
			y := slices.Repeat([]float64{0.5}, len(c.sim.Problem.Y0))
			dst := [2][]float64{slices.Clone(y), slices.Clone(y)}
			best := [2]time.Duration{time.Hour, time.Hour}
			fields := [2]ode.Func{c.plain.Problem(0, 1).F, c.sim.Problem.F}
			for b.Loop() {
				for k, f := range fields {
					began := time.Now()
					for range c.calls {
						f(dst[k], 0, y)
					}
					best[k] = min(best[k], time.Since(began))
				}
			}
			require.InDeltaSlice(b, dst[0], dst[1], 1e-9)
			b.ReportMetric(float64(best[1])/float64(c.calls), "ns/op")
			b.ReportMetric(float64(best[1])/float64(best[0]), "×Go")
		})
	}
}

// BenchmarkLargeNetwork covers all that a run adds to its steps: compiling the
// template, the central optimum, the metrics and the file.
func BenchmarkLargeNetwork(b *testing.B) {
	for _, agents := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(agents), func(b *testing.B) {
			for b.Loop() {
				sim := build(b, ring, fmt.Sprintf("graph={kind: regular, nodes: %d}", agents), "agents.cost=(x1 - sin(i))^2", "time={end: 0.1, at: []}")
				_, err := sim.Run(b.Context(), &scenario.RunSettings{Output: os.DevNull})
				require.NoError(b, err)
			}
		})
	}
}
