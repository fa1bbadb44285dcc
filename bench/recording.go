package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/saddleflow/saddleflow/record"
)

func (b *bench) recording() error {
	path := filepath.Join(b.scratch, "run.h5")
	for _, width := range []int{3, 100, 1_000_000} {
		rows := 200_000_000 / (8 * (width + 2))
		seconds := [2]float64{math.Inf(1), math.Inf(1)}
		for range 5 {
			for i, write := range []func(string, int, int) error{writeRun, writePlain} {
				began := time.Now()
				if err := write(path, rows, width); err != nil {
					return err
				}
				seconds[i] = min(seconds[i], time.Since(began).Seconds())
				if err := os.Remove(path); err != nil {
					return err
				}
			}
		}
		share := seconds[1] / seconds[0]
		b.row(fmt.Sprintf("recording rows of %d numbers", width),
			"%.2f× the speed of a plain file: %.0f MB/s", share, 200/seconds[0])
	}

	var runs [2]*outcome
	for i, end := range []int{1e4, 1e5} {
		text := fmt.Sprintf("model: system\nstates: [{name: x, start: 1, rate: v}, {name: v, start: 0, rate: -x}]\ntime: {end: %d, every: 0.01}", end)
		var err error
		if runs[i], err = b.simulate(text, path, 0); err != nil {
			return err
		}
	}
	b.row("memory for 10⁶ and 10⁷ rows", "%v; %v", runs[0], runs[1])
	return os.Remove(path)
}

func writeRun(path string, rows, width int) error {
	w, err := record.Create(path, record.Header{Model: "system", Blocks: []record.Block{{Name: "x", Shape: []int{width}}}})
	if err != nil {
		return err
	}
	r := record.Row{Blocks: [][]float64{make([]float64, width)}}
	for k := 0; k < rows && err == nil; k++ {
		r.T = float64(k)
		err = w.Append(r)
	}
	return errors.Join(err, w.Close(record.Outcome{Status: record.Done}))
}

// writePlain writes as many bytes, a row at a time, through a buffer.
func writePlain(path string, rows, width int) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	w, line := bufio.NewWriterSize(f, 256<<10), make([]byte, 8*(width+2))
	for k := 0; k < rows && err == nil; k++ {
		_, err = w.Write(line)
	}
	return errors.Join(err, w.Flush(), f.Close())
}
