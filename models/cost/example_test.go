package cost_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/saddleflow/saddleflow/models/cost"
)

// The point of the unit disc that is nearest to (3, 4).
func ExampleMinimize() {
	disc := cost.Func(func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] - 1 })
	best, err := cost.Minimize(context.Background(), cost.Problem{
		Cost:        cost.SquaredDistance(1, 3, 4),
		Constraints: []cost.Function{disc},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x = %.9f, θ = %.9f\n", best.X, best.Multipliers)
	// Output: x = [0.600000000 0.800000000], θ = [2.000000000]
}

func ExampleCheckGradient() {
	f := cost.Funcs{
		F: func(x []float64) float64 { return x[0]*x[0] + math.Cos(x[1]) },
		Grad: func(dst, x []float64) {
			dst[0], dst[1] = 2*x[0], math.Sin(x[1]) // the sign is wrong
		},
	}
	worst, index := cost.CheckGradient(f, []float64{1, 1})
	fmt.Printf("off by %.2f in coordinate %d\n", worst, index)
	// Output: off by 0.84 in coordinate 1
}
