package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// peer is a program from bench/peers that answers requests for timed runs.
type peer struct {
	cmd *exec.Cmd
	in  io.WriteCloser
	out *bufio.Reader
}

// request is the line that peers/serve.h describes.
type request struct {
	problem, method string
	rtol, atol, end float64
	start           []float64
}

func (b *bench) startCompiled(name string, libraries ...string) (*peer, error) {
	binary := filepath.Join(b.scratch, name)
	if _, err := os.Stat(binary); err != nil {
		args := append([]string{"-O3", "-o", binary, filepath.Join("bench", "peers", name+".cpp")}, libraries...)
		if out, err := exec.CommandContext(b.ctx, "g++", args...).CombinedOutput(); err != nil {
			return nil, fmt.Errorf("compiling %s: %w\n%s", name, err, out)
		}
	}
	return start(exec.CommandContext(b.ctx, binary))
}

func (b *bench) startPython(name string) (*peer, error) {
	return start(exec.CommandContext(b.ctx, pythonPath(), "-B", filepath.Join("bench", "peers", name+".py")))
}

func start(cmd *exec.Cmd) (*peer, error) {
	cmd.Stderr = os.Stderr
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	return &peer{cmd, in, bufio.NewReader(out)}, cmd.Start()
}

// close ends the peer, and adds its failure to err.
func (p *peer) close(err *error) { *err = errors.Join(*err, p.in.Close(), p.cmd.Wait()) }

// time returns the best time of a run, and its end state.
func (p *peer) time(r request) (float64, []float64, error) {
	start := strings.Trim(fmt.Sprint(r.start), "[]")
	if _, err := fmt.Fprintln(p.in, r.problem, r.method, r.rtol, r.atol, r.end, repeatFor.Seconds(), len(r.start), start); err != nil {
		return 0, nil, err
	}
	line, err := p.out.ReadString('\n')
	if err != nil {
		return 0, nil, fmt.Errorf("no answer from %s: %w", p.cmd, err)
	}
	var numbers []float64
	for _, word := range strings.Fields(line) {
		v, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return 0, nil, err
		}
		numbers = append(numbers, v)
	}
	if len(numbers) < 2 {
		return 0, nil, fmt.Errorf("%s answered %q", p.cmd, line)
	}
	return numbers[0], numbers[1:], nil
}
