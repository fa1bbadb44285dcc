package hybrid

import (
	"math"

	"github.com/saddleflow/saddleflow/ode"
)

const (
	// Firings accumulate once the time that their shrinking gaps have left is
	// this share of the time that they have taken. Much further on, a state that
	// goes as the square of the gap would be lost in rounding.
	zenoShare = 1e-6
	// chatterRun is how many hopelessly short gaps in a row make chatter.
	chatterRun = 1000
)

// zenoWatch follows the gaps between the firings of everything that can bring
// itself about again.
type zenoWatch struct {
	surfaces []gaps
	sets     gaps
	budget   float64

	// While gaps shrink, steps are kept to a part of the next one until the time
	// until. A method of low order would otherwise pass over it.
	stride, until float64
}

type gaps struct {
	fired      bool
	last       float64 // the time of the last firing
	gap, ratio float64 // before it, and of that gap to the one before
	since      float64 // when the gaps began to shrink
	shrinking  int
	short      int
}

func newZenoWatch(p *Problem, budget int) zenoWatch {
	z := zenoWatch{budget: float64(budget)}
	if p.Surfaces != nil {
		z.surfaces = make([]gaps, p.Surfaces.N)
	}
	return z
}

// limit returns how far the step from t may go, if not as far as end.
func (z *zenoWatch) limit(t, end float64) float64 {
	if z.stride*(z.until-t) > 0 && math.Abs(end-t) > 2*math.Abs(z.stride) && t+z.stride != t {
		return t + z.stride
	}
	return end
}

// watch notes a firing now, and returns an error if the run is getting nowhere.
func (r *run) watch(g *gaps, name func() string) error {
	t := r.now.T
	if !g.fired {
		g.fired, g.last = true, r.problem.start().T
	}
	gap := math.Abs(t - g.last)
	ratio := gap / g.gap
	switch {
	case !(ratio < 1):
		g.shrinking, g.since = 0, g.last
	case g.shrinking > 0 && !(ratio < 4*g.ratio && g.ratio < 4*ratio):
		g.shrinking = 1
	default:
		g.shrinking++
	}
	g.last, g.gap, g.ratio = t, gap, ratio

	ahead := math.Abs(r.problem.T1 - t)
	if left := gap * ratio / (1 - ratio); g.shrinking > 0 && left < ahead {
		if g.shrinking > 1 && left <= max(zenoShare*math.Abs(t-g.since), 1e-12*math.Abs(t)) {
			return &ZenoError{Name: name(), T: t, Limit: t + r.dir*left}
		}
		r.zeno.stride, r.zeno.until = r.dir*gap*ratio/4, t+2*r.dir*gap*ratio
	}
	if g.short++; 100*gap*r.zeno.budget >= ahead {
		g.short = 0
	}
	if g.short >= chatterRun {
		return r.fail(ode.ErrChatter, name(), "it fires too often for the run ever to end; add hysteresis, or slide on a switching surface")
	}
	return nil
}
