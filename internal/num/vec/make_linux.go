package vec

import "golang.org/x/sys/unix"

// askForHugePages covers whole huge pages. What they hold beside the given bytes is
// the heap too, and usually what is allocated next.
func askForHugePages(first, size uintptr) {
	const hugePage = 2 << 20
	lo, hi := first&^(hugePage-1), (first+size+hugePage-1)&^(hugePage-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, lo, hi-lo, unix.MADV_HUGEPAGE) // only a hint
}
