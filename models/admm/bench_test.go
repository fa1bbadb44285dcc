package admm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/admm"
)

// heldOut returns problem k of a family. None had a part in choosing the constants
// of the law Critical, and they must stay so: tune on others.
func heldOut(family string, k int) models.Network {
	seed := uint64(1000 + k)
	rng := rand.New(rand.NewPCG(seed, uint64(len(family))))
	n := []int{6, 12, 20, 30, 48}[k%5]
	var g *laplacian.Graph
	switch k / 5 % 6 {
	case 0:
		g = must(laplacian.Ring(n))
	case 1:
		g = must(laplacian.RingWithChords(n, n/2, 5, seed))
	case 2:
		g = must(laplacian.Grid(2, n/2))
	case 3:
		g = must(laplacian.SmallWorld(n, 4, 0.2, seed))
	case 4:
		g = must(laplacian.RandomRegular(n, 3, seed))
	default:
		g = must(laplacian.ErdosRenyi(n, 4/float64(n), seed))
	}
	dim := 1 + rng.IntN(4)
	switch family {
	case "unit":
		return randomNetwork(rng, g, dim, quadratic(1))
	case "scaled":
		return randomNetwork(rng, g, dim, quadratic(math.Pow(10, 4*rng.Float64()-2)))
	}
	return randomNetwork(rng, g, dim, logistic)
}

// iterationsTo returns the count from which every agent stays within 1e-6 of the
// optimum, or limit. It goes on to 1e-8, so that a lucky pass does not count.
func iterationsTo(t testing.TB, m *admm.Model, optimum []float64, limit int) int {
	count := 1
	iterate(t, m, 2*limit, func(k int, y []float64) bool {
		distance := m.View(y).X.Distance(optimum)
		if !(distance < 1e-6) {
			count = k + 1
		}
		return distance < 1e-8 || count >= limit
	})
	return min(count, limit)
}

// bestFixed returns the fewest iterations that any fixed penalty needs, among the
// powers of √2 from 2⁻¹⁰ to 2¹⁵, with W at 1 or 1000.
func bestFixed(t testing.TB, network models.Network, optimum []float64, limit int) int {
	for k := range 51 {
		for _, w := range []float64{1, 1000} {
			// Beginning in the middle lowers the limit early.
			penalty := math.Pow(2, float64((k+26)%51-20)/2)
			m := build(t, network, admm.Fixed, func(p *admm.Params) { p.Penalty, p.W = penalty, w })
			limit = iterationsTo(t, m, optimum, limit)
		}
	}
	return limit
}

func median(v []float64) float64 {
	slices.Sort(v)
	return (v[(len(v)-1)/2] + v[len(v)/2]) / 2
}

// BenchmarkLaws logs the comparison of docs/admm.md: the iterations that fixed
// gains need for a true error of 1e-6, divided by those of each law.
func BenchmarkLaws(b *testing.B) {
	const problems, limit = 30, 50_000
	for _, family := range []string{"unit", "scaled", "logistic"} {
		b.Run(family, func(b *testing.B) {
			ratios, capped := map[string][]float64{}, map[admm.Law]int{}
			for k := range problems {
				if family == "logistic" && k%3 != 0 {
					continue // the search for the best penalty is slow with Newton steps
				}
				network := heldOut(family, k)
				optimum := must(network.Optimum(b.Context())).X
				counts := map[admm.Law]float64{}
				for _, law := range []admm.Law{admm.Fixed, admm.Balance, admm.Critical} {
					count := iterationsTo(b, build(b, network, law), optimum, limit)
					counts[law] = float64(count)
					capped[law] += count / limit
				}
				best := float64(bestFixed(b, network, optimum, int(counts[admm.Fixed])))
				for _, law := range []admm.Law{admm.Balance, admm.Critical} {
					ratios["fixed/"+law.String()] = append(ratios["fixed/"+law.String()], counts[admm.Fixed]/counts[law])
					ratios["best/"+law.String()] = append(ratios["best/"+law.String()], best/counts[law])
				}
			}
			for _, name := range []string{"fixed/balance", "fixed/critical", "best/balance", "best/critical"} {
				b.ReportMetric(median(ratios[name]), name)
				b.Logf("%s: from %.2f to %.1f", name, slices.Min(ratios[name]), slices.Max(ratios[name]))
			}
			b.Logf("runs that reached the limit: %v", capped)
		})
	}
}

// BenchmarkIterate times one iteration with its residual, on graphs of degree 4.
func BenchmarkIterate(b *testing.B) {
	for _, n := range []int{5, 1000, 10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			m := build(b, admm.Example(must(laplacian.RandomRegular(n, 4, 1)), 1), admm.Balance)
			y := m.Problem(0, 0).Y0
			next := slices.Clone(y)
			b.ReportAllocs()
			for k := 0; b.Loop(); k++ {
				if err := m.Iterate(next, k, y); err != nil {
					b.Fatal(err)
				}
				y, next = next, y
				m.Residual(0, y)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/agent")
		})
	}
}
