package scenario_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/record"
)

// oneOfEachKind has an explicit method, a Newton iteration, a linearly implicit step and a multistep formula.
var oneOfEachKind = []string{"solver.method=auto", "solver.method=radau", "solver.method=rosenbrock", "solver.method=bdf"}

func TestSystemCases(t *testing.T) {
	switching := []string{
		"branch", "finite-time", "late-pulse", "pole", "pwm-mod", "pwm-triangle", "rectifier-auto",
		"smooth-pulse", "super-twisting", "table", "when", "wrapped-sliding",
	}
	forEachCase(t, "systems", func(t *testing.T, path string, want expectation) {
		checkCase(t, want, path)
		if slices.Contains(switching, strings.TrimSuffix(filepath.Base(path), ".yaml")) {
			for _, method := range []ode.Method{ode.RK45, ode.Radau, ode.Rosenbrock, ode.BDF} {
				t.Run(method.String(), func(t *testing.T) { checkCase(t, want, path, "solver.method="+method.String()) })
			}
		}
	})
}

// system writes a scenario from states of the form "name start rate", and further lines.
func system(end float64, lines ...string) string {
	var states, rest []string
	for _, line := range lines {
		if state := strings.SplitN(line, " ", 3); strings.HasSuffix(state[0], ":") {
			rest = append(rest, line)
		} else {
			states = append(states, fmt.Sprintf("{name: %s, start: %s, rate: %q}", state[0], state[1], state[2]))
		}
	}
	return fmt.Sprintf("model: system\ntime: {end: %v}\nstates: [%s]\n%s", end, strings.Join(states, ", "), strings.Join(rest, "\n"))
}

// ending is a system, and the exact end of its first states.
type ending struct {
	source string
	want   []float64
}

func ends(source string, want ...float64) ending { return ending{source, want} }

func checkEndings(t *testing.T, endings map[string]ending) {
	for name, e := range endings {
		t.Run(name, func(t *testing.T) {
			for _, method := range oneOfEachKind {
				s := run(t, e.source, method)
				for i, want := range e.want {
					assert.InDelta(t, want, float64(s.State[i].Last), 1e-4*max(math.Abs(want), 1), method)
				}
				assert.Less(t, int(s.Stats["steps"]), 5000, method)
			}
		})
	}
}

func TestJumpsAndKinks(t *testing.T) {
	const ramp = "tables: {f: {x: [-1, 0, 2], y: [3, 0, -1]}, g: {x: [0, 1, 2], y: [2, 1, -3], hold: true}}"
	checkEndings(t, map[string]ending{
		"whole parts":            ends(system(10, "q 0 floor(t) + ceil(t/2) + round(t - 3)"), 95),
		"sawtooth":               ends(system(10, "q 0 (1 + sign(-0.25 - atan(tan(pi*(t - 0.5)))/pi))/2"), 2.5),
		"angle":                  ends(system(4.5*math.Pi, "q 0 atan2(sin(t), cos(t))"), math.Pi*math.Pi/8),
		"a pole in the argument": ends(system(2.5*math.Pi, "q 0 sign(tan(t))"), math.Pi/2),
		"NaN after the branch":   ends(system(4, "q 0 if(t < 1, sqrt(1 - t), 0)"), 2.0/3),
		"a kink in a branch":     ends(system(5, "q 0 if(t > 1, abs(sqrt(t - 1) - 1), 0)"), 2),
		"a spike in the state":   ends(system(10, "q 0 1e3*if(exp(-(100*(x - 60))^2) > 0.5, 1, 0)", "x 1 x"), math.Sqrt(math.Ln2)/3),
		"through a cusp":         ends(system(8*math.Ln2-4, "x -1 2 - sqrt(abs(x))"), 1),
		"rest on a kink":         ends(system(1000, "x 1 v", "v 0 f(x) - v", ramp), 0, 0),
		"a delayed sign":         ends(system(5, "x 1 -sign(delay(x, 1))"), 0),
		"backward":               ends(system(-100, "x 1 sign(x) + if(abs(t + 99.5) < 0.25, 4, 0)"), -1.25),

		"slide on a whole number": ends(system(10, "x 5 2.5 - floor(x)", "q 0 floor(x)"), 3, 27),
		"slide on a table":        ends(system(4, "x 0 g(x)", "q 0 g(x)^2", ramp), 2, 2+1+2.5*3),
		"slide on a condition":    ends(system(4, "x 2 if(x > 1 and t < 3, -1, 2)", "q 0 if(x > 1, 1, 0)"), 3, 2+4.0/3),
		"a saturated relay":       ends(system(5, "x 2 clip(0.5 - 3*sign(x), -1, 2)", "q 0 max(0, sign(x))"), 0, 4),
		"slide while stiff":       ends(system(10, "x 1 y - 2*sign(x)", "y 0 1e5*(sign(x) + sin(t)/4 - y)"), 0, math.Sin(10)/2),
		"kicked off the surface":  ends(system(3.5, "x 1 -sign(x)", "events: [{at: [3], set: {x: -2}}]"), -1.5),
	})
}

