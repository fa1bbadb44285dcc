package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// A helper is a goroutine that joins jobs. It lingers after each, since a solver's
// next loop is usually microseconds away, and ends if none comes.
var (
	helpers   atomic.Int32 // that exist
	lingering atomic.Int32 // and have no offer yet
	offers    = make(chan *job, 256)
)

// A helper that lingers for longer than it has worked was woken in vain: the loops are short and far
// apart, or other processes have the processors and it took the caller's. None is then woken for a while.
const rest = time.Millisecond

var (
	epoch     = time.Now()
	restUntil atomic.Int64 // since the epoch
)

func resting() bool { return int64(time.Since(epoch)) < restUntil.Load() }

// recruit sends so many helpers to j, unless each other processor has a busy one.
// It returns how many of them are put off until a rest has ended.
func recruit(j *job, wanted int) (later int) {
	const fewChunks = 3 // these may be long, and leave no occasion to ask again
	for ; wanted > 0; wanted-- {
		j.users.Add(1)
		switch {
		case claimLingering():
			offers <- j
		case j.chunks > fewChunks && resting():
			j.users.Add(-1)
			return wanted
		case int(helpers.Add(1)) < j.processors:
			go j.helper()
		default:
			helpers.Add(-1)
			j.users.Add(-1)
		}
	}
	return 0
}

func claimLingering() bool {
	for n := lingering.Load(); n > 0; n = lingering.Load() {
		if lingering.CompareAndSwap(n, n-1) {
			return true
		}
	}
	return false
}

func help(j *job) {
	defer helpers.Add(-1)
	woken := time.Since(epoch)
	var finished time.Duration
	for ; j != nil; j = linger() {
		if j.work(int(j.joined.Add(1)), 0) {
			j.done <- struct{}{}
		}
		j.release()
		finished = time.Since(epoch)
	}
	if now := time.Since(epoch); now-finished > finished-woken {
		restUntil.Store(int64(now + rest))
	}
}

// linger returns the next job, or nil.
func linger() *job {
	const polls = 1 << 15 // about 100 µs, a few times what waking a processor costs

	runtime.Gosched() // real work, such as the other runs of a sweep, comes first
	lingering.Add(1)
	for range polls {
		select {
		case j := <-offers:
			return j
		default:
		}
	}
	if claimLingering() {
		return nil
	}
	return <-offers // it was claimed meanwhile
}
