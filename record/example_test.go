package record_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/saddleflow/saddleflow/record"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "ball.h5")

	w, err := record.Create(path, record.Header{
		Model:  "system",
		Blocks: []record.Block{{Name: "h"}, {Name: "v"}},
	})
	check(err)
	check(w.Append(record.Row{T: 0, Blocks: [][]float64{{5}, {0}}}))
	check(w.Append(record.Row{T: 1, Blocks: [][]float64{{0}, {-10}}}))
	check(w.Event(1, "bounce"))
	check(w.Append(record.Row{T: 1, J: 1, Blocks: [][]float64{{0}, {6}}}))
	check(w.Close(record.Outcome{Status: record.Done}))

	r, err := record.Open(path)
	check(err)
	v, err := r.State("v").Column(0)
	check(err)
	fmt.Println(r.Outcome.Status, r.Header.Events, v)
	check(r.WriteCSV(os.Stdout))
	check(r.Close())
	// Output:
	// done [bounce] [0 -10 6]
	// t,j,h,v
	// 0,0,5,0
	// 1,0,0,-10
	// 1,1,0,6
}

func ExampleCreateSweep() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()
	runPath, sweepPath := filepath.Join(dir, "run.h5"), filepath.Join(dir, "sweep.h5")

	sweep, err := record.CreateSweep(sweepPath, record.SweepHeader{Model: "system", Keys: []string{"gain"}})
	check(err)
	defer sweep.Abort()
	gains := []float64{0.1, 0.5}
	for i, gain := range gains {
		w, err := record.Create(runPath, record.Header{Model: "system", Metrics: []string{"error"}})
		check(err)
		check(w.Append(record.Row{Metrics: []float64{1 / gain}}))
		check(w.Close(record.Outcome{Status: record.Done}))

		run, err := record.Open(runPath)
		check(err)
		check(sweep.Add(i, run))
		check(run.Close())
	}
	check(sweep.Close(record.Done, []record.Column{{Name: "gain", Values: gains}}))

	s, err := record.OpenSweep(sweepPath)
	check(err)
	run, err := s.Run(1)
	check(err)
	row, err := run.Row(0)
	check(err)
	fmt.Println(s.Column("gain").Values[1], row.Metrics)
	check(s.Close())
	// Output: 0.5 [2]
}
