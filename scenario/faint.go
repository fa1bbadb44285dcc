package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/hybrid"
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
