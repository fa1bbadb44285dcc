package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"
)

// outcome is what one `saddleflow run` cost and gave.
type outcome struct {
	seconds   float64 // from start to exit
	megabytes float64 // the peak of resident memory
	summary   struct {
		Switches int
		Stats    map[string]int
		Metrics  []struct {
			Name string
			Last float64
		}
	}
}

func (o *outcome) String() string {
	return fmt.Sprintf("%s, %.0f MB", duration(o.seconds), o.megabytes)
}

func (o *outcome) metric(name string) (last float64) {
	for _, m := range o.summary.Metrics {
		if m.Name == name {
			last = m.Last
		}
	}
	return last
}

// build makes the command, once.
func (b *bench) build() error {
	if b.command != "" {
		return nil
	}
	b.command = filepath.Join(b.scratch, "saddleflow.exe")
	if out, err := exec.CommandContext(b.ctx, "go", "build", "-o", b.command, "./cmd/saddleflow").CombinedOutput(); err != nil {
		return fmt.Errorf("building the command: %w\n%s", err, out)
	}
	return nil
}

// simulate runs a scenario through the command, in a process of its own so that
// its memory can be told. Zero cores means all.
func (b *bench) simulate(text, output string, cores int) (*outcome, error) {
	if err := b.build(); err != nil {
		return nil, err
	}
	path := filepath.Join(b.scratch, "scenario.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(b.ctx, b.command, "run", path, "--json", "-o", output)
	if cores > 0 {
		cmd.Env = append(os.Environ(), "GOMAXPROCS="+strconv.Itoa(cores))
	}
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	peak := make(chan float64)
	go func() { peak <- watchMemory(cmd.Process.Pid) }()
	err := cmd.Wait()
	o := &outcome{seconds: time.Since(began).Seconds()}
	if o.megabytes = <-peak; err != nil {
		return nil, fmt.Errorf("%w: %s\n%s", err, &stderr, text)
	}
	return o, json.Unmarshal(stdout.Bytes(), &o.summary)
}

// watchMemory follows a process to its end, and returns the peak of its resident
// memory, or NaN where there is no /proc. The peak that wait reports would not
// do: it starts from that of the parent.
func watchMemory(pid int) float64 {
	megabytes := math.NaN()
	for ; ; time.Sleep(5 * time.Millisecond) {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
		_, line, _ := bytes.Cut(status, []byte("VmHWM:"))
		var kibibytes float64
		if _, err := fmt.Sscan(string(line), &kibibytes); err != nil {
			return megabytes
		}
		megabytes = kibibytes * 1024 / 1e6
	}
}

// quickest returns the best of three runs, or of one if that took long.
func (b *bench) quickest(text string, cores int) (*outcome, error) {
	best, err := b.simulate(text, os.DevNull, cores)
	for try := 1; try < 3 && err == nil && best.seconds < 10; try++ {
		var o *outcome
		if o, err = b.simulate(text, os.DevNull, cores); err == nil && o.seconds < best.seconds {
			best = o
		}
	}
	return best, err
}
