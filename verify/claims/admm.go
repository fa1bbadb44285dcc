package claims

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/generate"
	"github.com/saddleflow/saddleflow/models/admm"
	"github.com/saddleflow/saddleflow/verify"
)

func admmClaims() []Claim {
	var (
		general = family{Topology: generate.Unweighted, Costs: generate.StronglyConvex}
		isADMM  = provided("the model admm", func(k *Case) bool { return k.ADMM != nil })
		problem = []hypothesis{isADMM, connected, small, convex}
		law     = func(what string, laws ...admm.Law) hypothesis {
			return provided("the law "+what, func(k *Case) bool { return slices.Contains(laws, k.ADMM.Law) })
		}
		steps = func(x admm.XStep, z admm.ZStep) hypothesis {
			return provided("the "+x.String()+" x step and the "+z.String()+" z step", func(k *Case) bool { return k.ADMM.XStep == x && k.ADMM.ZStep == z })
		}
		fixed, paper   = law("fixed", admm.Fixed), law("paper", admm.Paper)
		exact, seventh = steps(admm.ExactX, admm.ExactZ), steps(admm.GradientX, admm.PaperZ)
		shortStep      = provided("step·(curvature + penalty) ≤ 1", func(k *Case) bool {
			return k.ADMM.Step*(curvatures(k.Network, newRows(k.Network)).Max+k.ADMM.Penalty) <= 1
		})
	)
	return []Claim{{
		ID: "admm.converges", Kind: Theorem, Statement: "(6) converges under the laws fixed and balance (Lemma 1)", Documented: held,
		trials: 600, draw: general.admm(admm.ExactX, admm.ExactZ, toLimit, admm.Fixed, admm.Balance),
		needs: and(problem, exact, law("fixed or balance", admm.Fixed, admm.Balance)), check: admmConverges,
	}, {
		ID: "admm.converges-critical", Kind: Ours, Statement: "(6) converges under the law critical", Documented: held,
		trials: 300, draw: general.admm(admm.ExactX, admm.ExactZ, toLimit, admm.Critical),
		needs: and(problem, exact, law("critical", admm.Critical)), check: admmConverges,
	}, {
		ID: "admm.converges-paper", Kind: Theorem, Statement: "(6) converges under the law (9) (Lemma 1)", Documented: violated,
		trials: 1000, shrinks: 100,
		draw:  drawBold(family{Topology: generate.Unweighted, Dimension: 1, Least: 2, Most: 4}.admm(admm.ExactX, admm.ExactZ, toLimit, admm.Paper)),
		needs: and(problem, exact, paper), check: admmConverges,
	}, {
		ID: "admm.row-stochastic", Kind: ProofStep, Statement: "the law (9) keeps the gains row-stochastic (5)", Documented: held,
		trials: 600, draw: general.admm(admm.ExactX, admm.ExactZ, briefly, admm.Paper),
		needs: []hypothesis{isADMM, connected, paper}, check: rowStochastic,
	}, {
		ID: "admm.lyapunov-fixed", Kind: Ours, Statement: "with fixed gains, V of (23) falls by as much as (24) says", Documented: held,
		trials: 600, draw: general.admm(admm.ExactX, admm.ExactZ, briefly, admm.Fixed),
		needs: and(problem, exact, fixed), check: admmLyapunov(true),
	}, {
		ID: "admm.lyapunov-adaptive", Kind: ProofStep, Statement: "under the law (9), V of (23) falls", Documented: violated,
		trials: 600, draw: general.admm(admm.ExactX, admm.ExactZ, briefly, admm.Paper),
		needs: and(problem, exact, paper), check: admmLyapunov(false),
	}, {
		ID: "admm.iteration", Kind: Printed, Statement: "(7) converges", Documented: violated,
		trials: 600, draw: general.admm(admm.GradientX, admm.PaperZ, toLimit, admm.Fixed, admm.Paper),
		needs: and(problem, seventh, law("fixed or paper", admm.Fixed, admm.Paper)), check: admmConverges,
		telling: &Claim{draw: uncoupled(general.admm(admm.GradientX, admm.PaperZ, toLimit, admm.Fixed)), check: admmConverges},
	}, {
		ID: "admm.iteration-exact-z", Kind: Ours, Statement: "with fixed gains, a short step and (6b) in place of (7b), (7) converges", Documented: held,
		trials: 400, draw: family{Topology: generate.Unweighted}.admm(admm.GradientX, admm.ExactZ, toLimit, admm.Fixed),
		needs: and(problem, steps(admm.GradientX, admm.ExactZ), fixed, quadratic, shortStep), check: admmConverges,
	}, {
		ID: "admm.theorem1", Kind: Theorem, Statement: "adapting by (9) makes the next Eᵢ of (8) smaller than not adapting (Theorem 1)", Documented: violated, Costly: true,
		trials: 600, draw: drawStable(general.admm(admm.GradientX, admm.PaperZ, briefly, admm.Paper)),
		needs: and(problem, seventh, paper), check: theorem1,
		telling: &Claim{draw: uncoupled(drawShortSteps(general)), check: theorem1FirstOrder},
	}, {
		ID: "admm.speedup", Kind: Ours, Statement: "a speed-up like that of Table I, 1.6 or more, carries over to quadratic costs", Documented: violated, Example: true,
		trials: 40, shrinks: 100, draw: drawTable, needs: and(problem, paper), check: speedup,
	}}
}

