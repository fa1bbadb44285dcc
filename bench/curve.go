package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

const (
	// sixDigits is the error at which solvers are compared.
	sixDigits = 1e-6
	// repeatFor is how long a run is repeated to find its best time.
	repeatFor = 15 * time.Millisecond
)

// bestTime repeats run for a while, and returns the seconds of the fastest.
func bestTime(run func() error) (float64, error) {
	best := time.Duration(math.MaxInt64)
	for first := time.Now(); ; {
		began := time.Now()
		if err := run(); err != nil {
			return 0, err
		}
		if best = min(best, time.Since(began)); time.Since(first) > repeatFor {
			return best.Seconds(), nil
		}
	}
}

// curve is the time and the achieved error of one solver at many tolerances.
type curve struct {
	name string
	ours bool
	run  func(rtol float64) (seconds, achieved float64, err error)

	// The logarithms, to base 10, at each tolerance.
	tol, time, achieved []float64
}

// trace fills the curves from 1e-3 down, each until it is well past six digits.
// They take turns, so that a slow moment of the machine hits them alike.
func trace(curves []*curve, perDecade float64) error {
	for k := 0.0; k <= 10*perDecade; k++ {
		logTol := -3 - k/perDecade
		for _, c := range curves {
			if n := len(c.achieved); n >= 3 && slices.Max(c.achieved[n-3:]) < math.Log10(sixDigits)-2 {
				continue
			}
			seconds, achieved, err := c.run(math.Pow(10, logTol))
			if err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
			c.tol, c.time = append(c.tol, logTol), append(c.time, math.Log10(seconds))
			c.achieved = append(c.achieved, math.Log10(max(achieved, 1e-16)))
		}
	}
	return nil
}

// seconds returns the time to six digits, or +Inf if the solver did not come near.
//
// The error is a ragged function of the tolerance, so no single run is trusted.
// Lines through the runs within two digits of the goal give the tolerance that
// reaches it, and the time at that tolerance.
func (c *curve) seconds() float64 {
	goal := math.Log10(sixDigits)
	var tol, times, achieved []float64
	for i, e := range c.achieved {
		if math.Abs(e-goal) <= 2 {
			tol, times, achieved = append(tol, c.tol[i]), append(times, c.time[i]), append(achieved, e)
		}
	}
	if len(tol) < 3 || slices.Min(achieved) > goal {
		return math.Inf(1)
	}
	a, b := stat.LinearRegression(tol, achieved, nil, false)
	at := min(max((goal-a)/b, slices.Min(tol)), slices.Max(tol))
	a, b = stat.LinearRegression(tol, times, nil, false)
	return math.Pow(10, a+b*at)
}

// fastest returns the best of our curves, or of the peer's.
func fastest(curves []*curve, ours bool) *curve {
	side := slices.DeleteFunc(slices.Clone(curves), func(c *curve) bool { return c.ours != ours })
	return slices.MinFunc(side, func(a, b *curve) int { return cmp.Compare(a.seconds(), b.seconds()) })
}

// versus returns the ratio of our time to the peer's, and a description.
func versus(ours, theirs *curve) (float64, string) {
	ratio := ours.seconds() / theirs.seconds()
	return ratio, fmt.Sprintf("%s %s, %s %s", ours.name, duration(ours.seconds()), theirs.name, duration(theirs.seconds()))
}
