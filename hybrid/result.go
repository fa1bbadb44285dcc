package hybrid

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/saddleflow/saddleflow/ode"
)

// Point is a state in hybrid time: at time T, after J jumps.
type Point struct {
	T float64
	J int
	Y []float64
}

// Result is where and how a run ended, whether or not it failed.
type Result struct {
	Point
	Status Status
	// Switches counts the changes of mode: at bounds and on surfaces.
	Switches int
	// Faint lists the components that the absolute tolerance hides, as in [ode.Result].
	Faint []int
	// Caveats says where the state has met surfaces on which the run may not do what was meant.
	Caveats []string
	// Stats counts the work, without the evaluations that observers cause. For a map, Evals and Steps count iterations.
	Stats ode.Stats
}

// Status is the way in which a run ended. The last three come with an error.
type Status int

// The endings.
const (
	Done        Status = iota // the end of the span was reached
	Stopped                   // by an event, or by MaxJumps
	Converged                 // Problem.Converged became true
	Zeno                      // jumps accumulate; see ZenoError
	Failed                    // the error gives the cause
	Interrupted               // the context ended
)

// String returns the status as run files spell it.
func (s Status) String() string {
	names := [...]string{"done", "stopped", "converged", "zeno", "failed", "interrupted"}
	if s < 0 || int(s) >= len(names) {
		return "Status(" + strconv.Itoa(int(s)) + ")"
	}
	return names[s]
}

// ErrBlocked is the cause of failure when the state can neither flow nor jump.
var ErrBlocked = errors.New("the state is in neither the flow set nor the jump set")

// ErrPole is the cause of failure when the field becomes infinite at some time.
var ErrPole = errors.New("a rate has a pole in time")

// ZenoError reports infinitely many jumps or switches in a finite time.
type ZenoError struct {
	// Name names the event that accumulates.
	Name string
	// T is where the run ended, and Limit the estimated time of accumulation.
	T, Limit float64
}

// Error returns the event, the time of accumulation and a remedy.
func (e *ZenoError) Error() string {
	return fmt.Sprintf("at t = %.10g, in %s: Zeno behaviour, the firings accumulate at about t = %.10g; "+
		"end the run before that, or model what happens after it", e.T, e.Name, e.Limit)
}
