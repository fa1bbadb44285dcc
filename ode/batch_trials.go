package ode

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// trials holds a trial step of one tableau for each lane of a batch, laid out as a
// [BatchFunc] takes it. A lane's results stay the same until its next offer.
type trials struct {
	tableau  *tableau
	invN     float64
	offered  int
	computed bool // by the latest Try; too few are left to their runs

	t, tEnd, tStage   []float64
	h, y, stage, yNew []float64 // h is repeated for each component
	k                 [maxStages][]float64
	errors            [2][]float64
	norms             vec.Trials

	rows, times [maxStages]vec.Terms
	estimates   []vec.Terms
}

// lane is the place of an explicit method in a batch.
type lane struct {
	batch  *Batch
	trials *trials
	index  int
	// The batch has computed the next trial step, and the latest one.
	ready, used bool
}

func newTrials(t *tableau, n int) *trials {
	r := &trials{tableau: t, invN: 1 / float64(n)}
	allocate(vec.Lanes, &r.t, &r.tEnd, &r.tStage)
	allocate(n*vec.Lanes, &r.h, &r.y, &r.stage, &r.yNew, &r.errors[0], &r.errors[1])
	vectors(r.k[:t.stages+1], n*vec.Lanes)
	v := &r.norms
	*v = vec.Trials{
		Y0: r.y, Y1: r.yNew, Scale: r.h, Error: r.errors[0], Error2: r.errors[1],
		F1: r.k[t.stages], Y: r.stage, F: r.k[t.stages-1],
	}
	allocate(n*vec.Lanes, &v.Abs, &v.Rel)
	allocate(vec.Lanes, &v.Sum, &v.Sum2, &v.DF, &v.DY, &v.Least, &v.Largest)
	ones := slices.Repeat([]float64{1}, n*vec.Lanes)
	if t == &dop853 {
		v.Scale = ones
	}
	terms := func(row []float64) (terms vec.Terms) {
		for s, c := range row {
			if c != 0 {
				terms.C, terms.K = append(terms.C, c), append(terms.K, r.k[s])
			}
		}
		return terms
	}
	for s := 1; s <= t.stages; s++ {
		r.rows[s], r.times[s] = terms(t.a[s][:s]), vec.Terms{C: t.c[s : s+1], K: [][]float64{ones[:vec.Lanes]}}
	}
	for _, row := range t.estimates {
		r.estimates = append(r.estimates, terms(row))
	}
	return r
}

// compute does in all lanes what the tableau's stepSmall does, up to the sums of squares.
func (r *trials) compute(f BatchFunc) {
	last := r.tableau.stages
	for s := 1; s < last; s++ {
		t := r.tEnd
		if r.tableau.c[s] < 1 {
			t = r.tStage
			vec.Stage(t, r.t, r.h, &r.times[s], false)
		}
		vec.Stage(r.stage, r.y, r.h, &r.rows[s], true)
		f(r.k[s], t, r.stage)
	}
	vec.Stage(r.yNew, r.y, r.h, &r.rows[last], false)
	f(r.k[last], r.tEnd, r.yNew)
	for k := range r.estimates {
		vec.Weighted(r.errors[k], &r.estimates[k])
	}
	r.norms.Measure()
}

// offer puts a trial step into a lane.
func (m *explicit) offer(index int, h, tEnd float64) {
	r := m.lane.trials
	m.lane.index = index
	for i, y := range m.y {
		at := i*vec.Lanes + index
		r.y[at], r.k[0][at] = y, m.fy[i]
		r.norms.Rel[at], r.norms.Abs[at] = m.tolerances(i)
	}
	r.offerTimes(index, m.t, h, tEnd)
}

// offerTimes is offer for a lane that has its state.
func (r *trials) offerTimes(index int, t, h, tEnd float64) {
	r.t[index], r.tEnd[index] = t, tEnd
	for at := index; at < len(r.h); at += vec.Lanes {
		r.h[at] = h
	}
	r.offered++
}

// takeTrial fetches what it takes to judge the step.
func (m *explicit) takeTrial() {
	r, last := m.lane.trials, m.tableau.stages
	for i := range min(len(m.y), smallSystem) {
		at := i*vec.Lanes + m.lane.index
		m.yNew[i], m.fNew[i], m.smallStage[i], m.small[last-1][i] = r.yNew[at], r.k[last][at], r.stage[at], r.k[last-1][at]
		m.smallError[0][i], m.smallError[1][i] = r.errors[0][at], r.errors[1][at]
	}
}

// takeStages fetches what it takes to interpolate it.
func (m *explicit) takeStages() {
	for s, k := range m.lane.trials.k[:m.tableau.stages+1] {
		for i := range m.y {
			m.small[s][i] = k[i*vec.Lanes+m.lane.index]
		}
	}
}
