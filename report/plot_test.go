package report

import (
	"bytes"
	"context"
	"image"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/vg"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/record"
)

func TestDefaultFigures(t *testing.T) {
	for example, want := range map[string][]string{
		"adpdd":         {"x", "error measures", "θ", "eigenvalues of L"},
		"adaptiveflow":  {"x", "error measures", "σ", "objective"},
		"admm":          {"x", "error measures", "gains", "objective"},
		"bouncing-ball": {"h", "v", "energy"},
	} {
		f := figure(t, open(t, simulate(t, example)), Settings{})
		var got []string
		for _, p := range f.panels {
			got = append(got, plain(p.y.label))
			assert.Equal(t, p.y.label == "error measures", p.y.log, example)
		}
		assert.Equal(t, want, got)
		assert.Empty(t, f.Notes())
		assert.NotEmpty(t, texts(t, f))
	}
}

func TestJumpsAreMarkedWhenTheBallLands(t *testing.T) {
	r := open(t, simulate(t, "bouncing-ball"))
	p := figure(t, r, Settings{From: new(2.0), To: new(5.0)}).panels[0]
	assert.Equal(t, []string{"jump"}, labels(p.legend))
	assert.Empty(t, p.marks[0].at)
	assert.InDeltaSlice(t, []float64{2.6, 3.88, 4.904}, p.marks[1].at, 1e-6)
	assert.Equal(t, []float64{2, 5}, []float64{p.x.lo, p.x.hi})
	assert.InDelta(t, 3, p.values().hi, 1e-3, "the height at t = 2, not an earlier one")

	portrait := figure(t, r, Settings{Kind: Phase}).panels[0]
	first := portrait.curves[0].points[1:3]
	assert.InDeltaSlice(t, []float64{0, -10, 0, 8}, []float64{first[0].x, first[0].y, first[1].x, first[1].y}, 1e-6)
}

func TestSwitchesAndOverlay(t *testing.T) {
	r := open(t, simulate(t, "adpdd"), simulate(t, "adpdd", "params.gain=0"))
	r.Runs()[0].Label, r.Runs()[1].Label = "adaptive", "fixed"
	f := figure(t, r, Settings{Series: []string{"lambda2"}, Time: Log})
	assert.Equal(t, []string{"adaptive", "fixed", "switch"}, labels(f.legend))
	p := f.panels[0]
	assert.Len(t, p.marks[0].at, r.Runs()[0].NumEvents())
	assert.NotEqual(t, p.curves[0].color, p.curves[1].color)
	assert.NotEqual(t, p.curves[0].dashes, p.curves[1].dashes)
	for _, q := range p.curves[1].points {
		require.InDelta(t, 1, q.y, 1e-8, "λ₂ of a path of three")
	}
}

func TestSpectrumOfARing(t *testing.T) {
	r := open(t, simulate(t, "adpdd-random", "graph={kind: ring, nodes: 10}", "params.gain=0", "time.end=1"))
	var got, want []float64
	for k, c := range figure(t, r, Settings{Kind: Spectrum}).panels[0].curves {
		got, want = append(got, c.points[len(c.points)-1].y), append(want, 2-2*math.Cos(2*math.Pi*float64(k+1)/10))
	}
	slices.Sort(got)
	slices.Sort(want)
	assert.Len(t, got, 9)
	assert.InDeltaSlice(t, want, got, 1e-8)
}

