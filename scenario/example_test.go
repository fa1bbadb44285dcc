package scenario_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddleflow/saddleflow/scenario"
)

func Example() {
	s, err := scenario.Load("example:adpdd", "params.gain=0.2")
	if err != nil {
		log.Fatal(err)
	}
	sim, err := s.Build()
	if err != nil {
		log.Fatal(err)
	}
	// RunSettings would name a run file.
	summary, err := sim.Run(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.6f\n", summary.Status, summary.Estimate)
	// Output: done at [0.981626 0.152220]
}

func ExampleError() {
	s, err := scenario.Parse("spring.yaml", []byte(`model: system
states:
  - {name: position, start: 1, rate: speed}
  - {name: speed, rate: -positin}
time: {end: 10}
`), ".")
	if err != nil {
		log.Fatal(err)
	}
	_, err = s.Build()
	fmt.Println(err)
	// Output: spring.yaml, line 4: states.2.rate: in "-positin": unknown name "positin"; did you mean "position"?
}