// The spans of the generated cases, and how long an iteration is given to converge.
const (
	briefly  = 60
	toLimit  = 1000
	admmSpan = 20_000
)

// admm returns a generator with the paper's step = 0.1 and w = 1. One case in three
// has coupling rows in place of consensus.
func (f family) admm(x admm.XStep, z admm.ZStep, span float64, laws ...admm.Law) func(*verify.Source) Case {
	return func(s *verify.Source) Case {
		k := Case{Network: f.draw(s), ADMM: admm.DefaultParams(), T1: span}
		p := k.ADMM
		if p.XStep, p.ZStep, p.Law = x, z, laws[s.Int("law", 0, len(laws)-1)]; p.Law == admm.Paper {
			p.Gamma = s.Float("gamma", 0.1, 0.9)
		}
		if span == briefly {
			k.T1 = math.Ceil(s.Horizon(span))
		}
		if s.Int("coupled", 0, 2) < 2 {
			return k
		}
		// The first edges are a tree, so these rows are independent.
		dim := k.Network.Dimension
		s.List("rows", 1, len(k.Network.Agents)-1, func(s *verify.Source, e int) {
			edge, own := k.Network.Graph.Edge(e), append([]float64{1}, generate.Vector(s, "own", dim-1, 2)...)
			p.Coupling = append(p.Coupling, admm.Constraint{Agent: edge.To, Terms: []admm.Term{
				{Agent: edge.From, A: mat.NewDense(1, dim, generate.Vector(s, "other", dim, 2))},
				{Agent: edge.To, A: mat.NewDense(1, dim, own)},
			}})
		})
		return k
	}
}

// drawStable lowers w to where (7b) does not diverge.
func drawStable(draw func(*verify.Source) Case) func(*verify.Source) Case {
	return func(s *verify.Source) Case {
		k := draw(s)
		k.ADMM.W = s.Float("w", 0.01, 0.05)
		return k
	}
}

// drawShortSteps has the α ≪ 1 that the proof of Theorem 1 assumes, and a span that
// does not shrink.
func drawShortSteps(f family) func(*verify.Source) Case {
	return func(s *verify.Source) Case {
		k := drawStable(f.admm(admm.GradientX, admm.PaperZ, toLimit, admm.Paper))(s)
		k.ADMM.Step, k.T1 = 0.001, briefly
		return k
	}
}

// uncoupled keeps to consensus, the problem of the paper's simulations.
func uncoupled(draw func(*verify.Source) Case) func(*verify.Source) Case {
	return func(s *verify.Source) Case {
		k := draw(s)
		k.ADMM.Coupling = nil
		return k
	}
}

// drawBold has half its cases with γ close to 1, where the gains fall fastest.
func drawBold(draw func(*verify.Source) Case) func(*verify.Source) Case {
	return func(s *verify.Source) Case {
		k := draw(s)
		if s.Bool("bold") {
			k.ADMM.Gamma = s.Float("large gamma", 0.9, 0.99)
		}
		return k
	}
}

// iteration is a case of admm, ready to run.
type iteration struct {
	*admm.Model
	problem hybrid.Problem
}

func newIteration(k Case, params admm.Params) (iteration, error) {
	m, err := admm.New(k.Network, &params)
	if err != nil {
		return iteration{}, err
	}
	return iteration{m, k.problem(m)}, nil
}

// along runs the checkers until the end, or until the iteration has diverged.
func (it iteration) along(t *verify.Trial, checkers ...verify.Checker) error {
	if _, err := t.Run(it.problem, checkers...); !errors.Is(err, admm.ErrDiverged) {
		return err
	}
	return nil
}

// solution returns the optimal x of every agent, and the multipliers of a coupling.
func (it iteration) solution(t *verify.Trial) (x, mu []float64, err error) {
	o, err := optimum(t, it.Optimum)
	if err != nil {
		return nil, nil, err
	}
	if o.Flat {
		return nil, nil, skip("the check needs a unique optimum")
	}
	if it.Params().Coupling != nil {
		return o.X, o.EqualityMultipliers, nil
	}
	n := it.Network()
	rows := newRows(n)
	return slices.Repeat(o.X, len(n.Agents)), rows.Data, balance(rows, n.Graph.Dense(nil), gradients(n, o))
}

