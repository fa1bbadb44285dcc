package hybrid

// Observer sees a run as it goes: Start, then arcs and firings in hybrid-time
// order, then End. Any function may be nil, and an error from one fails the
// run. What they are given is valid only during the call and must not be
// modified.
type Observer struct {
	Start func(Point) error
	Flow  func(*Arc) error
	Fire  func(*Firing) error
	// End is called however the run ended, provided that it started.
	End func(Point) error
}

// Arc is a stretch of flow within one mode and one step of the integrator.
type Arc struct {
	// T0 and T1 are its ends, and J the number of jumps before it.
	T0, T1 float64
	J      int
	// Y is the state at T1.
	Y []float64

	source arcSource
}

type arcSource interface {
	stateAt(dst []float64, t float64)
	rateAt(dst []float64, t float64, y []float64)
	// interrupt returns an error if the run is cancelled, and then ends it at t.
	interrupt(t float64) error
}

// At sets dst to the state at a time t of the arc.
func (a *Arc) At(dst []float64, t float64) {
	if t == a.T1 {
		copy(dst, a.Y)
		return
	}
	a.source.stateAt(dst, t)
}

// Rate sets dst to the field at (t, y) in the mode of the arc: held components
// have rate zero, and a sliding state has the sliding field. At an end of the
// arc that is the one-sided value.
func (a *Arc) Rate(dst []float64, t float64, y []float64) { a.source.rateAt(dst, t, y) }

// Firing is an event, a change of mode, or an iteration of a map.
type Firing struct {
	Kind Kind
	// Index is that of the event, the component or the surface, by Kind.
	Index int
	// Name is that of the event, or describes the switch.
	Name string
	// Members lists those of a [Family] that fire, in ascending order.
	Members []int
	// Before and After differ only for a jump, which has After.J = Before.J + 1.
	Before, After Point
}

// Kind tells firings apart.
type Kind int

// The kinds of firing. The last six are switches: changes of mode.
const (
	EventFired Kind = iota // one of Problem.Events; a jump if it has a Reset
	SetJump                // a jump from the jump set
	Iteration              // a jump by Problem.Map, with After.T = Before.T + 1
	HoldLower              // a component is held at its lower bound
	HoldUpper              // a component is held at its upper bound
	Release                // a held component is free again
	Cross                  // the state passes through a surface
	Slide                  // the state starts to slide on a surface
	Leave                  // the state leaves a surface that it slid on
)
