package problem

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/models/cost"
)

// Total returns the sum of this agent's cost and those of the following ones, count in all,
// at one point. It is nil if they are too few to be evaluated a block at a time.
func (f *sharedFunction) Total(count int) cost.Function {
	if f.blockValue == nil || count < f.width {
		return nil
	}
	return &total{f, count}
}

// total adds the costs of a template's agents in their order, as [cost.Sum] would.
type total struct {
	first *sharedFunction
	count int
}

func (t *total) Dimension() int    { return t.first.dim }
func (t *total) IsQuadratic() bool { return t.first.quadratic }

func (t *total) Value(x []float64) float64 {
	var sum [1]float64
	t.add(sum[:], t.first.blockValue, x)
	return sum[0]
}

func (t *total) Gradient(dst, x []float64) { t.add(dst[:t.first.dim], t.first.block, x) }

// add sets dst to the sum of the rows that a program for a block gives.
func (t *total) add(dst []float64, block *machine.Program, x []float64) {
	f, each := t.first, len(t.first.params)
	points, rows := slices.Repeat(x[:f.dim], f.width), make([]float64, f.width*len(dst))
	clear(dst)
	for lo := 0; lo < t.count; lo += f.width {
		i := min(lo, t.count-f.width) // the last block overlaps the one before
		block.Eval(rows, 0, points, f.params[i*each:(i+f.width)*each])
		for k, sum := range dst {
			for at := (lo-i)*len(dst) + k; at < len(rows); at += len(dst) {
				sum += rows[at]
			}
			dst[k] = sum
		}
	}
}

func (t *total) Hessian(dst, x []float64) {
	clear(dst)
	t.HessianEntries(x, func(position int, v float64) { dst[position] += v })
}

// HessianEntries visits the second derivatives of each agent in turn.
func (t *total) HessianEntries(x []float64, visit func(position int, v float64)) {
	f, each, frame := t.first, len(t.first.params), t.first.hessian.NewFrame()
	entry := func(row, col int, v float64) { visit(row*f.dim+col, v) }
	for i := range t.count {
		frame.Signals = f.params[i*each : (i+1)*each]
		frame.Entries(0, x, entry)
	}
}
