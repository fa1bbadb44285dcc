package table

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Notation says how the numbers of one file are written.
type Notation struct {
	mark         byte // the decimal mark that the user stated, or 0
	comma, point bool // whether some number shows this to be a decimal mark
}

var (
	// Three digits after the mark: 1,234 may be about one or about a thousand.
	eitherWay = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	groupedBy = map[byte]*regexp.Regexp{
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`),
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`),
	}
	errOpenQuote = errors.New("a quote opens here and is not closed")
)

// NotationOf learns the notation from the records.
func NotationOf(records []Record) Notation {
	var n Notation
	for _, r := range records {
		for _, f := range r.Fields {
			if !n.comma && strings.IndexByte(f, ',') >= 0 {
				n.comma = IsNumber(f) && !strings.Contains(f, ".") && !groupedBy[','].MatchString(f)
			}
			if !n.point && strings.IndexByte(f, '.') >= 0 {
				_, n.point = plainNumber(f)
			}
		}
	}
	return n
}

// plainNumber parses a finite decimal number, whose exponent may have Fortran's D.
func plainNumber(s string) (float64, bool) {
	for i := range len(s) {
		switch c := s[i]; {
		case c == 'd' || c == 'D':
			s = s[:i] + "e" + s[i+1:]
			if strings.ContainsAny(s[i:], "dD") {
				return 0, false
			}
		case (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E':
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil
}

// IsNumber reports whether s is a finite number in some notation.
func IsNumber(s string) bool {
	if _, ok := plainNumber(strings.Replace(s, ",", ".", 1)); ok {
		return true
	}
	return groupedBy[','].MatchString(s) || groupedBy['.'].MatchString(s)
}

// isBracketed reports whether s is a number in brackets, as (4.5).
func isBracketed(s string) bool {
	return strings.HasPrefix(s, "(") && strings.HasSuffix(s, ")") && IsNumber(strings.TrimSpace(s[1:len(s)-1]))
}

// IsMissing reports whether s is one of the usual ways to write that there is no value.
func IsMissing(s string) bool {
	switch strings.ToLower(s) {
	case "", "na", "n/a", "nan", "-nan", "<na>", "null", "<missing>", "<undefined>", "?", "-", "--", "—", ".", "#n/a", "#nv":
		return true
	}
	return s[0] == '#' && strings.ContainsAny(s, "!?")
}

// IsBoolean reports whether s is true or false, as pandas, R and spreadsheets write them.
func IsBoolean(s string) bool {
	return s != "" && s[0] > '9' && (strings.EqualFold(s, "true") || strings.EqualFold(s, "false"))
}

// Value is [Notation.Parse] where true is 1 and false is 0.
func (n Notation) Value(s string) (float64, error) {
	switch {
	case !IsBoolean(s):
		return n.Parse(s)
	case strings.EqualFold(s, "true"):
		return 1, nil
	}
	return 0, nil
}

// Parse returns the finite number that s stands for.
func (n Notation) Parse(s string) (float64, error) {
	commas := strings.IndexByte(s, ',') >= 0
	if !commas && !n.comma && n.mark != ',' {
		if v, ok := plainNumber(s); ok {
			return v, nil
		}
	}
	if IsMissing(s) {
		return 0, missing(s)
	}
	mark := n.mark
	if mark == 0 {
		if eitherWay.MatchString(s) && (!commas || !n.comma || n.point) {
			return 0, fmt.Errorf("%q is ambiguous: its mark may be decimal or may group thousands; set decimal: comma or decimal: point", s)
		}
		// A mark that comes twice groups digits; otherwise the last one is decimal.
		mark = '.'
		if strings.Count(s, ".") > 1 || strings.Count(s, ",") == 1 && strings.IndexByte(s, ',') > strings.IndexByte(s, '.') {
			mark = ','
		}
	}
	digits, other := s, ','+'.'-mark
	if strings.IndexByte(s, other) >= 0 && groupedBy[other].MatchString(s) {
		digits = strings.ReplaceAll(s, string(other), "")
	}
	if v, ok := plainNumber(strings.Replace(digits, ",", ".", 1)); ok && strings.IndexByte(digits, other) < 0 {
		return v, nil
	}
	return 0, fmt.Errorf("%.60q is not a finite number", s)
}

func missing(s string) error {
	if s == "" {
		return errors.New("the value is missing; fill it in or remove the row")
	}
	return fmt.Errorf("the value is missing (%.60q); fill it in or remove the row", s)
}
