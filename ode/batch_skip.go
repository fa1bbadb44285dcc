package ode

import (
	"math"

	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// Most trial steps are plain: they are judged, and nothing else comes of them. In a small
// system the way through the integrator and its caller costs more than their stages, so a
// batch takes them within the lanes. A step that may be anything more is left untouched
// for the integrator, and so a run is the same whichever steps are skipped.

// skipping is the part of a run that plain steps read and change, close together for the cache's sake.
type skipping struct {
	left int // how many more steps may be skipped
	// A plain step ends with each component above floor, and not above ceiling.
	floor, ceiling float64

	t, h, end, dir, maxStep float64
	control                 controller
	steps, rejected, evals  int // since the integrator was last up to date

	// Auto has taken so many steps since its last change, and the run in all.
	auto               bool
	autoSteps, overall int
}

// begin looks at an integrator whose step is open.
func (k *skipping) begin(in *Integrator, m *explicit, floor float64) {
	s := &in.stepper
	k.left, k.evals = 0, 0
	for _, y := range s.y {
		if !(math.Abs(y) > floor) {
			return
		}
	}
	a, _ := s.method.(*auto)
	if in.searcher != nil || in.quadrature != nil || s.settings.Observer != nil || s.fixed || len(s.breaks) > 0 ||
		len(s.zeroAbs) > 0 || len(s.absTol.hidden) > 0 || s.layer.crossings > 0 || a != nil && !a.settled() {
		return
	}
	*k = skipping{
		// The watch for chatter also bounds the time for which the context goes unasked.
		left:  min(s.settings.MaxSteps-in.pieces, (chatterPeriod-2-s.stats.Steps)&(chatterPeriod-1)),
		floor: floor, ceiling: math.MaxFloat64,
		t: s.t, h: s.h, end: s.end, dir: s.dir, maxStep: s.settings.MaxStep, control: m.control,
	}
	if s.absTol.following {
		k.ceiling = s.absTol.peak
	}
	if a != nil {
		k.auto, k.autoSteps, k.overall = true, a.steps, s.stats.Steps
	}
}

// skip does all that the integrator would do with a plain trial step to tNew in
// a lane, and offers the next. It reports whether the step was plain.
func (r *trials) skip(index int, k *skipping, tNew *float64) bool {
	norms, h := &r.norms, *tNew-k.t
	if *tNew == k.end || !(norms.Least[index] > k.floor && norms.Largest[index] <= k.ceiling) {
		return false
	}
	sum, df, dy := norms.Sum[index], norms.DF[index], norms.DY[index]
	errSq, evals := sum*r.invN, r.tableau.stages
	if r.tableau == &dop853 {
		if errSq = dop853Blend(h, r.invN, sum, norms.Sum2[index]); errSq <= 1 {
			errSq = dop853Stiffen(errSq, h, df, dy)
		} else {
			evals--
		}
	}
	accepted, length := errSq <= 1, math.Abs(h)
	if !finite(errSq+df+dy) || !accepted && length < thinLayer*minStep(k.t) ||
		k.auto && !autoIgnores(r.tableau, accepted, k.autoSteps+k.steps, k.overall+k.steps, h*h*df, dy) {
		return false
	}

	_, factor := k.control.judge(errSq, h)
	if k.evals += evals; accepted {
		y, rate := r.y, r.k[0][:len(r.y)]
		yNew, fNew := r.yNew[:len(y)], norms.F1[:len(y)]
		for at := index; at < len(y); at += vec.Lanes {
			y[at], rate[at] = yNew[at], fNew[at]
		}
		k.t, k.h, k.steps, k.left = *tNew, length*factor, k.steps+1, k.left-1
	} else {
		k.h, k.rejected = afterRejection(length, factor), k.rejected+1
	}
	*tNew = trialEnd(k.t, k.h, k.dir, k.end, k.maxStep)
	r.offerTimes(index, k.t, *tNew-k.t, *tNew)
	return true
}

// catchUp brings the integrator to where its lane is.
func (k *skipping) catchUp(in *Integrator, m *explicit) {
	if k.evals == 0 {
		return
	}
	s, r := &in.stepper, m.lane.trials
	for i := range s.y {
		at := i*vec.Lanes + m.lane.index
		s.y[i], s.fy[i] = r.y[at], r.k[0][at]
	}
	s.t, s.tField, s.h, m.control = k.t, k.t, k.h, k.control
	s.stats.Steps, s.stats.Rejected, s.stats.Evals = s.stats.Steps+k.steps, s.stats.Rejected+k.rejected, s.stats.Evals+k.evals
	if in.t, in.y, in.pieces = k.t, s.y, in.pieces+k.steps; k.auto {
		s.method.(*auto).steps += k.steps
	}
}
