package sweep

import (
	"context"
	"sync"

	"github.com/saddleflow/saddleflow/record"
)

// A collector takes the finished runs of a shard in any order, and copies them
// to the output in the order of the grid, so that the file does not depend on
// the order in which they ended.
type collector struct {
	shard    Shard
	progress func(done, total int)

	mu      sync.Mutex
	summary *summary
	dirs    []string // where the file of each row is, or ""
	done    int

	writing sync.Mutex
	writer  *record.SweepWriter
	written int
}

func newCollector(g *grid, shard Shard, writer *record.SweepWriter, progress func(done, total int)) *collector {
	rows := shard.size(g.runs())
	return &collector{shard: shard, progress: progress, summary: newSummary(rows), dirs: make([]string, rows), writer: writer}
}

// take adds a row, unless it is there already.
func (c *collector) take(r row) {
	c.mu.Lock()
	defer c.mu.Unlock()
	k := r.Run / c.shard.Count
	if r.Run < 0 || k >= len(c.dirs) || !c.shard.has(r.Run) || c.summary.status[k] != "" {
		return
	}
	if c.summary.set(k, r); r.Checksum != nil {
		c.dirs[k] = r.dir
	}
	if c.done++; c.progress != nil {
		c.progress(c.done, len(c.dirs))
	}
}

// missing returns the runs that are yet to be done.
func (c *collector) missing() []int {
	c.mu.Lock()
	defer c.mu.Unlock()
	var runs []int
	for k, status := range c.summary.status {
		if status == "" {
			runs = append(runs, c.shard.run(k))
		}
	}
	return runs
}

// write copies the runs that are next in order. Workers take turns at it between
// their runs, since copying everything at the end would use one core.
func (c *collector) write(ctx context.Context) error {
	if !c.writing.TryLock() {
		return nil
	}
	defer c.writing.Unlock()
	for ; c.written < len(c.dirs); c.written++ {
		c.mu.Lock()
		ready, dir := c.summary.status[c.written] != "", c.dirs[c.written]
		c.mu.Unlock()
		if !ready {
			break
		}
		if err := c.copy(ctx, dir); err != nil {
			return err
		}
	}
	return nil
}

func (c *collector) copy(ctx context.Context, dir string) error {
	if dir == "" || ctx.Err() != nil {
		return ctx.Err()
	}
	run, err := record.Open(runFile(dir, c.shard.run(c.written)))
	if err != nil {
		return err
	}
	defer closeQuietly(run)
	return c.writer.Add(c.written, run)
}
