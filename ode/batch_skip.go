package ode

import "math"

// Most trial steps are plain: they are judged, and nothing else comes of them. In a small
// system the way through the integrator and its caller costs more than their stages, so a
// batch takes them within the lanes. A step that may be anything more is left untouched
// for the integrator, and so a run is the same whichever steps are skipped.

// skipping is what a lane needs to know for that.
type skipping struct {
	left int // how many more steps may be skipped
	// A plain step ends with each component above floor, and not above ceiling.
	floor, ceiling float64
	auto           *auto // nil for a method of the caller's choice
	moved          bool  // the state is in the lane, and that of the integrator is old
}

// decide looks at an integrator whose step is open.
func (k *skipping) decide(in *Integrator, floor float64) {
	s := &in.stepper
	k.left = 0
	for _, y := range s.y {
		if !(math.Abs(y) > floor) {
			return
		}
	}
	if in.searcher != nil || in.quadrature != nil || s.settings.Observer != nil || s.fixed ||
		len(s.breaks) > 0 || len(s.zeroAbs) > 0 || len(s.absTol.hidden) > 0 || s.layer.crossings > 0 {
		return
	}
	if k.auto, _ = s.method.(*auto); k.auto != nil && (k.auto.votes > 0 || k.auto.pending || k.auto.undamped) {
		return
	}
	if k.floor, k.ceiling = floor, math.MaxFloat64; s.absTol.following {
		k.ceiling = s.absTol.peak
	}
	// The watch for chatter bounds the time for which the context goes unasked, too.
	k.left = min(s.settings.MaxSteps-in.pieces, (chatterPeriod-2-s.stats.Steps)&(chatterPeriod-1))
}

// skipTrial does all that the integrator would do with a plain trial step, and offers
// the next. It reports whether the step was plain.
func (w *waiting) skipTrial() bool {
	m, s, k := w.method, &w.in.stepper, &w.skip
	r, t, index := m.lane.trials, m.tableau, m.lane.index
	h := w.tNew - s.t
	if w.tNew == s.end {
		return false
	}
	scale := h
	if t == &dop853 {
		scale = 1
	}
	var sum, sum3, df, dy float64
	end, before := r.k[t.stages], r.k[t.stages-1]
	for i, at := 0, index; at < len(r.y); i, at = i+1, at+BatchLanes {
		y := r.yNew[at]
		if size := math.Abs(y); !(size > k.floor && size <= k.ceiling) {
			return false
		}
		weight := scale / s.errorScale(i, r.y[at], y)
		v, v3, f, z := weight*r.errors[0][at], weight*r.errors[1][at], end[at]-before[at], y-r.stage[at]
		sum, sum3, df, dy = sum+mul(v, v), sum3+mul(v3, v3), df+mul(f, f), dy+mul(z, z)
	}
	errSq, evals := sum*m.invN, t.stages
	if t == &dop853 {
		if errSq = dop853Norm(m, h, sum, sum3); errSq <= 1 {
			errSq = dop853Stiffen(errSq, h, df, dy)
		} else {
			evals--
		}
	}
	accepted, length := errSq <= 1, math.Abs(h)
	if !finite(errSq+df) || k.auto != nil && !k.auto.ignores(accepted, h, df, dy) || !accepted && length < 1000*minStep(s.t) {
		return false
	}

	_, factor := m.control.judge(errSq, h)
	if s.stats.Evals += evals; accepted {
		for at := index; at < len(r.y); at += BatchLanes {
			r.y[at], r.k[0][at] = r.yNew[at], end[at]
		}
		if s.t, s.h, k.moved = w.tNew, length*factor, true; k.auto != nil {
			k.auto.steps++
		}
		s.stats.Steps++
		w.in.pieces++
		k.left--
	} else {
		s.reject(length, factor)
	}
	w.tNew = s.propose()
	r.offerTimes(index, s.t, w.tNew-s.t, s.fieldEnd(w.tNew))
	return true
}

// catchUp gives the integrator the state that its lane has reached.
func (w *waiting) catchUp() {
	if !w.skip.moved {
		return
	}
	s, l := &w.in.stepper, &w.method.lane
	for i := range s.y {
		at := i*BatchLanes + l.index
		s.y[i], s.fy[i] = l.trials.y[at], l.trials.k[0][at]
	}
	s.tField, w.in.t, w.in.y, w.skip.moved = s.t, s.t, s.y, false
}
