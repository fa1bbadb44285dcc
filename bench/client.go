package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// client compares a call from Python with the command alone.
func (b *bench) client() error {
	if err := b.build(); err != nil {
		return err
	}
	cmd := exec.CommandContext(b.ctx, pythonPath(), "-B", filepath.Join("bench", "peers", "call.py"), b.scratch)
	cmd.Env, cmd.Stderr = append(os.Environ(), "PYTHONPATH=python", "SADDLEFLOW="+b.command), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return err
	}
	var alone, call float64
	if _, err := fmt.Sscan(string(out), &alone, &call); err != nil {
		return err
	}
	b.row("`sf.run(\"example:adpdd\")` from Python, with t, x and the error read",
		"%.2f×: %s, the command alone %s", call/alone, duration(call), duration(alone))
	return nil
}

// pythonPath prefers the system's interpreter, which a distribution's packages serve.
func pythonPath() string {
	const system = "/usr/bin/python3"
	if _, err := os.Stat(system); err != nil {
		return "python3"
	}
	return system
}
