package scenario

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const seriesPendulum = `
model: system
constants: {A: 0.9, w: 0.6, p: 2, n: 2}
states:
  - {name: x, start: 0.2, rate: v}
  - {name: v, start: 0, rate: -0.5*v - w^3*sin(x) + A*cos(w*t)}
metrics: {energy: v^p/2 - A*cos(x)}
time: {end: 30}
`

const seriesNetwork = `
model: gradient-tracking
graph: {kind: ring, nodes: 5}
constants: {c: 1}
agents: {cost: (x - c*i)^2}
time: {end: 40}
`

// outcomeOf runs a simulation, and leaves out what a series may do otherwise.
func outcomeOf(t *testing.T, sim *Simulation, err error) (*Summary, string) {
	t.Helper()
	if err != nil {
		return nil, err.Error()
	}
	s, _ := sim.Run(t.Context(), nil)
	return withoutCosts(s), ""
}

func withoutCosts(s *Summary) *Summary {
	s.Seconds, s.Rows = 0, 0
	for _, list := range [][]Metric{s.State, s.Metrics} {
		for k, m := range list {
			if math.IsNaN(float64(m.Last)) {
				list[k].Last = 0
			}
		}
	}
	return s
}

func TestSeriesGivesEachRunItsOwnResult(t *testing.T) {
	for name, c := range map[string]struct {
		text      string
		overrides []string
		axes      []Axis
		builds    int // of simulations that serve runs
		lanes     bool
	}{
		"constants": {seriesPendulum, nil, []Axis{{"constants.A", []string{"0", "1", "1.15"}}, {"constants.w", []string{"0.5", "-1", "7e-1"}}}, 1, true},
		"starts":    {seriesPendulum, nil, []Axis{{"states.x.start", []string{"0", "3"}}, {"states[2].start", []string{"1", "-2"}}}, 1, true},
		"methods":   {seriesPendulum, nil, []Axis{{"constants.A", []string{"1", "2", "3"}}, {"solver.method", []string{"rk45", "radau"}}}, 2, true},
		"exponent":  {seriesPendulum, nil, []Axis{{"constants.p", []string{"2", "3"}}, {"constants.A", []string{"1", "2", "3"}}}, 2, false},
		"size":      {seriesPendulum, []string{"states.x.size=n", "states.v.size=n", "metrics="}, []Axis{{"constants.n", []string{"1", "2", "3"}}}, 3, false},
		"formulas":  {seriesPendulum, nil, []Axis{{"constants.A", []string{"pi", "1"}}}, 2, false},
		"event": {seriesPendulum, []string{"events=[{name: wall, when: x > 0.5, set: {v: -A*v}}]"},
			[]Axis{{"constants.A", []string{"0.7", "0.8", "0.9", "1"}}}, 1, true},
		"stop": {seriesPendulum, []string{"constants.A=0", "stop.tolerance=1e-2"}, []Axis{{"constants.w", []string{"0.7", "0.8", "0.9"}}}, 1, true},
		"kink": {seriesPendulum, []string{"states.x.rate=clip(v, -A, A)"}, []Axis{{"constants.A", []string{"0.1", "0.2"}}}, 2, false},
		"bad start": {seriesPendulum, []string{"states.x.start=1/A"},
			[]Axis{{"constants.A", []string{"0", "1", "0", "2"}}}, 1, true},
		"noise": {"model: system\nconstants: {r: 1}\nstates: [{name: x, start: 'uniform(0, 1)', next: r*x*(1 - x) + 1e-3*rand()}]\ntime: {end: 1500}", nil,
			[]Axis{{"constants.r", []string{"3.7", "4.5"}}, {"seed", []string{"1", "2", "18446744073709551615"}}}, 1, true},
		"step":         {seriesNetwork, nil, []Axis{{"params.step", []string{"0.01", "0.1", "5"}}}, 1, false},
		"cost":         {seriesNetwork, nil, []Axis{{"constants.c", []string{"1", "2"}}, {"params.step", []string{"0.01", "0.1"}}}, 2, false},
		"in Go":        {seriesNetwork, []string{"model=admm"}, []Axis{{"constants.c", []string{"1", "2"}}, {"seed", []string{"1", "2"}}}, 4, false},
		"twin of Go":   {seriesNetwork, []string{"model=adpdd", "links.period=0.1", "time.end=1"}, []Axis{{"seed", []string{"1", "2"}}}, 1, false},
		"lossy links":  {seriesNetwork, []string{"links.drop=0.3"}, []Axis{{"seed", []string{"1", "2", "3"}}}, 1, false},
		"random graph": {seriesNetwork, []string{"graph.kind=ring-with-chords"}, []Axis{{"params.step", []string{"0.01", "0.1"}}, {"seed", []string{"1", "2"}}}, 2, false},
		"prox": {seriesNetwork, []string{"model={params: {s: 1}, states: [{name: x, next: 'prox_nonsmooth(mix(x) - grad(x)/9, s)'}]}", "agents.cost=x^2 - x + abs(x)/2"},
			[]Axis{{"params.s", []string{"0.1", "0.2", "-1"}}}, 1, false},
	} {
		t.Run(name, func(t *testing.T) {
			s, err := Parse(name, []byte(c.text), ".", c.overrides...)
			require.NoError(t, err)
			e, runs := s.Series(c.axes), []int{0}
			for _, a := range c.axes {
				runs = make([]int, len(runs)*len(a.Values))
			}
			for k := range runs {
				runs[k] = k
			}
			graphs, together := make(map[any]bool), 0
			for _, group := range e.Groups(runs) {
				want := make(map[int]*Summary)
				for _, run := range group {
					own, err := s.With(e.overrides(run, every)...)
					require.NoError(t, err)
					sim, err := own.Build()
					summary, refusal := outcomeOf(t, sim, err)
					if sim, err = e.Build(run); err == nil {
						graphs[sim.root.Graph] = true
						assert.Equal(t, own.Text(), sim.trueText())
					}
					got, message := outcomeOf(t, sim, err)
					assert.Equal(t, summary, got, "run %d", run)
					assert.Equal(t, refusal, message, "run %d", run)
					want[run] = summary
				}
				queue := slices.Repeat(group, 70/len(group)+1)
				e.RunTogether(t.Context(), group[0], func() (run int, ok bool) {
					if ok = len(queue) > 0; ok {
						run, queue = queue[0], queue[1:]
					}
					return run, ok
				}, func(run int, s *Summary) {
					if s != nil {
						s, together = withoutCosts(s), together+1
					}
					assert.Equal(t, want[run], s, "run %d in a lane", run)
				})
			}
			assert.Len(t, graphs, c.builds)
			assert.Equal(t, c.lanes, together > 0)
		})
	}
}

// The warning needs each step at which the state is small, and a batch skips the others.
func TestLanesKeepTheWarningOfRegrowth(t *testing.T) {
	s, err := Parse("dip", []byte("model: system\nconstants: {k: 1}\nstates: [{name: x, start: 1, rate: k*(t - 8)*x}]\ntime: {end: 16}"), ".")
	require.NoError(t, err)
	axis := Axis{Key: "constants.k"}
	for k := range 8 {
		axis.Values = append(axis.Values, strconv.FormatFloat(0.1+0.9*float64(k%2), 'g', -1, 64))
	}
	next, warned := 0, make([]int, 8)
	s.Series([]Axis{axis}).RunTogether(t.Context(), 0, func() (int, bool) { next++; return next - 1, next <= 8 },
		func(run int, s *Summary) { warned[run] = len(s.Warnings) })
	assert.Equal(t, []int{0, 1, 0, 1, 0, 1, 0, 1}, warned)
}
