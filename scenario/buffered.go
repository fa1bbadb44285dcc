package scenario

import (
	"errors"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/spec/equations"
	"github.com/saddleflow/saddleflow/ode"
)

// buffer lets a map keep its long delays in ring buffers, unless something may read
// the whole state at each iteration, as stop does and a program's own functions can.
func (r *run) buffer(p *hybrid.Problem, settings *hybrid.Settings) {
	m, ok := r.Model.(interface {
		Buffer(from hybrid.Point) *equations.Buffered
	})
	if ok && p.Map != nil && p.Converged == nil && r.repeatable() && len(r.origin().Y) == len(p.Y0) {
		r.buffered = m.Buffer(r.origin())
	}
	if r.buffered != nil {
		p.Map, settings.Computed = r.buffered.Map, r.buffered.Computed
	}
}

// unbuffer puts what those hold into the states that the solver has returned.
func (r *run) unbuffer(result hybrid.Result, err error) {
	r.buffered.Complete(result.T, result.Y)
	if failure, ok := errors.AsType[*ode.Error](err); ok && failure.Y != nil {
		r.buffered.Complete(failure.T, failure.Y)
	}
}
