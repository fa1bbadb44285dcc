package ode

// Result is where a run ended, whether or not it failed.
type Result struct {
	T float64
	Y []float64
	// Integrals holds the integral of each of [Problem.Integrands] from T0 to T.
	Integrals []float64
	// Stopped reports that an event ended the run.
	Stopped bool
	// Faint lists the components that moved, but stayed so small that their
	// absolute tolerance hides their error. Unless they are meant to be zero,
	// repeat the run with a lower one.
	Faint []int
	Stats Stats
}

// Stats counts the work of a run.
type Stats struct {
	Evals            int // calls of F, those for differences included
	Steps            int // accepted steps
	Rejected         int // rejected trial steps
	ImplicitSteps    int // the accepted steps that an implicit method took
	MethodSwitches   int // changes between explicit and implicit under Auto
	Jacobians        int // Jacobians evaluated or differenced
	Factorizations   int // Newton matrices factorized; Radau's pair counts once
	KrylovIterations int // iterations of the Krylov solver
	GuardEvals       int // calls of Guards
	Events           int // instants at which guards fired
}
