package stated

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/internal/document"
	"github.com/saddleflow/saddleflow/internal/expr"
	"github.com/saddleflow/saddleflow/verify"
)

// A condition is true where all its values, plus its gap, are at most zero.
type condition struct {
	claimFormula
	gap float64
}

// strictGap keeps a strict inequality clear of the rounding of its sides.
const strictGap = 1e-12

var strictRelation = regexp.MustCompile(`([<>])([^=])`)

// inequalities reads one condition, and returns expressions that are at most zero
// on its closure.
func inequalities(f document.Field, scope *expr.Scope) (nodes []expr.Node, gap float64) {
	source := f.Source()
	closed := strictRelation.ReplaceAllString(source, "$1=$2")
	if closed == source {
		return f.Inequality(scope), 0
	}
	nodes, err := f.Graph.ParseInequality(closed, scope)
	if err != nil {
		f.Failf("in %s: %w", document.Quote(source), err)
	}
	return nodes, strictGap
}

// readRegion reads a condition, or a list of them that must all be true.
func (c *ownClaim) readRegion(f document.Field) (all []expr.Node, compiled []condition) {
	for _, item := range f.List() {
		nodes, gap := inequalities(item, c.scope)
		all, compiled = append(all, nodes...), append(compiled, condition{c.compile(nodes...), gap})
	}
	return all, compiled
}

func conditionText(f document.Field) string {
	var texts []string
	for _, item := range f.List() {
		texts = append(texts, item.Source())
	}
	return strings.Join(texts, " and ")
}

// excess returns the function that is at most zero where all the conditions are true.
func (p *evaluator) excess(lists ...[]condition) verify.Scalar {
	conditions := slices.Concat(lists...)
	values := make([]func(float64, []float64) []float64, len(conditions))
	for k, c := range conditions {
		values[k] = p.vector(c.claimFormula)
	}
	return func(t float64, y []float64) float64 {
		worst := math.Inf(-1)
		for k, c := range conditions {
			worst = max(worst, slices.Max(values[k](t, y))+c.gap)
		}
		return worst
	}
}

// admits returns the excess of a case's start over the conditions, or nil if there
// are none. The equilibrium of a stable claim is always admitted.
func (c *ownClaim) admits(lists ...[]condition) func(ownCase) float64 {
	conditions := slices.Concat(lists...)
	if len(conditions) == 0 {
		return nil
	}
	v := c.block
	return func(drawn ownCase) float64 {
		if c.isStable() && slices.Equal(drawn.start, c.decrease.at) {
			return 0
		}
		e := &evaluator{claim: c, signals: drawn.signals}
		if len(c.quantities) > 0 {
			sim, release, err := v.borrow()
			if err != nil {
				return 0 // the check reports it
			}
			defer release()
			e.model = sim.Model
		}
		return e.excess(conditions)(v.sim.Problem.T0, drawn.start)
	}
}
