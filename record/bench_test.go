package record

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// BenchmarkWrite reports the speed of writing a run as a fraction of the speed
// of writing the same rows to a plain buffered file, each at its best.
func BenchmarkWrite(b *testing.B) {
	for _, size := range []int{1, 100, 3_000_000} {
		b.Run(fmt.Sprintf("row=%dB", 8*size), func(b *testing.B) {
			h := Header{Blocks: []Block{{Name: "x", Shape: []int{size}}}}
			row, raw := rowOf(h, 1), make([]byte, 8*(2+size))
			rows := 100e6 / len(raw)
			path := filepath.Join(b.TempDir(), "out")
			timed := func(write func() error) time.Duration {
				start := time.Now()
				require.NoError(b, write())
				elapsed := time.Since(start)
				require.NoError(b, os.Remove(path))
				return elapsed
			}
			ours, plain := time.Hour, time.Hour
			for b.Loop() {
				ours = min(ours, timed(func() error { return writeRepeated(path, h, row, rows) }))
				plain = min(plain, timed(func() error { return writePlain(path, raw, rows) }))
			}
			b.ReportMetric(plain.Seconds()/ours.Seconds(), "×plain")
			b.ReportMetric(float64(rows*len(raw))/1e6/ours.Seconds(), "MB/s")
		})
	}
}

func writeRepeated(path string, h Header, row Row, rows int) error {
	w, err := Create(path, h)
	if err != nil {
		return err
	}
	for k := 0; k < rows && err == nil; k++ {
		err = w.Append(row)
	}
	return w.Close(Outcome{})
}

func writePlain(path string, row []byte, rows int) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	defer closeQuietly(f)
	w := bufio.NewWriterSize(f, 256<<10)
	for k := 0; k < rows && err == nil; k++ {
		_, err = w.Write(row)
	}
	return w.Flush()
}

func BenchmarkSmallRun(b *testing.B) {
	h, path := networkHeader(false), filepath.Join(b.TempDir(), "run.h5")
	for b.Loop() {
		require.NoError(b, writeRepeated(path, h, rowOf(h, 1), 100))
		require.NoError(b, os.Remove(path))
	}
}

func BenchmarkReadMillionRows(b *testing.B) {
	for _, compress := range []bool{false, true} {
		b.Run(fmt.Sprint("compress=", compress), func(b *testing.B) {
			r := mustOpen(b, writeRun(b, networkHeader(compress), 1e6))
			for b.Loop() {
				for _, err := range r.Rows() {
					if err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}

func BenchmarkSweepOfTenThousand(b *testing.B) {
	run := writeRun(b, networkHeader(false), 50)
	for b.Loop() {
		info, err := os.Stat(writeSweep(b, run, 10_000))
		require.NoError(b, err)
		b.ReportMetric(float64(info.Size())/1e6, "MB")
	}
}
