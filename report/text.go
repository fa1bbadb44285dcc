package report

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot/vg"
)

// Labels switch their type with control characters, which [literal] keeps out of
// users' text. So nothing that a user writes is markup, but for [written] formulas.
const (
	upright     = "\x01"
	italic      = "\x02"
	bold        = "\x03"
	subscript   = "\x04"
	superscript = "\x05"
	endScript   = "\x06"
	accent      = "\x07" // the next letter goes above the last piece
	switches    = upright + italic + bold + subscript + superscript + endScript + accent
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
func sub(s string) string    { return subscript + s + endScript }

// plain removes the switches from a label.
func plain(label string) string {
	return strings.NewReplacer(upright, "", italic, "", bold, "", subscript, "", endScript, "", accent, "", superscript, "^").Replace(label)
}

func powerOfTen(exponent int) string {
	return "10" + superscript + strings.Replace(strconv.Itoa(exponent), "-", minus, 1) + endScript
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

// The sizes of text.
const (
	titleSize vg.Length = 10
	labelSize vg.Length = 9
	smallSize vg.Length = 8
	noteSize  vg.Length = 7
)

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
