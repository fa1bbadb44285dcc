package parallel

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// For calls body on chunks [lo, hi) that cover [0, n) once, possibly at the
// same time, and returns when all are done.
func For(n, grain int, body func(lo, hi int)) {
	if n <= grain {
		if n > 0 {
			body(0, n)
		}
		return
	}
	j := newJob(n, grain)
	j.effect = body
	j.run(math.MaxInt)
	j.release()
}

// ForWorkers is like For on at most so many goroutines. It tells body which of them
// it is on, from 0 for the caller's, so that each can keep scratch space of its own.
func ForWorkers(n, grain, workers int, body func(worker, lo, hi int)) {
	j := newJob(n, grain)
	j.owned = body
	j.run(workers)
	j.release()
}

// Grain returns size, or n if that makes too few chunks to repay a second processor.
// It is for chunks of a few microseconds, which keep the shares of a short loop even.
func Grain(n, size int) int {
	const fewest = 4
	if n < fewest*size {
		return max(n, 1)
	}
	return size
}

// Sum is like For, and adds the results of the chunks in their order.
func Sum(n, grain int, body func(lo, hi int) float64) float64 {
	return reduce(n, grain, body, 0, func(a, b float64) float64 { return a + b })
}

// Max is like For, and returns the largest result: NaN if any is NaN, and -Inf
// for an empty range.
func Max(n, grain int, body func(lo, hi int) float64) float64 {
	return reduce(n, grain, body, math.Inf(-1), func(a, b float64) float64 { return max(a, b) })
}

func reduce(n, grain int, body func(lo, hi int) float64, total float64, join func(a, b float64) float64) float64 {
	if n <= 0 {
		return total
	}
	if n <= grain {
		return body(0, n)
	}
	j := newJob(n, grain)
	j.value = body
	j.parts = slices.Grow(j.parts[:0], j.chunks)[:j.chunks]
	j.run(math.MaxInt)
	for _, p := range j.parts {
		total = join(total, p)
	}
	j.release()
	return total
}

// A job is one loop. Exactly one of effect, owned and value is set.
type job struct {
	n, grain, chunks int
	effect           func(lo, hi int)
	owned            func(worker, lo, hi int)
	value            func(lo, hi int) float64
	parts            []float64

	// Each worker starts on its own share of the chunks, which its cache may
	// still hold from the last loop, and then helps with the others' shares.
	shares  []share
	joined  atomic.Int32
	pending atomic.Int32 // chunks not yet finished
	users   atomic.Int32 // goroutines that may still touch the job
	done    chan struct{}
	failure atomic.Pointer[any]
	helper  func()
}

type share struct {
	next atomic.Int64
	end  int64
	_    [112]byte // keeps shares on separate cache lines
}

var jobs sync.Pool

func newJob(n, grain int) *job {
	j, ok := jobs.Get().(*job)
	if !ok {
		j = &job{done: make(chan struct{}, 1)}
		j.helper = func() { help(j) }
	}
	j.n, j.grain = n, max(grain, 1)
	j.chunks = (n + j.grain - 1) / j.grain
	j.users.Store(1)
	return j
}

// release recycles the job once its last user has left. The caller waits for
// the chunks only, never for a helper that woke too late to get one.
func (j *job) release() {
	if j.users.Add(-1) == 0 {
		j.effect, j.owned, j.value = nil, nil, nil
		jobs.Put(j)
	}
}

func (j *job) run(most int) {
	processors := runtime.GOMAXPROCS(0)
	workers := min(processors, j.chunks, most)
	if workers <= 1 {
		for c := range j.chunks {
			j.chunk(0, c)
		}
		return
	}
	j.shares = slices.Grow(j.shares[:0], workers)[:workers]
	for w := range j.shares {
		j.shares[w].next.Store(int64(w * j.chunks / workers))
		j.shares[w].end = int64((w + 1) * j.chunks / workers)
	}
	j.joined.Store(0)
	j.pending.Store(int32(j.chunks))
	for range workers - 1 {
		recruit(j, processors)
	}
	if !j.work(0) {
		j.wait()
	}
	if p := j.failure.Swap(nil); p != nil {
		panic(*p)
	}
}

// wait polls before it sleeps, since the last chunk is usually about to end
// and waking again would cost more.
func (j *job) wait() {
	const polls = 50000
	for range polls {
		if j.pending.Load() == 0 {
			break
		}
	}
	<-j.done
}

// work runs chunks until none is left, and reports whether it was the last to finish.
func (j *job) work(id int) bool {
	var count int32
	for k := range j.shares {
		s := &j.shares[(id+k)%len(j.shares)]
		for c := s.next.Add(1) - 1; c < s.end; c = s.next.Add(1) - 1 {
			j.guardedChunk(id, int(c))
			count++
		}
	}
	return count > 0 && j.pending.Add(-count) == 0
}

func (j *job) guardedChunk(id, c int) {
	defer func() {
		if r := recover(); r != nil {
			j.failure.CompareAndSwap(nil, new(r))
		}
	}()
	j.chunk(id, c)
}

func (j *job) chunk(id, c int) {
	lo := c * j.grain
	switch hi := min(lo+j.grain, j.n); {
	case j.value != nil:
		j.parts[c] = j.value(lo, hi)
	case j.owned != nil:
		j.owned(id, lo, hi)
	default:
		j.effect(lo, hi)
	}
}
