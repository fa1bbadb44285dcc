package parallel

import "golang.org/x/sys/unix"

// yield lets another thread have the processor, if one is waiting for it.
func yield() { unix.RawSyscallNoError(unix.SYS_SCHED_YIELD, 0, 0, 0) }
