package report

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// legend is set in lines above what it explains, so it never covers data.
type legend []entry

type entry struct {
	label string
	style
}

const legendLine vg.Length = 11

// add adds an entry, unless there is one with its label and colour.
func (l *legend) add(label string, s style) {
	if !slices.ContainsFunc(*l, func(e entry) bool { return e.label == label && e.color == s.color }) {
		*l = append(*l, entry{label, s})
	}
}

func (e entry) keyWidth() vg.Length {
	switch {
	case e.width > 0 || e.shaded:
		return 16
	case e.glyph != noGlyph:
		return 7
	}
	return 0
}

// flow visits the entries with their offsets from the top left, and returns the height.
func (l legend) flow(width vg.Length, visit func(entry, vg.Point)) vg.Length {
	if len(l) == 0 {
		return 0
	}
	at := vg.Point{Y: -legendLine / 2}
	for _, e := range l {
		e.label = shorten(e.label, smallSize, width-e.keyWidth()-3)
		own := e.keyWidth() + 3 + textStyle(smallSize).Width(e.label)
		if at.X > 0 && at.X+own > width {
			at = vg.Point{Y: at.Y - legendLine}
		}
		visit(e, at)
		at.X += own + 9
	}
	return legendLine/2 - at.Y + 2
}

func (l legend) height(width vg.Length) vg.Length { return l.flow(width, func(entry, vg.Point) {}) }

func (l legend) draw(c draw.Canvas, topLeft vg.Point, width vg.Length) {
	label := textStyle(smallSize)
	label.YAlign = draw.YCenter
	l.flow(width, func(e entry, at vg.Point) {
		at = at.Add(topLeft)
		end := at.X + e.keyWidth()
		if e.shaded {
			c.FillPolygon(shade(e.color), []vg.Point{{X: at.X, Y: at.Y - 3}, {X: end, Y: at.Y - 3}, {X: end, Y: at.Y + 3}, {X: at.X, Y: at.Y + 3}})
		}
		if e.width > 0 {
			c.StrokeLine2(e.line(), at.X, at.Y, end, at.Y)
		}
		e.glyph.draw(c, vg.Point{X: (at.X + end) / 2, Y: at.Y}, e.color)
		c.FillText(label, vg.Point{X: end + 3, Y: at.Y}, e.label)
	})
}
