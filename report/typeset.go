package report

import (
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// typesetter is a [text.Handler] for one-line labels with switches.
type typesetter struct{ text.Plain }

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: typesetter{text.Plain{Fonts: font.DefaultCache}},
	}
}

func (t typesetter) Box(label string, f font.Font) (width, height, depth vg.Length) {
	e := t.Extents(f)
	return t.pieces(label, f, func(font.Face, vg.Point, string) {}), e.Ascent, e.Descent
}

func (t typesetter) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	width, height, depth := t.Box(label, style.Font)
	c.Push()
	defer c.Pop()
	if style.Rotation != 0 {
		c.Translate(at)
		c.Rotate(style.Rotation)
		at = vg.Point{}
	}
	at.X += vg.Length(style.XAlign) * width
	at.Y += vg.Length(style.YAlign)*(height+depth) + depth
	c.SetColor(style.Color)
	t.pieces(label, style.Font, func(face font.Face, offset vg.Point, s string) { c.FillString(face, at.Add(offset), s) })
}

// spare has the symbols of mathematics that Liberation Sans lacks.
var spare = sync.OnceValue(func() *opentype.Font {
	f, _ := opentype.Parse(dejavusans.TTF) // an embedded font cannot fail
	return f
})

// mathematical leaves out the letters of other scripts, which would need shaping.
func mathematical(r rune) bool { return unicode.Is(unicode.Greek, r) || r >= 0x2000 && r < 0x2C00 }

func has(f *opentype.Font, r rune) bool {
	index, _ := f.GlyphIndex(nil, r)
	return index != 0
}

// A pen sets the pieces of one label.
type pen struct {
	fonts *font.Cache
	visit func(font.Face, vg.Point, string)
	font  font.Font
	at    vg.Point
	// scripts are the open ones, each with the place and the size from which it began.
	scripts []script
	// closed is the script that has just ended. One of the other kind goes over or under it.
	closed script
	last   piece
}

type script struct {
	kind      string
	from      vg.Point
	size, end vg.Length
}

type piece struct {
	text       string
	start, end vg.Length
}

// pieces visits the parts of a label that have one type, and returns its width.
func (t typesetter) pieces(label string, base font.Font, visit func(font.Face, vg.Point, string)) vg.Length {
	p := pen{fonts: t.Fonts, visit: visit, font: base}
	for {
		end := strings.IndexAny(label, switches)
		if end < 0 {
			p.write(label)
			return p.at.X
		}
		p.write(label[:end])
		mode := label[end : end+1]
		if label = label[end+1:]; mode == accent {
			mark, n := utf8.DecodeRuneInString(label)
			p.accent(mark)
			label = label[n:]
		} else {
			p.change(mode)
		}
	}
}

func (p *pen) change(mode string) {
	switch mode {
	case subscript, superscript:
		s := script{kind: mode, from: p.at, size: p.font.Size}
		if p.closed.kind != "" && p.closed.kind != mode {
			s.from, s.end = p.closed.from, p.at.X
		}
		p.scripts, p.closed, p.at = append(p.scripts, s), script{}, s.from
		if p.font.Size *= 0.75; mode == subscript {
			p.at.Y -= 0.22 * s.size
		} else {
			p.at.Y += 0.42 * s.size
		}
	case endScript:
		if n := len(p.scripts) - 1; n >= 0 {
			p.closed, p.scripts = p.scripts[n], p.scripts[:n]
			p.at, p.font.Size = vg.Point{X: max(p.at.X, p.closed.end), Y: p.closed.from.Y}, p.closed.size
		}
	case upright:
		p.font.Style, p.font.Weight = xfont.StyleNormal, xfont.WeightNormal
	case italic:
		p.font.Style, p.font.Weight = xfont.StyleItalic, xfont.WeightNormal
	case bold:
		p.font.Style, p.font.Weight = xfont.StyleNormal, xfont.WeightBold
	}
}

// write sets text, each letter in the first font that has it.
func (p *pen) write(s string) {
	if s == "" {
		return
	}
	p.closed, p.last = script{}, piece{text: s, start: p.at.X}
	own := p.fonts.Lookup(p.font, p.font.Size)
	lacking := func(r rune) bool { return mathematical(r) && !has(own.Face, r) && has(spare(), r) }
	for s != "" {
		face, n := own, strings.IndexFunc(s, lacking)
		if n < 0 {
			n = len(s)
		} else if n == 0 {
			face = font.Face{Font: font.Font{Typeface: "DejaVu", Variant: "Sans", Size: p.font.Size}, Face: spare()}
			_, n = utf8.DecodeRuneInString(s)
		}
		// SVG drops the spaces at the ends of a text.
		if word := strings.TrimLeft(s[:n], " "); word != "" {
			p.visit(face, p.at.Add(vg.Point{X: face.Width(s[:n-len(word)])}), strings.TrimRight(word, " "))
		}
		p.at.X, s = p.at.X+face.Width(s[:n]), s[n:]
	}
	p.last.end = p.at.X
}

// accent centres a mark, which the font has at the height of a small letter, above the last piece.
func (p *pen) accent(mark rune) {
	f := p.font
	f.Style = xfont.StyleNormal
	face := p.fonts.Lookup(f, f.Size)
	at := vg.Point{X: (p.last.start+p.last.end-face.Width(string(mark)))/2 + 0.08*f.Size, Y: p.at.Y}
	if strings.ContainsFunc(p.last.text, func(r rune) bool { return !unicode.IsLower(r) || strings.ContainsRune("bdfhijkltβδζθλξ", r) }) {
		at.Y += 0.19 * f.Size
	}
	p.visit(face, at, string(mark))
}
