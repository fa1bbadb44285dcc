package scenario_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/scenario"
	"github.com/saddleflow/saddleflow/verify"
)

// plane returns a system in x and y, with one claim on a box.
func plane(t *testing.T, dx, dy, box, claim string, overrides ...string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("plane", fmt.Appendf(nil, `model: system
states: [{name: x, rate: "%s"}, {name: y, rate: "%s"}]
time: {end: 5}
verify: {starts: {x: %s, y: %[3]s}, claims: [{name: claim, %s}]}`, dx, dy, box, claim), ".", overrides...)
	require.NoError(t, err)
	return s
}

// Each verdict follows from V' worked out by algebra, as the name or the comment says.
func TestStabilityClaims(t *testing.T) {
	const held, violated = verify.Held, verify.Violated
	const round = "stable: {lyapunov: x^2 + y^2}"
	for _, c := range []struct {
		name, dx, dy, box, claim string
		want                     verify.Verdict
		what                     string
	}{
		{"quartic decrease", "-x^3 + y", "-x - y", "[-10, 10]", round, held, ""},
		{"tenth power", "-x^9 + y", "-x - y", "[-2, 2]", round, held, ""},
		// V' = 2e-4·xy − 2x⁴ − 2y² is positive only for |x| < 5e-5.
		{"tiny rise", "-x^3 + y", "-x - y", "[-10, 10]", "stable: {lyapunov: x^2 + 1.0001*y^2}", violated, "decrease"},
		{"tiny rise, lyapunov", "-x^3 + y", "-x - y", "[-10, 10]", "lyapunov: x^2 + 1.0001*y^2", violated, "decrease"},
		{"tiny limit cycle", "y + x*(1e-9 - x^2 - y^2)", "-x + y*(1e-9 - x^2 - y^2)", "[-1, 1]", round, violated, "decrease"},
		{"zero along a line", "-(x - sqrt(2)*y)", "sqrt(2)*(x - sqrt(2)*y)", "[-1, 1]", round, violated, "strict"},
		{"zero along a line, weak", "-(x - sqrt(2)*y)", "sqrt(2)*(x - sqrt(2)*y)", "[-1, 1]", "stable: {lyapunov: x^2 + y^2, strict: false}", held, ""},
		{"centre", "y", "-x", "[-1, 1]", round, violated, "strict"},
		{"second equilibrium", "-x*(x - 1)^2", "-y", "[-2, 2]", round, violated, "strict"},
		{"V is 0 a turn further", "y", "-sin(x) - y", "[-7, 7]", "stable: {lyapunov: y^2/2 + 1 - cos(x), strict: false}", violated, "V > 0"},
		{"a rate that underflows", "-x*exp(-x^2 - y^2)", "-y*exp(-x^2 - y^2)", "[-40, 40]", round, held, ""},
		{"V that cancels", "-x", "-y", "[-0.5, 0.5]", "stable: {lyapunov: exp(x) - 1 - x + 1 - cos(y) - 0.4*y^2}", held, ""},
		{"a field that cancels", "sin(x + pi)", "1 - exp(y)", "[-1, 1]", round, held, ""},
		{"a field that cancels, lyapunov", "sin(x + pi)", "0.1*3 - 0.3 - y", "[-1, 1]", "lyapunov: x^2 + y^2", held, ""},
		{"predator and prey", "x*(2 - x - y)", "y*(x - 1)", "[0.1, 3]", "stable: {lyapunov: x - log(x) + y - log(y) - 2, at: {x: 1, y: 1}, strict: false}", held, ""},
		{"predator and prey, strict", "x*(2 - x - y)", "y*(x - 1)", "[0.1, 3]", "stable: {lyapunov: x - log(x) + y - log(y) - 2, at: {x: 1, y: 1}}", violated, "strict"},
		{"off the origin", "0.9 - 3*x", "sin(y)", "[0.2, 4]", "stable: {lyapunov: (x - 0.3)^2 + (y - pi)^2, at: {x: 0.3, y: pi}}", held, ""},
		{"no equilibrium", "1e-9 - x", "-y", "[-1, 1]", round, violated, ""},
		{"V is not 0", "-x", "-y", "[-1, 1]", "stable: {lyapunov: x^2 + y^2 + 1e-6}", violated, "V = 0"},
		{"V is 0 throughout", "x", "y", "[-1, 1]", "stable: {lyapunov: 0, strict: false}", violated, "V > 0"},
		{"V is 0 along a line", "-x", "-y", "[-1, 1]", "stable: {lyapunov: (x - 3*y)^2, strict: false}", violated, "V > 0"},
		{"V is barely indefinite", "-x", "-y", "[-1, 1]", "stable: {lyapunov: x^2 + 2.000001*x*y + y^2 + x^4}", violated, ""},
		{"sliding", "-sign(x)", "-y", "[-1, 1]", "stable: {lyapunov: abs(x) + y^2}", held, ""},
		// x' = x³ − x escapes from |x| > 1.
		{"basin", "x^3 - x", "-y", "[-50, 50]", round + ", where: x^2 + y^2 < 1", held, ""},
		{"beyond the basin", "x^3 - x", "-y", "[-50, 50]", round + ", where: x^2 + y^2 <= 1.0001", violated, "decrease"},
		{"a region that runs enter", "-x", "1", "[-1, 1]", "always: abs(x) <= 0.3, where: y >= 2", violated, ""},
		{"a region that runs enter late", "-x", "1", "[-1, 1]", "always: abs(x) <= 0.37, where: [y >= 2, t < 4]", held, ""},
		{"starts of whole runs", "x^3 - x", "-y", "[-2, 2]", "exponential: {size: abs(x), rate: 0.74}, where: -0.5 <= x <= 0.5", held, ""},
		{"an empty region", "-x", "-y", "[-1, 1]", "lyapunov: x^2, where: x >= 2", verify.Inconclusive, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			settings := scenario.VerifySettings{Trials: 30}
			if c.want != violated {
				settings.Trials = 15 // a true claim uses up all its trials
			}
			findings, err := plane(t, c.dx, c.dy, c.box, c.claim).Verify(t.Context(), &settings)
			require.NoError(t, err)
			require.Equal(t, c.want, findings[0].Verdict, findings[0].String())
			assert.Contains(t, findings[0].Worst.What, c.what)
			if c.want == violated {
				assertViolationReplays(t, findings[0])
			}
		})
	}
}

func TestLyapunovWarnsOfAFunctionThatShowsNothing(t *testing.T) {
	for v, want := range map[string]string{
		"0": "does not depend on the state", "-x^2 - y^2": "is negative", "y^2": "does not depend on x", "y^2 + 1 - cos(x)": "",
	} {
		var warnings []string
		settings := scenario.VerifySettings{Trials: 1, Warn: func(w ...string) { warnings = append(warnings, w...) }}
		_, err := plane(t, "x", "-y", "[-1, 1]", "lyapunov: "+v).Verify(t.Context(), &settings)
		require.NoError(t, err)
		text := strings.Join(warnings, "\n")
		assert.Contains(t, text, want, v)
		assert.Equal(t, want != "", strings.Contains(text, "`stable`"), v)
	}
}
