package scenario

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/saddleflow/saddleflow/internal/document"
	"github.com/saddleflow/saddleflow/internal/text"
	"github.com/saddleflow/saddleflow/verify"
)

// Finding is the result of checking one claim.
type Finding struct {
	// ID is the name of a scenario's own claim, or the id of a published one.
	ID        string
	Statement string
	verify.Outcome
	// Counterexample is nil unless the claim is violated. It is the text of a
	// scenario, valid in any folder, on which [Scenario.Verify] finds the same
	// violation.
	Counterexample []byte
}

// VerifySettings control [Scenario.Verify]. A nil pointer or a zero field means
// the default.
type VerifySettings struct {
	// Trials is the number of runs for each claim.
	Trials int
	// Seed replaces the scenario's seed for the search, and for nothing else.
	Seed *uint64
	// Progress is told the fraction of the work that is done.
	Progress func(fraction float64)
	// Warn is told what a user should know about the scenario.
	Warn func(warnings ...string)
}

// claimSearch checks one claim. It has its own defaults for zero settings.
type claimSearch struct {
	id  string
	run func(context.Context, verify.Settings) (Finding, error)
}

// Verify checks the scenario's own claims, and then the published claims that
// apply to its model. If it fails, it still returns the findings so far.
func (s *Scenario) Verify(ctx context.Context, settings *VerifySettings) ([]Finding, error) {
	settings = cmp.Or(settings, &VerifySettings{})
	sim, err := s.Build()
	if err != nil {
		return nil, err
	}
	searches, err := s.searches(sim)
	if err != nil {
		return nil, public(err)
	}
	if settings.Warn != nil {
		settings.Warn(sim.Warnings...)
	}
	findings := make([]Finding, 0, len(searches))
	for k, search := range searches {
		options := verify.Settings{Trials: settings.Trials, Seed: *cmp.Or(settings.Seed, &sim.Seed)}
		if settings.Progress != nil {
			options.Progress = func(done, total int) {
				settings.Progress((float64(k) + float64(done)/float64(total)) / float64(len(searches)))
			}
		}
		finding, err := search.run(ctx, options)
		if err != nil {
			return findings, fmt.Errorf("checking %s: %w", search.id, err)
		}
		findings = append(findings, finding)
	}
	return findings, nil
}

// searches reads the verify block, and lists the claims to check.
func (s *Scenario) searches(sim *Simulation) ([]claimSearch, error) {
	v := readVerifyBlock(sim)
	var searches []claimSearch
	for _, f := range v.Get("claims").List() {
		c := v.claim(f)
		if slices.ContainsFunc(searches, func(other claimSearch) bool { return other.id == c.name }) {
			f.Failf("two claims are named %q", c.name)
		}
		searches = append(searches, claimSearch{c.name, c.search})
	}
	if sim.Problem.T1 <= sim.Problem.T0 {
		sim.root.Get("time").Failf("claims are checked forward in time, so the end must come after the start")
	}
	if v.Fail(v.Graph.Err()); v.Err() != nil {
		return nil, v.Err()
	}

	if v.published == nil || len(v.published) > 0 {
		published, err := s.publishedClaims(v)
		if err != nil {
			return nil, err
		}
		var ids []string
		for _, p := range published {
			if ids = append(ids, p.id); v.published == nil || slices.Contains(v.published, p.id) {
				searches = append(searches, p)
			}
		}
		for _, id := range v.published {
			if !slices.Contains(ids, id) {
				v.Get("published").Failf("%s is not a published claim that applies here%s", document.Quote(id), text.Hint(id, ids))
			}
		}
	}
	if len(searches) == 0 {
		v.Failf("there is nothing to verify: state a claim, as in verify: {claims: [{name: energy, lyapunov: x^2}]}")
	}
	return searches, v.Err()
}

// BuildPinned is [Scenario.Build] with the starts and the signals that the
// verify block fixes. It gives the run of a counterexample.
func (s *Scenario) BuildPinned() (*Simulation, error) {
	sim, err := s.Build()
	if err != nil {
		return nil, err
	}
	v := readVerifyBlock(sim)
	if v.Err() != nil {
		return nil, public(v.Err())
	}
	c := v.stated()
	if sim.system != nil {
		sim.Model = sim.system.Instance(c.signals.At)
	}
	sim.Problem = v.problem(sim, sim.Model, c)
	return sim, nil
}
