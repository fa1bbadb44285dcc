package report

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// panel is one pair of axes with what is drawn on them.
type panel struct {
	x, y     axis
	timed    bool // whether x is time
	bands    []band
	curves   []curve
	marks    []marks
	levels   []float64 // of the optimum
	legend   legend
	void     string   // what a value that is not finite means, if more than that
	network  *network // drawn in place of all the above but the legend
	raster   bool     // whether its marks are its data
	rowShare float64  // of the height, that a row of a raster has
	blank    bool     // whether no value can be shown
}

// curve is a line, glyphs, or both. A point without a place on the axes breaks the line.
type curve struct {
	style
	points []point
}

type band struct {
	color color.NRGBA
	slabs []slab
}

var (
	levelStyle = style{color: ink, width: 0.6, dashes: []vg.Length{1, 1.6}}
	belowStyle = style{color: grey, glyph: wedgeDown}
	voidStyle  = style{color: grey, glyph: cross}
)

// fit sets the axes that are not yet set, and explains the glyphs for values that
// have no place on them.
func (p *panel) fit() {
	if p.network != nil {
		return
	}
	if !p.x.fitted {
		xs := newExtent()
		for _, c := range p.curves {
			for _, q := range c.points {
				xs.add(q.x)
			}
		}
		p.x.fit(xs, 0.05)
	}
	ys := p.values()
	p.blank = ys.empty() && !p.raster
	for _, level := range p.levels {
		ys.add(level)
	}
	if !p.y.fitted {
		p.y.fit(ys, 0.05)
	}
	p.addStarts()
	for _, c := range p.curves {
		for _, q := range c.points {
			if s, lost := p.lost(q); lost && s.glyph == cross {
				p.legend.add(cmp.Or(p.void, "not finite"), s)
			} else if lost {
				p.legend.add("≤ 0", s)
			}
		}
	}
}

// limit fits the axes, and then cuts the vertical one to the given ends.
func (p *panel) limit(lo, hi *float64) error {
	if p.fit(); p.network != nil || p.raster || lo == nil && hi == nil {
		return nil
	}
	p.y.lo, p.y.hi = *cmp.Or(lo, &p.y.lo), *cmp.Or(hi, &p.y.hi)
	switch {
	case p.y.log && p.y.lo <= 0:
		return fmt.Errorf("the axis of %s is logarithmic, and cannot reach %g", plain(p.y.label), p.y.lo)
	case p.y.lo >= p.y.hi:
		return fmt.Errorf("all values of %s are outside the range", plain(p.y.label))
	}
	return nil
}

// values returns the extent of what is seen within the horizontal axis.
func (p *panel) values() extent {
	ys := newExtent()
	for _, c := range p.curves {
		if v, hidden := p.start(c); hidden {
			ys.add(v)
		}
		before := gap
		for _, q := range c.points {
			q.x = p.x.place(q.x)
			if inside(q.x) {
				ys.add(q.y)
			}
			for _, edge := range []float64{0, 1} {
				if share := (edge - before.x) / (q.x - before.x); share > 0 && share < 1 {
					ys.add(between(before.y, q.y, share, p.y.scale == Log))
				}
			}
			before = q
		}
	}
	for _, b := range p.bands {
		for _, s := range b.slabs {
			if inside(p.x.place(s.x0)) {
				ys.join(s.extent)
			}
		}
	}
	return ys
}

func inside(u float64) bool { return u >= 0 && u <= 1 }

// between returns the value a share of the way along a straight line from a to b.
func between(a, b, share float64, log bool) float64 {
	if log && a > 0 && b > 0 {
		return math.Exp((1-share)*math.Log(a) + share*math.Log(b))
	}
	return (1-share)*a + share*b
}

// lost reports whether q has a place in time but not in value, and how it is shown.
func (p *panel) lost(q point) (s style, lost bool) {
	if !finite(q.y) {
		return voidStyle, inside(p.x.place(q.x))
	}
	return belowStyle, p.y.log && q.y <= 0 && inside(p.x.place(q.x))
}

// axes returns the panel as a plot whose data will take about the given size.
func (p *panel) axes(size vg.Point) *plot.Plot {
	g := plot.New()
	g.BackgroundColor = nil
	g.Add(p)
	set := func(dst *plot.Axis, a *axis, length vg.Length, horizontal bool) {
		dst.Min, dst.Max, dst.Padding = 0, 1, 0
		dst.LineStyle = draw.LineStyle{Color: ink, Width: 0.6}
		dst.Tick.LineStyle, dst.Tick.Length = dst.LineStyle, 3
		label, ticks := a.ticks(length, horizontal)
		if p.blank && !horizontal {
			ticks = nil
		}
		dst.Label.Text, dst.Tick.Marker = shorten(label, labelSize, length+20), plot.ConstantTicks(ticks)
		small, large := textStyle(smallSize), textStyle(labelSize)
		dst.Tick.Label.Font, dst.Tick.Label.Handler, dst.Tick.Label.Color = small.Font, small.Handler, ink
		dst.Label.TextStyle.Font, dst.Label.TextStyle.Handler, dst.Label.TextStyle.Color = large.Font, large.Handler, ink
	}
	set(&g.X, &p.x, size.X, true)
	set(&g.Y, &p.y, size.Y, false)
	g.X.Label.Padding, g.Y.Label.Padding = 2, 2
	g.X.Tick.Label.YAlign, g.Y.Tick.Label.YAlign = -1.2, -0.68 // digits have no descenders
	if p.network != nil {
		g.HideAxes()
	}
	return g
}

