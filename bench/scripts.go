package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

// primalDual is adpdd, without constraints, as a user would write its equations.
const primalDual = `
  params: {gain: 0.1, ceiling: 1e6}
  define:
    dx: -grad(x) - sum_j(weights*(x - x_j + alpha - alpha_j))
  states:
    - {name: x, rate: dx}
    - {name: alpha, rate: sum_j(weights*(x - x_j))}
    - {name: weights, per: edge, start: a_ij, max: ceiling, rate: gain*(norm(x_i - x_j)^2 + norm(dx_i - dx_j)^2)}`

// transient is the flow that is compared with solve_ivp. Only its first and last rows are kept.
const transient = quadratics + "params: {gain: 0.001}\ntime: {end: 10, every: 10}"

// kuramoto has oscillators that begin far apart, and end locked.
const kuramoto = `model:
  states:
    - {name: x, start: 2*cos(3*i), rate: sin(i) + sum_j(sin(x_j - x))}
graph: {kind: regular, nodes: 10000, degree: 10}
dimension: 1
time: {end: 10, every: 10}`

var powers = map[int]string{100: "100", 1000: "10³", 10_000: "10⁴", 100_000: "10⁵"}

// flows compares the whole command with solve_ivp, at the default tolerances on both sides.
func (b *bench) flows() (err error) {
	python, err := b.startPython("networks")
	if err != nil {
		return err
	}
	defer python.close(&err)
	for _, agents := range []int{10_000, 100_000} {
		theirs, err := solveIVP(python, "adpdd", regular("adpdd", agents, transient))
		if err != nil {
			return err
		}
		for _, m := range []struct{ label, model string }{{"`adpdd`", "adpdd"}, {"`adpdd` as equations", primalDual}} {
			label := fmt.Sprintf("%s, %s agents", m.label, powers[agents])
			if err := b.race(label, regular(m.model, agents, transient), "`solve_ivp` "+theirs.method, theirs); err != nil {
				return err
			}
		}
	}
	theirs, err := solveIVP(python, "kuramoto", kuramoto)
	if err != nil {
		return err
	}
	return b.race("Kuramoto, 10⁴ agents of degree 10", kuramoto, "`solve_ivp` "+theirs.method, theirs)
}

// solveIVP returns the quicker method's answer to a problem of peers/networks.py, on the network of a scenario.
func solveIVP(python *peer, problem, text string) (theirs answer, err error) {
	numbers, err := describe(text, false)
	for _, method := range []string{"RK45", "DOP853"} {
		if err == nil {
			err = theirs.improve(python, request{problem, method, ode.DefaultRelTol, ode.DefaultAbsTol, 10, numbers})
		}
	}
	return theirs, err
}

// maps compares the whole command with the same iterates in NumPy.
func (b *bench) maps() (err error) {
	python, err := b.startPython("networks")
	if err != nil {
		return err
	}
	defer python.close(&err)
	data, err := filepath.Abs(filepath.Join("testdata", "data"))
	if err != nil {
		return err
	}
	var terms []string
	for k := 1; k <= 10; k++ {
		terms = append(terms, fmt.Sprintf("(x%d - sin(%d*i))^2/2", k, k))
	}
	for _, p := range []struct {
		label, text string
		iterations  int
		data        bool
	}{
		{"34 agents on the diabetes data", fmt.Sprintf(
			"graph: {file: %q}\ndata: {file: %q, task: least-squares, target: progression, intercept: true, standardize: true}",
			filepath.Join(data, "karate.edges"), filepath.Join(data, "diabetes.csv")), 50_000, true},
		{"10⁴ agents of dimension 10", "graph: {kind: regular, nodes: 10000, degree: 4}\ndimension: 10\nagents: {cost: " + strings.Join(terms, " + ") + "}", 1000, false},
	} {
		numbers, err := describe("model: adpdd\ntime: {end: 1}\n"+p.text, p.data)
		if err != nil {
			return err
		}
		for _, name := range []string{"nids", "gradient-tracking"} {
			var theirs answer
			if err := theirs.improve(python, request{problem: name, method: "-", end: float64(p.iterations), start: numbers}); err != nil {
				return err
			}
			text := fmt.Sprintf("model: %s\nparams: {step: 0.002}\ntime: {end: %d, every: %[2]d}\n%s", name, p.iterations, p.text)
			if err := b.race(fmt.Sprintf("`%s`, %s", name, p.label), text, "NumPy", theirs); err != nil {
				return err
			}
		}
	}
	return nil
}

