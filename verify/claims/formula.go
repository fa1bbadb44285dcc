package claims

import (
	"math"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/models/cost"
)

// formula is the family of generated costs and constraints, in one or two unknowns:
//
//	Σₖ (½ curvatureₖ (xₖ − centreₖ)² + slopeₖ xₖ) + ½ tie (x₁ − x₂)²
//	    + bend √(1 + x₁²) + ripple sin x₁ + offset
type formula struct {
	curvature, centre, slope  [2]float64
	tie, bend, ripple, offset float64
}

func (f formula) IsQuadratic() bool { return f.bend == 0 && f.ripple == 0 }

func (f formula) Value(x []float64) float64 {
	v, gap := f.offset, x[0]-x[len(x)-1]
	for k, xk := range x {
		v += f.curvature[k]/2*(xk-f.centre[k])*(xk-f.centre[k]) + f.slope[k]*xk
	}
	if !f.IsQuadratic() {
		v += f.bend*math.Sqrt(1+x[0]*x[0]) + f.ripple*math.Sin(x[0])
	}
	return v + f.tie/2*gap*gap
}

func (f formula) Gradient(dst, x []float64) {
	for k, xk := range x {
		dst[k] = f.curvature[k]*(xk-f.centre[k]) + f.slope[k]
	}
	if len(x) == 2 {
		dst[0] += f.tie * (x[0] - x[1])
		dst[1] -= f.tie * (x[0] - x[1])
	}
	if f.bend != 0 {
		dst[0] += f.bend * x[0] / math.Sqrt(1+x[0]*x[0])
	}
	if f.ripple != 0 {
		dst[0] += f.ripple * math.Cos(x[0])
	}
}

func (f formula) Hessian(dst, x []float64) {
	if dst[0] = f.curvature[0]; len(x) == 2 {
		dst[0], dst[1], dst[2], dst[3] = dst[0]+f.tie, -f.tie, -f.tie, f.curvature[1]+f.tie
	}
	if !f.IsQuadratic() {
		s := 1 + x[0]*x[0]
		dst[0] += f.bend/(s*math.Sqrt(s)) - f.ripple*math.Sin(x[0])
	}
}

func (f formula) String() string {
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
		if c := f.centre[k]; c > 0 {
			shifted = "(" + x + " - " + number(c) + ")"
		} else if c < 0 {
			shifted = "(" + x + " + " + number(-c) + ")"
		}
		add(f.curvature[k], shifted+"^2/2")
		add(f.slope[k], x)
	}
	add(f.tie, "(x1 - x2)^2/2")
	add(f.bend, "sqrt(1 + x1^2)")
	add(f.ripple, "sin(x1)")
	add(f.offset, "")
	if b.Len() == 0 {
		return "0"
	}
	return b.String()
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

// printed is a function of a paper's example, with its formula.
type printed struct {
	cost.Function
	text string
}

func (p printed) Hessian(dst, x []float64) { cost.Hessian(dst, p.Function, x) }
func (p printed) IsQuadratic() bool        { return cost.IsQuadratic(p.Function) }
func (p printed) String() string           { return p.text }
