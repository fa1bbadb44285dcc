package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/saddleflow/saddleflow/laplacian"
)

// regular is a scenario on a random graph of degree 4 with scalar costs.
func regular(model string, agents int, rest string) string {
	return fmt.Sprintf("model: %s\ngraph: {kind: regular, nodes: %d, degree: 4}\ndimension: 1\n%s\n", model, agents, rest)
}

const quadratics = "agents: {cost: (x1 - sin(i))^2/2}\n"

var workloads = []struct{ model, rest string }{
	{"adpdd", quadratics + "time: {end: 10, every: 1}"},
	{"admm", quadratics + "time: {end: 200, every: 20}"},
}

func (b *bench) scaling() error {
	for _, w := range workloads {
		var last *outcome
		var parts []string
		var slower, larger float64
		for agents := 1000; agents <= 1_000_000; agents *= 10 {
			o, err := b.quickest(regular(w.model, agents, w.rest), 0)
			if err != nil {
				return err
			}
			if last != nil {
				slower, larger = max(slower, o.seconds/last.seconds), max(larger, o.megabytes/last.megabytes)
			}
			last, parts = o, append(parts, o.String())
		}
		b.row("`"+w.model+"`, 10³ to 10⁶ agents of degree 4", "%s", strings.Join(parts, "; "))
		b.row("`"+w.model+"`, 10× the agents, at worst", "%.1f× the time, %.1f× the memory", slower, larger)
	}
	return nil
}

func (b *bench) large() error {
	o, err := b.quickest(regular("adpdd", 10_000,
		"agents: {cost: 100*(x1 - sin(i))^2}\nparams: {gain: 0.1, ceiling: 1e4}\ntime: {end: 1000, every: 100}"), 0)
	if err != nil {
		return err
	}
	b.row("stiff `adpdd`, random graph of 10⁴ agents", "%v; weights up to %.0f, %d implicit steps, %d Krylov iterations, residual %.0e",
		o, o.metric("max_weight"), o.summary.Stats["implicit_steps"], o.summary.Stats["krylov_iterations"], o.metric("residual"))

	var runs [2]*outcome
	for i, agents := range []int{2000, 20_000} {
		runs[i], err = b.quickest(regular("adpdd", agents,
			"agents: {cost: (x1 - sin(i))^2/2, constraints: [x1 <= 0.5 + 0.4*cos(3*i)], start: [2*sin(7*i)]}\nparams: {gain: 0.001}\ntime: {end: 10, every: 1}"), 0)
		if err != nil {
			return err
		}
	}
	growth := runs[1].seconds / runs[0].seconds
	b.row("2·10³ and 2·10⁴ constraints that switch", "%.1f× the time: %d switches in %s, %d in %s", growth,
		runs[0].summary.Switches, duration(runs[0].seconds), runs[1].summary.Switches, duration(runs[1].seconds))

	o, err = b.quickest("model: adaptiveflow\ngraph: {kind: random, nodes: 2000, directed: true}\ndimension: 1\n"+quadratics+"time: {end: 100, every: 10}", 0)
	if err != nil {
		return err
	}
	b.row("`adaptiveflow`, random digraph of 2,000 agents", "%v", o)
	return nil
}

func (b *bench) cores() error {
	for _, w := range workloads {
		text := regular(w.model, 300_000, w.rest)
		one, err := b.quickest(text, 1)
		if err != nil {
			return err
		}
		two, err := b.quickest(text, 2)
		if err != nil {
			return err
		}
		same, gain := slices.Equal(one.summary.Metrics, two.summary.Metrics), one.seconds/two.seconds
		b.row("`"+w.model+"`, 3·10⁵ agents, two cores against one", "%.2f×: %s, %s; identical: %t",
			gain, duration(two.seconds), duration(one.seconds), same)
	}
	return nil
}

// spectrum times λ₂ from cold, and again after every weight has grown a little.
func (b *bench) spectrum() error {
	const n = 100_000
	ring, err := laplacian.Ring(n)
	if err != nil {
		return err
	}
	random, err := laplacian.RandomRegular(n, 4, 1)
	if err != nil {
		return err
	}
	for _, g := range []*laplacian.Graph{ring, random} {
		s, weights := laplacian.NewSpectrum(g), g.Weights()
		var value, seconds [2]float64
		for i := range value {
			began := time.Now()
			if value[i], err = s.Lambda2(b.ctx, weights); err != nil {
				return err
			}
			seconds[i] = time.Since(began).Seconds()
			for e := range weights {
				weights[e] *= 1 + 0.01*math.Abs(math.Sin(float64(e)))
			}
		}
		name, want := "a ring, against its closed form", 4*math.Pow(math.Sin(math.Pi/n), 2)
		if g == random {
			name = "a random graph, against a tolerance 1000× tighter"
			tight := laplacian.NewSpectrum(g)
			tight.RelTol = 1e-12
			if want, err = tight.Lambda2(b.ctx, g.Weights()); err != nil {
				return err
			}
		}
		digits := min(-math.Log10(math.Abs(value[0]/want-1)), 15)
		b.row("λ₂ of 10⁵ nodes: "+name, "%.0f digits in %s; %s after a change of 1%%",
			math.Floor(digits), duration(seconds[0]), duration(seconds[1]))
	}
	return nil
}
