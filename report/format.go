package report

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"path/filepath"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a file format for figures.
type Format string

// The formats.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
)

// FormatOf returns the format that the ending of a file's name stands for.
func FormatOf(path string) (Format, error) {
	format := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	if format != PNG && format != SVG && format != PDF {
		return "", fmt.Errorf("%s: the name of a figure must end in .png, .svg or .pdf", path)
	}
	return format, nil
}

// Write writes the figure to w.
func (f *Figure) Write(w io.Writer, format Format) error {
	switch format {
	case PNG:
		const mostPixels = 100e6
		if pixels := f.width.Dots(float64(f.dpi)) * f.height.Dots(float64(f.dpi)); pixels > mostPixels {
			return fmt.Errorf("the figure would have %.0f million pixels, and the limit is %.0f million; lower its size or resolution", pixels/1e6, mostPixels/1e6)
		}
		c := vgimg.NewWith(vgimg.UseWH(f.width, f.height), vgimg.UseDPI(f.dpi))
		f.Draw(c)
		return png.Encode(w, c.Image())
	case SVG:
		_, err := w.Write(f.svg())
		return err
	case PDF:
		c := vgpdf.New(f.width, f.height)
		f.Draw(pdfCanvas{c})
		_, err := c.WriteTo(w)
		return err
	}
	return fmt.Errorf("there is no format %q", format)
}

// svgCanvas keeps the width of each text, to which a viewer without our font then fits its own.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, s string) {
	c.Canvas.FillString(face, at, s)
	c.widths = append(c.widths, face.Width(s))
}

func (f *Figure) svg() []byte {
	c := &svgCanvas{Canvas: vgsvg.New(f.width, f.height)}
	f.Draw(c)
	var b bytes.Buffer
	_, _ = c.WriteTo(&b) // writing to memory cannot fail
	// Quotes and angle brackets in text are escaped, so only markup matches below.
	parts := bytes.Split(b.Bytes(), []byte("<text "))
	svg := bytes.Replace(parts[0], []byte("<svg "), []byte(`<svg stroke-linejoin="round" `), 1)
	for i, part := range parts[1:] {
		part = bytes.Replace(part, []byte(`"font-family:Liberation Sans;`), []byte(`"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`), 1)
		part = bytes.Replace(part, []byte(`"font-family:DejaVu Sans;`), []byte(`"font-family:DejaVu Sans,sans-serif;`), 1)
		svg = fmt.Appendf(svg, `<text textLength="%.4g" lengthAdjust="spacingAndGlyphs" %s`, c.widths[i], part)
	}
	return svg
}

// pdfCanvas works around two limits of vgpdf: its text is confined to Windows-1252,
// which has neither Greek nor a minus sign, and it darkens translucent colours.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) SetColor(tint color.Color) {
	if n, ok := tint.(color.NRGBA); ok {
		tint = color.RGBA(n)
	}
	c.Canvas.SetColor(tint)
}

// FillString fills the outlines of the glyphs.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	var (
		buffer sfnt.Buffer
		path   vg.Path
		last   sfnt.GlyphIndex
	)
	units := fixed.Int26_6(face.Face.UnitsPerEm())
	unit := face.Font.Size / vg.Length(units)
	for _, r := range s {
		// What the font lacks is glyph 0, an empty box, and has no kerning.
		index, _ := face.Face.GlyphIndex(&buffer, r)
		kern, _ := face.Face.Kern(&buffer, last, index, units, 0)
		advance, _ := face.Face.GlyphAdvance(&buffer, index, units, 0)
		segments, _ := face.Face.LoadGlyph(&buffer, index, units, nil)
		at.X += unit * vg.Length(kern)
		path = outline(path, segments, at, unit)
		at.X, last = at.X+unit*vg.Length(advance), index
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}

func outline(path vg.Path, segments sfnt.Segments, origin vg.Point, unit vg.Length) vg.Path {
	var pen vg.Point
	for _, s := range segments {
		arg := func(i int) vg.Point {
			return origin.Add(vg.Point{X: vg.Length(s.Args[i].X), Y: -vg.Length(s.Args[i].Y)}.Scale(unit))
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(arg(0))
		case sfnt.SegmentOpLineTo:
			path.Line(arg(0))
		case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
			pull := arg(0).Scale(2.0 / 3)
			path.CubeTo(pull.Add(pen.Scale(1.0/3)), pull.Add(arg(1).Scale(1.0/3)), arg(1))
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(arg(0), arg(1), arg(2))
		}
		pen = path[len(path)-1].Pos
	}
	return path
}
