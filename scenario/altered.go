package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// ErrAltered is the cause when the scenario of a run file is read, but the
// program that made the run had changed the fields of its [Simulation].
var ErrAltered = errors.New("the run is not that of a scenario")

// alteredMark begins the text of such a file. All of that text is comment, so
// that no release takes it for a scenario.
const alteredMark = "# The run is not that of a scenario: "

// checkUnaltered refuses the text of an altered run.
func checkUnaltered(data []byte) error {
	rest, altered := bytes.CutPrefix(data, []byte(alteredMark))
	if !altered {
		return nil
	}
	why, _, _ := bytes.Cut(rest, []byte(".\n"))
	return fmt.Errorf("%w: %s", ErrAltered, why)
}

// seal takes the present fields for those that the scenario states.
func (sim *Simulation) seal() { sim.built = sim.snapshot() }

// changes names the fields that differ from those. A simulation that no program gets to see is not sealed.
func (sim *Simulation) changes() []string {
	if sim.built == nil {
		return nil
	}
	return sim.snapshot().changedSince(sim.built)
}

// trueText returns the text that a run file may hold: the scenario with the
// solver's present settings or, if more has changed, a comment.
func (sim *Simulation) trueText() string {
	var changed, overrides []string
	stated := sim.solverOverrides()
	for _, name := range sim.changes() {
		if override, ok := stated[name]; ok {
			overrides = append(overrides, override)
		} else {
			changed = append(changed, name)
		}
	}
	slices.Sort(overrides)
	s, err := sim.scenario.With(overrides...)
	if err != nil {
		s, changed = sim.scenario, append(changed, "Solver")
	}
	if changed == nil {
		return s.Text()
	}
	return alteredMark + "a Go program changed " + strings.Join(changed, ", ") + ".\n# It began as this one.\n#\n# " +
		strings.NewReplacer("\r\n", "\n# ", "\r", "\n# ", "\n", "\n# ").Replace(strings.TrimSpace(s.Text())) + "\n"
}

// solverOverrides spells the settings of the solver that a scenario can state, by their fields.
func (sim *Simulation) solverOverrides() map[string]string {
	s, overrides := sim.Solver, make(map[string]string)
	number := func(field, key string, v float64) {
		if overrides["Solver."+field] = "solver." + key + "="; v != 0 { // zero is the default
			overrides["Solver."+field] += strconv.FormatFloat(v, 'g', -1, 64)
		}
	}
	number("FirstStep", "first_step", s.FirstStep)
	number("MaxStep", "max_step", s.MaxStep)
	number("FixedStep", "fixed_step", s.FixedStep)
	number("MaxSteps", "max_steps", float64(s.MaxSteps))
	if s.RelTols == nil { // which a scenario would fill in from rtol
		number("RelTol", "rtol", s.RelTol)
	}
	if s.AbsTols == nil {
		number("AbsTol", "atol", s.AbsTol)
	}
	overrides["Solver.Method"] = "solver.method=" + s.Method.String()
	if k := int(s.LinearSolver); 0 <= k && k < len(linearSolvers) {
		overrides["Solver.LinearSolver"] = "solver.linear_solver=" + linearSolvers[k]
	}
	return overrides
}
