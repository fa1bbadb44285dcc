package scenario

import (
	"hash/maphash"
	"math"
	"reflect"
	"slices"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

// A snapshot is a copy of the fields of a [Simulation] that decide its run, by their names.
type snapshot map[string]parts

// parts are the values, of mixed types, that one field consists of. Each can be compared with ==.
type parts []any

// changedSince returns the names of the fields that differ, in order.
func (s snapshot) changedSince(earlier snapshot) []string {
	var names []string
	for name, now := range s {
		if !slices.Equal(now, earlier[name]) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// snapshot leaves out Solver.Observer, which never changes the solution.
func (sim *Simulation) snapshot() snapshot {
	p, s := &sim.Problem, &sim.Solver
	return snapshot{
		"Model": {identity(sim.Model)},
		"Seed":  {sim.Seed},

		"Problem.F":         {identity(p.F)},
		"Problem.Surfaces":  surfaceParts(p.Surfaces),
		"Problem.Map":       {identity(p.Map)},
		"Problem.T0":        {p.T0},
		"Problem.T1":        {p.T1},
		"Problem.Y0":        {digest(p.Y0)},
		"Problem.Resume":    pointParts(p.Resume),
		"Problem.Jacobian":  {identity(p.Jacobian)},
		"Problem.Sparsity":  {digestRows(p.Sparsity)},
		"Problem.Breaks":    {digest(p.Breaks)},
		"Problem.Reach":     {identity(p.Reach)},
		"Problem.Past":      historyParts(p.Past),
		"Problem.Lower":     {digest(p.Lower)},
		"Problem.Upper":     {digest(p.Upper)},
		"Problem.OneWay":    {identity(p.OneWay)},
		"Problem.Events":    eventParts(p.Events),
		"Problem.Sets":      setParts(p.Sets),
		"Problem.Converged": {identity(p.Converged)},
		"Problem.Check":     {identity(p.Check)},
		"Problem.Explain":   {identity(p.Explain)},
		"Problem.Name":      {identity(p.Name)},

		"Solver.Method":       {s.Method},
		"Solver.RelTol":       {s.RelTol},
		"Solver.AbsTol":       {s.AbsTol},
		"Solver.RelTols":      {digest(s.RelTols)},
		"Solver.AbsTols":      {digest(s.AbsTols)},
		"Solver.FirstStep":    {s.FirstStep},
		"Solver.MaxStep":      {s.MaxStep},
		"Solver.FixedStep":    {s.FixedStep},
		"Solver.MaxSteps":     {s.MaxSteps},
		"Solver.LinearSolver": {s.LinearSolver},
	}
}

func surfaceParts(s *hybrid.Surfaces) parts {
	if s == nil {
		return nil
	}
	all := parts{s.N, identity(s.Values), identity(s.F), identity(s.Rates), identity(s.Name)}
	if m := s.Modes; m != nil {
		all = append(all, digest(m.Signs), digest(m.Depths), m.Nested, identity(m.Derivatives), identity(m.Enclose), digestRows([][]int{m.Terms}))
		for _, shape := range m.Shapes {
			all = append(all, shape.N, shape.Whole, digest(shape.Levels), shape.Kink, shape.Root, shape.Affine, shape.Alone)
		}
	}
	return all
}

func eventParts(events []hybrid.Event) (all parts) {
	for _, e := range events {
		all = append(all, e.Name, identity(e.Guard), e.Direction, digest(e.At), e.Every, identity(e.Enclose), identity(e.Reset), e.Stop)
		if f := e.Family; f != nil {
			all = append(all, f.N, identity(f.Guards), identity(f.When), identity(f.Reset), identity(f.Name))
			if c := f.Comparisons; c != nil {
				all = append(all, c.N, identity(c.Values), identity(c.Margins))
			}
		}
	}
	return all
}

func pointParts(p *hybrid.Point) parts {
	if p == nil {
		return nil
	}
	return parts{p.T, p.J, digest(p.Y)}
}

func historyParts(h *ode.History) parts {
	if h == nil {
		return nil
	}
	return parts{digest(h.Delays), identity(h.Before)}
}

func setParts(s *hybrid.Sets) parts {
	if s == nil {
		return nil
	}
	return parts{identity(s.Flow), identity(s.Jump), identity(s.Reset), s.Priority}
}

// identity stands for a function or a model, which == cannot compare. Equal Values
// hold the very same one, so no replacement is missed. Value.Pointer would miss one
// closure put in the place of another with the same code.
func identity(v any) reflect.Value { return reflect.ValueOf(v) }

var digestSeed = maphash.MakeSeed()

// digest stands for a list of numbers, which can be too long to keep a copy of.
func digest(values []float64) (sum uint64) {
	for part := range slices.Chunk(values, 31) {
		words := [32]uint64{31: extend(sum, uint64(len(part)))}
		for k, v := range part {
			words[k] = math.Float64bits(v)
		}
		sum = maphash.Comparable(digestSeed, words)
	}
	return sum
}

func digestRows(rows [][]int) (sum uint64) {
	for _, row := range rows {
		sum = extend(sum, uint64(len(row)))
		for _, v := range row {
			sum = extend(sum, uint64(v))
		}
	}
	return sum
}

func extend(sum, word uint64) uint64 { return maphash.Comparable(digestSeed, [2]uint64{sum, word}) }
