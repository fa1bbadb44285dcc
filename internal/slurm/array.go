package slurm

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// An Array is work that can be divided among any number of tasks.
type Array struct {
	// Dir is the absolute path of a folder for the logs, which all nodes see.
	Dir string
	// Command does the work. It gets the further argument "I/N", with I from 1.
	Command []string
	// Options are further arguments of sbatch.
	Options []string
	// Tasks is lowered to the cluster's largest array size.
	Tasks int
	// Retries is how often one task may be submitted again.
	Retries int
	// Unfinished returns, ascending and from 0, which of n tasks have work left.
	Unfinished func(n int) ([]int, error)
	// Notify is told what the user should know.
	Notify func(message string)
}

// ErrNotSubmitted is the cause of a failure that came before any task was queued.
var ErrNotSubmitted = errors.New("nothing was submitted")

const (
	submissionFile = "job.json"
	namePrefix     = "saddleflow-"
)

// Run returns when all tasks have done their work, or when those that have not
// are out of retries. If ctx ends, it cancels its jobs. If an earlier Run in the
// same folder was killed, it takes over the tasks that are still queued.
func (a *Array) Run(ctx context.Context) error {
	w := &watcher{Array: a, attempts: make(map[int]int), suspects: make(map[int]bool), told: make(map[string]bool)}
	err := w.begin(ctx)
	if err == nil {
		err = w.watch(ctx)
	}
	if ctx.Err() != nil {
		return errors.Join(ctx.Err(), Cancel(ctx, a.Dir))
	}
	if err != nil && len(w.attempts) == 0 {
		return fmt.Errorf("%w: %w", ErrNotSubmitted, err)
	}
	return err
}

// Cancel cancels the jobs that an [Array] in dir has left in the queue, if any.
func Cancel(ctx context.Context, dir string) error {
	s, ok := readSubmission(dir)
	if !ok {
		return nil
	}
	if err := s.cancel(ctx); err != nil {
		return fmt.Errorf("the jobs named %s may still be queued: %w", s.Name, err)
	}
	return os.Remove(filepath.Join(dir, submissionFile))
}

func readSubmission(dir string) (s submission, ok bool) {
	data, err := os.ReadFile(filepath.Join(dir, submissionFile))
	return s, err == nil && json.Unmarshal(data, &s) == nil && strings.HasPrefix(s.Name, namePrefix) && s.Tasks > 0
}

// watcher is the state of one call of Run.
type watcher struct {
	*Array
	job      submission
	attempts map[int]int     // submissions of each task
	suspects map[int]bool    // the tasks that were dead at the last look
	told     map[string]bool // the reasons for waiting that the user has seen
}

func (w *watcher) begin(ctx context.Context) error {
	if earlier, ok := readSubmission(w.Dir); ok {
		queue, err := earlier.queue(ctx)
		if err != nil {
			return err
		}
		for index, e := range queue {
			if e.alive() {
				w.attempts[index] = 1
			}
		}
		if len(w.attempts) > 0 {
			w.job = earlier
			w.Notify(fmt.Sprintf("%d of the %d tasks named %s are still queued; going on with them", len(w.attempts), earlier.Tasks, earlier.Name))
			return nil
		}
	}
	config, err := call(ctx, "", "scontrol", "show", "config")
	if err != nil {
		return err
	}
	limit, err := arrayLimit(config)
	if err != nil {
		return err
	}
	if w.Tasks > limit {
		w.Notify(fmt.Sprintf("the cluster's largest array has %d tasks, so the work is divided among that many", limit))
	}
	w.job = submission{Name: namePrefix + strings.ToLower(rand.Text()[:12]), Tasks: min(w.Tasks, limit)}
	unfinished, err := w.Unfinished(w.job.Tasks)
	if err != nil {
		return err
	}
	return w.submit(ctx, unfinished)
}

func (w *watcher) save() error {
	data, err := json.Marshal(w.job)
	if err == nil {
		err = os.MkdirAll(w.Dir, 0o777)
	}
	if err != nil {
		return err
	}
	path := filepath.Join(w.Dir, submissionFile)
	if err := os.WriteFile(path+".tmp", data, 0o666); err != nil {
		return err
	}
	return os.Rename(path+".tmp", path)
}

func (w *watcher) logPrefix() string { return filepath.Join(w.Dir, "task-") }

