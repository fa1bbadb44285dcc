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
			ode.Auto:          {1640, 142, 60, 75},
			ode.ImplicitEuler: {48969, 12470, 151, 575},
			ode.Radau:         {1960, 193, 77, 112},
			ode.Rosenbrock:    {2278, 226, 226, 228},
			ode.BDF:           {1019, 361, 38, 88},
		},
		"vdpol": {
			ode.Auto:       {4105, 308, 126, 143},
			ode.Radau:      {7777, 846, 194, 596},
			ode.Rosenbrock: {6706, 664, 664, 672},
			ode.BDF:        {3966, 1365, 112, 306},
		},
		"bruss": {
			ode.Auto:  {1045, 109, 18, 51},
			ode.Radau: {823, 97, 18, 49},
			ode.BDF:   {549, 189, 4, 34},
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
