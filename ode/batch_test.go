package ode

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// inLanes solves the problems in a batch, and counts the calls of its field and the steps that it shows.
func inLanes(t require.TestingT, problems []Problem, settings []Settings, floor float64) (results []Result, errs []error, calls, shown int) {
	n := len(problems[0].Y0)
	y, rate := make([]float64, n), make([]float64, n)
	batch := NewBatch(func(dst, times, states []float64) {
		calls++
		for lane, p := range problems {
			for i := range y {
				y[i] = states[i*BatchLanes()+lane]
			}
			p.F(rate, times[lane], y)
			for i, v := range rate {
				dst[i*BatchLanes()+lane] = v
			}
		}
	}, n)
	runs, errs := make([]*Integrator, len(problems)), make([]error, len(problems))
	var ready []int
	for lane, p := range problems {
		in, err := NewIntegrator(p, &settings[lane])
		require.NoError(t, err)
		runs[lane], ready = in, append(ready, lane)
	}
	for left := len(runs); left > 0; ready = batch.Try() {
		for _, lane := range ready {
			in, end := runs[lane], problems[lane].T1
			for errs[lane] == nil && !batch.Waits(lane, in, end, floor) {
				_, errs[lane] = in.StepUntil(end)
				if shown++; in.Done() {
					left--
					break
				}
			}
		}
	}
	for _, in := range runs {
		results = append(results, in.Result())
	}
	return results, errs, calls, shown
}

// drawOscillator returns one that may be calm, stiff, ringing, tiny or unstable.
func drawOscillator(t *rapid.T) (Problem, Settings) {
	pick := func(name string, values ...float64) float64 { return rapid.SampledFrom(values).Draw(t, name) }
	damping, spring := pick("damping", 0, 0.5, 0.5, 3, 300, -0.3), pick("spring", 1, 1, 0.01, 400)
	cubic, force := pick("cubic", 0, 0, 1), pick("force", 0, 1, 1, 1e-9)
	p := Problem{
		F: func(dst []float64, t float64, y []float64) {
			dst[0], dst[1] = y[1], force*math.Cos(t)-damping*y[1]-spring*y[0]-cubic*y[0]*y[0]*y[0]
		},
		T1: pick("end", 0.01, 20, 20, -3, 300), Y0: []float64{pick("x", 0, 1e-7, 0.3, 1), pick("v", 0, 1e-8, 1)},
	}
	switch rapid.IntRange(0, 9).Draw(t, "extra") {
	case 0:
		p.Breaks = []float64{1, 2.5}
	case 1:
		p.Events = Events{
			Guards: func(dst []float64, _ float64, y []float64) { dst[0] = y[0] - 0.1 }, Directions: []Direction{Down},
			Handle: func(_ float64, y []float64, _ []int) Action {
				y[1] *= 0.9
				return Restart
			},
		}
	}
	return p, Settings{
		Method: rapid.SampledFrom([]Method{Auto, Auto, Auto, RK45, DOP853, Radau}).Draw(t, "method"),
		RelTol: pick("rtol", 1e-3, 1e-6, 1e-10), MaxStep: pick("max_step", 0, 0, 0.01), FixedStep: pick("fixed", 0, 0, 0, 0, 0, 0.1),
		MaxSteps: int(pick("max_steps", 40, 1500, 1500)),
	}
}

func TestBatchChangesNoBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var problems []Problem
		var settings []Settings
		for range rapid.IntRange(6, 12).Draw(t, "runs") {
			p, s := drawOscillator(t)
			problems, settings = append(problems, p), append(settings, s)
		}
		results, errs, _, _ := inLanes(t, problems, settings, rapid.SampledFrom([]float64{0, 0, 0.01, math.Inf(1)}).Draw(t, "floor"))
		for lane, p := range problems {
			alone, err := Solve(t.Context(), p, &settings[lane])
			require.Equal(t, fmt.Sprint(alone, err), fmt.Sprint(results[lane], errs[lane]), "lane %d", lane)
		}
	})
}

func TestBatchDoesMostOfTheWork(t *testing.T) {
	var problems []Problem
	for k := range BatchLanes() {
		w := 1 + float64(k)/100
		problems = append(problems, Problem{
			F: func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = w*y[1], -w*y[0] }, T1: 100, Y0: []float64{0.6, 0.8},
		})
	}
	settings := make([]Settings, BatchLanes())
	for k := range settings {
		settings[k].RelTol = 1e-10
	}
	results, errs, calls, shown := inLanes(t, problems, settings, 1e-6)
	for k, r := range results {
		require.NoError(t, errs[k])
		assert.InDelta(t, math.Sin((100+float64(k))+math.Asin(0.6)), r.Y[0], 1e-7)
	}
	slowest := results[BatchLanes()-1].Stats
	assert.InEpsilon(t, slowest.Evals, calls, 0.05)
	assert.Less(t, shown, slowest.Steps, "all the runs together show fewer steps than one takes")
}
