package generate

import (
	"math"
	"strconv"
	"strings"
)

// Formula is the family of generated costs and constraints, in one or two unknowns:
//
//	Σₖ (½ curvatureₖ (xₖ − centreₖ)² + slopeₖ xₖ) + ½ tie (x₁ − x₂)²
//	    + bend √(1 + x₁²) + ripple sin x₁ + offset
type Formula struct {
	Curvature, Centre, Slope  [2]float64
	Tie, Bend, Ripple, Offset float64
}

// IsQuadratic reports whether the formula has neither a bend nor a ripple.
func (f Formula) IsQuadratic() bool { return f.Bend == 0 && f.Ripple == 0 }

// Value returns the value at x.
func (f Formula) Value(x []float64) float64 {
	v, gap := f.Offset, x[0]-x[len(x)-1]
	for k, xk := range x {
		v += f.Curvature[k]/2*(xk-f.Centre[k])*(xk-f.Centre[k]) + f.Slope[k]*xk
	}
	if !f.IsQuadratic() {
		v += f.Bend*math.Sqrt(1+x[0]*x[0]) + f.Ripple*math.Sin(x[0])
	}
	return v + f.Tie/2*gap*gap
}

// Gradient sets dst to the gradient at x.
func (f Formula) Gradient(dst, x []float64) {
	for k, xk := range x {
		dst[k] = f.Curvature[k]*(xk-f.Centre[k]) + f.Slope[k]
	}
	if len(x) == 2 {
		dst[0] += f.Tie * (x[0] - x[1])
		dst[1] -= f.Tie * (x[0] - x[1])
	}
	if f.Bend != 0 {
		dst[0] += f.Bend * x[0] / math.Sqrt(1+x[0]*x[0])
	}
	if f.Ripple != 0 {
		dst[0] += f.Ripple * math.Cos(x[0])
	}
}

// Hessian sets dst to the Hessian at x.
func (f Formula) Hessian(dst, x []float64) {
	if dst[0] = f.Curvature[0]; len(x) == 2 {
		dst[0], dst[1], dst[2], dst[3] = dst[0]+f.Tie, -f.Tie, -f.Tie, f.Curvature[1]+f.Tie
	}
	if !f.IsQuadratic() {
		s := 1 + x[0]*x[0]
		dst[0] += f.Bend/(s*math.Sqrt(s)) - f.Ripple*math.Sin(x[0])
	}
}

// Curvatures returns the greatest lower and the least upper bound of the Hessian,
// or wider ones if the formula has both a bend and a ripple.
func (f Formula) Curvatures(dim int) (least, largest float64) {
	extremes := func(extra float64) (low, high float64) {
		a := f.Curvature[0] + extra
		if dim == 1 {
			return a, a
		}
		a, d := a+f.Tie, f.Curvature[1]+f.Tie
		radius := math.Hypot((a-d)/2, f.Tie)
		return (a+d)/2 - radius, (a+d)/2 + radius
	}
	least, _ = extremes(-math.Abs(f.Ripple))
	_, largest = extremes(f.Bend + math.Abs(f.Ripple))
	if f.Ripple == 0 {
		least = max(least, 0) // but for rounding it is so already
	}
	return least, largest
}

// String returns the formula as a scenario spells it.
func (f Formula) String() string {
	var b strings.Builder
	add := func(factor float64, term string) {
		if factor == 0 {
			return
		}
		switch {
		case b.Len() > 0 && factor < 0:
			b.WriteString(" - ")
		case b.Len() > 0:
			b.WriteString(" + ")
		case factor < 0:
			b.WriteString("-")
		}
		if term == "" {
			b.WriteString(number(math.Abs(factor)))
		} else if math.Abs(factor) != 1 {
			b.WriteString(number(math.Abs(factor)) + "*")
		}
		b.WriteString(term)
	}
	for k, x := range [...]string{"x1", "x2"} {
		shifted := x
		if c := f.Centre[k]; c > 0 {
			shifted = "(" + x + " - " + number(c) + ")"
		} else if c < 0 {
			shifted = "(" + x + " + " + number(-c) + ")"
		}
		add(f.Curvature[k], shifted+"^2/2")
		add(f.Slope[k], x)
	}
	add(f.Tie, "(x1 - x2)^2/2")
	add(f.Bend, "sqrt(1 + x1^2)")
	add(f.Ripple, "sin(x1)")
	add(f.Offset, "")
	if b.Len() == 0 {
		return "0"
	}
	return b.String()
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
