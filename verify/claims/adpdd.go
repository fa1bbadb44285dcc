package claims

import (
	"errors"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/generate"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/verify"
)

func adpddClaims() []Claim {
	var (
		general     = family{Costs: generate.StronglyConvex, Constrained: true}
		quadratics  = family{Constrained: true}
		unitWeights = family{Topology: generate.Unweighted, Costs: generate.StronglyConvex, Least: 2, Most: 8}
		isADPDD     = provided("the model adpdd", func(k *Case) bool { return k.ADPDD != nil })
		anyGain     = []hypothesis{isADPDD, connected}
		adapting    = provided("a positive gain", func(k *Case) bool { return k.ADPDD.Gain > 0 })
		frozen      = provided("fixed weights (gain 0)", func(k *Case) bool { return k.ADPDD.Gain == 0 })
		unaugmented = provided("(15)-(17) as printed: augment 0 and no svm", func(k *Case) bool { return k.ADPDD.Augment == 0 && k.SVM == nil })
		problem     = []hypothesis{isADPDD, connected, small, unaugmented, stronglyConvex, convexConstraints}
		aStar       = provided("a_star > 1", func(k *Case) bool { return k.aStar() > 1 })
		machine     = func(printed bool, what string) []hypothesis {
			return []hypothesis{isADPDD, provided(what, func(k *Case) bool {
				return k.SVM != nil && k.SVM.Printed == printed && (k.ADPDD.Augment == 0) == printed
			})}
		}
	)
	return []Claim{{
		ID: "adpdd.weights-monotone", Kind: ProofStep, Statement: "no weight ever falls (14)", Documented: held,
		trials: 400, draw: general.adaptive, needs: anyGain, check: weightsMonotone,
	}, {
		ID: "adpdd.lambda2-growth", Kind: ProofStep, Statement: "λ₂(L(t)) never falls", Documented: held,
		trials: 400, draw: general.adaptive, needs: anyGain, check: lambda2Growth,
	}, {
		ID: "adpdd.lambda2-strict", Kind: Theorem, Statement: "λ₂(L(t)) > λ₂(L₀) for all t > 0 (43)", Documented: violated, Costly: true,
		trials: 600, draw: general.adaptive, needs: and(anyGain, adapting), check: lambda2Strict,
	}, {
		ID: "adpdd.lambda2-ratio", Kind: Theorem, Statement: "λ₂/λ₂⁰ ≤ λₙ/λₙ⁰ (52)", Documented: violated, Costly: true,
		trials: 1000, draw: unitWeights.adaptive,
		needs: and(anyGain, small), check: lambda2Ratio,
		telling: &Claim{draw: unitWeights.settling, check: lambda2RatioLasts},
	}, {
		ID: "adpdd.lambda2-ratio-weights", Kind: Ours, Statement: "λ₂/λ₂⁰ ≤ the largest a/a⁰ of an edge", Documented: held, Costly: true,
		trials: 300, draw: general.adaptive, needs: and(anyGain, small), check: lambda2RatioWeights,
	}, {
		ID: "adpdd.lyapunov", Kind: ProofStep, Statement: "V of (34) falls for any a* > 1, also at switches", Documented: violated,
		trials: 600, draw: general.withAStar, needs: and(problem, adapting, aStar), check: lyapunov,
	}, {
		ID: "adpdd.lyapunov-large", Kind: Ours, Statement: "V of (34) falls for an a* that is large enough for the run", Documented: held, Costly: true,
		trials: 400, draw: general.adaptive, needs: and(problem, adapting), check: lyapunovLarge,
	}, {
		ID: "adpdd.lyapunov-switches", Kind: ProofStep, Statement: "V of (34) does not rise at a switch", Documented: held,
		trials: 600, draw: general.adaptive, needs: and(problem, constrained), check: lyapunovSwitches,
	}, {
		ID: "adpdd.passivity", Kind: ProofStep, Statement: "H₁, H₂ and H₃ satisfy (23), (26) and (33) for any a* > 1", Documented: violated, Costly: true,
		trials: 600, draw: general.withAStar, needs: and(problem, adapting, aStar), check: passivity(true),
		telling: &Claim{draw: general.withAStar, check: barePassivity},
	}, {
		ID: "adpdd.passivity-dual", Kind: Theorem, Statement: "H₂ and H₃ satisfy (26) and (33)", Documented: held, Costly: true,
		trials: 300, draw: general.adaptive, needs: problem, check: passivity(false),
	}, {
		ID: "adpdd.bounded", Kind: ProofStep, Statement: "V̄ of (37) falls for any a* > 1 (40)", Documented: violated, Costly: true,
		trials: 600, probes: 2000, draw: general.withAStar, needs: and(problem, adapting, aStar), check: bounded,
	}, {
		ID: "adpdd.bounded-fixed", Kind: Ours, Statement: "with fixed weights, V̄ of (37) falls", Documented: held, Costly: true,
		trials: 400, probes: 1000, draw: general.fixed, needs: and(problem, frozen), check: bounded,
	}, {
		ID: "adpdd.kkt", Kind: Theorem, Statement: "the limit satisfies the KKT conditions (5)", Documented: held,
		trials: 400, draw: general.settling, needs: []hypothesis{isADPDD, connected, noSVM, small, convex, stronglyConvexSum, convexConstraints}, check: kkt,
	}, {
		ID: "adpdd.rate", Kind: ProofStep, Statement: "½|x'|² of (57) decays at the rate 2(λ_min(H) + λ₂) (61)", Documented: violated,
		trials: 600, draw: family{}.fixed, needs: and(problem, frozen, quadratic), check: rate(printedRate),
	}, {
		ID: "adpdd.rate-min", Kind: Ours, Statement: "½|x'|² of (57) decays at the rate 2λ_min(H + L)", Documented: held,
		trials: 600, draw: family{}.fixed, needs: and(problem, frozen, quadratic), check: rate(trueRate),
	}, {
		ID: "adpdd.l2-gain", Kind: Theorem, Statement: "the L₂ gain from u' to x' is at most 1/(λ_min(H) + a*λ₂) (66)", Documented: violated, Costly: true,
		trials: 600, draw: quadratics.adaptive, complete: drawWaves, needs: and(problem, quadratic), check: l2Gain(printedRate),
	}, {
		ID: "adpdd.l2-gain-min", Kind: Ours, Statement: "with fixed weights, the L₂ gain from u' to x' is at most 1/λ_min(H + L)", Documented: held, Costly: true,
		trials: 400, draw: quadratics.fixed, complete: drawWaves, needs: and(problem, frozen, quadratic), check: l2Gain(trueRate),
	}, {
		ID: "adpdd.acceleration", Kind: Printed, Statement: "Example 2 settles sooner than with fixed weights, in the median of 15 draws", Documented: held, Example: true,
		trials: 1, draw: firstExample2, needs: and(problem, adapting, sameAs(adpdd.Example2(1))), check: typicalAcceleration,
	}, {
		ID: "adpdd.acceleration-always", Kind: Theorem, Statement: "every problem settles no later than with fixed weights (Remark 5)", Documented: violated, Costly: true,
		trials: 600, draw: family{Costs: generate.StronglyConvex}.settling, needs: and(problem, adapting), check: acceleration,
	}, {
		ID: "adpdd.svm", Kind: Printed, Statement: "(80)-(82) reach the solution of the SVM", Documented: violated,
		trials: 400, draw: drawSVM(true), needs: machine(true, "the svm as printed, with augment 0"), check: svm,
	}, {
		ID: "adpdd.svm-working", Kind: Ours, Statement: "without μ, and augmented, (80)-(82) reach the solution of the SVM", Documented: held,
		trials: 200, draw: drawSVM(false), needs: machine(false, "the svm without μ, with a positive augment"), check: svm,
	}, {
		ID: "adpdd.example1", Kind: Printed, Statement: "the optimum of Example 1 is (1.4099, 0.8966)", Documented: violated, Example: true,
		trials: 1, draw: adpddExample1, needs: []hypothesis{isADPDD, sameAs(adpdd.Example1())}, check: printedOptimum(1.4099, 0.8966),
	}}
}