// Plot implements [plot.Plotter].
func (p *panel) Plot(c draw.Canvas, g *plot.Plot) {
	if p.network != nil {
		p.network.draw(c)
		return
	}
	for _, t := range g.Y.Tick.Marker.Ticks(0, 1) {
		if y := c.Y(t.Value); !t.IsMinor() && t.Value > 0.01 && !p.raster {
			c.StrokeLine2(draw.LineStyle{Color: faint, Width: 0.5}, c.Min.X, y, c.Max.X, y)
		}
	}
	for _, b := range p.bands {
		p.drawBand(c, b)
	}
	for _, m := range p.marks {
		p.drawMarks(c, m)
	}
	for _, k := range p.curves {
		p.drawCurve(c, k)
	}
	for _, level := range p.levels {
		if u := p.y.place(level); inside(u) {
			c.StrokeLine2(levelStyle.line(), c.Min.X, c.Y(u), c.Max.X, c.Y(u))
		}
	}
	if p.blank {
		s := textStyle(smallSize)
		s.XAlign, s.Color = draw.XCenter, grey
		c.FillText(s, c.Center(), "no values to show")
	}
}

func (p *panel) drawBand(c draw.Canvas, b band) {
	var low, high []vg.Point
	fill := func() {
		if len(low) > 1 {
			slices.Reverse(high)
			c.FillPolygon(shade(b.color), c.ClipPolygonXY(append(simplified(low), simplified(high)...)))
		}
		low, high = nil, nil
	}
	for _, s := range b.slabs {
		lo, hi := p.y.place(s.lo), p.y.place(s.hi)
		if math.IsNaN(hi + p.x.place(s.x0)) {
			fill()
			continue
		}
		if math.IsNaN(lo) {
			lo = 0
		}
		for _, x := range []float64{s.x0, s.x1} {
			low = append(low, vg.Point{X: c.X(p.x.place(x)), Y: c.Y(lo)})
			high = append(high, vg.Point{X: c.X(p.x.place(x)), Y: c.Y(hi)})
		}
	}
	fill()
}

func (p *panel) drawCurve(c draw.Canvas, k curve) {
	var line []vg.Point
	end := func() {
		if k.width > 0 {
			strokeLine(c, k.style, line)
		}
		for _, at := range line {
			if k.glyph != noGlyph && c.Contains(at) {
				k.glyph.draw(c, at, k.color)
			}
		}
		line = line[:0]
	}
	flagged := vg.Length(math.Inf(-1))
	for _, q := range k.points {
		at := vg.Point{X: c.X(p.x.place(q.x)), Y: c.Y(p.y.place(q.y))}
		if finite(float64(at.X + at.Y)) {
			line = append(line, at)
			continue
		}
		end()
		if s, lost := p.lost(q); lost && max(at.X-flagged, flagged-at.X) > 6 {
			if at.Y, flagged = c.Min.Y+3, at.X; s.glyph == cross {
				at.Y = c.Max.Y - 3
			}
			s.glyph.draw(c, at, k.color)
		}
	}
	end()
}

func simplified(line []vg.Point) []vg.Point { return simplify([]vg.Point{line[0]}, line) }

// strokeLine draws what lies within c of a line, and a dot for a line without length.
func strokeLine(c draw.Canvas, s style, line []vg.Point) {
	if len(line) == 0 {
		return
	}
	if !slices.ContainsFunc(line, func(q vg.Point) bool { return q != line[0] }) {
		if c.Contains(line[0]) {
			c.FillPolygon(s.color, polygon(line[0], 12, 0, 1.5*s.width, 1.5*s.width))
		}
		return
	}
	// The rasterizer takes quadratic time on a path that zigzags, so paths are short.
	const piece = 64
	for _, part := range c.ClipLinesXY(line) {
		pen := s.line()
		for part = simplified(part); len(part) > 1; {
			n := min(len(part), piece)
			c.StrokeLines(pen, part[:n])
			for i := 1; i < n && pen.Dashes != nil; i++ {
				pen.DashOffs += distance(part[i-1], part[i])
			}
			part = part[n-1:]
		}
	}
}

func distance(a, b vg.Point) vg.Length {
	return vg.Length(math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)))
}
