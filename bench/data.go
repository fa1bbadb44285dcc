package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"

	"codeberg.org/sbinet/npyio/npy"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// regression is a fit by 20 agents, each with so many rows of data.
type regression struct {
	task                        string
	dimension, rows, iterations int
}

const regressionAgents = 20

// data compares the whole command, with its default rows and metrics, with the loop of gradient tracking in NumPy.
func (b *bench) data() (err error) {
	cmd := exec.CommandContext(b.ctx, pythonPath(), "-B", filepath.Join("bench", "peers", "data.py"), b.scratch)
	cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	python, err := start(cmd)
	if err != nil {
		return err
	}
	defer python.close(&err)
	const ridge = 1
	for _, r := range []regression{{"logistic", 40, 100, 30_000}, {"logistic", 120, 400, 5000}, {"logistic", 784, 250, 1000}, {"least-squares", 200, 50, 20_000}} {
		name := fmt.Sprintf("%s-%d.npy", r.task, r.dimension)
		path := filepath.Join(b.scratch, name)
		if err := r.save(path); err != nil {
			return err
		}
		step := 0.1 / float64(r.rows) // an agent's largest curvature is about its rows, or less
		text := fmt.Sprintf("model: gradient-tracking\nparams: {step: %g}\ngraph: {kind: regular, nodes: %d, degree: 4}\n"+
			"data: {file: %q, task: %s, target: -1, ridge: %d}\ntime: {end: %d}", step, regressionAgents, path, r.task, ridge, r.iterations)
		network, err := describe(text, false)
		if err != nil {
			return err
		}
		var theirs answer
		if err := theirs.improve(python, request{problem: name, method: r.task, end: float64(r.iterations), start: append([]float64{step, ridge}, network...)}); err != nil {
			return err
		}
		label := fmt.Sprintf("`gradient-tracking`, `%s` of dimension %d, %d agents with %d rows each", r.task, r.dimension, regressionAgents, r.rows)
		if err := b.race(label, text, "NumPy", theirs); err != nil {
			return err
		}
	}
	return nil
}

// save writes normal features, and in the last column a noisy linear target or its sign. Feature k has the
// variance 1/k, so that no run comes to rest: at a point that repeats, no gradient would have to be taken.
func (r regression) save(path string) error {
	random := rand.New(rand.NewPCG(1, uint64(r.dimension)))
	truth, table := make([]float64, r.dimension), mat.NewDense(regressionAgents*r.rows, r.dimension+1, nil)
	for k := range truth {
		truth[k] = random.NormFloat64()
	}
	for i := range regressionAgents * r.rows {
		row := table.RawRowView(i)
		for k := range truth {
			row[k] = random.NormFloat64() / math.Sqrt(float64(k+1))
		}
		row[r.dimension] = floats.Dot(truth, row[:r.dimension]) + random.NormFloat64()
		if r.task == "logistic" {
			row[r.dimension] = math.Copysign(1, row[r.dimension])
		}
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(npy.Write(file, table), file.Close())
}
