// Package ivp holds classic initial value problems with reference end states,
// for the tests and the benchmarks of the integrators.
package ivp

import (
	"encoding/json"
	"fmt"
	"math"
	"os"

	"github.com/saddleflow/saddleflow/ode"
)

// Case is a problem and what is known of its solution.
type Case struct {
	Name    string
	Stiff   bool
	Problem ode.Problem
	// AbsOverRel is the ratio of absolute to relative tolerance that suits its scale.
	AbsOverRel float64
	// Want holds the reference values at T1 of the components Indices.
	Want    []float64
	Indices []int
}

// Error returns the largest error of the end state y, relative to the reference
// value plus AbsOverRel.
func (c *Case) Error(y []float64) (worst float64) {
	for k, i := range c.Indices {
		worst = max(worst, math.Abs(y[i]-c.Want[k])/(math.Abs(c.Want[k])+c.AbsOverRel))
	}
	return worst
}

// Settings returns the settings for a method at a relative tolerance.
func (c *Case) Settings(m ode.Method, rtol float64) *ode.Settings {
	return &ode.Settings{Method: m, RelTol: rtol, AbsTol: rtol * c.AbsOverRel}
}

var fields = map[string]ode.Problem{
	"arenstorf":  {F: arenstorf},
	"pleiades":   {F: pleiades},
	"rigid":      {F: rigid},
	"lorenz":     {F: lorenz},
	"rober_1e11": {F: robertson, Jacobian: robertsonJacobian},
	"hires":      {F: hires, Jacobian: hiresJacobian},
	"vdpol":      {F: vanDerPol, Jacobian: vanDerPolJacobian},
	"pollu":      {F: pollution, Jacobian: pollutionJacobian},
	"bruss":      {F: brusselator, Jacobian: brusselatorJacobian},
}

// Load reads the starts, spans and reference values from testdata/data/ivp.json,
// found at path.
func Load(path string) ([]Case, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var file struct {
		Problems []struct {
			Name       string
			Stiff      bool
			N          int
			T0, T1     float64
			Y0         json.RawMessage
			Want       []float64 `json:"y_ref"`
			Indices    []int     `json:"y_ref_indices_1based"`
			AbsOverRel float64   `json:"baseline_atol_over_rtol"`
		}
	}
	if err := json.Unmarshal(text, &file); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var cases []Case
	for _, p := range file.Problems {
		c := Case{Name: p.Name, Stiff: p.Stiff, Problem: fields[p.Name], AbsOverRel: p.AbsOverRel, Want: p.Want}
		c.Problem.T0, c.Problem.T1 = p.T0, p.T1
		if p.Name == "bruss" {
			c.Problem.Y0 = brusselatorStart(p.N)
		} else if err := json.Unmarshal(p.Y0, &c.Problem.Y0); err != nil {
			return nil, fmt.Errorf("%s: %s: %w", path, p.Name, err)
		}
		for k := range p.Want {
			if p.Indices != nil {
				k = p.Indices[k] - 1
			}
			c.Indices = append(c.Indices, k)
		}
		cases = append(cases, c)
	}
	return cases, nil
}
