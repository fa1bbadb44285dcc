package hybrid_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/ode"
)

// A ball that loses speed at each bounce comes to rest after infinitely many.
func ExampleSolve() {
	res, err := hybrid.Solve(context.Background(), hybrid.Problem{
		F:  func(dst []float64, _ float64, y []float64) { dst[0], dst[1] = y[1], -10 },
		T1: 6, Y0: []float64{5, 0},
		Events: []hybrid.Event{{
			Name:      "bounce",
			Guard:     func(_ float64, y []float64) float64 { return y[0] },
			Direction: ode.Down,
			Reset:     func(dst []float64, _ float64, y []float64) { dst[1] = -0.6 * y[1] },
		}},
	}, nil)
	if zeno, ok := errors.AsType[*hybrid.ZenoError](err); ok {
		fmt.Printf("%v: %s accumulates at t = %.6f\n", res.Status, zeno.Name, zeno.Limit)
	}
	// Output: zeno: bounce accumulates at t = 4.000000
}

// The projected flow x' = [cos t]⁺ rests at 0 while its rate points outward.
func ExampleSample() {
	_, err := hybrid.Solve(context.Background(), hybrid.Problem{
		F:  func(dst []float64, t float64, _ []float64) { dst[0] = math.Cos(t) },
		T1: 6, Y0: []float64{0.5}, Lower: []float64{0},
	}, &hybrid.Settings{Observers: []hybrid.Observer{
		hybrid.Sample(hybrid.Grid{Every: 2}, func(p hybrid.Point) error {
			fmt.Printf("%.4f  x = %.4f\n", p.T, p.Y[0])
			return nil
		}),
		{Fire: func(f *hybrid.Firing) error {
			fmt.Printf("%.4f  %s\n", f.After.T, f.Name)
			return nil
		}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// 0.0000  x = 0.5000
	// 2.0000  x = 1.4093
	// 3.6652  y[0] held at min
	// 4.0000  x = 0.0000
	// 4.7124  y[0] released
	// 6.0000  x = 0.7206
}

// A block under a growing force sticks until the force overcomes dry friction.
func ExampleSurfaces() {
	res, err := hybrid.Solve(context.Background(), hybrid.Problem{
		Surfaces: &hybrid.Surfaces{
			N:      1,
			Values: func(dst []float64, _ float64, v []float64) { dst[0] = v[0] },
			F:      func(dst []float64, t float64, _, sign []float64) { dst[0] = t - sign[0] },
		},
		T1: 3, Y0: []float64{0},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("v(3) = %.6f after %d switch\n", res.Y[0], res.Switches)
	// Output: v(3) = 2.000000 after 1 switch
}
