package cost

import (
	"cmp"
	"math"
	"slices"
)

// pieces is a convex function of one coordinate that is linear between its corners.
// slopes[j] holds to the left of corners[j]. A bound is a corner with an infinite
// slope beyond it.
type pieces struct{ corners, slopes []float64 }

// newPieces returns, for each coordinate, the sum of its kinks between its bounds.
func newPieces(terms []Kink, lower, upper []float64) []pieces {
	terms = merged(terms)
	all := make([]pieces, len(lower))
	for k := range all {
		count, slope := 0, 0.0
		for ; count < len(terms) && terms[count].Index == k; count++ {
			slope -= terms[count].Weight
		}
		p := &all[k]
		if finite(lower[k]) {
			p.add(math.Inf(-1), lower[k])
		}
		for _, t := range terms[:count] {
			if t.At >= upper[k] {
				break
			}
			if t.At > lower[k] {
				p.add(slope, t.At)
			}
			slope += 2 * t.Weight
		}
		if finite(upper[k]) {
			if lower[k] < upper[k] {
				p.add(slope, upper[k])
			}
			slope = math.Inf(1)
		}
		p.slopes, terms = append(p.slopes, slope), terms[count:]
	}
	return all
}

// merged returns the terms in order, with one for each place and none without weight.
func merged(terms []Kink) []Kink {
	order := func(a, b Kink) int { return cmp.Or(cmp.Compare(a.Index, b.Index), cmp.Compare(a.At, b.At)) }
	var distinct []Kink
	for _, t := range slices.SortedStableFunc(slices.Values(terms), order) {
		if last := len(distinct) - 1; last >= 0 && order(t, distinct[last]) == 0 {
			distinct[last].Weight += t.Weight
		} else if t.Weight > 0 {
			distinct = append(distinct, t)
		}
	}
	return distinct
}

func (p *pieces) add(slope, corner float64) {
	p.slopes, p.corners = append(p.slopes, slope), append(p.corners, corner)
}

// prox returns the minimiser of the function plus (x − v)²/(2s), or NaN for a NaN.
func (p *pieces) prox(v, s float64) float64 {
	for j, corner := range p.corners {
		if x := v - s*p.slopes[j]; x < corner {
			return x
		}
		if v-s*p.slopes[j+1] <= corner {
			return corner
		}
	}
	return v - s*p.slopes[len(p.corners)]
}

// clamp returns the nearest point within the bounds.
func (p *pieces) clamp(x float64) float64 {
	last := len(p.corners)
	switch {
	case math.IsInf(p.slopes[0], -1) && x < p.corners[0]:
		return p.corners[0]
	case math.IsInf(p.slopes[last], 1) && x > p.corners[last-1]:
		return p.corners[last-1]
	}
	return x
}

// locate returns the piece that holds x, or that ends at it if x is a corner.
func (p *pieces) locate(x float64) (j int, corner bool) {
	for j < len(p.corners) && p.corners[j] < x {
		j++
	}
	return j, j < len(p.corners) && p.corners[j] == x
}

// ends returns the ends of piece j.
func (p *pieces) ends(j int) (lo, hi float64) {
	lo, hi = math.Inf(-1), math.Inf(1)
	if j > 0 {
		lo = p.corners[j-1]
	}
	if j < len(p.corners) {
		hi = p.corners[j]
	}
	return lo, hi
}

// rise returns the value at to less that at from. It adds up slopes, and so keeps
// its digits over a short way.
func (p *pieces) rise(from, to float64) (total float64) {
	for j, slope := range p.slopes {
		lo, hi := p.ends(j)
		if way := min(max(to, lo), hi) - min(max(from, lo), hi); way != 0 {
			total += slope * way
		}
	}
	return total
}