func and(needs []hypothesis, more ...hypothesis) []hypothesis { return slices.Concat(needs, more) }

func noSVM(k *Case) error {
	return provided("costs and constraints, not the svm", func(k *Case) bool { return k.SVM == nil })(k)
}

func constrained(k *Case) error {
	for _, a := range k.Network.Agents {
		if len(a.Constraints) > 0 {
			return nil
		}
	}
	return skip("the claim needs a constraint")
}

func (f family) fixed(s *verify.Source) Case {
	return Case{Network: f.draw(s), ADPDD: &adpdd.Params{Ceiling: 1e3}, T1: s.Horizon(10)}
}

func (f family) adaptive(s *verify.Source) Case {
	k := f.fixed(s)
	k.ADPDD.Gain = s.LogFloat("gain", 0.003, 1)
	return k
}

// settling is adaptive for a claim about the limit, whose span does not shrink.
func (f family) settling(s *verify.Source) Case {
	k := f.adaptive(s)
	k.T1 = 100
	return k
}

func (f family) withAStar(s *verify.Source) Case {
	k := f.adaptive(s)
	k.choose("a_star", s.LogFloat, 2, 100)
	return k
}

// aStar is by default close to 1, where V' of (34) and of (37) is largest.
func (k *Case) aStar() float64 { return k.value("a_star", 1.01) }

// primalDual is a case of adpdd, ready to run.
type primalDual struct {
	*adpdd.Model
	problem hybrid.Problem
}

// newPrimalDual builds the dynamics with the given parameters. The papers' law has
// no ceiling, so the run fails with errCeiling where a weight passes it.
func newPrimalDual(k Case, params adpdd.Params) (primalDual, error) {
	var d primalDual
	var err error
	ceiling := params.Ceiling
	if params.Ceiling = math.Inf(1); k.SVM != nil {
		d.Model, err = adpdd.NewSVM(*k.SVM, &params)
	} else {
		d.Model, err = adpdd.New(k.Network, &params)
	}
	if err != nil {
		return d, err
	}
	d.problem = k.problem(d.Model)
	if slices.ContainsFunc(d.startWeights(), func(a float64) bool { return a <= 0 }) {
		return d, skip("the claim needs positive weights")
	}
	if runaway := d.problem.Check; runaway != nil {
		d.problem.Check = func(t float64, y []float64) error {
			if largest(d.View(y).Weights) > ceiling || runaway(t, y) != nil {
				return errCeiling
			}
			return nil
		}
	}
	return d, nil
}

var errCeiling = skip("the weights run away, to the ceiling")

// along runs the checkers until the end, or until the weights have run away.
func (d primalDual) along(t *verify.Trial, checkers ...verify.Checker) (hybrid.Result, error) {
	// The confirming runs are 1e4 times tighter, which a large network cannot afford.
	if len(d.problem.Y0) > 100 {
		t.Solver.RelTol = 1e-5
	}
	res, err := t.Run(d.problem, checkers...)
	if errors.Is(err, errCeiling) || errors.Is(err, adpdd.ErrRunaway) {
		err = nil
	}
	return res, err
}

func (d primalDual) startWeights() []float64 { return d.View(d.problem.Y0).Weights }

// gain returns the d of (14).
func (d primalDual) gain() float64 { return d.Params().Gain * d.Params().TimeScale }
