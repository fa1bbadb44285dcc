package scenario

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/internal/spec/equations"
	"github.com/saddleflow/saddleflow/internal/spec/problem"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario/internal/stopping"
)

// Simulation is a scenario that is ready to run. Like its model, it serves one
// run at a time.
//
// A program may change its fields. A run file then holds the scenario only as a
// comment, so that nothing is resumed or verified in its name; see [ErrAltered].
// Settings of the solver that a scenario can state are written into it instead.
type Simulation struct {
	// Model is that of the package which the scenario names, or a system.
	Model models.Model
	// Problem is the model's, with the scenario's span, start, breaks and stop. Its Converged
	// is true wherever the tolerance is met; [Simulation.Run] also looks ahead, to see that it stays so.
	Problem hybrid.Problem
	Solver  ode.Settings
	Seed    uint64
	// Warnings says what in the scenario has no effect, or has been adjusted.
	Warnings []string

	scenario          *Scenario
	root              document.Field
	kind              kind
	timing            timing
	locateEverySwitch bool
	stop              float64            // the tolerance, or 0
	stopOn            string             // the metric that it bounds, or "" for the residual
	stopAt            *problem.Reference // set if that metric is the true error
	unseen            []models.Block     // the states that must rest too
	timed             *stopping.Timed
	starts            []blockStart
	// disturbed is the disturbance of a model in Go, and watch is nil unless it can hide something.
	disturbed []graph.Node
	watch     *equations.Watch

	system    *equations.System // nil for a network
	algorithm *equations.System // nil unless a network's model is written as equations
	network   *models.Network   // nil for a system
	svm       *adpdd.SVM        // nil for any other task
	posed     *problem.Problem  // nil for a system

	brief   bool // a run without a file visits only its first and last rows
	built   snapshot
	earlier *earlierRun // nil unless resumed
}

var commonKeys = []string{"model", "seed", "constants", "tables", "time", "solver", "stop", "sweep", "verify"}

// Build checks the scenario, reads the files that it names, and makes its
// model. Each call gives a simulation of its own. Errors are of type [*Error].
func (s *Scenario) Build() (*Simulation, error) {
	return s.buildToRun(nil)
}

func (s *Scenario) buildToRun(unbound []string) (*Simulation, error) {
	sim, err := s.build(unbound)
	if err == nil {
		err = sim.checkTicks()
	}
	if err != nil {
		return nil, public(err)
	}
	return sim, nil
}

// build makes the model, with the values at some keys as parameters of the graph.
func (s *Scenario) build(unbound []string) (*Simulation, error) {
	s, err := s.inlined()
	if err != nil {
		return nil, err
	}
	s, ignored := s.scoped()
	root := s.doc.Root().Only(slices.Concat(commonKeys, networkKeys, equations.SystemKeys)...)
	root.Unbound = unbound
	sim := &Simulation{scenario: s, root: root}
	sim.kind = s.kindOf(root.Need("model")).linked(root)
	root.Seed = root.Get("seed").AsSeed()
	root.Get("constants").Define(root.Constants)
	problem.ReadTables(root.Get("tables"))
	sim.Seed = root.Seed
	sim.timing = readTiming(root.Need("time"))
	if stop := root.Get("stop").Only("tolerance", "metric"); stop.Set() {
		sim.stop = stop.Need("tolerance").Positive(0)
	}
	absTol := sim.readSolver(root.Get("solver"))
	if root.Err() != nil {
		return nil, root.Err()
	}

	if sim.kind.build == nil && sim.kind.compile == nil {
		root.Refuse("only the network models take this key", networkKeys...)
		sim.buildSystem()
	} else {
		root.Refuse("only `model: system` takes this key; an algorithm has its own within `model`", equations.SystemKeys...)
		sim.buildNetwork()
	}
	if metric := root.Get("stop").Get("metric"); metric.Set() && root.Err() == nil {
		sim.readStopMetric(metric)
	}
	if root.Fail(root.Graph.Err()); root.Err() != nil {
		return nil, root.Err()
	}

	if sim.pose(); root.Err() != nil {
		return nil, root.Err()
	}
	if sim.stop > 0 {
		sim.prepareStop()
	}
	if c := cmp.Or(sim.system, sim.algorithm); c != nil {
		sim.Solver.AbsTols, sim.Solver.RelTols = c.Tolerances(absTol, sim.Solver.RelTol)
		for _, e := range c.Source.Get("metrics").Entries() {
			e.Fail(record.CheckName(e.Key))
		}
	}
	if absTol == 0 && sim.Solver.AbsTols == nil {
		sim.Solver.AbsTols = make([]float64, len(sim.Problem.Y0)) // here zero means zero
	}
	if sim.timing.checkSize(root.Get("time"), rowWidth(sim.Model.Blocks(), sim.Model.Metrics())); root.Err() != nil {
		return nil, root.Err()
	}
	sim.Warnings = slices.Clip(slices.Concat(ignored, root.Warnings))
	sim.seal()
	return sim, nil
}

