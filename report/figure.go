package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const mostPanels = 12

// Figure is a finished picture. It no longer needs the files that it was made from.
type Figure struct {
	title   string
	legend  legend // what holds for all panels
	panels  []*panel
	notes   []string
	noNotes bool

	width, height vg.Length
	dpi           int
	columns       int
}

// Size returns the width and the height of the figure.
func (f *Figure) Size() (width, height vg.Length) { return f.width, f.height }

// Notes returns the sentences beneath the panels, which say what is not shown and
// how runs ended that did not end well.
func (f *Figure) Notes() []string {
	notes := make([]string, len(f.notes))
	for i, note := range f.notes {
		notes[i] = plain(note)
	}
	return notes
}

func (f *Figure) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(f.notes, note) {
		f.notes = append(f.notes, note)
	}
}

// The spaces of a figure.
const (
	margin    vg.Length = 5
	gutter    vg.Length = 12
	noteLine  vg.Length = 9
	axisWidth vg.Length = 40 // about what a vertical axis takes
	axisDepth vg.Length = 28 // and a horizontal one
)

// finish fits the axes, and chooses the size where the settings leave it open.
func (f *Figure) finish(s *Settings) error {
	for _, p := range f.panels {
		if err := p.limit(s.Min, s.Max); err != nil {
			return err
		}
	}
	f.title, f.noNotes, f.dpi, f.columns = f.written(s.Title), s.NoNotes, cmp.Or(s.DPI, 300), 1
	if n := len(f.panels); n > 1 && n != 3 && (s.Width == 0 || s.Width >= 5*vg.Inch) {
		f.columns = 2
	}
	f.width = cmp.Or(s.Width, []vg.Length{4.8 * vg.Inch, 7 * vg.Inch}[f.columns-1])
	f.thinMarks()
	if err := f.relabel(s); err != nil {
		return err
	}
	aspect := vg.Length(0.6)
	if len(f.panels) > 1 && f.columns == 1 {
		aspect = 0.36
	} else if s.Kind == Phase || s.Kind == Graph {
		aspect = 0.8
	}
	rows := vg.Length(f.rows())
	f.height = cmp.Or(s.Height, f.overhead()+rows*max(aspect*f.dataWidth(), 60))
	if least := f.overhead() + rows*25; f.height < least {
		return fmt.Errorf("at this width the figure must be at least %.1f inches high for its panels and legends", least/vg.Inch+0.05)
	}
	return nil
}

// relabel puts the user's words on the axes and in the legends.
func (f *Figure) relabel(s *Settings) error {
	if len(s.YLabels) > len(f.panels) {
		return fmt.Errorf("there are %d labels for the vertical axes of %d panels", len(s.YLabels), len(f.panels))
	}
	legends := []*legend{&f.legend}
	for i, p := range f.panels {
		p.x.label = cmp.Or(f.written(s.XLabel), p.x.label)
		if i < len(s.YLabels) {
			p.y.label = cmp.Or(f.written(s.YLabels[i]), p.y.label)
		}
		legends = append(legends, &p.legend)
	}
	names := s.Legend
	for _, l := range legends {
		*l = slices.Clone(*l)
		for k := 0; k < len(*l) && len(names) > 0; k++ {
			(*l)[k].label, names = f.written(names[0]), names[1:]
		}
		*l = slices.DeleteFunc(*l, func(e entry) bool { return e.label == "" || s.NoLegend })
	}
	if len(names) > 0 {
		return fmt.Errorf("there are %d names for the %d entries of the legends", len(s.Legend), len(s.Legend)-len(names))
	}
	return nil
}

func (f *Figure) rows() int { return (len(f.panels) + f.columns - 1) / f.columns }

func (f *Figure) cellWidth() vg.Length {
	return (f.width - 2*margin + gutter) / vg.Length(f.columns)
}

func (f *Figure) dataWidth() vg.Length { return max(f.cellWidth()-gutter-axisWidth, 20) }

func (f *Figure) noteLines() []string {
	if f.noNotes {
		return nil
	}
	return wrap(strings.Join(f.notes, " "), noteSize, f.width-2*margin)
}

