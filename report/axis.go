package report

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// axis maps values to the unit interval. gonum/plot sees only that interval, so no
// value, however large or small, can upset it.
type axis struct {
	label string
	scale Scale
	// logAbove is the ratio of positive values from which Auto means Log; 0 is never.
	logAbove float64
	zeros    bool      // whether it does so with values of 0 too
	against  string    // the series that stands for time, if not t
	whole    bool      // whether ticks are at whole numbers only
	names    []string  // of the values 0, 1, ..., if they are categories
	values   []float64 // at which to tick, if there is room

	fitted bool
	log    bool
	lo, hi float64
}

// fit chooses the scale, and a range that has a share of margin around the data.
func (a *axis) fit(e extent, margin float64) {
	a.fitted = true
	if e.empty() {
		a.lo, a.hi = 0, 1
		return
	}
	a.log = e.hi > 0 && (a.scale == Log || a.scale == Auto && a.logAbove > 0 && (e.lo > 0 || a.zeros && e.lo == 0) && e.hi >= a.logAbove*e.positive)
	var lo, hi float64
	if a.log {
		pad := math.Pow(10, margin*(math.Log10(e.hi)-math.Log10(e.positive)))
		if constant(e.positive, e.hi) {
			pad = 10
		}
		lo, hi = max(e.positive/pad, math.SmallestNonzeroFloat64), e.hi*pad
	} else {
		pad := 2 * margin * (e.hi/2 - e.lo/2)
		if size := math.Abs(e.hi); constant(e.lo, e.hi) && size < 1e-290 {
			pad = 1
		} else if constant(e.lo, e.hi) {
			pad = size / 10
		}
		lo, hi = e.lo-pad, e.hi+pad
	}
	a.lo, a.hi = max(lo, -math.MaxFloat64), min(hi, math.MaxFloat64)
}

// constant reports whether lo and hi differ by no more than rounding.
func constant(lo, hi float64) bool {
	return hi-lo <= max(1e-13*math.Abs(hi), 1e-300)
}

// place returns where v is along the axis, or NaN if it has no place.
func (a *axis) place(v float64) float64 {
	switch {
	case !finite(v), a.log && v <= 0:
		return math.NaN()
	case a.log:
		return (math.Log(v) - math.Log(a.lo)) / (math.Log(a.hi) - math.Log(a.lo))
	}
	return (v/2 - a.lo/2) / (a.hi/2 - a.lo/2)
}

// value is the inverse of place.
func (a *axis) value(u float64) float64 {
	if a.log {
		return math.Exp((1-u)*math.Log(a.lo) + u*math.Log(a.hi))
	}
	return (1-u)*a.lo + u*a.hi
}

// ticks returns the label and the ticks of the axis at the given length.
func (a *axis) ticks(length vg.Length, horizontal bool) (label string, ticks []plot.Tick) {
	label = a.label
	if a.names != nil {
		room := max(length/vg.Length(len(a.names))-4, 40)
		if !horizontal {
			room = 90
		}
		for i, name := range a.names {
			ticks = a.tick(ticks, float64(i), shorten(name, smallSize, room))
		}
		if !horizontal {
			return label, ticks
		}
		return label, unclutter(ticks, length)
	}
	for _, v := range a.values {
		ticks = a.tick(ticks, v, number(v, 6))
	}
	if len(ticks) > 0 && roomy(ticks, length) {
		return label, ticks
	}
	for most := min(max(int(length/17), 3), 8); ; most-- {
		if a.log && a.hi/a.lo > 4 {
			ticks = a.logTicks(most)
		} else {
			label, ticks = a.linearTicks(most)
		}
		if !horizontal || roomy(ticks, length) {
			return label, ticks
		} else if most == 2 {
			return label, unclutter(ticks, length)
		}
	}
}

func (a *axis) tick(ticks []plot.Tick, v float64, label string) []plot.Tick {
	if u := a.place(v); u > -1e-9 && u < 1+1e-9 {
		return append(ticks, plot.Tick{Value: min(max(u, 0), 1), Label: label})
	}
	return ticks
}

