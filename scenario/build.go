package scenario

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/ode"
)

// Simulation is a scenario that is ready to run. Like its model, it serves one
// run at a time.
type Simulation struct {
	// Model is that of the package which the scenario names, or a system.
	Model models.Model
	// Problem is the model's, with the scenario's span, start, breaks and stop.
	Problem hybrid.Problem
	Solver  ode.Settings
	Seed    uint64
	// Warnings says what in the scenario has no effect, or has been adjusted.
	Warnings []string

	scenario *Scenario
	root     field
	kind     string
	timing   timing
	stop     float64 // the tolerance, or 0
	stopOn   string  // the metric that it bounds, or "" for the residual
	starts   []blockStart

	system  *systemCode     // nil for a network
	network *models.Network // nil for a system
	svm     *adpdd.SVM      // nil for any other task
	// optimum finds the central reference. It is nil where that would take long.
	optimum func(context.Context) ([]float64, error)

	earlier *earlierRun // nil unless resumed
}

// The kinds of model.
const (
	kindADPDD  = "adpdd"
	kindFlow   = "adaptiveflow"
	kindADMM   = "admm"
	kindSystem = "system"
)

var (
	commonKeys  = []string{"model", "seed", "constants", "time", "solver", "stop", "sweep", "verify"}
	networkKeys = []string{"graph", "dimension", "agents", "data", "params", "coupling", "start", "disturbance"}
	systemKeys  = []string{"states", "events", "inputs", "define", "metrics"}
)

// Build checks the scenario, reads the files that it names, and makes its
// model. Each call gives a simulation of its own. Errors are of type [*Error].
func (s *Scenario) Build() (*Simulation, error) {
	root := newRoot(s.root, s.file).only(slices.Concat(commonKeys, networkKeys, systemKeys)...)
	sim := &Simulation{scenario: s, root: root}
	sim.kind = root.need("model").choice("", kindADPDD, kindFlow, kindADMM, kindSystem)
	root.seed = readSeed(root.get("seed"))
	root.get("constants").define(root.constants)
	sim.Seed = root.seed
	sim.timing = readTiming(root.need("time"), sim.kind == kindADMM)
	if stop := root.get("stop").only("tolerance", "metric"); stop.set() {
		sim.stop = stop.need("tolerance").positive(0)
	}
	absTol := sim.readSolver(root.get("solver"))
	if root.err() != nil {
		return nil, root.err()
	}

	if sim.kind == kindSystem {
		root.refuse("only the network models take this key", networkKeys...)
		sim.buildSystem(absTol)
	} else {
		root.refuse("only `model: system` takes this key", systemKeys...)
		sim.buildNetwork()
	}
	if metric := root.get("stop").get("metric"); metric.set() && root.err() == nil {
		sim.stopOn = metric.choice("", sim.Model.Metrics()...)
	}
	if root.fail(root.graph.Err()); root.err() != nil {
		return nil, root.err()
	}

	sim.Problem = sim.problem(sim.Model)
	if absTol == 0 && sim.Solver.AbsTols == nil {
		sim.Solver.AbsTols = make([]float64, len(sim.Problem.Y0)) // here zero means zero
	}
	if sim.timing.checkSize(root.get("time"), rowWidth(sim.Model)); root.err() != nil {
		return nil, root.err()
	}
	sim.Warnings = slices.Clip(root.warnings)
	return sim, nil
}

// problem returns the model's problem under the scenario's settings.
func (sim *Simulation) problem(m models.Model) hybrid.Problem {
	p := m.Problem(sim.timing.start, sim.timing.end)
	p.Y0 = slices.Clone(p.Y0)
	for _, s := range sim.starts {
		copy(p.Y0[s.offset:], s.values)
	}
	if p.Map == nil {
		p.Breaks = slices.Concat(p.Breaks, sim.timing.breaks)
	}
	if tolerance := sim.stop; tolerance > 0 {
		measure := sim.stopMeasure(m)
		p.Converged = func(t float64, y []float64) bool { return measure(t, y) < tolerance }
	}
	return p
}

// stopMeasure returns what the stop tolerance bounds.
func (sim *Simulation) stopMeasure(m models.Model) func(t float64, y []float64) float64 {
	if sim.stopOn == "" {
		return m.Residual
	}
	metrics, k := make([]float64, len(m.Metrics())), slices.Index(m.Metrics(), sim.stopOn)
	return func(t float64, y []float64) float64 {
		m.Measure(metrics, t, y)
		return metrics[k]
	}
}

func readSeed(f field) uint64 {
	if seed, err := strconv.ParseUint(f.word("1"), 10, 64); err == nil {
		return seed
	}
	return uint64(f.integer(1, 0, math.MaxInt))
}

// readSolver sets sim.Solver, and returns the absolute tolerance, which can be zero.
func (sim *Simulation) readSolver(f field) (absTol float64) {
	f.only("method", "rtol", "atol", "first_step", "max_step", "fixed_step", "max_steps", "linear_solver")
	var methods []string
	for m := ode.Auto; m <= ode.BDF; m++ {
		methods = append(methods, m.String())
	}
	solvers := []string{ode.AutoSolver: "auto", ode.DenseLU: "dense", ode.BandedLU: "banded", ode.SparseLU: "sparse", ode.Krylov: "krylov"}
	s := &sim.Solver
	s.Method = ode.Method(slices.Index(methods, f.get("method").choice("auto", methods...)))
	s.LinearSolver = ode.LinearSolver(slices.Index(solvers, f.get("linear_solver").choice("auto", solvers...)))
	if s.RelTol = f.get("rtol").finite(ode.DefaultRelTol); s.RelTol < 1e-15 || s.RelTol >= 1 {
		f.get("rtol").failf("%g is not between 1e-15 and 1", s.RelTol)
	}
	s.AbsTol = f.get("atol").nonNegative(ode.DefaultAbsTol)
	s.FirstStep = f.get("first_step").positive(0)
	if limit := f.get("max_step"); !math.IsInf(limit.number(0), 1) {
		s.MaxStep = limit.positive(0)
	}
	s.FixedStep = f.get("fixed_step").positive(0)
	s.MaxSteps = f.get("max_steps").integer(0, 1, math.MaxInt/2)
	if sim.kind == kindADMM && f.set() {
		f.warnf("ignored, since admm iterates and does not integrate")
	}
	return s.AbsTol
}
