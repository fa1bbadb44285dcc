package hybrid

import (
	"context"
	"slices"

	"github.com/saddleflow/saddleflow/internal/num/vec"
	"github.com/saddleflow/saddleflow/ode"
)

// mapLanes iterates the maps of a batch.
type mapLanes struct {
	f       ode.BatchFunc
	y, next []float64
	t, end  [vec.Lanes]float64
	// step is 1 in a lane that has a run, and else 0.
	step   [vec.Lanes]float64
	halted []int
}

func newMapLanes(f ode.BatchFunc, components int) *mapLanes {
	return &mapLanes{f: f, y: make([]float64, components*vec.Lanes), next: make([]float64, components*vec.Lanes)}
}

func (m *mapLanes) load(lane int, r *run) {
	m.t[lane], m.end[lane], m.step[lane] = r.now.T, r.problem.T1, 1
	for i, y := range r.now.Y {
		m.y[i*vec.Lanes+lane] = y
	}
}

func (m *mapLanes) unload(lane int, r *run) {
	count := int(m.t[lane] - r.now.T)
	r.now.T, r.now.J, r.stats.Evals, r.stats.Steps, m.step[lane] = m.t[lane], r.now.J+count, count, count, 0
	for i := range r.now.Y {
		r.now.Y[i] = m.y[i*vec.Lanes+lane]
	}
}

// iterate advances all lanes for a short while. It returns those that have come to
// their ends or to an iterate that is not finite, and all once ctx has ended.
func (m *mapLanes) iterate(ctx context.Context) []int {
	count := 1024.0
	for lane, step := range m.step {
		if step > 0 {
			count = min(count, m.end[lane]-m.t[lane])
		}
	}
	for m.halted = m.halted[:0]; count > 0; count-- {
		if m.f(m.next, m.t[:], m.y); vec.FirstNonFinite(m.next) >= 0 && m.haltFaults() {
			return m.halted
		}
		m.y, m.next = m.next, m.y
		vec.AddTo(m.t[:], m.t[:], m.step[:])
	}
	cancelled := ctx.Err() != nil
	for lane, step := range m.step {
		if step > 0 && (cancelled || m.t[lane] >= m.end[lane]) {
			m.halted = append(m.halted, lane)
		}
	}
	return m.halted
}

// haltFaults reports whether the next iterate of any run is not finite.
func (m *mapLanes) haltFaults() bool {
	for at, y := range m.next {
		if lane := at % vec.Lanes; y*0 != 0 && m.step[lane] > 0 && !slices.Contains(m.halted, lane) {
			m.halted = append(m.halted, lane)
		}
	}
	return len(m.halted) > 0
}
