package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/record"
)

const pendulums = `model: system
constants: {A: 1, w: 1}
states:
  - {name: x, start: 0.2, rate: v}
  - {name: v, start: 0, rate: A*cos(w*t) - v/2 - sin(x)}
time: {end: 100}
solver: {rtol: 1e-8}
sweep: {constants.A: %[1]s, constants.w: %[1]s}
`

// sweeps compares the whole command, on a grid of forced pendulums, with SciPy and with heyoka.
func (b *bench) sweeps() error {
	const side = 64
	var values, amplitudes, frequencies []float64
	for k := range side {
		values = append(values, 0.5+float64(k)/(2*side))
	}
	for _, a := range values {
		amplitudes, frequencies = append(amplitudes, slices.Repeat([]float64{a}, side)...), append(frequencies, values...)
	}
	text := fmt.Sprintf(pendulums, strings.ReplaceAll(fmt.Sprint(values), " ", ", "))
	for _, p := range []struct {
		label, python, problem, name string
		methods                      []string
		workers                      int // 0 is all
	}{
		{"a sweep of 4,096 forced pendulums", pythonPath(), "scipy", "stacked DOP853", []string{"DOP853"}, 0},
		{"the same on one worker", os.Getenv("HEYOKA_PYTHON"), "heyoka", "heyoka", []string{"1", "2"}, 1},
	} {
		if p.python == "" {
			fmt.Fprintln(os.Stderr, "bench: set HEYOKA_PYTHON to a Python that has heyoka, to compare with it")
			continue
		}
		var theirs answer
		python, err := start(exec.CommandContext(b.ctx, p.python, "-B", filepath.Join("bench", "peers", "sweeps.py"))) //nolint:gosec // the user names it
		if err != nil {
			return err
		}
		for k := 0; k < len(p.methods) && err == nil; k++ {
			err = theirs.improve(python, request{p.problem, p.methods[k], 1e-8, ode.DefaultAbsTol, 100, slices.Concat(amplitudes, frequencies)})
		}
		if python.close(&err); err != nil {
			return err
		}
		ours, x, err := b.sweep(text, p.workers)
		if err != nil {
			return err
		}
		for k := range x {
			x[k] = math.Abs(x[k] - theirs.x[k])
		}
		// A few of the pendulums are chaotic, and no two solvers agree on those.
		slices.Sort(x)
		apart := x[len(x)*9/10]
		if !(apart <= 1e-5) {
			return fmt.Errorf("%s: a tenth of the ends differ from the peer's by %g", p.label, apart)
		}
		b.row(p.label, "%.1f× as fast: %s, %s %s; nine in ten agree to %.0e", theirs.seconds/ours, duration(ours), p.name, duration(theirs.seconds), apart)
	}
	return nil
}

// sweep returns the best time of the command on a grid, and the last x of each run.
func (b *bench) sweep(text string, workers int) (seconds float64, x []float64, err error) {
	if err := b.build(); err != nil {
		return 0, nil, err
	}
	path, output := filepath.Join(b.scratch, "sweep.yaml"), filepath.Join(b.scratch, "sweep.h5")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		return 0, nil, err
	}
	seconds = math.Inf(1)
	for range 5 {
		cmd := exec.CommandContext(b.ctx, b.command, "sweep", path, "--summary-only", "--restart", "-o", output)
		if workers > 0 {
			cmd.Env = append(os.Environ(), "GOMAXPROCS="+strconv.Itoa(workers))
		}
		began := time.Now()
		if out, err := cmd.CombinedOutput(); err != nil {
			return 0, nil, fmt.Errorf("%w: %s", err, out)
		}
		seconds = min(seconds, time.Since(began).Seconds())
	}
	file, err := record.OpenSweep(output)
	if err != nil {
		return 0, nil, err
	}
	k := slices.IndexFunc(file.Summary, func(c record.Column) bool { return c.Name == "x" })
	return seconds, file.Summary[k].Values, file.Close()
}
