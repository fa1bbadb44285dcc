package ode

// passes moves the front of the search to the end of the step, and reports that it
// has, if the guards there show that none can have fired on the way. That needs no
// interpolant, which on a large system costs a third as much as the step.
func (e *searcher) passes(limit float64) bool {
	if !e.events.Monotone || e.dir*(e.tNew-limit) > 0 {
		return false
	}
	end := e.g[nodes-1]
	e.guards(end, e.tNew, e.yNew)
	for i, g := range e.g[0] {
		if e.events.Directions[i] != Exit || !(g > 0 && end[i] > 0) {
			return false
		}
	}
	e.g[0], e.g[nodes-1], e.fired, e.fresh = end, e.g[0], e.fired[:0], false
	e.releaseClear(end)
	return true
}
