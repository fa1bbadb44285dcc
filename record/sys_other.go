//go:build !unix || aix

package record

import (
	"errors"
	"os"
	"runtime"
	"syscall"
)

func lock(*os.File) bool { return true }

func unlock(*os.File) {}

func isFull(err error) bool {
	const handleDiskFull, diskFull = syscall.Errno(39), syscall.Errno(112)
	if runtime.GOOS == "windows" && (errors.Is(err, handleDiskFull) || errors.Is(err, diskFull)) {
		return true
	}
	return errors.Is(err, syscall.ENOSPC)
}

// isDataLoss tells a failed sync from one that the file system does not offer.
func isDataLoss(err error) bool { return isFull(err) }
