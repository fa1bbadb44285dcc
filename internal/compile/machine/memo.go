package machine

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// memo keeps the latest results of a pure function in each lane. A map often asks for one again:
// the gradient at the next x is that at x an iteration later. Since arguments are compared
// bit for bit, nothing need be known of what happens between two evaluations.
type memo struct {
	*graph.Func
	depth int
	lanes []recent
}

// recent is a ring of arguments, each followed by its result.
type recent struct {
	entries []float64
	stored  int
}

// evaluator returns what the orders of this frame call for a function.
func (f *tileFrame) evaluator(call *graph.Func) func(dst, x []float64, lane int) {
	const repays = 8 // the work, for each number that has to be copied
	if !call.Pure || call.Work < repays*(call.In+call.Out.Size()) {
		return call.Eval
	}
	if k := slices.IndexFunc(f.memos, func(m *memo) bool { return m.Func == call }); k >= 0 {
		return f.memos[k].eval
	}
	orders, lanes := 0, 0
	for _, s := range f.passes {
		for k := range s.orders {
			if s.orders[k].call == call {
				orders, lanes = orders+1, s.lanes
			}
		}
	}
	// The result of the first order must last until the last one of the next evaluation.
	m := &memo{Func: call, depth: 2*orders - 1, lanes: make([]recent, lanes)}
	f.memos = append(f.memos, m)
	return m.eval
}

func (m *memo) eval(dst, x []float64, lane int) {
	r, size := &m.lanes[lane], len(x)+len(dst)
	for entry := range slices.Chunk(r.entries, size) {
		if vec.Identical(entry[:len(x)], x) {
			copy(dst, entry[len(x):])
			return
		}
	}
	m.Eval(dst, x, lane)
	if r.stored < m.depth {
		r.entries = append(r.entries, make([]float64, size)...)
	}
	oldest := r.entries[r.stored%m.depth*size:]
	copy(oldest[copy(oldest, x):], dst)
	r.stored++
}
