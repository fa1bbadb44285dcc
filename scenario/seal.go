package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"hash/maphash"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unsafe"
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

// A seal is what a simulation's fields were when it was built.
type seal struct {
	seed   maphash.Seed
	prints map[string]uint64 // by the name of the field
	// held keeps what the prints point to alive, so that no address is used again.
	held []unsafe.Pointer
}

func (sim *Simulation) seal() { sim.built = sim.imprint(maphash.MakeSeed()) }

func (sim *Simulation) imprint(seed maphash.Seed) seal {
	s := seal{seed: seed, prints: make(map[string]uint64)}
	solver := sim.Solver
	solver.Observer = nil // it never changes the solution
	add := func(name string, v reflect.Value) {
		var h maphash.Hash
		h.SetSeed(seed)
		s.hash(&h, v)
		s.prints[name] = h.Sum64()
	}
	add("Model", reflect.ValueOf(&sim.Model).Elem())
	add("Seed", reflect.ValueOf(sim.Seed))
	for name, v := range map[string]reflect.Value{"Problem.": reflect.ValueOf(&sim.Problem), "Solver.": reflect.ValueOf(&solver)} {
		for field, value := range v.Elem().Fields() {
			if field.IsExported() {
				add(name+field.Name, value)
			}
		}
	}
	return s
}

// hash adds all that a program can change in v. Functions and interfaces count by
// identity, which for two closures of the same code only their words tell.
func (s *seal) hash(h *maphash.Hash, v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Func || kind == reflect.Interface:
		for _, p := range unsafe.Slice((*unsafe.Pointer)(v.Addr().UnsafePointer()), v.Type().Size()/unsafe.Sizeof(uintptr(0))) {
			s.held = append(s.held, p)
			maphash.WriteComparable(h, uintptr(p))
		}
	case kind == reflect.Pointer && !v.IsNil():
		maphash.WriteComparable(h, true)
		s.hash(h, v.Elem())
	case kind == reflect.Struct:
		for k := range v.NumField() {
			if v.Field(k).CanInterface() {
				s.hash(h, v.Field(k))
			}
		}
	case v.Type() == reflect.TypeFor[[]float64](): // which can have many millions
		_, _ = h.Write(unsafe.Slice((*byte)(v.UnsafePointer()), 8*v.Len())) // it cannot fail
	case kind == reflect.Slice:
		maphash.WriteComparable(h, v.Len())
		for k := range v.Len() {
			s.hash(h, v.Index(k))
		}
	case v.CanFloat():
		maphash.WriteComparable(h, math.Float64bits(v.Float()))
	case v.CanInt():
		maphash.WriteComparable(h, v.Int())
	default:
		fmt.Fprint(h, v)
	}
}

// trueText returns the text that a run file may hold: the scenario with the
// solver's present settings or, if more has changed, a comment.
func (sim *Simulation) trueText() string {
	var changed, overrides []string
	stated := sim.solverOverrides()
	for name, now := range sim.imprint(sim.built.seed).prints {
		if now == sim.built.prints[name] {
			continue
		}
		if override, ok := stated[name]; ok {
			overrides = append(overrides, override)
		} else {
			changed = append(changed, name)
		}
	}
	slices.Sort(changed)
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
