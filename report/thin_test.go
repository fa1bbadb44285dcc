package report

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"

	"github.com/saddleflow/saddleflow/record"
)

func TestThinningKeepsTheExtentOfEachBin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.OneOf(rapid.Float64(), rapid.Just(math.NaN())), 1, 200).Draw(t, "values")
		width := rapid.IntRange(1, 50).Draw(t, "width")
		var thin thinner
		want := slices.Repeat([]extent{newExtent()}, len(values)/width+1)
		got := slices.Clone(want)
		for k, v := range values {
			thin.add(k/width, float64(k), v)
			want[k/width].add(v)
		}
		points := thin.flush()
		for i, q := range points {
			got[int(q.x)/width].add(q.y)
			require.True(t, i == 0 || q.x > points[i-1].x)
		}
		require.Equal(t, want, got)
		require.LessOrEqual(t, len(points), roles*len(want))
		require.Equal(t, slices.ContainsFunc(values, math.IsNaN), slices.ContainsFunc(points, func(q point) bool { return math.IsNaN(q.y) }))
	})
}

func TestAxesHoldTheirDataAndHaveDistinctTicks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first := rapid.Float64Range(-10, 10).Draw(t, "mantissa") * math.Pow10(rapid.IntRange(-280, 300).Draw(t, "exponent"))
		second := first * (1 + rapid.Float64Range(-3, 3).Draw(t, "change")*math.Pow10(rapid.IntRange(-16, 5).Draw(t, "digit")))
		e, a := newExtent(), axis{scale: Scale(rapid.IntRange(1, 2).Draw(t, "scale"))}
		e.add(first)
		e.add(second)
		a.fit(e, 0.05)
		require.True(t, inside(a.place(e.hi)))
		_, ticks := a.ticks(vg.Length(rapid.IntRange(90, 500).Draw(t, "length")), false)
		seen := make(map[string]bool)
		for _, tick := range ticks {
			require.False(t, seen[tick.Label], "%q twice", tick.Label)
			if !tick.IsMinor() {
				seen[tick.Label] = true
			}
		}
		require.NotEmpty(t, seen)
	})
}

func TestNumbers(t *testing.T) {
	for want, v := range map[string]float64{"0": 0, "1230": 1234, "−0.5": -0.5, "10^−7": 1e-7, "−2.5×10^6": -2.5e6, "10^5": 99999, "∞": math.Inf(1)} {
		assert.Equal(t, want, plain(number(v, 3)))
	}
}

func TestARingIsLaidOutRound(t *testing.T) {
	for _, n := range []int{12, 10_000} {
		g := &record.Graph{Nodes: n}
		for i := range n {
			g.Edges = append(g.Edges, [2]int{i, (i + 1) % n})
		}
		places, diameters := layOut(g), newExtent()
		for i, p := range places[:n/2] {
			diameters.add(math.Hypot(p.x-places[i+n/2].x, p.y-places[i+n/2].y))
		}
		assert.InEpsilon(t, diameters.hi, diameters.lo, 0.1)
	}
}

func TestTheGraphHasItsFinalWeights(t *testing.T) {
	r := open(t, simulate(t, "adpdd", "time.end=1"))
	last, err := r.Runs()[0].Row(r.Runs()[0].Len() - 1)
	require.NoError(t, err)
	assert.Subset(t, texts(t, figure(t, r, Settings{Kind: Graph})), []string{number(last.Blocks[3][0], 3), number(last.Blocks[3][1], 3)})

	// The slots of a path are 11 12, 21 22 23, 32 33.
	path := &record.Graph{Nodes: 3, Edges: [][2]int{{2, 1}, {0, 1}}}
	assert.Equal(t, []float64{27.5, 16.5}, edgeGains(path, []float64{11, 12, 21, 22, 23, 32, 33}))
}
