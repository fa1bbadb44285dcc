package scenario_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/scenario"
	"github.com/saddleflow/saddleflow/verify"
)

// proveAll checks the claims of a scenario with proofs, and replays each counterexample.
func proveAll(t *testing.T, s *scenario.Scenario) []scenario.Finding {
	t.Helper()
	settings := &scenario.VerifySettings{Prove: true, Trials: 2}
	findings, err := s.Verify(t.Context(), settings)
	require.NoError(t, err)
	for _, f := range findings {
		if f.Verdict == verify.Violated {
			pinned, err := scenario.Parse("counterexample", f.Counterexample, t.TempDir())
			require.NoError(t, err)
			again, err := pinned.Verify(t.Context(), settings)
			require.NoError(t, err)
			assert.Equal(t, verify.Violated, again[0].Verdict, "%s", f.Counterexample)
		}
	}
	return findings
}

func TestProofCases(t *testing.T) {
	dir := testenv.Path("testdata", "cases", "proofs")
	data, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	require.NoError(t, err)
	var cases map[string]struct {
		Verdicts map[string]json.RawMessage // one, or a list of those allowed
		Flags    []string
	}
	require.NoError(t, json.Unmarshal(data, &cases))
	for name, c := range cases {
		if c.Flags == nil {
			continue // those are for the search alone
		}
		t.Run(name, func(t *testing.T) {
			s, err := scenario.Load(filepath.Join(dir, name+".yaml"))
			require.NoError(t, err)
			findings := proveAll(t, s)
			require.Len(t, findings, len(c.Verdicts))
			for _, f := range findings {
				assert.Contains(t, string(c.Verdicts[f.ID]), `"`+f.Verdict.String()+`"`, f.Outcome)
			}
		})
	}
}

func TestProofsOfScenarios(t *testing.T) {
	system := func(states, claim, rest string) string {
		return fmt.Sprintf("{model: system, states: [%s], time: {end: 5}, verify: {starts: {x: [-1, 1]}, claims: [{%s}]}, %s}", states, claim, rest)
	}
	network := func(model, graph, agents, claim string) string {
		return fmt.Sprintf("{model: %s, graph: {%s}, agents: {%s}, time: {end: 3}, verify: {published: [], starts: {x: [-3, 3]}, claims: [{%s}]}}", model, graph, agents, claim)
	}
	const (
		decay, square = "{name: x, rate: -x}", "lyapunov: x^2"
		norm          = "lyapunov: sum_i(norm(x)^2)"
		pair, ring    = "edges: [[1, 2, 1/3]]", "kind: ring, nodes: 4"
		descent       = "{states: [{name: x, rate: -grad(x)}]}"
		saddle        = "{define: {dx: -grad(x) - lap(x + v), dv: lap(x)}, states: [{name: x, rate: dx}, {name: v, rate: dv}]}"
	)
	loss := func(weight string) string { return norm + ", derivative: -2*" + weight + "*(x_1 - x_2)^2" }
	stepping := func(step string) string {
		return "{params: {step: " + step + "}, states: [{name: x, next: x - step*lap(x)}]}"
	}
	for _, c := range []struct{ verdict, text, scenario string }{
		{"proved", "with equality", system("{name: x, rate: x*(k - 0.3)}", square, "constants: {k: 0.1*3}")},
		{"violated", "is false at", system("{name: x, rate: x*(k - 0.3333333333333333)}", square, "constants: {k: 1/3}")},
		{"proved", "u ∈", system("{name: x, rate: -x*(u + 1/3)}", square, "inputs: {u: [-1/3, 1]}")},
		{"violated", "t = 1023", system("{name: x, rate: x*(t/1000 - 1)}", square, "")},
		{"violated", "t = 1023", system("{name: x, next: x*t/1000}", square, "")},
		{"violated", "has left the region", system("{name: x, rate: x^2}", "lyapunov: x, derivative: 1", "")},
		{"proved", "all y", system(decay+", {name: y, rate: -y^3}", "lyapunov: x^2 + y^2", "")},
		{"held", "give each state a range", system("{name: x, rate: x*y - x}, {name: y, rate: -y}", square, "")},
		{"held", "events", system(decay, square, "events: [{every: 1, set: {x: x/2}}]")},
		{"held", "bounds", system("{name: x, rate: -x, min: -1}", square, "")},
		{"held", "bounds", system("{name: x, next: x/2, max: 1}", square, "")},
		{"held", "sign", system("{name: x, rate: -sign(x)}", square, "")},
		{"held", "delays", system(`{name: x, rate: "-x + 0*delay(x, 1)"}`, square, "")},
		{"held", "random", system("{name: x, next: x*rand()}", square, "")},
		{"held", "tables", system("{name: x, rate: -x*w(t)}", square, "tables: {w: {x: [0, 1], y: [1, 2]}}")},
		{"held", "only a scenario's lyapunov", system(decay, "always: x <= 2", "")},

		{"proved", "with equality", network("consensus", pair, "cost: x1^2", loss("1/3"))},
		{"violated", "is false at", network("consensus", pair, "cost: x1^2", loss("0.33333333333333334"))},
		{"proved", "with equality", network("consensus", "edges: [[1, 2, 3]], weight: 0.1/i", "cost: x1^2", loss("0.3"))},
		{"proved", "with equality", network(descent, pair, "define: {c: [1/3, 0.1]}, cost: c*x1^2", norm+", derivative: -4*(x_1^2/3 + x_2^2/10)")},
		{"proved", "sum of squares", network(stepping("0.5"), ring, "cost: x1^2", norm)},
		{"violated", "is false at", network(stepping("0.5 + 1e-20"), ring, "cost: x1^2", norm)},
		{"held", "lambda_n is known only approximately", network(stepping("1/lambda_n"), ring, "cost: x1^2", norm)},
		{"proved", "all v", network(saddle, "kind: path, nodes: 3", "cost: (x1 - i)^4 + log(cosh(x1))", "lyapunov: sum_i(norm(dx)^2 + norm(dv)^2)")},
		{"held", "prox", network(`{states: [{name: x, next: "prox(x, 1)"}]}`, pair, "cost: x1^2", norm)},
		{"held", "written as equations", network("admm", pair, "cost: x1^2", "lyapunov: 0*x_1")},
	} {
		t.Run(c.verdict+" "+c.text, func(t *testing.T) {
			s, err := scenario.Parse("claim", []byte(c.scenario), t.TempDir())
			require.NoError(t, err)
			f := proveAll(t, s)[0]
			assert.Equal(t, c.verdict, f.Verdict.String(), f.Outcome)
			assert.Contains(t, f.Proof, c.text)
		})
	}
}