// answer is the quickest of a script's runs.
type answer struct {
	seconds float64
	method  string
	x       []float64
}

func (a *answer) improve(python *peer, r request) error {
	for range 3 {
		seconds, x, err := python.time(r)
		if err != nil {
			return err
		}
		if a.x == nil || seconds < a.seconds {
			*a = answer{seconds, r.method, x}
		}
	}
	return nil
}

// race prints a row for a scenario against a script, which must end at the same x.
func (b *bench) race(label, text, script string, theirs answer) error {
	output, ours := filepath.Join(b.scratch, "race.h5"), math.Inf(1)
	for range 3 {
		o, err := b.simulate(text, output, 0)
		if err != nil {
			return err
		}
		ours = min(ours, o.seconds)
	}
	file, err := record.Open(output)
	if err != nil {
		return err
	}
	last, err := file.Row(file.Len() - 1)
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	apart := distance(last.Blocks[0], theirs.x)
	if !(apart <= 1e-6) {
		return fmt.Errorf("%s: x differs from the script's by %g", label, apart)
	}
	b.row(label, "%.1f× as fast: %s, %s %s; x agrees to %.0e", theirs.seconds/ours, duration(ours), script, duration(theirs.seconds), apart)
	return nil
}

func build(text string) (*scenario.Simulation, error) {
	s, err := scenario.Parse("bench", []byte(text), ".")
	if err != nil {
		return nil, err
	}
	return s.Build()
}

// describe returns the network of a scenario as peers/networks.py reads it, with its quadratic costs if asked.
func describe(text string, costs bool) ([]float64, error) {
	sim, err := build(text)
	if err != nil {
		return nil, err
	}
	network := sim.Model.(interface{ Network() models.Network }).Network()
	g, d := network.Graph, network.Dimension
	numbers := []float64{float64(g.Nodes()), float64(d), float64(g.Edges())}
	for e := range g.Edges() {
		numbers = append(numbers, float64(g.Edge(e).From), float64(g.Edge(e).To))
	}
	if !costs {
		return numbers, nil
	}
	zero, hessians, offsets := make([]float64, d), make([]float64, g.Nodes()*d*d), make([]float64, g.Nodes()*d)
	for i, agent := range network.Agents {
		cost.Hessian(hessians[i*d*d:][:d*d], agent.Cost, zero)
		agent.Cost.Gradient(offsets[i*d:][:d], zero)
	}
	return append(append(numbers, hessians...), offsets...), nil
}

// equations compares the solve alone, since at 100 agents the start of a process would hide it.
func (b *bench) equations() error {
	var parts []string
	for agents := 100; agents <= 100_000; agents *= 10 {
		var sims [2]*scenario.Simulation
		var ends [2][]float64
		best := [2]float64{math.Inf(1), math.Inf(1)}
		for round := range 6 {
			k := round % 2
			var err error
			if sims[k] == nil {
				if sims[k], err = build(regular([...]string{primalDual, "adpdd"}[k], agents, transient)); err != nil {
					return err
				}
			}
			seconds, err := bestTime(func() error {
				res, err := hybrid.Solve(b.ctx, sims[k].Problem, &hybrid.Settings{Solver: sims[k].Solver})
				ends[k] = res.Y
				return err
			})
			if err != nil {
				return err
			}
			best[k] = min(best[k], seconds)
		}
		if d := distance(ends[0], ends[1]); !(d <= 1e-6) {
			return fmt.Errorf("at %d agents the equations and the model end %g apart", agents, d)
		}
		parts = append(parts, fmt.Sprintf("%.1f×", best[0]/best[1]))
	}
	b.row("`adpdd` as equations against the Go model, 100 to 10⁵ agents", "%s the time", strings.Join(parts, ", "))
	return nil
}

// verify times the published claims on a regression.
func (b *bench) verify() error {
	if err := b.build(); err != nil {
		return err
	}
	began := time.Now()
	out, err := exec.CommandContext(b.ctx, b.command, "verify", filepath.Join("testdata", "cases", "data", "diabetes.yaml"), "--json", "-o", b.scratch).Output()
	seconds := time.Since(began).Seconds()
	const violated = 3 // the exit status
	if exit := new(exec.ExitError); err != nil && (!errors.As(err, &exit) || exit.ExitCode() != violated) {
		return err
	}
	var report struct{ Claims []struct{ Verdict string } }
	if err := json.Unmarshal(out, &report); err != nil {
		return err
	}
	b.row("`verify` of `adpdd` on the diabetes data", "%s for %d claims", duration(seconds), len(report.Claims))
	return nil
}
