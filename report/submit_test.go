package report

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"

	"github.com/saddleflow/saddleflow/record"
)

// writeNetwork makes a run of three agents to t = 1000, with the error 2^−t/100 and
// the metric sent = 2t. Agent 1 sends at each t, agent 3 at each hundredth.
func writeNetwork(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "net.h5")
	w, err := record.Create(path, record.Header{
		Model: "mine", Blocks: []record.Block{{Name: "x", Shape: []int{3, 1}}}, Metrics: []string{"error", "sent"},
		Graph: &record.Graph{Nodes: 3, Edges: [][2]int{{0, 1}, {1, 2}}},
	})
	require.NoError(t, err)
	for k := range 1001 {
		now := float64(k)
		err = errors.Join(err, w.Append(record.Row{T: now, Blocks: [][]float64{{1, 2, now}}, Metrics: []float64{math.Exp2(-now / 100), 2 * now}}), w.Event(now, "send[1]"))
		if k%100 == 50 {
			err = errors.Join(err, w.Event(now, "send[3]"))
		}
	}
	require.NoError(t, errors.Join(err, w.Close(record.Outcome{Status: record.Done})))
	return path
}

func TestAgainstAMetric(t *testing.T) {
	r := open(t, writeNetwork(t))
	p := figure(t, r, Settings{Against: "sent", Series: []string{"error"}}).panels[0]
	assert.Equal(t, axis{label: "sent", against: "sent", fitted: true, hi: 2000}, p.x)
	require.Greater(t, len(p.curves[0].points), 100)
	for _, q := range p.curves[0].points {
		require.InEpsilon(t, math.Exp2(-q.x/200), q.y, 1e-12)
	}
	for against, want := range map[string]string{"error": "never falls", "x": "not a metric", "snet": `did you mean "sent"`} {
		_, err := r.Plot(t.Context(), &Settings{Against: against})
		require.ErrorContains(t, err, want)
	}
	both := open(t, writeNetwork(t), writePoints(t, record.Done, point{0, 1}))
	assert.Contains(t, strings.Join(figure(t, both, Settings{Against: "sent"}).Notes(), " "), "has no sent, and is left out")
}

func TestRasterAndMarksKeepTheirGaps(t *testing.T) {
	r := open(t, writeNetwork(t))
	f := figure(t, r, Settings{Kind: Events, Width: 8.8 * vg.Centimeter})
	rows := f.panels[0].marks
	require.Len(t, rows, 3)
	assert.Empty(t, rows[1].at)
	assert.Equal(t, []float64{50, 150, 250, 350, 450, 550, 650, 750, 850, 950}, rows[2].at)
	assert.InDelta(t, 130, len(rows[0].at), 30)
	assert.Equal(t, []string{"Marks that would touch are thinned."}, f.Notes())

	f = figure(t, r, Settings{Kind: Errors})
	at := f.panels[0].marks[0].at
	require.Greater(t, len(at), 50)
	for k := 1; k < len(at); k++ {
		require.GreaterOrEqual(t, (at[k]-at[k-1])/1000*float64(f.dataWidth()), 3.0)
	}
	assert.Contains(t, labels(f.panels[0].legend), "switch (thinned)")
	assert.Empty(t, figure(t, r, Settings{Kind: Errors, NoMarks: true}).panels[0].marks)
}

func TestTheUsersWords(t *testing.T) {
	r := open(t, writeNetwork(t), writePoints(t, record.Done, point{0, 1}))
	s := Settings{
		Series: []string{"error"}, XLabel: "round $k$", YLabels: []string{`$\|e\|$`}, Legend: []string{"ours", "theirs", ""},
		NoNotes: true, Min: new(0.1),
	}
	f := figure(t, r, s)
	assert.Equal(t, []string{"ours", "theirs"}, labels(f.legend))
	assert.Equal(t, 0.1, f.panels[0].y.lo)
	assert.Subset(t, texts(t, f), []string{"round", "k", "‖", "e"})
	require.NotEmpty(t, f.Notes())
	assert.NotContains(t, texts(t, f), f.Notes()[0])

	s.Legend = append(s.Legend, "one too many")
	_, err := r.Plot(t.Context(), &s)
	require.ErrorContains(t, err, "4 names for the 3 entries")
}

func TestOwnErrorGetsALogAxisUnlessItHasASign(t *testing.T) {
	for last, log := range map[float64]bool{1e-6: true, -1e-6: false} {
		h := record.Header{Blocks: []record.Block{{Name: "tracking_error"}}}
		path := write(t, h, record.Done, 4, func(k int, y []float64) float64 {
			y[0] = []float64{0, 1, 1e-3, last}[k]
			return float64(k)
		})
		assert.Equal(t, log, figure(t, open(t, path), Settings{}).panels[0].y.log)
	}
}

func TestFormulas(t *testing.T) {
	for source, want := range map[string]string{
		`$\|x_i-x^\star\|_2$ (m)`:        "‖xi − x^⋆‖2 (m)",
		`$\alpha=-10^{-3}$`:              "α = −10^−3",
		`$\frac{a+b}{2}<\frac1N\sqrt n$`: "(a + b)/2 < (1/N)√n",
		`$\text{per agent}$, \$1`:        "per agent, $1",
		`$5 or $6`:                       `$5 or $6`,
	} {
		f := new(Figure)
		assert.Equal(t, want, plain(f.written(source)))
		assert.Empty(t, f.notes)
	}
	for _, source := range []string{`$\foo$`, `$x^$`, `${x$`, `$x}$`} {
		f := new(Figure)
		assert.Equal(t, source, f.written(source))
		assert.Len(t, f.notes, 1)
	}
	width := func(source string) vg.Length { return textStyle(9).Width(new(Figure).written(source)) }
	assert.Equal(t, width(`$x^{long}$`), width(`$x_i^{long}$`), "scripts stand above each other")
}

func TestEverySymbolHasAGlyph(t *testing.T) {
	style := textStyle(9)
	for _, table := range []map[string]string{greek, signs, operators, relations, accents} {
		for name, s := range table {
			style.Handler.(typesetter).pieces(italic+s, style.Font, func(face font.Face, _ vg.Point, piece string) {
				assert.True(t, has(face.Face, []rune(piece)[0]), name)
			})
		}
	}
}

func TestNoFormulaUpsetsTheTypesetter(t *testing.T) {
	parts := rapid.SampledFrom([]string{"x", "_", "^", "{", "}", `\`, `\bar`, `\frac`, `\text`, `\mathbf`, " ", "$", "-", "é", accent})
	rapid.Check(t, func(t *rapid.T) {
		label := new(Figure).written(fmt.Sprintf("$%s$", strings.Join(rapid.SliceOf(parts).Draw(t, "parts"), "")))
		require.True(t, finite(float64(textStyle(9).Width(label))))
	})
}