// unclutter returns horizontal ticks without the labels that would touch an earlier one.
func unclutter(ticks []plot.Tick, length vg.Length) []plot.Tick {
	kept, edge := make([]plot.Tick, len(ticks)), vg.Length(math.Inf(-1))
	for i, t := range ticks {
		kept[i].Value = t.Value
		if at, half := vg.Length(t.Value)*length, textStyle(smallSize).Width(t.Label)/2; t.Label != "" && at-half >= edge {
			kept[i].Label, edge = t.Label, at+half+4
		}
	}
	return kept
}

func roomy(ticks []plot.Tick, length vg.Length) bool {
	for i, t := range unclutter(ticks, 0.8*length) {
		if t != ticks[i] {
			return false
		}
	}
	return true
}

// linearTicks divides the axis into no more than most steps. Where the values differ
// only in late digits, the ticks count from an offset, which the label gives.
func (a *axis) linearTicks(most int) (label string, ticks []plot.Tick) {
	least := a.hi/float64(most) - a.lo/float64(most)
	if a.whole {
		least = max(least, 1)
	}
	exponent := int(math.Floor(math.Log10(least)))
	step := math.Pow10(exponent + 1)
	for _, m := range []float64{5, 2, 1} {
		if m*math.Pow10(exponent) >= least*(1-1e-9) {
			step = m * math.Pow10(exponent)
		}
	}
	label, offset, size := a.label, 0.0, max(math.Abs(a.lo), math.Abs(a.hi))
	if size > 2e4*step {
		unit := math.Pow10(exponent + 2)
		offset = math.Round(a.lo/unit) * unit
		if offset > 0 {
			label += " " + minus + " " + number(offset, 14)
		} else {
			label += " + " + number(-offset, 14)
		}
		size = max(math.Abs(a.lo-offset), math.Abs(a.hi-offset))
	}
	places := max(-int(math.Floor(math.Log10(step)+1e-9)), 0)
	for i := range most + 2 {
		v := (math.Floor((a.lo-offset)/step) + float64(i)) * step
		if size >= 2e-3 && size < 1e5 {
			ticks = a.tick(ticks, offset+v, decimal(v, places))
		} else {
			ticks = a.tick(ticks, offset+v, scientific(v))
		}
	}
	return label, ticks
}

// scientific sets v with a power of ten, as all ticks of an axis must be if one is.
func scientific(v float64) string {
	if v == 0 || !finite(v) {
		return "0"
	}
	exponent := int(math.Floor(math.Log10(math.Abs(v)) + 1e-9))
	return number(v/math.Pow10(exponent), 6) + "×" + powerOfTen(exponent)
}

// logTicks labels about so many powers of ten, and on a short axis 2 and 5 times them.
func (a *axis) logTicks(most int) (ticks []plot.Tick) {
	lo, hi := math.Log10(max(a.lo, 1e-307)), math.Log10(a.hi)
	stride := 1
	for _, stride = range []int{1, 2, 3, 4, 5, 10, 20, 50, 100, 200} {
		if float64(stride*most) >= hi-lo {
			break
		}
	}
	short := hi-lo < 2 && 3*(hi-lo) <= float64(most)+1
	for exponent := int(math.Floor(lo)); float64(exponent) <= hi+1e-9; exponent++ {
		for m := 1; m < 10; m++ {
			v := float64(m) * math.Pow10(exponent)
			switch {
			case short && (m == 1 || m == 2 || m == 5):
				ticks = a.tick(ticks, v, number(v, 1))
			case m == 1 && exponent%stride == 0:
				ticks = a.tick(ticks, v, powerOfTen(exponent))
			case m == 1 && stride <= 5, hi-lo <= 6 && stride == 1:
				ticks = a.tick(ticks, v, "")
			}
		}
	}
	return ticks
}
