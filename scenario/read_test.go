package scenario_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/scenario"
)

const (
	decay = `model: system
states:
  - {name: y, start: 1, rate: -y}
time: {end: 1}
`
	ring = `model: adpdd
graph: {kind: ring, nodes: 4}
agents: {cost: (x1 - i)^2}
time: {end: 1}
`
)

func tryBuild(source string, overrides ...string) (*scenario.Simulation, error) {
	s, err := scenario.Parse("test.yaml", []byte(source), ".", overrides...)
	if err != nil {
		return nil, err
	}
	return s.Build()
}

func build(t testing.TB, source string, overrides ...string) *scenario.Simulation {
	t.Helper()
	sim, err := tryBuild(source, overrides...)
	require.NoError(t, err)
	return sim
}

func run(t *testing.T, source string, overrides ...string) *scenario.Summary {
	t.Helper()
	summary, err := build(t, source, overrides...).Run(t.Context(), nil)
	require.NoError(t, err)
	return summary
}

func exampleText(t testing.TB, name string) string {
	s, err := scenario.Load("example:" + name)
	require.NoError(t, err)
	return s.Text()
}

func TestFaultsNameTheirLineAndCause(t *testing.T) {
	var bomb strings.Builder
	bomb.WriteString("a0: &a0 [x, x]\n")
	for k := range 25 {
		fmt.Fprintf(&bomb, "a%d: &a%[1]d [*a%d, *a%[2]d]\n", k+1, k)
	}
	withData := func(keys string) string {
		return strings.Replace(ring, "agents: {cost: (x1 - i)^2}", "data: {columns: [s, y], rows: [[1, a], [2, b], [3, c], [4, c]], "+keys+"}", 1)
	}
	var wide strings.Builder
	for k := range 10_001 {
		fmt.Fprintf(&wide, "k%d: 1\n", k)
	}
	for _, c := range []struct{ source, want string }{
		{"", "not a scenario: the file is empty"},
		{"1, 2, 3", "not a scenario"},
		{decay + "solver: {rtoll: 1}", `line 5: solver: unknown key "rtoll"; did you mean "rtol"`},
		{decay + "solver: {method: rk54}", `line 5: solver.method: .*did you mean "rk45"`},
		{decay + "solver: {rtol: 0,5}", "line 5: .*decimals take a point"},
		{strings.Replace(decay, "start: 1", "start: ", 1), "line 3: states.1.start: it has no value"},
		{decay + "solver: radau", "line 5: solver: a mapping"},
		{decay + "time: {end: 2}", `line 5: .*"time" already defined`},
		{decay + "---\n" + decay, "a second YAML document"},
		{decay + "solver:\n\trtol: 1e-3", "line 6: .*tab"},
		{decay + "events:\n  - {guard: max(0, 1 - y)}", "line 6: .*quotes"},
		{decay + "events:\n  - {guard: norm(y, y, y)}", "line 6: .*quotes"},
		{decay + "events:\n  - {guard: y >= 1}", "line 6: .*write a - b"},
		{decay + "events:\n  - {guard: y, every: 1}", "line 6: .*exactly one"},
		{decay + "events:\n  - {every: 1, set: {Y: 0}}", `line 6: .*not a state; did you mean "y"`},
		{decay + "constants: {y: 1}", `line 3: .*"y" is already in use`},
		{decay + "constants: {t: 1}", "line 5: .*the time"},
		{decay + "graph: {nodes: 1}", "line 5: graph: only the network"},
		{decay + "x: *nowhere", "line 5: .*no anchor"},
		{ring + "params: {gian: 1}", `line 5: .*did you mean "gain"`},
		{ring + "params: {gain: -1}", "line 5: params.gain: -1 is negative"},
		{ring + "params: {gain: 0/0}", "line 5: .*not a number"},
		{ring + "start: {alfa: 1}", `line 5: .*did you mean "alpha"`},
		{ring + "start: {alpha: [1, 2]}", "line 5: .*4 items are needed"},
		{ring + "start: {alpha: 1/(i - 2)}", "line 5: .*Inf for i = 2"},
		{ring + "coupling: [{agent: 1}]", "line 5: .*only admm"},
		{strings.Replace(ring, "kind: ring", "edges: [[0, 1]]", 1), "line 2: .*count from 1"},
		{strings.Replace(ring, "kind: ring", "edges: [[1, 5]]", 1), "line 2: .*has 4 nodes"},
		{strings.Replace(ring, "{cost: (x1 - i)^2}", "[{cost: x1}]", 1), "line 3: .*1 agent is listed.*4 nodes.*template"},
		{strings.Replace(ring, "{cost: (x1 - i)^2}", "[{cost: x1}, {cost: x1}]", 1), "line 3: .*2 agents are listed.*4 nodes"},
		{strings.Replace(ring, "(x1 - i)^2", "x1, constraints: [max(x1, 0) <= 1]", 1), "line 3: .*quotes"},
		{strings.Replace(ring, "ring, nodes: 4", "complete, nodes: 1e6", 1), "line 2: .*limit"},
		{strings.Replace(ring, "4", "1e7", 1) + "dimension: 100", "line 2: .*limit"},
		{strings.Replace(decay, "end: 1", "end: 1, every: 1e-12", 1), "line 4: .*limit"},
		{strings.Replace(decay, "start: 1", "start: 1, max: 0", 1), "line 3: .*outside its bounds"},
		{strings.Replace(ring, "kind: ring, nodes: 4", "edges: [[1, 2, .nan]]", 1), "line 2: graph.edges.1.weight: .*not NaN"},
		{strings.Replace(ring, "kind: ring, nodes: 4", "edges: [[1, 2, -Infinity]]", 1), "line 2: .*weight -Inf"},
		{strings.Replace(ring, "kind: ring, nodes: 4", "edges: [[1, 2], [2, 3, 0]]", 1), "line 2: graph.edges.2: a weight of 0 .*not connected"},
		{strings.Replace(ring, "^2", "^2, start: [1, 2]", 1), "line 3: .*length 2, but the dimension is 1"},
		{strings.Replace(ring, "(x1 - i)", strings.Repeat("-", 100_000)+"x1", 1), "line 3: .*nesting.*limit"},
		{strings.Replace(ring, "adpdd", "admm", 1) + "params: {gamma: 2}", "line 5: params.gamma: .*below 1"},
		{withData("task: svm, target: y"), "line 3: .*two classes, but it has 3"},
		{withData("task: huber"), "line 3: .*not a finite number; .*`features`"},
		{strings.Replace(withData("task: huber, features: [s], lower: 0"), "adpdd", "adaptiveflow", 1), "line 3: data.lower: .*no constraints"},
		{bomb.String(), "aliases expanded.*limit"},
		{wide.String(), "line 10001: .*limit of 10000 keys"},
		{"a: " + strings.Repeat("[", 100_000), "nesting passes the limit"},
		{strings.Repeat("- ", 5000) + "x", "nesting passes the limit"},
		{strings.Repeat("#", 9<<20), "limit"},
	} {
		_, err := tryBuild(c.source)
		require.ErrorIs(t, err, ode.ErrInvalid, "%.200s", c.source)
		assert.Regexp(t, "^test.yaml.*"+c.want, err.Error())
	}
}

