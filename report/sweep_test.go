package report

import (
	"bytes"
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/record"
)

// writeSweep sweeps y = gain·seed²·t over the gains 2 and 1 and three seeds. The last
// run fails at once, and the one before it converges halfway.
func writeSweep(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sweep.h5")
	w, err := record.CreateSweep(path, record.SweepHeader{Model: "system", Keys: []string{"params.gain", "seed"}})
	require.NoError(t, err)
	columns := []record.Column{{Name: "params.gain"}, {Name: "seed"}, {Name: "y"}, {Name: "status"}, {Name: "message", Text: []string{5: "no gain"}}}
	for i, status := range []record.Status{record.Done, record.Done, record.Done, record.Done, record.Converged, record.Failed} {
		gain, seed := float64(2-i/3), float64(i%3+1)
		end := map[record.Status]float64{record.Done: 1, record.Converged: 0.5}[status]
		for k, v := range []float64{gain, seed, gain * seed * seed * end} {
			columns[k].Values = append(columns[k].Values, v)
		}
		columns[3].Text = append(columns[3].Text, string(status))
		if status != record.Failed {
			require.NoError(t, w.Add(i, open(t, writePoints(t, status, point{0, 0}, point{end, gain * seed * seed * end})).Runs()[0].Reader))
		}
	}
	require.NoError(t, w.Close(record.Done, columns))
	return path
}

func TestBandsOverSeeds(t *testing.T) {
	f := figure(t, open(t, writeSweep(t)), Settings{})
	assert.Equal(t, []string{"gain = 2", "gain = 1"}, labels(f.legend))
	p := f.panels[0]
	require.Len(t, p.curves[0].points, poolNodes)
	for i, q := range p.curves[0].points {
		s := p.bands[0].slabs[i]
		require.InDeltaSlice(t, []float64{2 * q.x, 8 * q.x, 18 * q.x}, []float64{s.lo, q.y, s.hi}, 1e-12)
	}
	assert.Equal(t, point{1, 1.5}, p.curves[1].points[poolNodes-1], "the median of 1 and of 2, which is held")
	assert.Contains(t, f.Notes(), "A run that has converged keeps its last value.")
	assert.Contains(t, f.Notes(), "1 of 6 runs failed or did not finish; they count until their last rows.")
	assert.NotEmpty(t, texts(t, f))
}

func TestABandKeepsAPeakBetweenItsNodes(t *testing.T) {
	p := newPool(&axis{hi: 1}, false)
	p.add([]point{{0, 0}, {0.5001, 0}, {0.5002, 9}, {0.5003, 0}, {1, 0}}, false)
	assert.Equal(t, 9.0, p.slabs[poolNodes/2].hi)
}

func TestFinalValuesAgainstAKey(t *testing.T) {
	f := figure(t, open(t, writeSweep(t)), Settings{Kind: Final})
	p := f.panels[0]
	assert.Equal(t, "params.gain", p.x.label)
	require.Len(t, p.curves, 3)
	bar, line := p.curves[0].points, p.curves[2].points
	assert.Equal(t, []float64{2, 18}, []float64{bar[0].y, bar[2].y})
	assert.InDeltaSlice(t, []float64{1, 1.5, 2, 8}, []float64{line[0].x, line[0].y, line[1].x, line[1].y}, 1e-12)
	assert.Contains(t, f.Notes(), "1 of 6 runs failed or did not finish; they are left out.")
	assert.NotEmpty(t, texts(t, f))
}

func TestChoosingFromASweep(t *testing.T) {
	path := writeSweep(t)
	r := open(t, path)
	var page bytes.Buffer
	require.NoError(t, r.WritePage(t.Context(), &page, nil))
	assert.Contains(t, page.String(), "<td>8\n(2 to 18)</td>")
	assert.Contains(t, page.String(), "run 5 (gain = 1, seed = 3): no gain")
	assert.Contains(t, page.String(), "There are no verdicts")

	require.ErrorContains(t, r.Where("params.gain", "3"), "the values are 2, 1")
	require.ErrorContains(t, r.Where("params.gian", "2"), `did you mean "params.gain"`)
	require.NoError(t, r.Where("params.gain", "2.0"))
	assert.Len(t, figure(t, r, Settings{}).panels[0].curves, 1)
	_, err := r.Plot(t.Context(), &Settings{Kind: Phase})
	require.ErrorContains(t, err, "pick some")

	require.Error(t, r.Pick(5))
	require.NoError(t, r.Pick(0, 4))
	assert.Equal(t, []string{"gain = 2, seed = 1", "gain = 1, seed = 2"}, labels(figure(t, r, Settings{}).legend))

	_, err = Open(path, path)
	require.ErrorContains(t, err, "is a sweep")
}

func TestASummaryAloneGivesFinalValues(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sweep.h5")
	w, err := record.CreateSweep(path, record.SweepHeader{Model: "admm", Keys: []string{"params.law"}})
	require.NoError(t, err)
	require.NoError(t, w.Close(record.Done, []record.Column{
		{Name: "params.law", Text: []string{"fixed", "<b>"}},
		{Name: "status", Text: []string{"done", "converged"}},
		{Name: "t", Values: []float64{900, 40}},
		{Name: "steps", Values: []float64{900, 40}},
		{Name: "evals", Values: []float64{900, 40}},
		{Name: "y", Values: []float64{math.Inf(1), 1}},
	}))
	r := open(t, path)
	assert.Equal(t, []string{"1 of 2 runs ended with no finite y; they are left out."}, figure(t, r, Settings{Series: []string{"y"}}).Notes())
	f := figure(t, r, Settings{Series: []string{"t"}})
	assert.Subset(t, texts(t, f), []string{"fixed", "<b>", "iterations"})
	assert.Equal(t, []string{"1 of 2 runs had not converged at their end, and would take longer than shown."}, f.Notes())
}