func (w *watcher) submit(ctx context.Context, indices []int) error {
	if len(indices) == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	// The name is saved first, so that no job can be queued and not be found.
	if err := w.save(); err != nil {
		return err
	}
	// Of two options the later holds, so the user's cannot undo these.
	args := slices.Concat([]string{"--ntasks=1", "--output=/dev/null"}, w.Options,
		[]string{"--parsable", "--job-name=" + w.job.Name, "--array=" + indexList(indices)})
	// A submission that is cut short could take effect after its cancellation.
	out, err := call(context.WithoutCancel(ctx), script(w.Command, w.logPrefix(), w.job.Tasks), "sbatch", args...)
	if err != nil {
		return err
	}
	answer := submitted.FindStringSubmatch(out)
	if answer == nil {
		return fmt.Errorf("sbatch gave no job number: %q", out)
	}
	for _, index := range indices {
		w.attempts[index]++
	}
	w.Notify(fmt.Sprintf("submitted job %s (%s) with %d of %d tasks", answer[1], w.job.Name, len(indices), w.job.Tasks))
	w.job.Cluster = answer[2]
	return w.save()
}

func (w *watcher) watch(ctx context.Context) error {
	// Each look is a call to the controller, which all users share, so they thin out.
	const soonest, latest, mostFailures = 500 * time.Millisecond, 30 * time.Second, 10
	began, failures := time.Now(), 0
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(max(time.Since(began)/10, soonest)<<failures, latest)):
		}
		over, err := w.look(ctx)
		if over {
			return errors.Join(err, Cancel(ctx, w.Dir))
		}
		if err == nil || ctx.Err() != nil {
			failures = 0
		} else if failures++; failures == 1 {
			w.Notify(fmt.Sprintf("%v; trying again", err))
		} else if failures == mostFailures {
			return fmt.Errorf("%w; the jobs named %s are left in the queue", err, w.job.Name)
		}
	}
}

// look submits again the tasks that have died, and reports whether there is
// nothing more to wait for.
func (w *watcher) look(ctx context.Context) (over bool, err error) {
	// In this order, a task that ends in between is not taken for dead.
	queue, err := w.job.queue(ctx)
	if err != nil {
		return false, err
	}
	unfinished, err := w.Unfinished(w.job.Tasks)
	if err != nil {
		return false, err
	}
	var again, lost []int
	suspects := make(map[int]bool)
	for _, index := range unfinished {
		switch e, ok := queue[index]; {
		case ok && e.alive():
			w.explainWait(e)
		case !w.suspects[index]:
			suspects[index] = true // a network file system may show its results late
		case w.attempts[index] > w.Retries:
			suspects[index], lost = true, append(lost, index)
		default:
			again = append(again, index)
		}
	}
	w.suspects = suspects
	if len(again) > 0 {
		w.Notify(w.obituary(again, queue) + "; submitting again")
		return false, w.submit(ctx, again)
	}
	for _, e := range queue {
		if e.state == "RUNNING" {
			return false, nil // it is about to end by itself, if its work is done
		}
	}
	if len(lost) > 0 && len(lost) == len(unfinished) {
		return true, fmt.Errorf("%s, after %d attempts; %s", w.obituary(lost, queue), w.Retries+1, w.lastWords(lost[0]))
	}
	return len(unfinished) == 0, nil
}

// explainWait tells of a task that waits for something other than its turn, as
// one does for ever if its time limit is above the partition's.
func (w *watcher) explainWait(e entry) {
	if e.state == "PENDING" && !w.told[e.reason] && !slices.Contains([]string{"None", "Priority", "Resources"}, e.reason) {
		w.told[e.reason] = true
		w.Notify(fmt.Sprintf("job %d is waiting: %s", e.job, e.reason))
	}
}

func (w *watcher) obituary(indices []int, queue map[int]entry) string {
	numbers := make([]int, len(indices))
	var states []string
	for k, index := range indices {
		if e, ok := queue[index]; ok && !slices.Contains(states, e.state) {
			states = append(states, e.state)
		}
		numbers[k] = index + 1
	}
	text := fmt.Sprintf("task %s of %d ended unfinished", indexList(numbers), w.job.Tasks)
	if states != nil {
		text += " (" + strings.Join(states, ", ") + ")"
	}
	return text
}

// lastWords returns the end of a task's log.
func (w *watcher) lastWords(index int) string {
	const most = 500
	path := w.logPrefix() + strconv.Itoa(index+1) + ".log"
	log, err := os.ReadFile(path)
	if err != nil {
		return fmt.Sprintf("there is no log %s: can the nodes write to that folder?", path)
	}
	if text := strings.TrimSpace(string(log[max(0, len(log)-most):])); text != "" {
		return fmt.Sprintf("%s ends: %s", path, text)
	}
	return path + " is empty"
}
