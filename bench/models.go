package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adaptiveflow"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/ode/testdata/ivp"
	"github.com/saddleflow/saddleflow/scenario"
)

// flowSpan covers the transients of both flows. Later they have converged, and
// any solver has all the digits.
const flowSpan = 10

func (b *bench) models() (err error) {
	python, err := b.startPython("models")
	if err != nil {
		return err
	}
	defer python.close(&err)
	if err := b.flow(python, "adpdd", func() (models.Model, error) { return adpdd.New(adpdd.Example1(), nil) }); err != nil {
		return err
	}
	if err := b.flow(python, "adaptiveflow", func() (models.Model, error) { return adaptiveflow.New(adaptiveflow.Example1(), nil) }); err != nil {
		return err
	}
	return b.admm(python)
}

// flow compares x at the three times that peers/models.py reports.
func (b *bench) flow(python *peer, name string, build func() (models.Model, error)) error {
	solve := func(m ode.Method, rtol float64) (x []float64, err error) {
		model, err := build()
		if err != nil {
			return nil, err
		}
		block := model.Blocks()[0]
		keep := hybrid.Sample(hybrid.Grid{At: []float64{flowSpan / 20., flowSpan / 5.}}, func(p hybrid.Point) error {
			if p.T > 0 {
				x = append(x, block.Of(p.Y)...)
			}
			return nil
		})
		_, err = hybrid.Solve(b.ctx, model.Problem(0, flowSpan), &hybrid.Settings{
			Solver: ode.Settings{Method: m, RelTol: rtol, AbsTol: rtol}, Observers: []hybrid.Observer{keep},
		})
		return x, err
	}
	want, err := solve(ode.Radau, 1e-12)
	if err != nil {
		return err
	}
	var curves []*curve
	for _, m := range []ode.Method{ode.Auto, ode.RK45, ode.DOP853, ode.Radau} {
		curves = append(curves, &curve{name: m.String(), ours: true, run: func(rtol float64) (float64, float64, error) {
			var x []float64
			seconds, err := bestTime(func() (err error) { x, err = solve(m, rtol); return err })
			return seconds, distance(x, want), err
		}})
	}
	for _, m := range []string{"RK45", "DOP853", "LSODA"} {
		curves = append(curves, &curve{name: "SciPy " + m, run: func(rtol float64) (float64, float64, error) {
			seconds, x, err := python.time(request{name, m, rtol, rtol, flowSpan, nil})
			return seconds, distance(x, want), err
		}})
	}
	if err := trace(curves, 3); err != nil {
		return err
	}
	ratio, text := versus(fastest(curves, true), fastest(curves, false))
	b.row("`"+name+"`, Example 1, to 6 digits", "%.0f× as fast: %s", 1/ratio, text)
	return nil
}

func distance(x, want []float64) float64 {
	if len(x) != len(want) {
		return math.Inf(1)
	}
	return floats.Distance(x, want, math.Inf(1))
}

func (b *bench) admm(python *peer) error {
	const iterations = 2000
	example, err := scenario.Load("example:admm", "params.law=fixed", "stop=", fmt.Sprint("time.end=", iterations))
	if err != nil {
		return err
	}
	var x []float64
	ours, err := bestTime(func() error {
		sim, err := example.Build()
		if err != nil {
			return err
		}
		res, err := hybrid.Solve(b.ctx, sim.Problem, nil)
		x = sim.Model.Blocks()[0].Of(res.Y)
		return err
	})
	if err != nil {
		return err
	}
	theirs, want, err := python.time(request{problem: "admm", method: "-", end: iterations})
	if err != nil {
		return err
	}
	if d := distance(x, want); d > 1e-9 {
		return fmt.Errorf("the iterates differ from NumPy's by %g", d)
	}
	b.row("`admm`, the same 2000 iterates of 10 agents",
		"%.0f× as fast: %s, NumPy %s", theirs/ours, duration(ours), duration(theirs))
	return nil
}

var systems = map[string]string{
	"lorenz": `
states:
  - {name: x, start: 0, rate: 10*(y - x)}
  - {name: y, start: 0, rate: x*(28 - z) - y}
  - {name: z, start: 0, rate: x*y - 8/3*z}`,
	"arenstorf": `
constants: {mu: 0.012277471, mp: 1 - 0.012277471}
states:
  - {name: x, start: 0, rate: u}
  - {name: y, start: 0, rate: v}
  - {name: u, start: 0, rate: x + 2*v - mp*(x + mu)/((x + mu)^2 + y^2)^1.5 - mu*(x - mp)/((x - mp)^2 + y^2)^1.5}
  - {name: v, start: 0, rate: y - 2*u - mp*y/((x + mu)^2 + y^2)^1.5 - mu*y/((x - mp)^2 + y^2)^1.5}`,
}

// expressions compares a scenario's compiled field with the same one in Go.
func (b *bench) expressions() error {
	cases, err := ivp.Load(filepath.Join("testdata", "data", "ivp.json"))
	if err != nil {
		return err
	}
	for _, c := range cases {
		if text, ok := systems[c.Name]; ok {
			s, err := scenario.Parse(c.Name, []byte("model: system\ntime: {end: 1}"+text), ".")
			if err != nil {
				return err
			}
			if err := b.compareFields(s, c.Problem.F, c.Problem.Y0); err != nil {
				return err
			}
		}
	}
	s, err := scenario.Load("example:adpdd")
	if err != nil {
		return err
	}
	model, err := adpdd.New(adpdd.Example1(), nil)
	if err != nil {
		return err
	}
	p := model.Problem(0, 1)
	return b.compareFields(s, p.F, p.Y0)
}

func (b *bench) compareFields(s *scenario.Scenario, inGo ode.Func, y []float64) error {
	sim, err := s.Build()
	if err != nil {
		return err
	}
	const calls = 10_000
	var seconds [2]float64
	rates := [2][]float64{slices.Clone(y), slices.Clone(y)}
	for i, f := range []ode.Func{sim.Problem.F, inGo} {
		seconds[i], _ = bestTime(func() error {
			for range calls {
				f(rates[i], 0, y)
			}
			return nil
		})
	}
	if !floats.EqualApprox(rates[0], rates[1], 1e-12) {
		return fmt.Errorf("%s: the two fields differ", s.Name())
	}
	ratio := seconds[0] / seconds[1]
	b.row("a scenario's field, "+s.Name(),
		"%.1f×: %s, in Go %s", ratio, duration(seconds[0]/calls), duration(seconds[1]/calls))
	return nil
}