func (sim *Simulation) buildSystem() {
	if sim.system = equations.ReadSystem(sim.root); sim.system != nil {
		sim.Model = sim.system.Instance(nil)
	}
}

// pose sets sim.Problem, once the span suits the model.
func (sim *Simulation) pose() {
	if !sim.afford(nil) {
		return
	}
	if sim.Problem = sim.problem(sim.Model); !sim.afford(&sim.Problem) {
		return
	}
	t, f := &sim.timing, sim.root.Get("time")
	switch {
	case sim.Problem.Map != nil:
		if t.countIterations(f, sim.kind.name); t.start != sim.Problem.T0 || t.end != sim.Problem.T1 {
			sim.Problem = sim.problem(sim.Model)
		}
		if solver := sim.root.Get("solver"); solver.Set() {
			solver.Warnf("ignored, since %s iterates and does not integrate", sim.kind.name)
		}
	case sim.network != nil && t.end < t.start:
		f.Failf("%s cannot run backward, from %g to %g", sim.kind.name, t.start, t.end)
	}
	t.checkListed(f)
	sim.watchDisturbance()
}

// problem returns the model's problem under the scenario's settings.
func (sim *Simulation) problem(m models.Model) hybrid.Problem {
	p := m.Problem(sim.timing.start, sim.timing.end)
	p.Y0 = slices.Clone(p.Y0)
	for _, s := range sim.starts {
		copy(p.Y0[s.offset:], s.values)
	}
	if sim.algorithm != nil && sim.starts != nil {
		sim.algorithm.Restart(p.Y0, p.T0, func(block string) bool {
			return slices.ContainsFunc(sim.starts, func(s blockStart) bool { return s.name == block })
		})
	}
	if p.Map == nil {
		p.Breaks = slices.Concat(p.Breaks, sim.timing.breaks)
	}
	if sim.watch != nil {
		sim.watch.Guide(&p)
	}
	if tolerance := sim.stop; tolerance > 0 {
		measure := sim.stopMeasure(m)
		p.Converged = func(t float64, y []float64) bool { return measure(t, y) < tolerance }
	}
	return p
}

var linearSolvers = []string{ode.AutoSolver: "auto", ode.DenseLU: "dense", ode.BandedLU: "banded", ode.SparseLU: "sparse", ode.Krylov: "krylov"}

// readSolver sets sim.Solver, and returns the absolute tolerance, which can be zero.
func (sim *Simulation) readSolver(f document.Field) (absTol float64) {
	f.Only("method", "rtol", "atol", "first_step", "max_step", "fixed_step", "max_steps", "linear_solver", "locate_every_switch")
	var methods []string
	for m := ode.Auto; m <= ode.BDF; m++ {
		methods = append(methods, m.String())
	}
	s := &sim.Solver
	s.Method = ode.Method(slices.Index(methods, f.Get("method").Choice("auto", methods...)))
	s.LinearSolver = ode.LinearSolver(slices.Index(linearSolvers, f.Get("linear_solver").Choice("auto", linearSolvers...)))
	if s.RelTol = f.Get("rtol").Finite(ode.DefaultRelTol); s.RelTol < 1e-15 || s.RelTol >= 1 {
		f.Get("rtol").Failf("%g is not between 1e-15 and 1", s.RelTol)
	}
	s.AbsTol = f.Get("atol").NonNegative(ode.DefaultAbsTol)
	s.FirstStep = f.Get("first_step").Positive(0)
	if limit := f.Get("max_step"); !math.IsInf(limit.Number(0), 1) {
		s.MaxStep = limit.Positive(0)
	}
	s.FixedStep = f.Get("fixed_step").Positive(0)
	s.MaxSteps = f.Get("max_steps").Integer(0, 1, math.MaxInt/2)
	sim.locateEverySwitch = f.Get("locate_every_switch").Boolean(false)
	return s.AbsTol
}
