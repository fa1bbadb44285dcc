package sweep

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// probes is about the number of points of a large grid that are tried first, for each key.
const probes = 32

// check returns an error if no point of the grid is a valid scenario, as after a
// misspelt key. Where only some are not, each becomes a failed run.
//
// A fault that is the same at all the probes depends on no key, and the rest of a
// large grid is not tried.
func (g *grid) check(ctx context.Context) error {
	first := g.try(ctx, 0)
	if first == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	fault, alike := failedRow(0, first).Message, true
	valid := func(run int) bool {
		err := g.try(ctx, run)
		alike = alike && err != nil && failedRow(run, err).Message == fault
		return err == nil || ctx.Err() != nil
	}
	if slices.ContainsFunc(g.probes(), valid) {
		return ctx.Err()
	}
	for run := 1; run < g.runs() && (!alike || g.runs() <= probes*probes); run++ {
		if valid(run) {
			return ctx.Err()
		}
	}
	return first
}

// probes returns points that vary each key alone, and some that vary all at once.
func (g *grid) probes() []int {
	runs, stride := []int{g.runs() - 1}, 1
	for _, a := range slices.Backward(g.axes) {
		last := len(a.Values) - 1
		for k := range probes {
			runs = append(runs, last*(k+1)/probes*stride)
		}
		stride *= len(a.Values)
	}
	for k := range probes {
		_, share := math.Modf(float64(k) * math.Phi) // falls into step with no axis
		runs = append(runs, int(share*float64(g.runs())))
	}
	slices.Sort(runs)
	return slices.Compact(runs)[1:]
}

// unusedConstants warns of a swept constant that the scenario never mentions. It is
// valid, but most likely misspelt.
func (g *grid) unusedConstants() (warnings []string) {
	text := g.base.Text()
	for _, a := range g.axes {
		text += "\n" + strings.Join(a.Values, "\n")
	}
	words := strings.FieldsFunc(text, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for _, a := range g.axes {
		if name, ok := strings.CutPrefix(a.Key, "constants."); ok && !slices.Contains(words, name) {
			warnings = append(warnings, fmt.Sprintf("%s is swept, but the scenario does not mention %s", a.Key, name))
		}
	}
	return warnings
}
