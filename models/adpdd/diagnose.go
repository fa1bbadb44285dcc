package adpdd

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/ode"
)

// ErrRunaway is the cause of failure when the weights grow beyond what can be
// integrated.
var ErrRunaway = errors.New("the weights run away")

const (
	// runawayGrowth is the factor by which the weights may outgrow the heaviest
	// start, or 1, when there is no ceiling. x' carries the rounding error of x times
	// the weight, and a' the square of that, so further on the growth cannot be trusted.
	runawayGrowth = 1e9
	// suspectGrowth is the factor from which a failure is put down to what has grown.
	suspectGrowth = 1e7
)

// runaway returns an error if a weight has grown by more than the given factor.
func (m *Model) runaway(t float64, y []float64, factor float64) error {
	e, weight := heaviest(m.View(y).Weights)
	if !m.adapts() || !(weight > factor*m.startScale) {
		return nil
	}
	return &ode.Error{
		Cause: ErrRunaway, T: t, Y: slices.Clone(y), Index: m.at.weights + e, Name: m.weightName(e),
		Remedy: fmt.Sprintf("this one has reached %.3g; lower the gain (%g) or the ceiling (%g)", weight, m.params.Gain, m.params.Ceiling),
	}
}

func (m *Model) checkRunaway(t float64, y []float64) error { return m.runaway(t, y, runawayGrowth) }

// explain looks for the model's own reason for a numerical failure.
func (m *Model) explain(failure *ode.Error) error {
	numerical := false
	for _, cause := range [...]error{ode.ErrNotFinite, ode.ErrBlowUp, ode.ErrStepSize, ode.ErrChatter, ode.ErrMaxSteps} {
		numerical = numerical || errors.Is(failure, cause)
	}
	if !numerical || len(failure.Y) != m.at.end {
		return nil
	}
	if err := m.network.CheckFinite(m.View(failure.Y).X); err != nil {
		restated := *failure
		restated.Cause, restated.Name = err, ""
		restated.Remedy = "costs and constraints must be differentiable wherever the estimates go, outside the feasible set too"
		return &restated
	}
	var restated *ode.Error
	if errors.As(m.runaway(failure.T, failure.Y, suspectGrowth), &restated) {
		restated.Cause = fmt.Errorf("%w, and %w", ErrRunaway, failure.Cause)
		return restated
	}
	return m.diverged(failure)
}

// diverged blames the estimates if they have gone very far. The integrator would
// blame whatever they drag along.
func (m *Model) diverged(failure *ode.Error) error {
	x, start := m.View(failure.Y).X.Data, 1.0
	for _, a := range m.network.Agents {
		start = max(start, floats.Norm(a.Start, math.Inf(1)))
	}
	far := floats.Norm(x, math.Inf(1))
	if !(far > suspectGrowth*start) {
		return nil
	}
	restated := *failure
	restated.Index = slices.IndexFunc(x, func(v float64) bool { return math.Abs(v) == far })
	restated.Name = m.name(restated.Index)
	restated.Remedy = fmt.Sprintf("it has reached %.3g; check that the costs are convex and that their sum has a minimum", x[restated.Index])
	return &restated
}

// Warnings reports weights that have reached the ceiling, a Jacobian that was not
// exact, metrics that are rough, and the printed form of the [SVM].
func (m *Model) Warnings(_ float64, y []float64) []string {
	var warnings []string
	weights, held := m.View(y).Weights, 0
	for _, w := range weights {
		if w >= m.params.Ceiling {
			held++
		}
	}
	if held > 0 && m.adapts() {
		warnings = append(warnings, fmt.Sprintf("%d of %d weights reached the ceiling of %g and were held there, "+
			"which departs from the printed law but does not move the optimum; a lower gain makes them grow less",
			held, len(weights), m.params.Ceiling))
	}
	if m.jacobian != nil && m.jacobian.truncated {
		warnings = append(warnings, "the graph has hubs, so the Jacobian left out the weights' far terms; "+
			"that can slow the implicit methods, and rosenbrock, which needs it exact, should not be used")
	}
	if m.spectrum != nil && len(m.network.Agents) > preciseNodes {
		warnings = append(warnings, fmt.Sprintf("with more than %d agents, lambda2 and lambda_n are good to about 1%% only", preciseNodes))
	}
	if m.svm != nil && m.svm.Printed {
		warnings = append(warnings, "the printed SVM dynamics force a hard margin, and miss the optimum unless it has no slack")
	}
	return warnings
}
