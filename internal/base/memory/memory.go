package memory

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/saddleflow/saddleflow/internal/base/fault"
)

// Variable names the environment variable that replaces the limits found, as in 8G.
const Variable = "SADDLEFLOW_MEMORY"

const (
	// small is the need below which the system is not asked, so that Check costs nothing.
	small = 8 << 20
	// usable leaves a share of each limit to garbage and to what no estimate counts.
	usable = 0.9
	// ample is how many times a need must fit under the latest limit found, for the system not to be asked again.
	ample = 32
)

// latest is the tightest limit that the system has last told of. Asking takes most of a millisecond.
var latest atomic.Pointer[limit]

// ErrShort is the cause of every refusal.
var ErrShort = errors.New("not enough memory")

// Check returns an error if so many bytes cannot be had beside those that the
// process holds already. It reads "WHAT needs about 29 GB of memory, and
// 3.1 GB are left under ulimit -v; REMEDY", and matches ErrShort and
// fault.ErrInvalid.
func Check(bytes float64, what, remedy string) error {
	if bytes < small {
		return nil
	}
	if l := latest.Load(); l != nil && os.Getenv(Variable) == "" && bytes <= l.room()/ample {
		return nil
	}
	l, err := tightest()
	if err != nil {
		return err
	}
	if bytes <= l.room() {
		return nil
	}
	runtime.GC() // garbage counts as held until it is collected
	room := l.room()
	if bytes <= room {
		return nil
	}
	return shortageError(fmt.Sprintf("%s needs about %s of memory, and %s are left %s; %s", what, Format(bytes), Format(room), l.where, remedy))
}

// CheckState is Check for copies of a state that has so many numbers.
func CheckState(numbers int, copies float64) error {
	if bytes := copies * Floats(numbers); bytes >= small {
		return Check(bytes, fmt.Sprintf("a run with a state of %d numbers", numbers), "use fewer agents, edges or dimensions, or a larger machine")
	}
	return nil
}

// CheckItem is for a loop over n items that each keep at most so many bytes, and
// perhaps far fewer. It refuses before item i only if the next few might not fit.
func CheckItem(i, n int, each float64, what, remedy string) error {
	batch := int(4*small/each) + 1
	if i%batch != 0 || Fits(each*float64(min(batch, n-i))) {
		return nil
	}
	return Check(each*float64(n-i), what, remedy)
}

// Fits reports whether Check would allow so many bytes.
func Fits(bytes float64) bool { return Check(bytes, "", "") == nil }

// Room returns how many more bytes the process may have. Results must not depend on it.
func Room() float64 {
	l, _ := tightest() // Check reports it
	return l.room()
}

// Floats returns the bytes of an array of float64 or int with these lengths.
func Floats(lengths ...int) float64 {
	bytes := 8.0
	for _, n := range lengths {
		bytes *= float64(n)
	}
	return bytes
}

// Pace has the garbage collector keep within the limit, where it would let the
// heap grow to twice what is live. It also puts off the first collection until the heap has
// 24 MB, since what a run builds at its start stays live. That is for a command to do, not a library.
func Pace() error {
	if os.Getenv("GOGC") == "" {
		usual := debug.SetGCPercent(600) // of the least goal, 4 MB
		runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
	}
	l, err := tightest()
	if share := usable * l.bytes; err == nil && share < float64(debug.SetMemoryLimit(-1)) {
		debug.SetMemoryLimit(int64(max(share, small)))
	}
	return err
}

type shortageError string

func (s shortageError) Error() string { return string(s) }

func (shortageError) Unwrap() []error { return []error{ErrShort, fault.ErrInvalid} }

// A limit is the most that the Go runtime may hold, with what it holds now.
type limit struct {
	bytes float64
	where string
}

func (l limit) room() float64 {
	mapped, idle := heap()
	return max(usable*l.bytes-(mapped-idle), 0)
}

// heap returns the bytes that the runtime has mapped, and those of them that it could use again.
func heap() (mapped, idle float64) {
	s := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(s)
	return float64(s[0].Value.Uint64()), float64(s[1].Value.Uint64() + s[2].Value.Uint64())
}

func tightest() (limit, error) {
	if text := os.Getenv(Variable); text != "" {
		bytes, ok := parse(text)
		if !ok {
			return limit{}, fault.Invalidf("%s=%s is not an amount of memory such as 500M or 8G", Variable, text)
		}
		return limit{bytes, "under " + Variable}, nil
	}
	least := limit{math.MaxInt, "in the address space"}
	for _, l := range limits() {
		if l.bytes < least.bytes {
			least = l
		}
	}
	latest.Store(&least)
	return least, nil
}

const prefixes = "KMGTPE"

func parse(text string) (bytes float64, ok bool) {
	text = strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B")
	for i, prefix := range prefixes {
		if number, found := strings.CutSuffix(text, string(prefix)); found {
			v, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
			return v * math.Pow(1000, float64(i+1)), err == nil && v > 0
		}
	}
	return 0, false
}

// Format writes bytes with two or three digits, as in 3.2 GB.
func Format(bytes float64) string {
	i := 1
	for bytes /= 1e6; bytes >= 999.5 && i+1 < len(prefixes); i++ {
		bytes /= 1000
	}
	decimals := 0
	if bytes < 9.95 {
		decimals = 1
	}
	return fmt.Sprintf("%.*f %cB", decimals, bytes, prefixes[i])
}
