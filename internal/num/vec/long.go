package vec

import (
	"slices"
	"sync"

	"github.com/saddleflow/saddleflow/internal/base/parallel"
)

const (
	long  = 1 << 15 // the length from which a loop over two vectors repays another processor
	grain = 1 << 11
)

// A task carries the operands of one long loop to the goroutines. It holds
// copies of the small ones, so that those of short loops never escape.
type task struct {
	operands
	parts [][2]float64
	step  func(t *task, lo, hi int) (float64, float64)
	body  func(lo, hi int)
}

type operands struct {
	dst, x, y []float64
	h         float64
	terms     int
	c, d      [MaxTerms]float64
	k         [MaxTerms][]float64
	tol       Tolerance
	pair      func(x, y []float64) float64
}

var tasks sync.Pool

func newTask(c []float64, k [][]float64) *task {
	t, ok := tasks.Get().(*task)
	if !ok {
		t = new(task)
		t.body = func(lo, hi int) {
			p := &t.parts[lo/grain]
			p[0], p[1] = t.step(t, lo, hi)
		}
	}
	t.terms = copy(t.c[:], c)
	copy(t.k[:], k[:len(c)])
	return t
}

// run applies step to the chunks of [0, n), adds its results and recycles the task.
func (t *task) run(n int, step func(t *task, lo, hi int) (float64, float64)) (a, b float64) {
	chunks := (n + grain - 1) / grain
	t.step, t.parts = step, slices.Grow(t.parts[:0], chunks)[:chunks]
	parallel.For(n, grain, t.body)
	for _, p := range t.parts {
		a += p[0]
		b += p[1]
	}
	t.operands = operands{}
	tasks.Put(t)
	return a, b
}

func combineLong(dst, y []float64, h float64, c []float64, k [][]float64) {
	t := newTask(c, k)
	t.dst, t.y, t.h = dst, y, h
	t.run(len(dst), func(t *task, lo, hi int) (_, _ float64) {
		combine(t.dst, t.y, t.h, t.c[:t.terms], t.k[:], lo, hi)
		return 0, 0
	})
}

// errorSumsLong computes the first sum only if d is nil.
func errorSumsLong(c, d []float64, k [][]float64, y0, y1 []float64, tol *Tolerance) (float64, float64) {
	t := newTask(c, k)
	t.x, t.y, t.tol = y0, y1, *tol
	if d == nil {
		return t.run(len(y0), func(t *task, lo, hi int) (_, _ float64) {
			return errorSum(t.c[:t.terms], t.k[:], t.x, t.y, &t.tol, lo, hi), 0
		})
	}
	copy(t.d[:], d)
	return t.run(len(y0), func(t *task, lo, hi int) (_, _ float64) {
		return errorSums(t.c[:t.terms], t.d[:], t.k[:], t.x, t.y, &t.tol, lo, hi)
	})
}

func weightsLong(dst, y0, y1 []float64, tol *Tolerance) {
	t := newTask(nil, nil)
	t.dst, t.x, t.y, t.tol = dst, y0, y1, *tol
	t.run(len(dst), func(t *task, lo, hi int) (_, _ float64) {
		weights(t.dst, t.x, t.y, &t.tol, lo, hi)
		return 0, 0
	})
}

func pairLong(pair func(x, y []float64) float64, x, y []float64) float64 {
	t := newTask(nil, nil)
	t.x, t.y, t.pair = x, y, pair
	sum, _ := t.run(len(x), func(t *task, lo, hi int) (_, _ float64) {
		return t.pair(t.x[lo:hi], t.y[lo:hi]), 0
	})
	return sum
}
