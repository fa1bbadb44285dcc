package parallel

import (
	"runtime"
	"sync/atomic"
)

// A helper is a goroutine that joins jobs. It lingers after each, since a solver's
// next loop is usually microseconds away, and ends if none comes.
var (
	helpers   atomic.Int32 // that exist
	lingering atomic.Int32 // and have no offer yet
	offers    = make(chan *job, 256)
)

// recruit sends a helper to j, unless each other processor has a busy one.
func recruit(j *job, processors int) {
	j.users.Add(1)
	switch {
	case claimLingering():
		offers <- j
	case int(helpers.Add(1)) < processors:
		go j.helper()
	default:
		helpers.Add(-1)
		j.users.Add(-1)
	}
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
	for ; j != nil; j = linger() {
		if j.work(int(j.joined.Add(1))) {
			j.done <- struct{}{}
		}
		j.release()
	}
}

// linger returns the next job, or nil.
func linger() *job {
	const polls = 1 << 16 // about 200 µs, a few times what waking a processor costs
	const betweenYields = 1 << 10

	runtime.Gosched() // real work, such as the other runs of a sweep, comes first
	lingering.Add(1)
	for k := range polls {
		if k%betweenYields == 0 {
			yield() // the system may have put this thread on the processor of the one that it waits for
		}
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
