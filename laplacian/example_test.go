package laplacian_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/saddleflow/saddleflow/laplacian"
)

func ExampleSpectrum() {
	g, err := laplacian.Path(3)
	if err != nil {
		log.Fatal(err)
	}
	spectrum := laplacian.NewSpectrum(g)
	for _, weights := range [][]float64{{1, 1}, {1, 5}} {
		lambda2, err := spectrum.Lambda2(context.Background(), weights)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("weights %v: λ₂ = %.4f\n", weights, lambda2)
	}
	// Output:
	// weights [1 1]: λ₂ = 1.0000
	// weights [1 5]: λ₂ = 1.4174
}

func ExampleRead() {
	g, err := laplacian.Read(strings.NewReader("hub north 2\nhub south\neast west\n"), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.Nodes(), "nodes,", g.Edges(), "edges")
	fmt.Println(g.CheckConnected())
	// Output:
	// 5 nodes, 3 edges
	// the graph is not connected: no path joins node hub to node east
}
