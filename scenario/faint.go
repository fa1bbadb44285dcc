package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

// faintWarning names the blocks in which all that moved is hidden by atol.
func (r *run) faintWarning(result hybrid.Result) []string {
	if len(result.Faint) == 0 {
		return nil
	}
	var names []string
	start := r.origin().Y
	for _, b := range r.blocks {
		faint, seen := false, b.Derive != nil
		for i := b.Offset; i < b.Offset+b.Size() && !seen; i++ {
			_, listed := slices.BinarySearch(result.Faint, i)
			faint, seen = faint || listed, !listed && result.Y[i] != start[i]
		}
		if faint && !seen {
			names = append(names, b.Name)
		}
	}
	if len(names) == 0 {
		return nil
	}
	if len(names) > 5 {
		names = append(names[:4], fmt.Sprintf("%d more", len(names)-4))
	}
	return []string{fmt.Sprintf("%s stayed so small that atol hides the error, and no digit may be right; "+
		"unless that is meant to be zero, set solver.atol far below its size", strings.Join(names, ", "))}
}

// seedWarning names a block that has grown in proportion to a start which atol hides,
// as an epidemic does from its first case. The early error has grown with it.
func (r *run) seedWarning(result hybrid.Result) []string {
	p, s := r.Problem, r.Solver
	follows := cmp.Or(s.AbsTol, ode.DefaultAbsTol) == ode.DefaultAbsTol && s.AbsTols == nil && floats.Norm(p.Y0, math.Inf(1)) < 1e-6
	if p.Map != nil || p.Past != nil || s.FixedStep > 0 || follows {
		return nil
	}
	hidden := func(i int) bool {
		if s.AbsTols != nil {
			return math.Abs(p.Y0[i]) < 10*s.AbsTols[i]
		}
		return math.Abs(p.Y0[i]) < 10*cmp.Or(s.AbsTol, ode.DefaultAbsTol)
	}
	doubled := slices.Clone(p.Y0)
	for i := range doubled {
		if hidden(i) {
			doubled[i] *= 2
		}
	}
	if slices.Equal(doubled, p.Y0) {
		return nil
	}
	velocity, rate, twice := p.Velocity(), make([]float64, len(doubled)), make([]float64, len(doubled))
	velocity(rate, p.T0, p.Y0)
	velocity(twice, p.T0, doubled)
	for _, b := range r.blocks {
		if b.Derive != nil || floats.Norm(b.Of(p.Y0), math.Inf(1)) > 1e-6 {
			continue
		}
		for i := b.Offset; i < b.Offset+b.Size(); i++ {
			_, faint := slices.BinarySearch(result.Faint, i)
			outward := rate[i]*(p.T1-p.T0)*p.Y0[i] >= 0
			if hidden(i) && !faint && outward && math.Abs(twice[i]/rate[i]-2) < 0.1 {
				return []string{b.Name + " grew from a start so small that atol hides it, so its error has grown too; set solver.atol far below that start"}
			}
		}
	}
	return nil
}