func TestPulses(t *testing.T) {
	checkEndings(t, map[string]ending{
		"on a ramp":       ends(system(1000, "q 0 t/1e6 + 1e4*exp(-(1e4*(t - 612.3))^2)"), 0.5+math.SqrtPi),
		"with long tails": ends(system(100, "q 0 1e3/(1 + 1e6*(t - 60)^2)"), math.Atan(4e4)+math.Atan(6e4)),
		"in a clock":      ends(system(100, "q 0 exp(-(s - 60)^2)", "s 0 1"), math.SqrtPi),
		"in a gain":       ends(system(100, "x 1 -x*exp(-(t - 60)^2)"), math.Exp(-math.SqrtPi)),
		"removable":       ends(system(2, "q 0 sin(t - 1)/(t - 1)"), 2*0.946083070367183),
		"switched off":    ends(system(3, "x 1 if(t < 1, -2*x/(1 - t), 0)"), 0),
	})
}

func TestPolesFailTheRun(t *testing.T) {
	for source, at := range map[string]float64{
		system(3, "x 1 -x*tan(t)"):                                      math.Pi / 2,
		system(3, "x 1 -3*x/(1 - s)", "s 0 1"):                          1,
		system(3, "x 1 -3*(x - 2)/((1.3 - t)*x)"):                       1.3,
		system(3, "x 1 -2*x/(1.005 - t)", "solver: {fixed_step: 0.01}"): 1,
	} {
		s, err := build(t, source).Run(t.Context(), nil)
		require.ErrorIs(t, err, hybrid.ErrPole, source)
		assert.InDelta(t, at, float64(s.T), 1e-9, source)
	}
}

func TestFiniteTimeLaws(t *testing.T) {
	checkEndings(t, map[string]ending{
		"fixed time":         ends(system(100, "x 100 -sig(x, 0.5) - sig(x, 1.5)", "q 0 sig(x, 0.5) + sig(x, 1.5)"), 0, 100),
		"pulled off again":   ends(system(40, "x 1 -sig(x, 0.5) + if(t > 5, 0.5, 0)"), 0.25),
		"without feedback":   ends(system(15, "q 0 sig(x, 0.5)", "x 1 -x"), 2-2*math.Exp(-7.5)),
		"double integrator":  ends(system(50, "x 1 v", "v 0 -sign(x - 5)*abs(x - 5)^(1/3) - 2*sqrt(abs(v))*sign(v)"), 5, 0),
		"nested roots":       ends(system(30, "x 1 v", "v 0 -sig(v, 0.5) - sig(x + sig(v, 1.5)/1.5, 1/3)"), 0, 0),
		"twisting":           ends(system(20, "x 1 v", "v 0 -2*sign(x) - sign(v) + 0.5*sin(t)"), 0, 0),
		"a step in the load": ends(system(30, "s 1 w - 1.5*sig(s, 0.5) + if(t > 10, 1, 0)", "w 0 -1.1*sign(s)"), 0, -1),
		// Until s is back at zero, w falls at its full rate.
		"a kick to the rate":       ends(system(10.01, "w 0 -1.1*sign(s)", "s 1 w - 1.5*sig(s, 0.5)", "events: [{at: [10], set: {w: 0.04}}]"), 0.029),
		"terminal sliding":         ends(system(20, "x 1 v", "v 0 -2*sign(v + sig(x, 0.5)) + 0.3*sin(t)"), 0, 0),
		"a weak and a strong sign": ends(system(20, "x 1 v", "v 0 -0.6*sig(v, 1/3) - 2*sign(x + sig(v, 5/3)) + 0.3*sin(t)"), 0, 0),
		"least time":               ends(system(5, "x 1 v", "v 0 -sign(x + v*abs(v)/2)"), 0, 0),
		"Fuller's problem":         ends(system(8, "x 1 v", "v 0 -sign(x + 0.4446*v*abs(v))"), 0, 0),
		"a spiral":                 ends(system(5, "x 1 -sign(x) + 2*sign(y)", "y 0.3 -2*sign(x) - sign(y)"), 0, 0),
		"an undamped relay":        ends(system(8, "x 0.5 v", "v 0 -sign(x)"), 0.5, 0),
		"two derivatives": ends(system(10, "a 1 b - 3*sig(a - sin(t), 2/3)", "b 0 c - 4*sig(a - sin(t), 1/3)", "c 0 -2.2*sign(a - sin(t))"),
			math.Sin(10), math.Cos(10), -math.Sin(10)),
	})
}

