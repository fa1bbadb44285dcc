package stated

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/verify"
)

func (c *ownClaim) search(ctx context.Context, settings verify.Settings) (Finding, error) {
	if c.block.sim.System == nil {
		settings.Probes = 5 * cmp.Or(settings.Trials, 400) // a network's are far dearer
	}
	claim := verify.Claim[ownCase]{Draw: c.drawer(), Check: c.checker()}
	if c.block.pinned {
		claim = claim.On(c.block.stated())
	}
	report, err := verify.Search(ctx, claim, &settings)
	finding := Finding{ID: c.name, Statement: c.statement, Outcome: report.Outcome}
	if c.block.sim.System == nil {
		finding.Choices = "" // they do not tell the elements of a block apart
	}
	if err == nil && report.Verdict == verify.Violated {
		finding.Counterexample, err = c.pin(report.Case)
	}
	return finding, err
}

func (c *ownClaim) drawer() func(*verify.Source) ownCase {
	v, p := c.block, c.block.sim.Problem
	stated := v.stated()
	inputs := verify.Inputs{T0: p.T0, T1: p.T1, Vanishing: c.vanishing}
	var free []int
	for k, in := range v.inputs() {
		if _, fixed := v.signals[in.Name]; !fixed {
			free, inputs.Ranges = append(free, k), append(inputs.Ranges, verify.Range{Min: in.Low, Max: in.High})
		}
	}
	if len(free) > 0 {
		inputs.Frequencies = verify.Resonances(p)
	}
	return func(s *verify.Source) ownCase {
		drawn := ownCase{slices.Clone(stated.start), slices.Clone(stated.signals), p.T1}
		for _, r := range v.starts {
			if c.statedStart {
				break
			}
			drawn.start[r.index] = s.Float(r.name, r.Min, r.Max)
		}
		signals := inputs.Draw(s)
		if !c.vanishing {
			if span := s.Horizon(p.T1 - p.T0); span < p.T1-p.T0 && p.T0+span > p.T0 {
				drawn.end = p.T0 + span
			}
		}
		if p.Map != nil {
			drawn.end = math.Ceil(drawn.end)
		}
		for k, signal := range signals {
			signal.Switches = slices.DeleteFunc(signal.Switches, func(w verify.Switch) bool { return w.T >= drawn.end })
			drawn.signals[free[k]] = signal
		}
		return drawn
	}
}

func (c *ownClaim) checker() func(*verify.Trial, ownCase) error {
	v, solver := c.block, c.block.solver()
	var spare sync.Pool // of simulations, since a network's model serves one run at a time
	return func(t *verify.Trial, drawn ownCase) error {
		sim, e := v.sim, &evaluator{claim: c, signals: drawn.signals}
		if sim.System != nil {
			e.model = sim.System.Instance(drawn.signals.At)
		} else {
			var ok bool
			if sim, ok = spare.Get().(*Subject); !ok {
				var err error
				if sim, err = v.sim.Rebuild(); err != nil {
					return err
				}
			}
			defer spare.Put(sim)
			e.model = sim.Model
		}
		t.Solver = solver
		_, err := t.Run(v.problem(sim, e.model, drawn), c.checkers(e)...)
		return err
	}
}

// solver returns the settings of the scenario, without those that are too loose
// for a search.
func (v *verifyBlock) solver() ode.Settings {
	s := v.sim.Solver
	s.FixedStep = 0
	if s.Method == ode.ImplicitEuler {
		s.Method = ode.Auto
	}
	if s.RelTol > 1e-7 {
		s.RelTol = 0
	}
	if s.AbsTol >= ode.DefaultAbsTol && s.AbsTols == nil {
		s.AbsTol = 0
	}
	return s
}

// pin returns the scenario cut down to this claim and one case.
func (c *ownClaim) pin(drawn ownCase) ([]byte, error) {
	v, sim := c.block, c.block.sim
	overrides := []string{
		"sweep=", "verify.claims=[" + c.source.Inline() + "]", "verify.claims.1.name=" + strconv.Quote(c.name),
		"verify.starts=", "verify.pinned=true",
	}
	if sim.System == nil {
		overrides = append(overrides, "verify.published=[]")
	}
	for _, b := range sim.Model.Blocks() {
		if b.Derive != nil || slices.Equal(b.Of(drawn.start), b.Of(sim.Problem.Y0)) {
			continue
		}
		if start := b.Of(drawn.start); sim.System != nil {
			overrides = append(overrides, fmt.Sprintf("states.%s.start=%v", b.Name, start[0]))
		} else {
			overrides = append(overrides, "start."+b.Name+"="+blockYAML(b, start))
		}
	}
	for k, name := range v.inputNames() {
		overrides = append(overrides, "verify.signals."+name+"="+signalYAML(drawn.signals[k]))
	}
	if drawn.end != sim.Problem.T1 {
		overrides = append(overrides, fmt.Sprintf("time.end=%v", drawn.end), "time.every=", "time.at=")
	}
	return sim.Text(overrides...)
}

// blockYAML returns the values of a block as a list of rows.
func blockYAML(b models.Block, values []float64) string {
	var rows []string
	width := 1
	if len(b.Shape) > 0 {
		width = b.Size() / b.Shape[0]
	}
	for row := range slices.Chunk(values, width) {
		rows = append(rows, strings.ReplaceAll(fmt.Sprint(row), " ", ", "))
	}
	return "[" + strings.Join(rows, ", ") + "]"
}
