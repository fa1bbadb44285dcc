package sweep_test

import (
	"context"
	"log"
	"os"

	"github.com/saddleflow/saddleflow/scenario"
	"github.com/saddleflow/saddleflow/sweep"
)

// Decay at two rates from three starts. The file is not kept.
func Example() {
	s, err := scenario.Parse("decay", []byte(`
model: system
constants: {k: 1}
states: [{name: x, start: 1, rate: -k*x}]
time: {end: 1}
sweep: {constants.k: [1, 2], states.x.start: [1, 2, 3]}
`), ".")
	if err != nil {
		log.Fatal(err)
	}
	result, err := sweep.Run(context.Background(), s, os.DevNull, nil)
	if err != nil {
		log.Fatal(err)
	}
	table, err := sweep.Group(result, []string{"states.x.start"}, nil)
	if err != nil {
		log.Fatal(err)
	}
	if err := table.WriteText(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// constants.k  status  x
	// 1            3 done  0.7358 [0.3679, 1.104]
	// 2            3 done  0.2707 [0.1353, 0.406]
	//
	// Last values: median [least, greatest] over states.x.start, without the runs that failed.
}