func TestTerminalSlidingAtTightTolerances(t *testing.T) {
	for law, solver := range map[string]string{
		"-2*sign(v + sig(x, 0.5)) + 0.3*sin(t)":      "solver: {method: dop853, rtol: 1e-11, atol: 1e-14, max_steps: 2000}",
		"-sig(v, 0.5)/1.5 - 2*sign(x + sig(v, 1.5))": "solver: {method: rosenbrock, rtol: 1e-9, atol: 1e-12, max_steps: 2000}",
	} {
		assert.InDelta(t, 0, last(t, run(t, system(20, "x 1 v", "v 0 "+law, solver)), "x"), 1e-11, law)
	}
}

// The edges cancel in the sum, so agents that agree follow the mean of their inputs.
func TestSuperTwistingOnACycle(t *testing.T) {
	s := run(t, `
model:
  states:
    - {name: x, rate: "w - 2*sum_j(sig(x - x_j, 0.5)) + 0.1*i*cos(t)"}
    - {name: w, rate: -2*sum_j(sign(x - x_j))}
graph: {kind: ring, nodes: 5}
agents: {start: i}
time: {end: 5}`)
	assert.InDelta(t, 3+0.3*math.Sin(5), float64(s.Estimate[0]), 1e-5)
	assert.Less(t, last(t, s, "consensus"), 1e-5)
}

func TestASmoothFieldIsNotWatched(t *testing.T) {
	p := build(t, system(1, "x 1 v", "v 0 sin(2*t)^2*exp(x) - tanh(v)/(1 + x^2) + t", "events: [{guard: x - t}]")).Problem
	assert.Nil(t, p.Surfaces)
	assert.Nil(t, p.Reach)
	assert.Nil(t, p.Events[0].Enclose)
}

func TestARootIsNoSurface(t *testing.T) {
	for _, law := range []string{"sig(x, 0.5)", "sign(x)*abs(x)^0.5"} {
		s := run(t, system(9, "x 4 -"+law, "stop: {tolerance: 1e-8}"))
		assert.Equal(t, record.Converged, s.Status, law)
		assert.InDelta(t, 4, float64(s.T), 1e-2, law)
		assert.Zero(t, s.Switches, law)
	}
}

func TestBriefConditionsFire(t *testing.T) {
	for trigger, want := range map[string]int{
		`when: "abs(x - 60) < 1e-6"`:              1,
		`when: "mod(t, 1) > 0.99999"`:             9,
		`when: "t > 7 and x < exp(7.0001)"`:       1,
		`guard: "exp(-(1e5*(t - 6.1))^2) - 0.5"`:  2,
		`guard: "1/(1 + 1e8*(x - 300)^2) - 0.99"`: 2,
	} {
		source := system(9.5, "x 1 x", "events: [{"+trigger+"}]", "solver: {rtol: 1e-8}")
		assert.Equal(t, want, run(t, source).Events, trigger)
	}
}