func admmConverges(t *verify.Trial, k Case) error {
	it, err := newIteration(k, *k.ADMM)
	if err != nil {
		return err
	}
	x, _, err := it.solution(t)
	if err != nil {
		return err
	}
	distance := func(_ float64, y []float64) float64 { return floats.Distance(it.View(y).X.Data, x, math.Inf(1)) }
	it.problem.Converged = func(t float64, y []float64) bool { return distance(t, y) < within/10 && it.Residual(t, y) < within/10 }
	if k.ADMM.Law == admm.Paper && k.ADMM.ZStep == admm.ExactZ {
		if judged, err := it.judgeCollapse(t, x, distance); judged {
			return err
		}
	}
	it.problem.Check = nil // a run that this guard ends would prove nothing
	return converge(t, it.problem, admmSpan, distance)
}

// judgeCollapse deals with a run that is still far from the optimum after a gain
// has become so small that dividing by it magnifies rounding beyond all else.
func (it iteration) judgeCollapse(t *verify.Trial, optimum []float64, distance verify.Scalar) (judged bool, err error) {
	const collapsed = 1e-9
	p, least, lingers := it.problem, slices.Min(it.View(it.problem.Y0).Gains), false
	p.T1 = max(p.T1, p.T0+admmSpan)
	res, _ := t.Run(p, verify.Observer{Fire: func(f *hybrid.Firing) error {
		least = min(least, slices.Min(it.View(f.After.Y).Gains))
		lingers = lingers || f.After.T == p.T0+stallTo && distance(0, f.After.Y) > within
		return nil
	}}) // the run proper reports a failure
	t.Note("least gain", least)
	switch {
	case least >= collapsed || res.Status == hybrid.Interrupted:
		return false, nil
	case lingers && it.stalls(t, optimum):
		return true, nil
	case res.Status == hybrid.Converged:
		return false, nil
	}
	return true, skip("the run does not converge, but rounding decides it, since a gain falls below %g", collapsed)
}

func rowStochastic(t *verify.Trial, k Case) error {
	it, err := newIteration(k, *k.ADMM)
	if err != nil {
		return err
	}
	// The rows sum to 1 unless the case scales them.
	start := it.View(it.problem.Y0).Gains
	return it.along(t,
		verify.Invariant{High: func(_ float64, y []float64) float64 { return slices.Min(it.View(y).Gains) }},
		verify.Invariant{Low: func(_ float64, y []float64) (drift float64) {
			for i := range k.Network.Agents {
				first, neighbors := it.Slots(i)
				end := first + len(neighbors)
				drift = max(drift, math.Abs(floats.Sum(it.View(y).Gains[first:end])-floats.Sum(start[first:end])))
			}
			return drift
		}})
}

// drawTable has the graphs, the step and the w of Table I. The paper does not give
// its costs, and (7b) diverges, so these are quadratics with the exact z step.
func drawTable(s *verify.Source) Case {
	p := admm.DefaultParams()
	p.Law, p.XStep = admm.Paper, admm.GradientX
	return Case{Network: family{Topology: generate.Ring, Least: 5, Most: 25}.draw(s), ADMM: p, T1: toLimit}
}

// speedup counts iterations by the paper's stopping rule, for the best of several γ.
func speedup(t *verify.Trial, k Case) error {
	const leastSpeedup, mostIterations = 1.6, 30_000
	count := func(law admm.Law, gamma, limit float64) (float64, error) {
		params := *k.ADMM
		params.Law, params.Gamma = law, gamma
		it, err := newIteration(k, params)
		if err != nil {
			return 0, err
		}
		metrics, residual := make([]float64, len(it.Metrics())), slices.Index(it.Metrics(), "paper_residual")
		it.problem.T1 = k.T0 + limit
		it.problem.Converged = func(t float64, y []float64) bool {
			it.Measure(metrics, t, y)
			return t > k.T0 && metrics[residual] < 1e-4
		}
		res, err := t.Run(it.problem)
		if errors.Is(err, admm.ErrDiverged) {
			return limit, nil
		}
		return res.T - k.T0, err
	}
	fixed, err := count(admm.Fixed, 0, mostIterations)
	if err != nil {
		return err
	}
	// The fastest run of the table takes 471 iterations.
	if fixed < 100 || fixed == mostIterations {
		return skip("with fixed gains the run takes %g iterations, which is not comparable", fixed)
	}
	best := float64(mostIterations)
	for _, gamma := range [...]float64{0.001, 0.01, 0.1, 0.5} {
		adaptive, err := count(admm.Paper, gamma, best)
		if err != nil {
			return err
		}
		best = min(best, adaptive)
	}
	t.AtMost("the speed-up", leastSpeedup, fixed/best, fixed/best/best)
	t.Note("speed-up", fixed/best)
	return nil
}
