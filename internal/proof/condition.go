package proof

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/internal/expr"
)

// A condition holds where excess is at most zero or, if open, below zero.
type condition struct {
	excess expr.Node
	open   bool
}

var relation = regexp.MustCompile(`([<>])=?`)

// Restrict adds inequalities to the claim's conditions: one, a chain such as
// 0 < x <= 1, or several that are joined by "and".
func (c *Claim) Restrict(source string, scope *expr.Scope) error {
	excesses, err := c.Graph.ParseInequality(relation.ReplaceAllString(source, "$1="), scope)
	if err != nil {
		return err
	}
	var open []bool
	for _, sign := range relation.FindAllString(source, -1) {
		open = append(open, !strings.HasSuffix(sign, "="))
	}
	if len(open) != len(excesses) { // some compare vectors
		if open = slices.Compact(open); len(open) != 1 {
			return errors.New("strict and other inequalities of vectors need conditions of their own")
		}
	}
	for k, excess := range excesses {
		c.where = append(c.where, condition{excess, open[k%len(open)]})
	}
	c.whereText = append(c.whereText, source)
	return nil
}
