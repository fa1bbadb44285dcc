package prove_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddleflow/saddleflow/verify/prove"
)

func ExampleDecide() {
	pendulum := prove.System{States: []prove.State{
		{Name: "x", Rate: "v", Min: -3, Max: 3},
		{Name: "v", Rate: "-sin(x) - v", Min: -3, Max: 3},
	}}
	for _, v := range []string{"v^2/2 + 1 - cos(x)", "v^2/2 + 1 - cos(x) + (x^2 + 2*x*v)/4"} {
		result, err := prove.Decide(context.Background(), pendulum, prove.Claim{V: v, Stable: true}, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Verdict, result.States)
	}
	// Output:
	// violated [1 0]
	// proved []
}
