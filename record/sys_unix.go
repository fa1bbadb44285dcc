//go:build unix && !aix

package record

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// lock reports whether no other program has f locked, and leaves a shared lock
// on it. The HDF5 library takes the same locks, so it may read a file that is
// being written but not change it. Where locks do not work, lock succeeds.
func lock(f *os.File) bool {
	fd := int(f.Fd())
	alone := !errors.Is(unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
	_ = unix.Flock(fd, unix.LOCK_SH|unix.LOCK_NB)
	return alone
}

// unlock releases the lock even if a child that is being started shares f.
func unlock(f *os.File) { _ = unix.Flock(int(f.Fd()), unix.LOCK_UN) }

func isFull(err error) bool {
	return errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT) || errors.Is(err, unix.EFBIG)
}

// isDataLoss tells a failed sync from one that the file system does not offer.
func isDataLoss(err error) bool { return isFull(err) || errors.Is(err, unix.EIO) }
