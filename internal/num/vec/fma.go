package vec

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// lacksFMA tells that math.FMA is emulated, as it is on old processors and in some virtual machines.
var lacksFMA = runtime.GOARCH == "amd64" && !cpu.X86.HasFMA || runtime.GOARCH == "386" || runtime.GOARCH == "wasm"
