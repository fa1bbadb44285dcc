package claims

import (
	"errors"
	"maps"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/generate"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adaptiveflow"
	"github.com/saddleflow/saddleflow/models/admm"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/verify"
)

// Case is one problem for one algorithm. In a generated case every cost and
// constraint is a [fmt.Stringer], which gives its formula in x1, x2 and so on.
type Case struct {
	Network models.Network
	// Exactly one of these is set, and has no disturbance.
	ADPDD *adpdd.Params
	Flow  *adaptiveflow.Params
	ADMM  *admm.Params
	// SVM, if set, is the machine of which Network is the model's own.
	SVM *adpdd.SVM

	// T0 and T1 are the span. A claim about a limit runs on past T1.
	T0, T1 float64
	// Y0, if set, replaces the start of the model's whole state.
	Y0 []float64

	// Values holds what else a claim quantifies over: see [Case.ValueNames].
	Values map[string]float64
	// Inputs is nil, or has a signal for each component of each agent's x.
	Inputs verify.Signals

	// fault lets a test damage the dynamics.
	fault func(*hybrid.Problem)
}

// ValueNames lists what Values can hold: the a* of adpdd (1.01 if absent), a point of
// the plane for flow.example1-convex, and the ζ of flow.lemma1 (ξ if absent).
func (k *Case) ValueNames() []string {
	names := []string{"a_star", "s1", "s2"}
	for i := range k.Network.Agents {
		names = append(names, zetaName(i))
	}
	return names
}

func (k *Case) size() int { return len(k.Network.Agents) * k.Network.Dimension }

func (k *Case) value(name string, otherwise float64) float64 {
	if v, ok := k.Values[name]; ok {
		return v
	}
	return otherwise
}

// choose draws a value that the case leaves open.
func (k *Case) choose(name string, draw func(name string, lo, hi float64) float64, lo, hi float64) {
	if _, ok := k.Values[name]; !ok {
		values := map[string]float64{name: draw(name, lo, hi)}
		maps.Copy(values, k.Values)
		k.Values = values
	}
}

// problem returns the dynamics of m from the start of the case.
func (k *Case) problem(m models.Model) hybrid.Problem {
	p := m.Problem(k.T0, k.T1)
	copy(p.Y0, k.Y0)
	if k.fault != nil {
		k.fault(&p)
	}
	return p
}

// within is the distance at which a run counts as having reached its limit.
const within = 1e-4

// converge checks that the distance of p vanishes within the given span, or that
// of the case if it is longer.
func converge(t *verify.Trial, p hybrid.Problem, span float64, distance verify.Scalar, others ...verify.Checker) error {
	p.T1 = max(p.T1, p.T0+span)
	t.Solver.RelTol, t.Solver.AbsTol, t.Solver.MaxSteps = 1e-7, 1e-10, 30_000
	res, err := t.Run(p, append(others, verify.Converges{Distance: distance, Within: within})...)
	// A confirming run may take more steps, and to run out of those is a failure.
	if errors.Is(err, ode.ErrMaxSteps) && res.Stats.Steps < 2*t.Solver.MaxSteps {
		return skip("the run is still moving after %d steps", t.Solver.MaxSteps)
	}
	return err
}

// held and violated shorten the tables of claims.
const held, violated = verify.Held, verify.Violated

// A family is a set of networks, whose methods make cases of them.
type family generate.Family

func (f family) draw(s *verify.Source) models.Network { return generate.Family(f).Draw(s) }

// printed is a function of a paper's example, with its formula.
type printed struct {
	cost.Function
	text string
}

func (p printed) Hessian(dst, x []float64) { cost.Hessian(dst, p.Function, x) }
func (p printed) IsQuadratic() bool        { return cost.IsQuadratic(p.Function) }
func (p printed) String() string           { return p.text }
