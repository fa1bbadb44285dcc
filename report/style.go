package report

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink   = color.NRGBA{0x1a, 0x1a, 0x1a, 0xff}
	grey  = color.NRGBA{0x66, 0x66, 0x66, 0xff}
	faint = color.NRGBA{0xec, 0xec, 0xec, 0xff}
	paper = color.NRGBA{0xff, 0xff, 0xff, 0xff}

	// palette is that of Okabe and Ito, "Color Universal Design", without its
	// yellow, which makes a poor line on white.
	palette = [...]color.NRGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
		{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff},
	}
	dashes = [...][]vg.Length{nil, {4.5, 2}, {5, 1.8, 1, 1.8}, {1.2, 1.8}}
)

// style is the look of a line, of glyphs or of a band, and of their key in a legend.
type style struct {
	color  color.NRGBA
	width  vg.Length // 0 for no line
	dashes []vg.Length
	glyph  glyph
	shaded bool
}

// solid returns the i-th style for lines that colour alone tells apart.
func solid(i int) style {
	return style{color: palette[i%len(palette)], width: 1.1, dashes: dashes[i/len(palette)%len(dashes)]}
}

// distinct returns the i-th style for lines that may coincide, or be printed in grey.
func distinct(i int) style {
	return style{color: palette[i%len(palette)], width: 1.1, dashes: dashes[i%len(dashes)]}
}

func (s style) line() draw.LineStyle {
	return draw.LineStyle{Color: s.color, Width: s.width, Dashes: s.dashes}
}

// shade is the colour of a band, through which other bands show.
func shade(c color.NRGBA) color.NRGBA {
	c.A = 0x2c
	return c
}

// mix returns the colour a share of the way from a to b.
func mix(a, b color.NRGBA, share float64) color.NRGBA {
	channel := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + share*(float64(b)-float64(a)))) }
	return color.NRGBA{channel(a.R, b.R), channel(a.G, b.G), channel(a.B, b.B), 0xff}
}

type glyph int

const (
	noGlyph glyph = iota
	dot
	square
	diamond
	wedgeUp
	wedgeDown
	ring
	cross
	star
	stroke
)

// marker returns the i-th glyph for points that may be printed in grey.
func marker(i int) glyph { return dot + glyph(i)%(ring-dot) }

func (g glyph) draw(c draw.Canvas, at vg.Point, tint color.NRGBA) {
	pen := draw.LineStyle{Color: tint, Width: 0.9}
	switch g {
	case dot:
		c.FillPolygon(tint, polygon(at, 16, 0, 2.1, 2.1))
	case square:
		c.FillPolygon(tint, polygon(at, 4, 0.125, 2.6, 2.6))
	case diamond:
		c.FillPolygon(tint, polygon(at, 4, 0, 2.8, 2.8))
	case wedgeUp:
		c.FillPolygon(tint, polygon(at, 3, 0, 2.8, 2.8))
	case wedgeDown:
		c.FillPolygon(tint, polygon(at, 3, 0.5, 2.8, 2.8))
	case ring:
		c.FillPolygon(tint, polygon(at, 16, 0, 2.6, 2.6))
		c.FillPolygon(paper, polygon(at, 16, 0, 1.7, 1.7))
	case star:
		c.FillPolygon(tint, polygon(at, 10, 0, 4.5, 1.8))
	case cross:
		c.StrokeLine2(pen, at.X-2.2, at.Y-2.2, at.X+2.2, at.Y+2.2)
		c.StrokeLine2(pen, at.X-2.2, at.Y+2.2, at.X+2.2, at.Y-2.2)
	case stroke:
		c.StrokeLine2(pen, at.X, at.Y-2.5, at.X, at.Y+2.5)
	}
}

// polygon has its corners at two radii in turn, the first so many turns from the top.
func polygon(center vg.Point, corners int, turns float64, even, odd vg.Length) []vg.Point {
	points := make([]vg.Point, corners)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * (turns + float64(i)/float64(corners)))
		points[i] = center.Add(vg.Point{X: vg.Length(sin), Y: vg.Length(cos)}.Scale(even))
		even, odd = odd, even
	}
	return points
}
