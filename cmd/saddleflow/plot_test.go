package main

import (
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func mustSucceed(t *testing.T, args ...string) (stdout, stderr string) {
	t.Helper()
	stdout, stderr, status := execute(t, args...)
	require.Zero(t, status, stderr)
	return stdout, stderr
}

func textOfFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestPlotFormatsAndSize(t *testing.T) {
	t.Chdir(t.TempDir())
	mustSucceed(t, "run", "example:thermostat", "-o", "a.h5")
	for _, size := range []string{"4x2", "10.16x5.08cm", "4in x 144pt"} {
		stdout, stderr := mustSucceed(t, "plot", "a.h5", "--size", size, "--dpi", "50")
		assert.Equal(t, "wrote a.png\n", stdout+stderr)
		file, err := os.Open("a.png")
		require.NoError(t, err)
		config, err := png.DecodeConfig(file)
		require.NoError(t, err)
		require.NoError(t, file.Close())
		assert.Equal(t, []int{200, 100}, []int{config.Width, config.Height}, size)
	}
	mustSucceed(t, "plot", "a.h5", "-o", "a.PDF")
	assert.Contains(t, textOfFile(t, "a.PDF"), "%PDF")
	mustSucceed(t, "plot", "a.h5", "a.h5", "--label", "one, first", "--label", "two", "--series", "heater", "--log-time", "--from", "1", "-o", "a.svg")
	assert.Contains(t, textOfFile(t, "a.svg"), ">one, first</text>")
}

func TestPicturesLoseNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	scenario := "model: adpdd\ngraph: {file: graph.svg}\ndimension: 1\nagents: {cost: (x1 - i)^2}\ntime: {end: 1}\n"
	for name, text := range map[string]string{"s.yaml": scenario, "graph.svg": "1 2\n", "old.svg": "old", "old.html": "old", "v.html": `{"claims": []}`} {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o666))
	}
	for _, name := range []string{"a.h5", "run.png", "run.html"} {
		mustSucceed(t, "run", "s.yaml", "-o", name)
	}
	snapshot := func() map[string]string {
		files := make(map[string]string)
		names, err := filepath.Glob("*")
		require.NoError(t, err)
		for _, name := range names {
			files[name] = textOfFile(t, name)
		}
		return files
	}
	before := snapshot()
	for want, args := range map[string][]string{
		"must end in .png":       {"plot", "a.h5", "-o", "a.h5"},
		"must end in .html":      {"report", "a.h5", "-o", "s.yaml"},
		"run.png is an input":    {"plot", "run.png"},
		"graph.svg is an input":  {"plot", "a.h5", "-o", "graph.svg"},
		"v.html is an input":     {"report", "a.h5", "--verdicts", "v.html", "-o", "v.html"},
		"run.png is a run file":  {"plot", "a.h5", "-o", "run.png"},
		"run.html is a run file": {"report", "a.h5", "-o", "run.html"},
		"no state or metric":     {"plot", "a.h5", "--series", "nothing", "-o", "old.svg"},
		"--size needs":           {"plot", "a.h5", "--size", "wide", "-o", "old.svg"},
		"2 names for 1":          {"plot", "a.h5", "--label", "a", "--label", "b", "-o", "old.svg"},
		"only in a sweep":        {"plot", "a.h5", "--where", "seed=1", "-o", "old.svg"},
		"not the output of":      {"report", "a.h5", "--verdicts", "s.yaml", "-o", "old.html"},
		"s.yaml":                 {"report", "s.yaml", "-o", "old.html"},
		"the folder":             {"plot", "a.h5", "-o", "nowhere/a.png"},
		"one or more run files":  {"plot"},
	} {
		_, stderr, status := execute(t, args...)
		assert.Equal(t, exitBadInput, status, args)
		assert.Contains(t, stderr, want)
	}
	assert.Equal(t, before, snapshot())

	require.NoError(t, os.WriteFile("graph.svg", []byte("1 2 5\n"), 0o666))
	mustSucceed(t, "report", "a.h5")
	assert.Contains(t, textOfFile(t, "a.html"), "There are no verdicts", "they would be about other data")
}

func TestReportVerdicts(t *testing.T) {
	t.Chdir(t.TempDir())
	scenario := `model: system
states: [{name: x, start: 1, rate: -x}]
time: {end: 1}
verify: {claims: [{name: low, always: x <= 2}, {name: high, always: x >= 0.5}]}
`
	require.NoError(t, os.WriteFile("s.yaml", []byte(scenario), 0o666))
	mustSucceed(t, "run", "s.yaml", "-o", "s.h5")
	verdicts, _, status := execute(t, "verify", "s.yaml", "--json")
	require.Equal(t, exitViolated, status)
	require.NoError(t, os.WriteFile("v.json", []byte(verdicts), 0o666))
	for flag, wants := range map[string][]string{
		"--verify-time=1m":  {"From saddleflow verify", "Violated claims</a>: high<", "not a proof"},
		"--verdicts=v.json": {"Read from v.json", "Violated claims</a>: high<", "high.yaml"},
		"--verify-time=0":   {"There are no verdicts"},
		"--verify-time=1ns": {"cut short after 0 claims", "There are no verdicts"},
	} {
		mustSucceed(t, "report", "s.h5", flag)
		for _, want := range wants {
			assert.Contains(t, textOfFile(t, "s.html"), want, flag)
		}
	}
}
