package scenario

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/base/entries"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario/internal/accuracy"
)

// RunSettings control [Simulation.Run]. A nil pointer means the zero value.
type RunSettings struct {
	// Output is the run file, or "" for none. It never replaces one of the
	// scenario's inputs, nor a file that is not a run file. A resumed simulation
	// goes on in its own file instead.
	Output   string
	Compress bool
	// Extra is further text to keep in the file.
	Extra map[string]string
	// Progress is called after each step with the share of the span that is done.
	Progress func(fraction float64)
	// Warn is called with a warning that should not wait for the end of the run.
	// The summary has it too.
	Warn func(message string)
}

// Run simulates, and saves rows as it goes.
//
// Without a summary the run was refused or cancelled before it began, and the
// output is untouched. With one, the error says why the run failed or was
// interrupted, and the file has its rows so far.
func (sim *Simulation) Run(ctx context.Context, settings *RunSettings) (*Summary, error) {
	r, err := sim.newRun(ctx, settings)
	if err != nil {
		return nil, err
	}
	late, stop := afterGrace(ctx)
	defer stop()
	sim.setContext(late)
	defer sim.setContext(context.Background())
	p, solver := r.pose(ctx)
	result, err := hybrid.Solve(ctx, p, solver)
	return r.finish(ctx, result, err)
}

func (sim *Simulation) newRun(ctx context.Context, settings *RunSettings) (*run, error) {
	r := &run{Simulation: sim, began: time.Now(), warnings: slices.Clone(sim.Warnings), stopper: stopper{sim: sim}}
	r.recorder = recorder{model: sim.Model, blocks: sim.Model.Blocks(), estimates: sim.estimator(sim.Model)}
	if settings != nil {
		r.settings = *settings
	}
	return r, r.prepare(ctx)
}

// pose returns what the solver is to be given.
func (r *run) pose(ctx context.Context) (hybrid.Problem, *hybrid.Settings) {
	p := r.Problem
	p.Converged = r.stopper.converged(ctx)
	settings := &hybrid.Settings{Solver: r.Solver, Observers: r.observers(), LocateEverySwitch: r.locateEverySwitch}
	r.buffer(&p, settings)
	return p, settings
}

// finish takes what the solver has returned, and closes the file.
func (r *run) finish(ctx context.Context, result hybrid.Result, err error) (*Summary, error) {
	r.unbuffer(result, err)
	switch {
	case r.started:
	case r.refusal != nil:
		return nil, r.refusal
	case errors.Is(err, ode.ErrInvalid):
		return nil, errorIn(r.scenario.doc.Name(), err)
	default:
		// It failed at its very start, which still makes a run of one row.
		result.Point = r.origin()
		if refusal := errors.Join(r.start(result.Point), r.save(result.Point)); refusal != nil {
			return nil, errors.Join(err, refusal)
		}
	}
	summary := r.summarize(ctx, result, err)
	if closing := r.close(summary); closing != nil && !errors.Is(err, record.ErrDiskFull) {
		err = errors.Join(err, closing)
		summary.Status, summary.Message = record.Failed, err.Error()
	}
	if errors.Is(err, record.ErrDiskFull) {
		summary.Rows = rowsIn(summary.Output)
	}
	summary.Seconds = time.Since(r.began).Seconds()
	return summary, err
}

// run is the state of one call of Run.
type run struct {
	*Simulation
	recorder
	began       time.Time
	settings    RunSettings
	header      record.Header
	text        string // of the scenario, for the file
	warnings    []string
	started     bool
	refusal     error // of the output
	events      int
	growth      growth
	diagnostics *accuracy.Diagnostics
	stopper     stopper
}

// prepare does all that can refuse the run without touching its output.
func (r *run) prepare(ctx context.Context) error {
	r.metrics = r.Model.Metrics()
	if r.earlier != nil {
		r.settings.Output = r.earlier.path
	}
	if r.settings.Output != "" {
		r.text = r.trueText()
	}
	if r.earlier == nil && r.settings.Output != "" {
		if err := r.describe(); err != nil {
			return err
		}
	}
	var err error
	if r.reference, err = r.optimum(ctx); err != nil && ctx.Err() == nil {
		r.warnings = append(r.warnings, fmt.Sprintf("the true error is not known, since the central solver failed: %v", err))
	}
	if r.reference != nil {
		r.warnings = append(r.warnings, r.reference.Warnings...)
	}
	if r.earlier != nil {
		r.metrics = r.earlier.metrics
	} else if r.reference != nil && !slices.Contains(r.metrics, errorMetric) {
		r.metrics = append(slices.Clip(r.metrics), errorMetric)
	}
	return ctx.Err()
}