func TestJacobianWithSwitches(t *testing.T) {
	p := build(t, system(1, "x 0.3 sign(y)*x^2 + abs(x - y)", "y -2 if(x > 0, x*y, y) + sig(y, 0.5) + mod(x*y, 1)")).Problem
	jacobian := ode.NewMatrix(2)
	p.Jacobian(jacobian, 0, p.Y0)
	got := []float64{jacobian.At(0, 0), jacobian.At(0, 1), jacobian.At(1, 0), jacobian.At(1, 1)}
	assert.InDeltaSlice(t, []float64{-0.6 + 1, -1, -4, 0.6 + 0.5/math.Sqrt2}, got, 1e-14)
}

func TestSwitchesOnNetworks(t *testing.T) {
	const (
		clique = "graph: {kind: complete, nodes: 6}\nagents: {start: i, cost: 0.5*(x1 - i)^2 + abs(x1 - 3.2)}\n"
		ring   = "graph: {kind: ring, nodes: 40}\nagents: {start: (1 - cos(pi*i))/2}\n"
	)
	algorithm := func(problem, states string, end float64) string {
		return fmt.Sprintf("%smodel: {states: [%s]}\ntime: {end: %v}", problem, states, end)
	}
	for name, c := range map[string]struct {
		source string
		want   func(i float64) float64
	}{
		"signs on cycles": {algorithm(clique, `{name: x, rate: "-sum_j(sign(x - x_j))"}`, 1), func(float64) float64 { return 3.5 }},
		"the cost's kink": {algorithm(clique, `{name: x, rate: "-grad(x) - sum_j(sign(x - x_j))"}`, 5), func(float64) float64 { return 3.2 }},
		// The pull on agent 6 outgrows its five edges at t = 6, once the cluster has gone 3 further.
		"a cluster breaks": {
			algorithm(clique, `{name: x, rate: "-sum_j(if(x > x_j, 1, -1)) + if(i > 5, t, 0)"}`, 8),
			func(i float64) float64 { return 6.5 + 2 + 2*math.Floor(i/6) },
		},
		// Agent 2 meets 3 at t = 1 and falls with it, until agent 1 meets them at t = 3/2.
		"a directed cycle": {
			algorithm("graph: {nodes: 3, directed: true, edges: [[2, 1], [3, 2], [1, 3]]}\nagents: [{start: 0}, {start: 1}, {start: 3}]\n",
				`{name: x, rate: "-sum_j(sign(x - x_j))"}`, 9),
			func(float64) float64 { return 1.5 },
		},
		"finite time": {algorithm(ring, `{name: x, rate: "-sum_j(sig(x - x_j, 0.5))"}`, 100), func(float64) float64 { return 0.5 }},
		"many kinks": {
			algorithm("graph: {kind: ring, nodes: 1200}\nagents: {start: 1 + i/1200}\n", `{name: x, rate: "-min(x, 1)"}`, 2),
			func(i float64) float64 { return math.Exp(i/1200 - 2) },
		},
	} {
		t.Run(name, func(t *testing.T) {
			for _, method := range oneOfEachKind[:2] {
				sim := build(t, c.source, method)
				result, err := hybrid.Solve(t.Context(), sim.Problem, &hybrid.Settings{Solver: sim.Solver})
				require.NoError(t, err, method)
				for i, x := range result.Y {
					require.InDelta(t, c.want(float64(i+1)), x, 1e-4, "%s, agent %d", method, i+1)
				}
				assert.Less(t, result.Stats.Steps, 600, method)
			}
		})
	}
}

func TestSlidingDoesNotDriftThroughATinyTolerance(t *testing.T) {
	text := system(5, "x 0.00015000000000000001 -sign(x)", "solver: {method: dop853, rtol: 1e-12, atol: 1.5e-19}")
	assert.Less(t, int(run(t, text).Stats["steps"]), 50)
}
