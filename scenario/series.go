package scenario

import (
	"cmp"
	"slices"

	"github.com/saddleflow/saddleflow/internal/spec/document"
)

// Series builds the runs of a grid, for one goroutine at a time. They are numbered from 0,
// with the last key varying fastest. Those that differ only in the numbers that they give
// to constants, parameters, the starts of states or the seed share a build where they can.
// Whether they do follows from the grid alone, and not from the order of the calls.
type Series struct {
	base *Scenario
	axes []Axis
	// values has those of the axes that may be bound, and is nil for the others.
	values [][]document.Value

	// Of the group in hand: its first run, and the axes that its builds leave unbound.
	group   int
	unbound []int
	shared  *sharedBuild
}

// sharedBuild is a simulation that serves the runs which differ from one run only along unbound axes.
type sharedBuild struct {
	*Simulation
	run int
}

// Series returns the series of the scenario over some axes, such as those of [Scenario.Sweep].
func (s *Scenario) Series(axes []Axis) *Series {
	e := &Series{base: s, axes: axes, values: make([][]document.Value, len(axes)), group: -1}
	for k, a := range axes {
		for _, text := range a.Values {
			v, ok := document.BindableValue(a.Key, text)
			if e.values[k] = append(e.values[k], v); !ok || len(a.Values) == 1 {
				e.values[k] = nil
				break
			}
		}
	}
	return e
}

// Groups divides runs into those that may share a build, in the order in which to do them.
func (e *Series) Groups(runs []int) (groups [][]int) {
	places := make(map[int]int)
	for _, run := range runs {
		k, known := places[e.groupOf(run)]
		if !known {
			k, places[e.groupOf(run)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[k] = append(groups[k], run)
	}
	// A random graph needs a build for each seed, so that varies most slowly.
	if seed := slices.IndexFunc(e.axes, func(a Axis) bool { return a.Key == "seed" }); seed >= 0 {
		for _, group := range groups {
			slices.SortFunc(group, func(a, b int) int { return cmp.Or(e.position(a, seed)-e.position(b, seed), a-b) })
		}
	}
	return groups
}

// position returns which of its values an axis has in a run.
func (e *Series) position(run, axis int) int {
	for _, a := range e.axes[axis+1:] {
		run /= len(a.Values)
	}
	return run % len(e.axes[axis].Values)
}

// moved returns the run that has the first values of some axes, or their last, and is else like the given one.
func (e *Series) moved(run int, along func(axis int) bool, last bool) int {
	stride := 1
	for k, a := range slices.Backward(e.axes) {
		if along(k) {
			if run -= run / stride % len(a.Values) * stride; last {
				run += (len(a.Values) - 1) * stride
			}
		}
		stride *= len(a.Values)
	}
	return run
}

func (e *Series) bindable(axis int) bool { return e.values[axis] != nil }

func (e *Series) groupOf(run int) int { return e.moved(run, e.bindable, false) }

func (e *Series) overrides(run int, along func(axis int) bool) (overrides []string) {
	for k, a := range e.axes {
		if along(k) {
			overrides = append(overrides, a.Key+"="+a.Values[e.position(run, k)])
		}
	}
	return overrides
}

// Build is [Scenario.Build] for a run. The simulation is good until the next call. If it
// is run without a file, it spends nothing on the rows between the first and the last.
func (e *Series) Build(run int) (*Simulation, error) {
	if e.choose(run); e.bind(run) {
		sim := *e.shared.Simulation
		sim.instantiate()
		s, err := sim.scenario.With(e.overrides(run, e.isUnbound)...)
		sim.scenario = s
		sim.seal()
		return &sim, err
	}
	return e.build(run, nil)
}

func (e *Series) isUnbound(axis int) bool { return slices.Contains(e.unbound, axis) }

func (e *Series) build(run int, unbound []int) (*Simulation, error) {
	s, err := e.base.With(e.overrides(run, every)...)
	if err != nil {
		return nil, err
	}
	var keys []string
	for _, k := range unbound {
		keys = append(keys, e.axes[k].Key)
	}
	sim, err := s.buildToRun(keys)
	if err == nil {
		sim.brief = true
	}
	return sim, err
}

// share builds a run with some axes unbound. It returns nil if that fails, or is not
// what the runs along those axes would build for themselves.
func (e *Series) share(run int, unbound []int) (shared *sharedBuild, valid bool) {
	sim, err := e.build(run, unbound)
	if err != nil {
		return nil, false
	}
	if b := &sim.root.Graph.Binding; b.Consumed.Load() || b.Generic || sim.system == nil && sim.algorithm == nil {
		return nil, true
	}
	sim.built = nil
	return &sharedBuild{sim, run}, true
}

// choose finds the axes along which the group of a run can share builds. It asks
// the group's first run or, if that is invalid, its last.
func (e *Series) choose(run int) {
	if e.groupOf(run) == e.group {
		return
	}
	e.group, e.unbound, e.shared = e.groupOf(run), nil, nil
	var candidates []int
	for k := range e.axes {
		if e.bindable(k) {
			candidates = append(candidates, k)
		}
	}
	if candidates == nil || e.inGo(e.group) {
		return
	}
	probe := e.group
	all, valid := e.share(probe, candidates)
	if !valid {
		probe = e.moved(run, e.bindable, true)
		all, valid = e.share(probe, candidates)
	}
	for _, k := range candidates {
		shared := all
		if shared == nil && valid && len(candidates) > 1 {
			shared, _ = e.share(probe, []int{k})
		}
		if shared != nil && shared.root.Binds(e.axes[k].Key) {
			e.unbound = append(e.unbound, k)
		}
	}
	e.shared = all
}

// inGo reports, without a build, whether a run's model is written in Go, and so has no parameters to bind.
func (e *Series) inGo(run int) bool {
	s, err := e.base.With(e.overrides(run, every)...)
	if err != nil {
		return false
	}
	k, err := s.modelKind()
	return err == nil && k.linked(s.doc.Root()).build != nil
}

func every(int) bool { return true }

// bind gives the shared build, new if need be, the values of a run of the group in hand. It reports
// whether it could; the run's own build then tells what is wrong.
func (e *Series) bind(run int) bool {
	if e.unbound == nil {
		return false
	}
	if e.shared == nil || e.moved(e.shared.run, e.isUnbound, false) != e.moved(run, e.isUnbound, false) {
		e.shared = nil // its memory is free for the next
		if e.shared, _ = e.share(run, e.unbound); e.shared == nil {
			return false
		}
	}
	return e.rebind(e.shared, run)
}

// rebind is bind for a build that is there. A run that it refuses leaves it fit for others.
func (e *Series) rebind(b *sharedBuild, run int) bool {
	sim := b.Simulation
	for k, a := range e.axes {
		if e.isUnbound(k) && sim.root.Binds(a.Key) {
			sim.root.Bind(a.Key, e.values[k][e.position(run, k)])
		} else if e.position(run, k) != e.position(b.run, k) {
			return false
		}
	}
	cmp.Or(sim.system, sim.algorithm).Renew()
	return sim.root.TakeErr() == nil
}

// instantiate gives a copy of a shared build a model of its own, for the values that are bound.
func (sim *Simulation) instantiate() {
	sim.Seed, sim.Model = sim.root.Seed, cmp.Or(sim.system, sim.algorithm).Instance(nil)
	sim.Problem = sim.problem(sim.Model)
}
