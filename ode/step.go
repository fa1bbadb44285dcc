package ode

// Step is a stretch of the solution: an accepted step of the method, or a part
// of one that events have cut. It is valid until the next step is taken, and
// must not be modified.
type Step struct {
	// T0 and T1 are its ends.
	T0, T1 float64
	// Y is the state at T1, before any event there has changed it.
	Y []float64
	// Fired lists the guards that fire at T1, in ascending order.
	Fired []int
	// Integrals holds the running integrals up to T1.
	Integrals []float64

	stepper *stepper
}

// At sets dst to the state at a time t between T0 and T1.
func (s *Step) At(dst []float64, t float64) { s.stepper.at(dst, t) }
