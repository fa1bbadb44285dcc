package sweep

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/saddleflow/saddleflow/internal/base/memory"
	"github.com/saddleflow/saddleflow/internal/base/parallel"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

// A crew does runs of a plan in this process.
type crew struct {
	plan    plan
	grid    *grid
	keys    []string
	journal *journal
	inputs  []watchedInput
	done    func(row) error
	room    sync.RWMutex // shared by the runs, but for one that needs all the memory
}

// work does the runs on some goroutines, and passes each to done once it is in the journal.
func work(ctx context.Context, f folder, p plan, g *grid, runs []int, workers int, done func(row) error) error {
	if len(runs) == 0 {
		return nil
	}
	c := crew{plan: p, grid: g, keys: g.keys(), done: done}
	var err error
	if c.inputs, err = watchInputs(g.base.Dir(), p.Identity.Inputs); err != nil {
		return err
	}
	if c.journal, err = createJournal(f, p.Identity); err != nil {
		return err
	}
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	// Small runs leave so little alive that the garbage collector would never rest,
	// and it stops all workers. It waits for as much garbage as there is live memory,
	// and pages that are never touched take no room.
	const ballast = 32 << 20
	defer runtime.KeepAlive(make([]byte, min(ballast, len(runs)<<20)))
	var queues []*queue
	for _, group := range g.base.Series(g.axes).Groups(runs) {
		queues = append(queues, &queue{runs: group})
	}
	workers = min(workers, len(runs))
	group, ctx := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error {
			w := worker{crew: &c}
			for _, q := range queues {
				if err := w.drain(ctx, q, p.Identity.SummaryOnly && len(q.runs) >= fewestTogether*workers); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return errors.Join(group.Wait(), c.journal.file.Close())
}

// fewestTogether is the number of runs for each worker from which lanes pay.
const fewestTogether = 4

// A queue hands the runs of a group to the workers.
type queue struct {
	runs  []int
	taken atomic.Int64
}

func (q *queue) next() (run int, ok bool) {
	if k := int(q.taken.Add(1)) - 1; k < len(q.runs) {
		return q.runs[k], true
	}
	return 0, false
}

// A worker is one goroutine of a crew.
type worker struct {
	*crew
	builds *scenario.Series // nil until needed, and after a panic
}

func (w *worker) series() *scenario.Series {
	if w.builds == nil {
		w.builds = w.grid.base.Series(w.grid.axes)
	}
	return w.builds
}

// drain does runs of a queue until it is empty. Its error is trouble with the machine,
// which must not be kept as the result of a run.
func (w *worker) drain(ctx context.Context, q *queue, together bool) (err error) {
	var left []int
	if together && int(q.taken.Load()) < len(q.runs) {
		left, err = w.together(ctx, q)
	}
	for _, run := range left {
		if err == nil {
			err = w.alone(ctx, run)
		}
	}
	for err == nil {
		run, ok := q.next()
		if !ok {
			break
		}
		err = w.alone(ctx, run)
	}
	return err
}

// together does runs in lanes, and returns those that it has taken but not done.
func (w *worker) together(ctx context.Context, q *queue) (left []int, err error) {
	// A write costs as much as the smallest runs, so those that end within a pause share the next.
	const pause = 5 * time.Millisecond
	var rows []row
	open, written := make(map[int]bool), time.Time{}
	defer func() {
		if recover() != nil {
			w.builds = nil // alone, the run that is at fault will tell
		}
		if left = slices.Sorted(maps.Keys(open)); err == nil && len(rows) > 0 {
			err = w.keep(rows...)
		}
	}()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	w.room.RLock()
	defer w.room.RUnlock()
	w.series().RunTogether(ctx, q.runs[0], func() (run int, ok bool) {
		if ctx.Err() == nil {
			if run, ok = q.next(); ok {
				open[run] = true
			}
		}
		return run, ok
	}, func(run int, s *scenario.Summary) {
		if s == nil || err != nil || s.Status == record.Interrupted {
			return
		}
		delete(open, run)
		if rows = append(rows, newRow(run, s, w.keys)); time.Since(written) < pause {
			return
		}
		if err, rows, written = w.keep(rows...), rows[:0], time.Now(); err != nil {
			cancel()
		}
	})
	return nil, err
}

func (w *worker) alone(ctx context.Context, run int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	w.room.RLock()
	r, err := w.simulate(ctx, run)
	w.room.RUnlock()
	if r.short && err == nil {
		// A result must not depend on what the other workers held just then.
		w.room.Lock()
		r, err = w.simulate(ctx, run)
		w.room.Unlock()
	}
	if err != nil {
		return err
	}
	return w.keep(r)
}

// keep puts rows into the journal, and passes them on.
func (c *crew) keep(rows ...row) error {
	for _, in := range c.inputs {
		if err := in.check(); err != nil {
			return err
		}
	}
	err := c.journal.add(rows)
	for k := 0; k < len(rows) && err == nil; k++ {
		rows[k].dir = c.journal.dir
		err = c.done(rows[k])
	}
	return err
}

func (w *worker) simulate(ctx context.Context, run int) (r row, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			w.builds, r, err = nil, failedRow(run, fmt.Errorf("a fault in saddleflow: %v", cause)), nil
		}
	}()
	series := w.series()
	sim, err := parallel.Await(ctx, func() (*scenario.Simulation, error) { return series.Build(run) })
	if ctx.Err() != nil {
		return r, ctx.Err()
	} else if err != nil {
		return failedRow(run, err), nil
	}
	settings := scenario.RunSettings{Compress: w.plan.Compress}
	if !w.plan.Identity.SummaryOnly {
		settings.Output = runFile(w.journal.dir, run)
	}
	s, err := sim.Run(ctx, &settings)
	switch {
	case err != nil && ctx.Err() != nil:
		return r, ctx.Err()
	case s == nil && errors.Is(err, ode.ErrInvalid):
		return failedRow(run, err), nil
	case s == nil, err != nil && settings.Output != "" && !recorded(s, err):
		return r, err
	}
	r = newRow(run, s, w.keys)
	if r.short = errors.Is(err, memory.ErrShort); settings.Output == "" {
		return r, nil
	}
	sum, err := checksum(settings.Output)
	r.Checksum = &sum
	return r, err
}

// recorded tells a run that failed by itself from one whose file could not be written.
func recorded(s *scenario.Summary, err error) bool {
	if errors.Is(err, record.ErrDiskFull) {
		return false
	}
	file, err := record.Open(s.Output)
	if err != nil {
		return false
	}
	defer closeQuietly(file)
	return file.Outcome.Status == s.Status && file.Len() == s.Rows
}

// A watchedInput is a file that each run reads anew, and that must not change meanwhile.
type watchedInput struct {
	record.Input
	dir  string
	seen os.FileInfo // when its hash was right
}

func inputPath(dir string, in record.Input) string {
	if filepath.IsAbs(in.Path) {
		return in.Path
	}
	return filepath.Join(dir, in.Path)
}

func watchInputs(dir string, inputs []record.Input) ([]watchedInput, error) {
	watched := make([]watchedInput, len(inputs))
	for k, in := range inputs {
		info, err := os.Stat(inputPath(dir, in))
		if err == nil {
			err = in.Check(dir)
		}
		if err != nil {
			return nil, err
		}
		watched[k] = watchedInput{in, dir, info}
	}
	return watched, nil
}

func (w watchedInput) check() error {
	now, err := os.Stat(inputPath(w.dir, w.Input))
	if err == nil && now.Size() == w.seen.Size() && now.ModTime().Equal(w.seen.ModTime()) {
		return nil
	}
	return w.Check(w.dir)
}
