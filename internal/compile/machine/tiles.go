package machine

import (
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/saddleflow/saddleflow/internal/base/parallel"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// kernel carries out an order for the n lanes from lo on.
type kernel func(w *worker, lo, n int)

// worker is a view of the arrays with registers of its own.
type worker struct {
	mem   [][]float64
	keyed []keyed // for sorting
}

// from returns the array of a place, from a lane on.
func (w *worker) from(p *place, lane int) []float64 { return w.mem[p.base][p.first+lane*p.step:] }

// tileFrame runs a plan, for one goroutine at a time. Long passes use all processors.
type tileFrame struct {
	*plan
	kernels [][]kernel // of each pass
	shared  [][]float64
	fault   atomic.Pointer[fault]
	memos   []*memo

	first   worker
	workers []*worker // the first, and the others once they are needed
	current int       // the pass
	body    func(id, lo, hi int)
}

type fault struct {
	lane int
	err  error
}

func newTileFrame(p *plan) *tileFrame {
	f := &tileFrame{plan: p, shared: append(make([][]float64, firstData), p.arrays...)}
	f.shared[baseTime], f.shared[baseStore], f.shared[baseConstants] = make([]float64, 1), make([]float64, p.store), make([]float64, p.constantNumbers())
	for _, c := range p.constants {
		vec.Fill(f.shared[baseConstants][c.first:][:c.size], c.value)
	}
	for _, s := range p.passes {
		kernels := make([]kernel, len(s.orders))
		for k := range kernels {
			kernels[k] = f.kernel(&s.orders[k])
		}
		f.kernels = append(f.kernels, kernels)
	}
	f.first = *f.newWorker()
	f.workers, f.body = make([]*worker, runtime.GOMAXPROCS(0)), f.share
	f.workers[0] = &f.first
	return f
}

func (f *tileFrame) newWorker() *worker {
	w := &worker{mem: slices.Clone(f.shared)}
	w.mem[baseRegisters] = make([]float64, f.registers)
	return w
}

// refresh gives a worker the arrays of this evaluation.
func (f *tileFrame) refresh(w *worker) {
	copy(w.mem, f.shared[:baseRegisters])
	if f.pasts != nil {
		copy(w.mem[firstData:], f.shared[firstData:])
	}
}

func (f *tileFrame) run(dst []float64, t float64, y, signals []float64, history History) {
	f.shared[baseState], f.shared[baseSignals], f.shared[baseOut], f.shared[baseTime][0] = y, signals, dst, t
	for _, p := range f.pasts {
		if p.Rate {
			recall(history, p.Input, t, &f.shared[p.base])
		} else {
			f.shared[p.base] = history(t, p.Lag)
		}
	}
	if f.mayFault {
		f.fault.Store(nil)
	}
	f.refresh(&f.first)
	for k := range f.passes {
		s := &f.passes[k]
		f.current = k
		if s.serial || s.lanes <= s.grain {
			f.tiles(&f.first, 0, s.lanes)
		} else {
			parallel.ForWorkers(s.lanes, s.grain, len(f.workers), f.body)
		}
	}
}

func (f *tileFrame) share(id, lo, hi int) {
	if f.workers[id] == nil {
		f.workers[id] = f.newWorker()
	}
	f.refresh(f.workers[id])
	f.tiles(f.workers[id], lo, hi)
}

func (f *tileFrame) tiles(w *worker, lo, hi int) {
	for tile, kernels := f.passes[f.current].tile, f.kernels[f.current]; lo < hi; lo += tile {
		n := min(tile, hi-lo)
		for _, k := range kernels {
			k(w, lo, n)
		}
	}
}

// fail keeps the fault of the lowest lane, so that the message does not depend on the processors.
func (f *tileFrame) fail(lane int, cause func() error) {
	for old := f.fault.Load(); old == nil || old.lane > lane; old = f.fault.Load() {
		if f.fault.CompareAndSwap(old, &fault{lane, cause()}) {
			return
		}
	}
}
