package report_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"gonum.org/v1/plot/vg"

	"github.com/saddleflow/saddleflow/report"
	"github.com/saddleflow/saddleflow/scenario"
)

// This draws the height of a ball whose bounces accumulate, for one column of a paper.
func Example() {
	if err := drawBall(context.Background(), io.Discard); err != nil {
		log.Fatal(err)
	}
	// Output: [The run ends at t = 9: zeno.]
}

func drawBall(ctx context.Context, pdf io.Writer) error {
	dir, err := os.MkdirTemp("", "ball")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // It is temporary.
	path := filepath.Join(dir, "ball.h5")

	s, err := scenario.Load("example:bouncing-ball", "time.end=10")
	if err != nil {
		return err
	}
	sim, err := s.Build()
	if err != nil {
		return err
	}
	if summary, err := sim.Run(ctx, &scenario.RunSettings{Output: path}); summary == nil {
		return err // with a summary there is a file, however the run ended
	}

	results, err := report.Open(path)
	if err != nil {
		return err
	}
	defer results.Close() //nolint:errcheck // It is only read.
	figure, err := results.Plot(ctx, &report.Settings{Series: []string{"h"}, Width: 3.5 * vg.Inch})
	if err != nil {
		return err
	}
	fmt.Println(figure.Notes())
	return figure.Write(pdf, report.PDF)
}
