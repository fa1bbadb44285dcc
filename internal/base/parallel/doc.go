// Package parallel spreads loops over the processors without changing their
// results.
//
// A range is cut into chunks of grain indices, whatever the number of
// processors, and partial results are combined in the order of the chunks, so
// every machine gets the same bits. A range of one chunk runs on the calling
// goroutine. Waking a processor takes tens of microseconds: choose a grain
// that is at least as much work, or, for loops that follow each other closely, see [Grain].
//
// The functions do not allocate in steady state, but their body escapes, so a
// closure written at the call is allocated even when it runs inline. A hot
// caller either stores a method value once,
//
//	m.body = m.rates // in the constructor
//	parallel.For(n, grain, m.body)
//
// or tests the size first, and makes the closure in a function of its own so
// that the variables it captures stay on the stack otherwise:
//
//	if n <= grain {
//		m.rates(dst, y, 0, n)
//	} else {
//		m.ratesInParallel(dst, y)
//	}
//
// A panic in a body is raised again on the calling goroutine.
package parallel