// describe sets the header of the run file, but for its metrics.
func (r *run) describe() error {
	s := r.scenario
	inputs, err := s.Inputs()
	if err != nil {
		return err
	}
	r.header = record.Header{
		Model: r.kind.name, Version: Version(), Scenario: r.text, Seed: r.Seed, Dir: s.Dir(), Inputs: inputs,
		Compress: r.settings.Compress,
	}
	r.header.Extra = make(map[string]string)
	if r.Problem.Map != nil {
		r.header.Extra["time"] = "iteration"
	}
	if r.kind.text != "" {
		r.header.Extra["algorithm"] = r.kind.text
	}
	if names := jumpNames(r.Problem.Events); names != "" {
		r.header.Extra["jumps"] = names
	}
	maps.Copy(r.header.Extra, r.settings.Extra)
	if s.path != "" {
		r.header.Protect = []string{s.path}
	}
	protected := slices.Clone(r.header.Protect)
	for _, f := range s.files() {
		protected = append(protected, f.File())
	}
	for _, b := range r.blocks {
		r.header.Blocks = append(r.header.Blocks, record.Block{Name: b.Name, Shape: b.Shape, Axes: b.Axes, Role: string(b.Role)})
	}
	for _, e := range r.Problem.Events {
		if e.Family == nil || e.Family.Name == nil { // members are listed as they fire
			r.header.Events = append(r.header.Events, e.Name)
		}
	}
	if r.network != nil {
		r.header.Graph = describeGraph(r.network.Graph)
	}
	return record.CheckOutput(r.settings.Output, protected...)
}

// jumpNames returns a line for each event that is a jump. Without rows at jumps, nothing else in a file tells.
func jumpNames(events []hybrid.Event) string {
	var names []string
	for _, e := range events {
		if e.Reset != nil || e.Family != nil && e.Family.Reset != nil {
			names = append(names, e.Name)
		}
	}
	return strings.Join(names, "\n")
}

func (sim *Simulation) origin() hybrid.Point {
	if sim.Problem.Resume != nil {
		return *sim.Problem.Resume
	}
	return hybrid.Point{T: sim.Problem.T0, Y: sim.Problem.Y0}
}

func (r *run) rowWidth() int { return rowWidth(r.blocks, r.Model.Metrics()) }

func (r *run) observers() []hybrid.Observer {
	r.diagnostics = accuracy.New(r.Model, r.Problem, r.Solver, r.origin().Y)
	if r.brief && r.settings.Output == "" && r.settings.Progress == nil {
		ends := hybrid.Observer{Start: func(p hybrid.Point) error { return cmp.Or(r.start(p), r.save(p)) }}
		if len(r.Problem.Events) > 0 {
			ends.Fire = r.fire
		}
		return []hybrid.Observer{ends, r.diagnostics.Observer()}
	}
	observers := []hybrid.Observer{{Start: r.start, Flow: r.flow, Fire: r.fire}, r.diagnostics.Observer()}
	return append(observers, r.timing.observers(r.rowWidth(), r.network == nil, r.save)...)
}

// start opens the file. That waits until now, when the solver has accepted the problem.
func (r *run) start(p hybrid.Point) error {
	r.allocate()
	switch {
	case r.earlier != nil:
		r.writer, r.refusal = r.earlier.reopen(r.text)
		r.first, r.rows = r.earlier.first, r.earlier.rows
		r.saved(p)
	case r.settings.Output != "":
		r.header.Metrics = r.metrics
		r.writer, r.refusal = record.Create(r.settings.Output, r.header)
		r.header = record.Header{} // a large graph need not be kept twice
	}
	r.growth = growth{rowBytes: 8 * float64(r.rowWidth()), from: p.T, before: r.rows}
	r.hold(len(r.Problem.Events) > 0) // timers can be due at the start
	r.started = r.refusal == nil
	return r.refusal
}

func (r *run) progress(t float64) {
	if r.settings.Progress != nil && r.timing.span() > 0 {
		r.settings.Progress(math.Abs(t-r.timing.start) / r.timing.span())
	}
}

func (r *run) flow(a *hybrid.Arc) error {
	r.hold(false)
	r.progress(a.T1)
	return nil
}

