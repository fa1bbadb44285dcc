package scenario

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/verify"
	"github.com/saddleflow/saddleflow/verify/claims"
)

// assertReplays checks that the counterexample of a finding shows the same violation.
func assertReplays(t *testing.T, found Finding) {
	s, err := Parse(found.ID, found.Counterexample, t.TempDir())
	require.NoError(t, err)
	again, err := s.Verify(t.Context(), &VerifySettings{Warn: func(warnings ...string) { assert.Empty(t, warnings) }})
	require.NoError(t, err, "%s", found.Counterexample)
	require.Len(t, again, 1)
	require.Equal(t, verify.Violated, again[0].Verdict, "%v\n%s", again[0].Outcome, found.Counterexample)
	assert.Equal(t, found.ID, again[0].ID)
	assert.InDelta(t, found.Worst.Margin, again[0].Worst.Margin, found.Worst.Error+1e-2*math.Abs(found.Worst.Margin))
}

func TestPublishedCounterexamplesReplay(t *testing.T) {
	for _, c := range claims.All() {
		if c.Documented != verify.Violated {
			continue
		}
		t.Run(c.ID, func(t *testing.T) {
			// Cases that are not shrunk have more in them to write down.
			report, err := c.Search(t.Context(), &verify.Settings{Seed: 2, Shrinks: -1})
			require.NoError(t, err)
			found, err := ClaimFinding(c, report)
			require.NoError(t, err)
			assertReplays(t, found)
		})
	}
}

func publishedFindings(t *testing.T, overrides ...string) map[string]Finding {
	s, err := Load("example:adpdd", overrides...)
	require.NoError(t, err)
	findings, err := s.Verify(t.Context(), nil)
	require.NoError(t, err)
	byID := make(map[string]Finding)
	for _, f := range findings {
		byID[f.ID] = f
	}
	return byID
}

func TestPublishedClaimsOnExample1(t *testing.T) {
	findings := publishedFindings(t, "time.end=5")
	for _, id := range []string{"adpdd.lambda2-growth", "adpdd.lyapunov", "adpdd.lyapunov-switches", "adpdd.kkt"} {
		assert.Equal(t, verify.Held, findings[id].Verdict, id)
	}
	assert.Equal(t, 3.0, findings["adpdd.lyapunov-switches"].Notes["switches"].Max)
	for _, id := range []string{"adpdd.rate", "adpdd.svm", "adpdd.example1", "flow.gains"} {
		assert.NotContains(t, findings, id)
	}
	assertReplays(t, findings["adpdd.bounded"])
}

func TestPublishedClaimsNeedTheirHypotheses(t *testing.T) {
	concave := []string{"time.end=1", "agents.1.cost=x2^2 - x1^2/2"}
	findings := publishedFindings(t, concave...)
	assert.Contains(t, findings, "adpdd.lambda2-growth")
	assert.NotContains(t, findings, "adpdd.bounded")

	named := publishedFindings(t, append(concave, "verify.published=[adpdd.bounded]")...)["adpdd.bounded"]
	assert.Equal(t, verify.Inconclusive, named.Verdict)
	assert.Contains(t, named.Reason, "agent 1")
}

func TestPublishedClaimsSearchTheStatedStarts(t *testing.T) {
	only := []string{"time.end=1", "verify.published=[adpdd.lyapunov]", "verify.values.a_star=2"}
	assert.Equal(t, verify.Held, publishedFindings(t, only...)["adpdd.lyapunov"].Verdict)
	assertReplays(t, publishedFindings(t, append(only, "verify.starts.x=[-4, 4]")...)["adpdd.lyapunov"])
}

func TestPublishedClaimsRefuseUnknownNames(t *testing.T) {
	for override, want := range map[string]string{
		"verify.published=[adpdd.kk]": `"adpdd.kkt"`, "verify.values.astar=2": `"a_star"`, "verify.signals.u=1": "x_3_2",
	} {
		s, err := Load("example:adpdd", override)
		require.NoError(t, err)
		_, err = s.Verify(t.Context(), nil)
		require.ErrorContains(t, err, want)
	}
}
