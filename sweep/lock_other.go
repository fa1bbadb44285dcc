//go:build !unix || aix

package sweep

import "os"

// tryLock does not lock here. Two sweeps into one output then repeat each other's
// work, but keep their results apart.
func tryLock(*os.File) bool { return true }