func (r *run) fire(f *hybrid.Firing) error {
	switch f.Kind {
	case hybrid.Iteration:
		r.hold(false)
		r.progress(f.After.T)
		return nil
	case hybrid.EventFired:
		r.events += max(len(f.Members), 1)
	}
	if f.After.J != f.Before.J && r.timing.jumps {
		r.hold(true)
		rows := r.rows
		if err := r.save(f.Before); err != nil {
			return err
		}
		r.watchGrowth(r.rows-rows+1, f.After.T) // the row after it is yet to come
	}
	if r.writer == nil {
		return nil
	}
	if len(f.Members) == 0 || r.Problem.Events[f.Index].Family.Name == nil {
		return r.writer.Event(f.Before.T, f.Name)
	}
	for _, k := range f.Members {
		if err := r.writer.Event(f.Before.T, r.Problem.Events[f.Index].Family.Name(k)); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) summarize(ctx context.Context, result hybrid.Result, err error) *Summary {
	s := &Summary{
		Model: r.kind.name, Status: record.Status(result.Status.String()), T: Number(result.T), J: result.J, Discrete: r.Problem.Map != nil,
		Output: r.settings.Output, Rows: r.rows, Stats: counters(result.Stats, result.Switches, r.events),
		Warnings: append(r.warnings, r.Model.Warnings(result.T, result.Y)...),
	}
	if err != nil {
		s.Message = err.Error()
	} else {
		s.Warnings = append(s.Warnings, r.diagnostics.Warnings(ctx, result)...)
	}
	if r.earlier != nil {
		for name, count := range r.earlier.stats {
			s.Stats[name] += count
		}
	}
	s.Events, s.Switches = int(s.Stats["events"]), int(s.Stats["switches"])
	s.Warnings = append(s.Warnings, r.stopper.warnings(result)...)
	if r.writer == nil || r.earlier != nil || r.last.T != result.T {
		if fault := r.measure(result.Point); fault != nil && err == nil {
			s.Warnings = append(s.Warnings, fault.Error())
		}
	}
	for k, name := range r.metrics {
		s.Metrics = append(s.Metrics, Metric{name, Number(r.first[k]), Number(r.row.Metrics[k])})
	}
	if s.Status == record.Converged && r.posed != nil && r.stopOn != errorMetric {
		s.Warnings = append(s.Warnings, r.doubts(result.T)...)
	}
	r.describeEnd(s, result.Point)
	return s
}

// doubts warns of a network that has met its tolerance at time t only because of its units.
func (r *run) doubts(t float64) []string {
	if k := slices.Index(r.metrics, errorMetric); k >= 0 && r.reference != nil {
		return r.reference.Doubts(r.stop, r.first[k], r.row.Metrics[k])
	}
	if t != r.Problem.T0 {
		return nil
	}
	return []string{fmt.Sprintf("the stop tolerance of %g is met at the start; it is absolute, so unless that start is a solution, "+
		"it is too loose in these units: scale the data or the costs", r.stop)}
}

// describeEnd adds a network's estimate to the summary, or else the states.
func (r *run) describeEnd(s *Summary, end hybrid.Point) {
	if r.network == nil {
		for _, b := range r.blocks {
			if b.Derive != nil {
				continue
			}
			for _, c := range entries.Summarize(b.Name, b.Shape, b.Of(r.Problem.Y0), b.Of(end.Y)) {
				s.State = append(s.State, Metric{c.Name, Number(c.First), Number(c.Last)})
			}
		}
		return
	}
	if s.Agents = r.network.Graph.Nodes(); r.estimates == nil {
		return
	}
	if r.reference != nil {
		s.Optimum, s.OptimumStated = toNumbers(r.reference.X), r.reference.Stated
	}
	x := models.Rows{Data: r.estimates(end.T, end.Y), Dim: r.network.Dimension}
	estimate := x.Data
	if r.posed.Coupling == nil && len(s.Optimum) <= x.Dim {
		estimate = make([]float64, x.Dim)
		x.Mean(estimate)
	}
	s.Estimate = toNumbers(estimate)
}

func (r *run) close(s *Summary) error {
	if r.writer == nil {
		return nil
	}
	outcome := record.Outcome{Status: s.Status, Message: s.Message, Warnings: s.Warnings, Stats: s.Stats}
	if r.reference != nil {
		outcome.Results = []record.Array{{Name: "optimum", Shape: []int{len(r.reference.X)}, Data: r.reference.X}}
	}
	return r.writer.Close(outcome)
}