func TestTimeIsLogarithmicOnlyForAnEarlyTransient(t *testing.T) {
	r := open(t, simulate(t, "robertson"))
	assert.True(t, figure(t, r, Settings{}).panels[0].x.log)
	assert.False(t, figure(t, r, Settings{Time: Linear}).panels[0].x.log)
	assert.False(t, figure(t, open(t, simulate(t, "thermostat")), Settings{}).panels[0].x.log)
	creeping := figure(t, open(t, simulate(t, "adaptiveflow-huber")), Settings{})
	assert.True(t, creeping.panels[0].x.log, "σ rises to the end, but x settles at once")

	late := open(t, writePoints(t, record.Done, point{0, 9}, point{1, 2}, point{10, 1}))
	p := figure(t, late, Settings{Time: Log}).panels[0]
	assert.Equal(t, []string{"at t = 0"}, labels(p.legend))
	assert.Greater(t, p.y.hi, 9.0)
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestAMillionRowsKeepTheirPeaks(t *testing.T) {
	r := open(t, write(t, system(2), record.Done, 1e6, func(k int, y []float64) float64 {
		y[0], y[1] = math.Sincos(float64(k) / 100)
		switch k {
		case 123_457:
			y[0] = 7
		case 765_431:
			y[0] = -5
		}
		return float64(k)
	}))
	for _, s := range []Settings{{Series: []string{"y[1]"}}, {Kind: Phase, Series: []string{"y[2],y[1]"}}} {
		var f *Figure
		assert.Less(t, allocated(func() { f = figure(t, r, s) }), uint64(6e6), "one column alone takes 8 MB")
		e := f.panels[0].values()
		assert.Equal(t, []float64{-5, 7}, []float64{e.lo, e.hi})
		assert.Less(t, len(f.svg()), 200_000)
	}
}

func TestABandSpansAllOfALargeNetwork(t *testing.T) {
	r := open(t, write(t, system(20_000, 2), record.Done, 30, func(k int, y []float64) float64 {
		clear(y)
		y[2*12_345+1] = float64(k % 17)
		return float64(k)
	}))
	f := figure(t, r, Settings{})
	p := f.panels[0]
	assert.Len(t, p.curves, 24)
	assert.Zero(t, p.bands[0].slabs[16].hi)
	assert.Equal(t, 16.0, p.bands[1].slabs[16].hi)
	assert.Equal(t, []string{"y: the shading spans all 40000 entries, and 24 have lines."}, f.Notes())
	assert.Equal(t, 16.0, figure(t, r, Settings{Series: []string{"y[12346, 2]"}}).panels[0].values().hi)
}

func TestAwkwardRuns(t *testing.T) {
	nan, huge := math.NaN(), math.MaxFloat64
	for name, c := range map[string]struct {
		status record.Status
		points []point
		want   string // with a log axis
	}{
		"no rows":    {record.Running, nil, "The run has no rows."},
		"one row":    {record.Failed, []point{{0, 1}}, "= 0: failed."},
		"killed":     {record.Running, []point{{0, 1}, {1, 2}}, "= 1: killed or still running."},
		"constant":   {record.Done, []point{{0, 3}, {1, 3}}, "10"},
		"zeros":      {record.Done, []point{{0, 0}, {1, 0}}, "−1.0"},
		"negative":   {record.Done, []point{{0, 1}, {1, -1}, {2, 0}, {3, 1e-9}}, "≤ 0"},
		"gaps":       {record.Done, []point{{0, 1}, {1, nan}, {2, math.Inf(1)}, {3, 2}}, "not finite"},
		"all NaN":    {record.Done, []point{{0, nan}, {1, nan}}, "no values to show"},
		"huge":       {record.Done, []point{{0, -huge}, {1, huge}, {2, 5e-324}}, "−200"},
		"tiny":       {record.Done, []point{{0, 5e-324}, {1e-300, 1e-320}}, "y"},
		"backward":   {record.Done, []point{{0, 1}, {-1, 2}, {-2, 3}}, "−2.0"},
		"late digit": {record.Done, []point{{1e9, 1}, {1e9 + 1, 1 + 1e-9}}, "− 1"},
	} {
		t.Run(name, func(t *testing.T) {
			r := open(t, writePoints(t, c.status, c.points...))
			assert.Contains(t, texts(t, figure(t, r, Settings{Values: Log})), c.want)
			assert.NotEmpty(t, texts(t, figure(t, r, Settings{Kind: Phase, Series: []string{"y,y"}})))
			f := figure(t, r, Settings{DPI: 50})
			assert.NotEmpty(t, texts(t, f))
			for _, q := range c.points {
				assert.Equal(t, finite(q.y), inside(f.panels[0].y.place(q.y)), q)
			}
			require.NoError(t, f.Write(new(bytes.Buffer), PNG))
			require.NoError(t, r.WritePage(t.Context(), new(bytes.Buffer), nil))
		})
	}
}

func TestRefusals(t *testing.T) {
	r := open(t, simulate(t, "adaptiveflow", "time.end=1"))
	for want, s := range map[string]Settings{
		`did you mean "errors"`:     {Kind: "error"},
		`did you mean "residual"`:   {Series: []string{"residul"}},
		"from 1 to 5":               {Series: []string{"x[0,1]"}},
		"takes 2 indices":           {Series: []string{"x[1]"}},
		"there are: x, v":           {Series: []string{"nothing[1"}},
		"needs two series":          {Kind: Phase, Series: []string{"x"}},
		"pairs them":                {Kind: Phase, Series: []string{"x,sigma"}},
		"does not apply":            {Kind: Spectrum},
		"only a sweep":              {Key: "seed"},
		"is empty":                  {From: new(1.0), To: new(0.5)},
		"which go from 0 to 1":      {From: new(2.0)},
		"must be finite":            {To: new(math.NaN())},
		"from 1 to 50 inches":       {Width: 3},
		"inches high for its panel": {Height: vg.Inch},
	} {
		_, err := r.Plot(t.Context(), &s)
		require.ErrorContains(t, err, want)
	}
	require.ErrorContains(t, figure(t, r, Settings{Width: 50 * vg.Inch}).Write(new(bytes.Buffer), PNG), "million pixels")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := r.Plot(ctx, nil)
	require.ErrorIs(t, err, context.Canceled)
}

// markup is what a user might type that means something in HTML, XML or our labels.
const markup = `</text></svg><script>document.title="x"</script><b>&amp; $\frac{`

func TestTextStaysText(t *testing.T) {
	r := open(t, writePoints(t, record.Done, point{0, 1}))
	f := figure(t, r, Settings{Title: markup + superscript + "\x00\xff", Width: 9 * vg.Inch})
	assert.Contains(t, texts(t, f), markup+"\uFFFD\uFFFD\uFFFD")
	long := texts(t, figure(t, r, Settings{Title: strings.Repeat("long ", 500)}))[0]
	assert.Less(t, textStyle(titleSize).Width(long), 4.8*vg.Inch)
}

func decode(t *testing.T, data []byte) image.Image {
	t.Helper()
	img, err := png.Decode(bytes.NewReader(data))
	require.NoError(t, err)
	return img
}

// Poppler's picture of the PDF must be our own PNG, with its Greek and its shading.
func TestPDFLooksLikePNG(t *testing.T) {
	pdftoppm := testenv.Tool(t, "pdftoppm")
	r := open(t, write(t, system(200), record.Done, 5, func(k int, y []float64) float64 {
		y[1], y[2] = float64(k), -1
		return float64(k)
	}))
	f := figure(t, r, Settings{Title: "λ θ − ≤ Ψ", Width: 3 * vg.Inch, Height: 2 * vg.Inch})
	var own, pdf bytes.Buffer
	require.NoError(t, f.Write(&own, PNG))
	require.NoError(t, f.Write(&pdf, PDF))
	path := filepath.Join(t.TempDir(), "f.pdf")
	require.NoError(t, os.WriteFile(path, pdf.Bytes(), 0o666))
	out, err := exec.Command(pdftoppm, "-r", "300", "-png", path).Output()
	require.NoError(t, err)
	a, b := decode(t, own.Bytes()), decode(t, out)
	require.Equal(t, image.Rect(0, 0, 900, 600), a.Bounds())
	require.Equal(t, a.Bounds(), b.Bounds())

	const tile = 30
	for i := range 900 / tile * 600 / tile {
		difference := 0.0
		for j := range tile * tile {
			x, y := i%(900/tile)*tile+j%tile, i/(900/tile)*tile+j/tile
			redA, _, _, _ := a.At(x, y).RGBA()
			redB, _, _, _ := b.At(x, y).RGBA()
			difference += (float64(redA) - float64(redB)) / 0xffff / tile / tile
		}
		require.Less(t, math.Abs(difference), 0.06, "tile %d", i)
	}
}
