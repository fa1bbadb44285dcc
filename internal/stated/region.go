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

// gapOf returns by how much a condition must be true.
func gapOf(source string) float64 {
	if strictRelation.MatchString(source) {
		return strictGap
	}
	return 0
}

// inequalities reads one condition, and returns expressions that are at most zero
// on its closure.
func inequalities(f document.Field, scope *expr.Scope) (nodes []expr.Node, gap float64) {
	source := f.Source()
	closed := strictRelation.ReplaceAllString(source, "$1=$2")
	gap = gapOf(source)
	if nodes, err := f.Graph.ParseInequality(closed, scope); err == nil {
		return nodes, gap
	}
	return []expr.Node{f.Graph.Neg(f.Condition(scope).Margin)}, gap // it has or, not or a fault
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

// admits returns startExcess for any goroutine, or nil if it has no conditions.
func (c *ownClaim) admits(inRegion bool) func(ownCase) float64 {
	if c.startBounds == nil && (c.bounds == nil || !inRegion) {
		return nil
	}
	return func(drawn ownCase) float64 {
		own, release, err := c.borrow()
		if err != nil {
			return 0 // the check reports it
		}
		defer release()
		return own.startExcess(drawn, inRegion)
	}
}

// startExcess is at most zero if a case starts where the block says, and if asked in
// the claim's region. The equilibrium of a stable claim is always admitted.
func (c *ownClaim) startExcess(drawn ownCase, inRegion bool) float64 {
	conditions := c.startBounds
	if inRegion {
		conditions = slices.Concat(conditions, c.bounds)
	}
	if conditions == nil || c.isStable() && slices.Equal(drawn.start, c.decrease.at) {
		return 0
	}
	e := &evaluator{claim: c, model: c.block.sim.Model, signals: drawn.signals}
	return e.excess(conditions)(c.block.sim.Problem.T0, c.block.complete(drawn).start)
}