func TestEncodingsAndSpellingsGiveOneResult(t *testing.T) {
	clean := "# déjà vu\n" + decay
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	require.NoError(t, err)
	windows, err := charmap.Windows1252.NewEncoder().String(strings.ReplaceAll(clean, "-y", "–y"))
	require.NoError(t, err)
	want := run(t, clean).State
	for _, source := range []string{
		utf16, windows, "\ufeff" + clean, strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"),
		strings.ReplaceAll(clean, "-y", "−y"), "%YAML 1.2\n---\n" + clean + "...\n",
		strings.ReplaceAll(clean, "-y", "- y"), strings.ReplaceAll(clean, "rate: -y", "rate: “-y”"),
		`{"model": "system", "states": [{"name": "y", "start": 1.0, "rate": "-y"}], "time": {"end": 1}}`,
		"model: system\nconstants: &c {start: 1}\nstates:\n- <<: *c\n  name: y\n  rate: >\n    -2*y\n    + y\ntime: {end: !!float 1}",
	} {
		assert.Equal(t, want, run(t, source).State, source)
	}
}

func TestOverrides(t *testing.T) {
	s, err := scenario.Load("example:bouncing-ball")
	require.NoError(t, err)
	original := s.Text()
	changed, err := s.With("states.h.start=2*pi", "states.2.rate=max(-g, -5)", "solver.rtol=1e-9", "time={end: 1, at: [0.5]}", "verify=", "metrics.energy=")
	require.NoError(t, err)
	assert.Equal(t, original, s.Text())
	assert.Equal(t, `# A ball that keeps 80% of its speed at each bounce.
# The bounces accumulate at t = 9: set time.end = 10 to see the run end as `+"`zeno`"+`.
model: system
constants: {g: 10, restitution: 0.8}
states:
  - {name: h, start: 2*pi, rate: v}
  - {name: v, start: 0, rate: "max(-g, -5)"}
events:
  - {name: bounce, guard: h, direction: down, set: {v: -restitution*v}}
metrics: {}
time: {end: 1, at: [0.5]}
solver: {rtol: 1e-9}
`, changed.Text())

	for assignment, want := range map[string]string{
		"time": "key.path=value", "states.z.start=1": `no item "z"`, "model.kind=x": "single value", "time={end": "not valid YAML",
		"time.ned=3": `override "time.ned=3": time: unknown key "ned"`, "time.end=x": `override "time.end=x": time.end: .*unknown name`,
	} {
		_, err := tryBuild(original, assignment)
		require.Error(t, err, assignment)
		assert.Regexp(t, want, err.Error())
	}
}

