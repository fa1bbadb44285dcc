package ode_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/saddleflow/saddleflow/ode"
)

// A change that costs work shows here, whatever the speed of the machine. The
// margin is for processors that round differently, by fusing multiply and add.
func TestWorkCounters(t *testing.T) {
	type work struct{ evals, steps, jacobians, factorizations int }
	pinned := map[string]map[ode.Method]work{
		"arenstorf": {
			ode.Auto:   {1000, 74, 0, 0},
			ode.RK45:   {986, 145, 0, 0},
			ode.DOP853: {1000, 74, 0, 0},
		},
		"pleiades": {
			ode.RK45:   {1268, 166, 0, 0},
			ode.DOP853: {1249, 92, 0, 0},
		},
		"hires": {
			ode.Auto:          {1655, 144, 60, 71},
			ode.ImplicitEuler: {49633, 12660, 157, 215},
			ode.Radau:         {1960, 196, 75, 100},
			ode.Rosenbrock:    {2278, 226, 226, 228},
			ode.BDF:           {1063, 363, 38, 80},
		},
		"vdpol": {
			ode.Auto:       {4105, 308, 126, 143},
			ode.Radau:      {7870, 831, 189, 350},
			ode.Rosenbrock: {6706, 664, 664, 672},
			ode.BDF:        {3966, 1331, 111, 281},
		},
		"bruss": {
			ode.Auto:  {903, 98, 15, 37},
			ode.Radau: {864, 98, 17, 39},
			ode.BDF:   {553, 192, 4, 30},
		},
	}
	for _, c := range cases(t) {
		for m, want := range pinned[c.Name] {
			got := solve(t, c.Problem, c.Settings(m, 1e-6)).Stats
			for _, pair := range [][2]int{
				{want.evals, got.Evals}, {want.steps, got.Steps}, {want.jacobians, got.Jacobians}, {want.factorizations, got.Factorizations},
			} {
				assert.InDelta(t, pair[0], pair[1], 0.03*float64(pair[0]), "%s by %v: %+v", c.Name, m, got)
			}
		}
	}
}
