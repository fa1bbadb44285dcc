package report

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Labels switch their type with control characters, which [literal] keeps out of
// users' text. So nothing that a user writes is markup.
const (
	upright     = "\x01"
	italic      = "\x02"
	subscript   = "\x03"
	superscript = "\x04"
	switches    = upright + italic + subscript + superscript
)

const minus = "−"

// literal makes any text safe as a label, and in XML.
func literal(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r), r == 0xFFFE, r == 0xFFFF:
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

func symbol(s string) string { return italic + s + upright }
func sub(s string) string    { return subscript + s + upright }

// plain removes the switches from a label.
func plain(label string) string {
	return strings.NewReplacer(upright, "", italic, "", subscript, "", superscript, "^").Replace(label)
}

func powerOfTen(exponent int) string {
	return "10" + superscript + strings.Replace(strconv.Itoa(exponent), "-", minus, 1) + upright
}

// number sets v to at most so many significant digits.
func number(v float64, digits int) string {
	if !finite(v) {
		return strings.NewReplacer("+Inf", "∞", "-Inf", minus+"∞").Replace(exact(v))
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits-1, 64), "e")
	exponent, _ := strconv.Atoi(power) // both parse, since they were just formatted
	m, _ := strconv.ParseFloat(mantissa, 64)
	switch {
	case v == 0:
		return "0"
	case exponent >= -3 && exponent <= 4:
		rounded, _ := strconv.ParseFloat(mantissa+"e"+power, 64)
		return decimal(rounded, -1)
	case math.Abs(m) == 1:
		return strings.TrimSuffix(decimal(m, -1), "1") + powerOfTen(exponent)
	}
	return decimal(m, -1) + "×" + powerOfTen(exponent)
}

func decimal(v float64, places int) string {
	return strings.Replace(strconv.FormatFloat(v+0, 'f', places, 64), "-", minus, 1)
}

func exact(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func listed(names []string) string {
	const most = 30
	if len(names) > most {
		return strings.Join(names[:most], ", ") + " and " + strconv.Itoa(len(names)-most) + " more"
	}
	return strings.Join(names, ", ")
}

// typesetter is a [text.Handler] for one-line labels with switches.
type typesetter struct{ text.Plain }

// The sizes of text.
const (
	titleSize vg.Length = 10
	labelSize vg.Length = 9
	smallSize vg.Length = 8
	noteSize  vg.Length = 7
)

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: typesetter{text.Plain{Fonts: font.DefaultCache}},
	}
}

// pieces visits the parts of a label that have one type, and returns its width.
func (t typesetter) pieces(label string, base font.Font, visit func(font.Face, vg.Point, string)) (width vg.Length) {
	for mode := upright; ; {
		end := strings.IndexAny(label, switches)
		if end < 0 {
			end = len(label)
		}
		f, rise := base, vg.Length(0)
		switch mode {
		case italic:
			f.Style = xfont.StyleItalic
		case subscript:
			f.Size, rise = 0.75*base.Size, -0.2*base.Size
		case superscript:
			f.Size, rise = 0.75*base.Size, 0.4*base.Size
		}
		face := t.Fonts.Lookup(f, f.Size)
		// SVG drops the spaces at the ends of a text.
		if word := strings.TrimLeft(label[:end], " "); word != "" {
			visit(face, vg.Point{X: width + face.Width(label[:end-len(word)]), Y: rise}, strings.TrimRight(word, " "))
		}
		width += face.Width(label[:end])
		if end == len(label) {
			return width
		}
		mode, label = label[end:end+1], label[end+1:]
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

// shorten cuts the middle out of a label that is wider than width.
func shorten(label string, size, width vg.Length) string {
	style := textStyle(size)
	if style.Width(label) <= width {
		return label
	}
	runes := []rune(plain(label))
	for keep := min(len(runes)/2, 200); keep > 0; keep-- {
		if label = string(runes[:keep]) + "…" + string(runes[len(runes)-keep:]); style.Width(label) <= width {
			return label
		}
	}
	return "…"
}

// wrap breaks a text into lines no wider than width.
func wrap(s string, size, width vg.Length) []string {
	var lines []string
	for _, word := range strings.Fields(s) {
		if last := len(lines) - 1; last >= 0 && textStyle(size).Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, shorten(word, size, width))
		}
	}
	return lines
}