func TestSweepValuesAreOverrides(t *testing.T) {
	s, err := scenario.Parse("test", []byte(ring+`sweep: {agents.cost: [x1^2, "max(x1, 0)"], graph: [{kind: path, nodes: 2}]}`), ".", "sweep.params.gain=[0]")
	require.NoError(t, err)
	axes, err := s.Sweep()
	require.NoError(t, err)
	require.Equal(t, []scenario.Axis{
		{Key: "agents.cost", Values: []string{"x1^2", `"max(x1, 0)"`}},
		{Key: "graph", Values: []string{"{kind: path, nodes: 2}"}},
		{Key: "params.gain", Values: []string{"0"}},
	}, axes)
	for _, axis := range axes {
		for _, v := range axis.Values {
			build(t, ring, axis.Key+"="+v)
		}
	}
}

func TestPortableScenarioRunsElsewhere(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "g.edges"), []byte("1 2\n2 3\n"), 0o600))
	s, err := scenario.Parse("test", []byte(ring), dir, "graph={file: g.edges}")
	require.NoError(t, err)
	assert.Equal(t, 3, run(t, s.Portable().Text()).Agents)
}

// FuzzScenario checks that no text panics, and that what is written back reads the same.
func FuzzScenario(f *testing.F) {
	f.Add(decay, "time.end=2")
	f.Add(ring+"start: {alpha: [[1], [2], [3], [4]]}\ndisturbance: {x: sin(t + i)}", "model=admm")
	for _, name := range []string{"adpdd", "dispatch", "svm", "thermostat"} {
		f.Add(exampleText(f, name), "seed=2")
	}
	f.Fuzz(func(t *testing.T, source, override string) {
		s, err := scenario.Parse("fuzz", []byte(source), t.TempDir(), override)
		if err != nil {
			return
		}
		_, _ = s.Sweep()
		if strings.Contains(s.Text(), "file") {
			return // it could name anything on this machine
		}
		sim, err := s.Build()
		if err != nil {
			require.ErrorIs(t, err, ode.ErrInvalid)
			return
		}
		assert.Equal(t, sim.Problem.Y0, build(t, s.Text()).Problem.Y0)
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer cancel()
		_, _ = sim.Run(ctx, nil)
	})
}
