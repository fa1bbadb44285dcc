package scenario

import (
	"math"
	"math/big"
	"strconv"

	"github.com/saddleflow/saddleflow/internal/spec/document"
)

// Axis is one key of a scenario's sweep.
type Axis struct {
	Key string
	// Values are as an override spells them.
	Values []string
}

// Sweep returns the grid of the scenario's sweep, in the order of the file.
func (s *Scenario) Sweep() ([]Axis, error) {
	root := s.doc.Root()
	var axes []Axis
	for _, e := range root.Get("sweep").Entries() {
		axis := Axis{Key: e.Key}
		switch {
		case e.IsMap() && (e.Get("from").Set() || e.Get("to").Set()):
			axis.Values = readRange(e)
		case !e.IsList() || e.InFile() || len(e.Items()) == 0:
			e.Failf("a list of values is needed, or a range such as {from: 1, to: 20}")
		default:
			for _, item := range e.Items() {
				axis.Values = append(axis.Values, item.Inline())
			}
		}
		axes = append(axes, axis)
	}
	if root.Err() != nil {
		return nil, public(root.Err())
	}
	return axes, nil
}

// readRange returns the whole numbers from one end to the other, or count values that are spaced evenly or geometrically.
func readRange(f document.Field) (values []string) {
	const most, exact = 1_000_000, 1 << 53
	f.Only("from", "to", "count", "log")
	from, to, geometric := f.Need("from").Finite(1), f.Need("to").Finite(1), f.Get("log").Boolean(false)
	count := f.Get("count").Integer(0, 1, most)
	switch whole := from == math.Trunc(from) && to == math.Trunc(to) && max(math.Abs(from), math.Abs(to)) < exact; {
	case count == 1 && from != to:
		f.Get("count").Failf("one value cannot be both %g and %g", from, to)
	case geometric && !(from > 0 && to > 0 || from < 0 && to < 0):
		f.Get("log").Failf("a geometric range needs ends of one sign, and not zero")
	case count > 0:
	case geometric || !whole:
		f.Failf("without count a range is of whole numbers, in steps of 1; say how many values it has, as in count: 10")
	case math.Abs(to-from) >= most:
		f.Failf("it has %.0f values, and the limit is %d", math.Abs(to-from)+1, most)
	default:
		count = int(math.Abs(to-from)) + 1
	}
	if f.Err() != nil {
		return nil
	}
	// In the decimals that are written, a tenth of the way is a tenth and the middle of −1 and 1 is 0.
	first, _ := new(big.Rat).SetString(spell(from))
	last, _ := new(big.Rat).SetString(spell(to))
	span := new(big.Rat).Sub(last, first)
	for k := range count - 1 {
		share := big.NewRat(int64(k), int64(count-1))
		var v float64
		if part, _ := share.Float64(); geometric && k > 0 {
			// Thirteen digits leave out what the powers have rounded, so 0.01 is 0.01.
			v = math.Copysign(math.Pow(math.Abs(from), 1-part)*math.Pow(math.Abs(to), part), from)
			v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 12, 64), 64)
		} else {
			v, _ = share.Add(first, share.Mul(share, span)).Float64()
		}
		values = append(values, spell(v))
	}
	return append(values, spell(to))
}

// spell writes a number with all its digits, and a whole one as a seed or a count must be.
func spell(v float64) string {
	if v == math.Trunc(v) && math.Abs(v) < 1e16 {
		return strconv.FormatFloat(v+0, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
