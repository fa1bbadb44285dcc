package ode_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddleflow/saddleflow/ode"
)

func ExampleSolve() {
	res, err := ode.Solve(context.Background(), ode.Problem{
		F:  func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[1], -y[0] },
		T0: 0, T1: 10, Y0: []float64{1, 0},
	}, &ode.Settings{Method: ode.RK45, RelTol: 1e-9, AbsTol: 1e-12})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("y(%g) = %.7f\n", res.T, res.Y)
	// Output: y(10) = [-0.8390715 0.5440211]
}

// Robertson's reactions are stiff. The default method finds that out by itself.
func ExampleSolution() {
	var sol ode.Solution
	_, err := ode.Solve(context.Background(), ode.Problem{
		F: func(dst []float64, _ float64, y []float64) {
			a, b, c := 0.04*y[0], 1e4*y[1]*y[2], 3e7*y[1]*y[1]
			dst[0], dst[1], dst[2] = b-a, a-b-c, c
		},
		T1: 1e5, Y0: []float64{1, 0, 0},
	}, &ode.Settings{Observer: sol.Add})
	if err != nil {
		log.Fatal(err)
	}
	y := make([]float64, 3)
	if err := sol.At(y, 40); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4g\n", y)
	// Output: [0.7158 9.186e-06 0.2842]
}

func ExampleIntegrator() {
	in, err := ode.NewIntegrator(ode.Problem{
		F:  func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[1], -10 },
		T1: 3, Y0: []float64{5, 0},
		Events: ode.Events{
			Guards:     func(dst []float64, _ float64, y []float64) { dst[0] = y[0] },
			Directions: []ode.Direction{ode.Down},
		},
	}, nil)
	for err == nil && !in.Done() {
		var step *ode.Step
		if step, err = in.Step(); err == nil && len(step.Fired) > 0 {
			fmt.Printf("bounce at t = %.6f\n", step.T1)
			err = in.Restart([]float64{0, -0.6 * step.Y[1]})
		}
	}
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// bounce at t = 1.000000
	// bounce at t = 2.200000
	// bounce at t = 2.920000
}

// The delayed negative feedback y′(t) = −y(t − 1), from a past that is constant.
func ExampleHistory() {
	past := &ode.History{Delays: []float64{1}}
	res, err := ode.Solve(context.Background(), ode.Problem{
		F:  func(dst []float64, t float64, _ []float64) { dst[0] = -past.Ago(0, t)[0] },
		T1: 3, Y0: []float64{1}, Past: past,
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", res.Y)
	// Output: [-0.166667]
}
