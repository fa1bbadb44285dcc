package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/record"
)

// errInapplicable is the cause for a kind of figure that these results do not have.
var errInapplicable = errors.New("no such figure")

// builder is the state of one call of Plot.
type builder struct {
	*Figure
	ctx       context.Context
	settings  Settings
	runs      []Run
	time      axis
	firstTime float64 // the least positive one
}

// Plot makes a figure. Several runs are overlaid, and told apart by colour and dashes.
func (r *Results) Plot(ctx context.Context, settings *Settings) (*Figure, error) {
	b := &builder{Figure: new(Figure), ctx: ctx, settings: *cmp.Or(settings, &Settings{}), runs: r.runs}
	if b.settings.Against == "t" {
		b.settings.Against = ""
	}
	if b.settings.Kind == "" && (b.settings.Key != "" || r.sweep != nil && len(r.sweep.Indices()) == 0) {
		b.settings.Kind = Final
	}
	b.settings.Kind = cmp.Or(b.settings.Kind, Overview)
	if err := b.settings.check(); err != nil {
		return nil, err
	}
	var err error
	if r.sweep != nil {
		err = b.plotSweep(r.sweep)
	} else {
		err = b.plotRuns()
	}
	if len(b.runs) == 1 && len(b.panels) > 0 { // a few glyphs need no line of their own
		b.panels[0].legend, b.legend = append(b.panels[0].legend, b.legend...), nil
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	if len(b.panels) > mostPanels {
		return nil, fmt.Errorf("a figure has at most %d panels, not %d", mostPanels, len(b.panels))
	}
	if err := b.finish(&b.settings); err != nil {
		return nil, err
	}
	return b.Figure, nil
}

func (b *builder) plotRuns() error {
	if b.settings.Kind == Final || b.settings.Key != "" {
		return fmt.Errorf("%w: only a sweep has final values against a key", errInapplicable)
	}
	if err := b.noteEndings(); err != nil {
		return err
	}
	if b.settings.Kind == Graph {
		return b.plotGraphs()
	}
	times, err := b.timeRuns()
	if err != nil {
		return err
	}
	if b.time, err = times.axis(&b.settings); err != nil {
		return err
	}
	b.firstTime = times.positive
	switch b.settings.Kind {
	case Phase:
		return b.plotPhases()
	case Events:
		return b.plotRasters()
	}
	readers := make([]*record.Reader, len(b.runs))
	for i, run := range b.runs {
		readers[i] = run.Reader
	}
	lists, err := b.contents(readers, b.overlaid())
	if err != nil {
		return err
	}
	raster := b.settings.Kind == Overview && len(b.settings.Series) == 0 && !b.overlaid() && hasAgentEvents(readers[0])
	if !raster {
		return b.plotTimes(lists)
	}
	b.settings.NoMarks = true // the raster says more
	if err := b.plotTimes(lists[:min(len(lists), 3)]); err != nil {
		return err
	}
	return b.addRaster(b.runs[0])
}

// timeRuns gathers the times of the runs and names them in the legend. It leaves
// out those that lack the series which stands for time.
func (b *builder) timeRuns() (*timeline, error) {
	times, named := &timeline{against: b.settings.Against}, b.overlaid()
	var kept []Run
	var absent error
	for _, run := range b.runs {
		if err := times.add(b.ctx, run.Reader); errors.Is(err, errAbsent) {
			absent = err
			b.note("%s has no %s, and is left out.", b.written(run.Label), literal(times.against))
			continue
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", run.Label, err)
		}
		if named {
			b.legend = append(b.legend, entry{b.written(run.Label), distinct(len(kept))})
		}
		kept = append(kept, run)
	}
	if b.runs = kept; kept == nil {
		return nil, absent
	}
	return times, nil
}

// progress reports that so many of all the panels are done.
func (b *builder) progress(panels int) {
	if b.settings.Progress != nil {
		b.settings.Progress(float64(len(b.panels)) / float64(panels))
	}
}

func (b *builder) overlaid() bool { return len(b.runs) > 1 }

// bins is how finely time is divided: to a quarter point, or a pixel at 300 dpi.
func (b *builder) bins() int { return 4 * int(cmp.Or(b.settings.Width, 300)) }

func (b *builder) noteEndings() error {
	for _, run := range b.runs {
		name := "The run"
		if b.overlaid() {
			name = b.written(run.Label)
		}
		if run.Len() == 0 {
			b.note("%s has no rows.", name)
		} else if !sound(run.Outcome.Status) {
			c := newCursor(run.T())
			b.note("%s ends at %s = %s: %s.", name, timeLabel(run.Reader), number(c.at(run.Len()-1), 5), literal(statusText(run.Outcome.Status)))
			if c.err != nil {
				return c.err
			}
		}
	}
	return nil
}

// timeline gathers what decides the axis of time for some runs.
type timeline struct {
	extent
	against string
	labels  []string
}

func timeLabel(run *record.Reader) string {
	if iterates(run) {
		return "iteration"
	}
	return symbol("t")
}

func (t *timeline) add(ctx context.Context, run *record.Reader) error {
	if t.labels == nil {
		t.extent = newExtent()
	}
	label := timeLabel(run)
	if t.against != "" {
		if err := checkRising(ctx, run, t.against); err != nil {
			return err
		}
		label = title(run, t.against)
	}
	if !slices.Contains(t.labels, label) {
		t.labels = append(t.labels, label)
	}
	if run.Len() == 0 {
		return nil
	}
	c := newClock(run, t.against)
	t.join(c.span())
	return c.err
}

func (t *timeline) axis(s *Settings) (axis, error) {
	a := axis{label: strings.Join(t.labels, " or "), scale: s.Time, against: t.against, whole: slices.Equal(t.labels, []string{"iteration"})}
	e := t.extent
	if s.From != nil {
		e.lo = *s.From
	}
	if s.To != nil {
		e.hi = *s.To
	}
	if e.lo > 0 {
		e.positive = e.lo
	}
	if !t.empty() && (e.lo > t.hi || e.hi < t.lo) {
		return a, fmt.Errorf("the time range is outside the rows, which go from %g to %g", t.lo, t.hi)
	}
	if e.positive > e.hi {
		if s.Time == Log && t.lo < t.hi {
			return a, errors.New("a logarithmic axis of time needs rows after t = 0")
		}
		a.scale = Linear
	}
	a.fit(e, 0)
	return a, nil
}