// headroom is the height above a row of panels, for their legends.
func (f *Figure) headroom(row int) vg.Length {
	var height vg.Length
	for _, p := range f.panels[row*f.columns : min((row+1)*f.columns, len(f.panels))] {
		height = max(height, p.legend.height(f.dataWidth()))
	}
	return height + 5
}

// heading is the height of the title and the common legend.
func (f *Figure) heading() vg.Length {
	height := f.legend.height(f.width - 2*margin - axisWidth)
	if f.title != "" {
		height += titleSize + 5
	}
	return height
}

// overhead is the height of all but the data.
func (f *Figure) overhead() vg.Length {
	height := 2*margin + f.heading() + vg.Length(len(f.noteLines()))*noteLine
	for row := range f.rows() {
		height += f.headroom(row) + axisDepth
	}
	return height
}

// Draw draws the figure from the lower left corner of c, at its own size.
func (f *Figure) Draw(canvas vg.Canvas) {
	c := draw.NewCanvas(canvas, f.width, f.height)
	c.SetColor(paper)
	c.Fill(c.Path())
	top := f.height - margin
	if f.title != "" {
		s := textStyle(titleSize)
		s.XAlign, s.YAlign = draw.XCenter, draw.YTop
		c.FillText(s, vg.Point{X: f.width / 2, Y: top}, shorten(f.title, titleSize, f.width-2*margin))
	}
	top -= f.heading()
	f.drawPanels(c, top)
	s, lines := textStyle(noteSize), f.noteLines()
	s.Color = grey
	for i, line := range lines {
		c.FillText(s, vg.Point{X: margin, Y: margin - 2 + vg.Length(len(lines)-1-i)*noteLine}, line)
	}
}

// drawPanels gives the data of all panels one height, and those of a column one width.
func (f *Figure) drawPanels(c draw.Canvas, top vg.Length) {
	size := vg.Point{X: f.dataWidth(), Y: (f.height - f.overhead()) / vg.Length(f.rows())}
	plots, insets := make([]*plot.Plot, len(f.panels)), make([]vg.Length, len(f.panels))
	left, right := make([]vg.Length, f.columns), make([]vg.Length, f.columns)
	for i, p := range f.panels {
		plots[i] = p.axes(size)
		trial := draw.NewCanvas(c.Canvas, f.cellWidth()-gutter, size.Y+axisDepth)
		data := plots[i].DataCanvas(trial)
		insets[i] = data.Min.X
		left[i%f.columns] = max(left[i%f.columns], data.Min.X)
		right[i%f.columns] = max(right[i%f.columns], trial.Max.X-data.Max.X)
	}
	width := f.width - 2*margin - axisWidth
	f.legend.draw(c, vg.Point{X: margin + min(left[0], axisWidth), Y: top + f.legend.height(width)}, width)
	for i, p := range f.panels {
		row, column := i/f.columns, i%f.columns
		if column == 0 {
			top -= f.headroom(row)
		}
		edge := margin + vg.Length(column)*f.cellWidth()
		want := vg.Rectangle{
			Min: vg.Point{X: edge + left[column], Y: top - size.Y},
			Max: vg.Point{X: max(edge+f.cellWidth()-gutter-right[column], edge+left[column]+10), Y: top},
		}
		if p.network != nil {
			want.Min.Y -= axisDepth - 5
		}
		plots[i].Y.Label.Padding += left[column] - insets[i] // lines up the labels
		plots[i].Draw(around(plots[i], c, want))
		indent := min(left[column], axisWidth)
		p.legend.draw(c, vg.Point{X: edge + indent, Y: top + 3 + p.legend.height(size.X)}, size.X)
		if column == f.columns-1 {
			top -= size.Y + axisDepth
		}
	}
}

// around returns the canvas on which a plot puts its data in the given rectangle.
func around(g *plot.Plot, c draw.Canvas, want vg.Rectangle) draw.Canvas {
	c.Rectangle = vg.Rectangle{Min: want.Min.Sub(vg.Point{X: axisWidth, Y: axisDepth}), Max: want.Max}
	// The margins that a plot keeps for its labels depend a little on its size.
	for range 4 {
		got := g.DataCanvas(c)
		c.Min, c.Max = c.Min.Add(want.Min.Sub(got.Min)), c.Max.Add(want.Max.Sub(got.Max))
	}
	return c
}
