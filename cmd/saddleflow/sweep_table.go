package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saddleflow/saddleflow/internal/base/entries"
	"github.com/saddleflow/saddleflow/internal/base/text"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
	"github.com/saddleflow/saddleflow/sweep"
)

// tableFlags choose the table that sweep and merge print.
type tableFlags struct {
	format        string
	over, columns []string
	headings      []string
	best          bestFlags
	asked         bool // whether the sweep was to be run with best
}

func (f *tableFlags) add(cmd *cobra.Command) {
	f.best.add(cmd)
	cmd.Flags().StringArrayVar(&f.headings, "heading", nil, "in the table, write a column or a key's value as `name=text`; may be repeated")
	cmd.Flags().StringVar(&f.format, "format", "text", "print the table as `text`, csv or latex")
	cmd.Flags().StringSliceVar(&f.over, "over", nil, "pool the runs over these swept `keys` (default seed; '' for a line for each run)")
	cmd.Flags().StringSliceVar(&f.columns, "columns", nil, "show these `columns` of the summary (default: a few that tell how the runs ended)")
}

func tableWriter(format string) func(*sweep.Table, io.Writer) error {
	return map[string]func(*sweep.Table, io.Writer) error{
		"text": (*sweep.Table).WriteText, "csv": (*sweep.Table).WriteCSV, "latex": (*sweep.Table).WriteLaTeX,
	}[strings.ToLower(format)]
}

func (f *tableFlags) check(cmd *cobra.Command, asJSON bool) error {
	if tableWriter(f.format) == nil {
		return fmt.Errorf("--format is text, csv or latex, not %q", f.format)
	}
	if k := slices.IndexFunc(f.headings, func(h string) bool { return !strings.Contains(h, "=") }); k >= 0 {
		return fmt.Errorf("--heading needs name=text, not %q", f.headings[k])
	}
	if asJSON && cmd.Flags().Changed("format") {
		return usageError(cmd, errors.New("--json takes no --format"))
	}
	return nil
}

// measures returns the names of --columns. The flag has split P[1,2] at its comma.
func (f *tableFlags) measures() []string {
	if len(f.columns) == 0 {
		return f.columns
	}
	return entries.Split(strings.Join(f.columns, ","))
}

// table makes the table of the sweep in a file, and warns of what is doubtful in it.
func (f *tableFlags) table(cmd *cobra.Command, r *sweep.Result, path string) (*sweep.Table, error) {
	table, err := sweep.Group(r, f.over, f.measures())
	if err != nil {
		return nil, err
	}
	names := slices.Concat(table.Keys, table.Measures, []string{"runs", "status"})
	for _, line := range table.Lines {
		names = append(names, line.Values...)
	}
	table.Headings = make(map[string]string)
	for _, heading := range f.headings {
		name, words, _ := strings.Cut(heading, "=")
		if name = entries.Resolve(strings.TrimSpace(name), names); !slices.Contains(names, name) {
			return nil, fmt.Errorf("--heading: the table has no column or value %q%s", name, text.Hint(name, names))
		}
		table.Headings[name] = words
	}

	var header record.SweepHeader
	if file, err := record.OpenSweep(path); err == nil { // the output may have been discarded
		header = file.Header
		_ = file.Close() // it was only read
	}
	if err := f.best.recall(cmd, header.Extra); err != nil || len(f.best.keys) == 0 {
		return table, err
	}
	if shard, _ := sweep.ParseShard(header.Extra["shard"]); shard.Count > 1 {
		f.best.keys = nil // the best of a part would mislead; merge chooses
		return table, nil
	}
	if f.asked && header.Extra != nil && header.Extra[extraBest] != strings.Join(f.best.keys, ",") {
		warn(cmd, path+" was made with another --best or none, so give plot this one too")
	}
	warnings, err := table.KeepBest(r, f.best.by, f.best.keys...)
	warn(cmd, warnings...)
	return table, err
}

// print prints the table of the sweep in a file. It is an error if one of its runs has failed.
func (f *tableFlags) print(cmd *cobra.Command, r *sweep.Result, path string, asJSON bool) error {
	table, err := f.table(cmd, r, path)
	if err != nil {
		return fmt.Errorf("%w; the sweep is complete in %s", err, path)
	}
	shown := make([]bool, r.Len())
	for _, line := range table.Lines {
		for _, run := range line.Runs {
			shown[run] = true
		}
	}
	warn(cmd, recurring(r, "warnings", func(run int) bool { return shown[run] })...)
	if asJSON {
		err = printJSON(cmd, newSweepJSON(r, table, path))
	} else {
		err = tableWriter(f.format)(table, cmd.OutOrStdout())
	}
	if err != nil {
		return exitWith(exitFailed, err)
	}
	if !asJSON && strings.EqualFold(f.format, "text") {
		fmt.Fprintf(cmd.OutOrStdout(), "%d runs in %s\n", r.Len(), path)
	}
	if causes := recurring(r, "message", func(run int) bool { return r.Failed(run) && !shown[run] }); causes != nil {
		warn(cmd, "some values that were not kept failed:\n  "+strings.Join(causes, "\n  "))
	}
	if slices.ContainsFunc(table.Lines, func(l sweep.Line) bool { return slices.ContainsFunc(l.Runs, r.Failed) }) {
		causes := append([]string{""}, recurring(r, "message", func(run int) bool { return r.Failed(run) && shown[run] })...)
		return exitWith(exitFailed, fmt.Errorf("%d of %d runs failed%s", countFailed(r), r.Len(), strings.Join(causes, "\n  ")))
	}
	return nil
}

func countFailed(r *sweep.Result) (failed int) {
	for run := range r.Len() {
		if r.Failed(run) {
			failed++
		}
	}
	return failed
}

var numerals = regexp.MustCompile(`-?\b\d[\d.]*(e[-+]?\d+)?`)

// recurring returns the first few texts of a column that differ in more than their
// numbers, each with the first run that has it.
func recurring(r *sweep.Result, column string, wanted func(run int) bool) []string {
	const most = 5
	c := r.Column(column)
	if c == nil {
		return nil
	}
	var firsts []int
	counts, others := make(map[string]int), 0
	for run, text := range c.Text {
		if text == "" || !wanted(run) {
			continue
		}
		switch kind := numerals.ReplaceAllString(text, "0"); {
		case counts[kind] > 0:
			counts[kind]++
		case len(firsts) < most:
			counts[kind], firsts = 1, append(firsts, run)
		default:
			others++
		}
	}
	var lines []string
	for _, run := range firsts {
		line := r.Describe(run) + ": " + c.Text[run]
		if more := counts[numerals.ReplaceAllString(c.Text[run], "0")] - 1; more > 0 {
			line += fmt.Sprintf(" (and %d more like it)", more)
		}
		lines = append(lines, line)
	}
	if others > 0 {
		lines = append(lines, fmt.Sprintf("for %d more runs, see the summary's column %q", others, column))
	}
	return lines
}

// sweepJSON is a sweep as --json prints it.
type sweepJSON struct {
	Output  string                `json:"output"`
	Runs    int                   `json:"runs"`
	Failed  int                   `json:"failed"`
	Reused  int                   `json:"reused"`
	Keys    []string              `json:"keys"`
	Over    []string              `json:"over"`
	Table   []lineJSON            `json:"table"`
	Summary map[string]columnJSON `json:"summary"`
}

type lineJSON struct {
	Keys     map[string]cellJSON   `json:"keys"`
	Runs     int                   `json:"runs"`
	Statuses map[record.Status]int `json:"statuses"`
	Values   map[string]spreadJSON `json:"values"`
}

type spreadJSON struct {
	N      int             `json:"n"`
	Median scenario.Number `json:"median"`
	Min    scenario.Number `json:"min"`
	Max    scenario.Number `json:"max"`
}

// cellJSON is an entry of a column: a number or a string.
type cellJSON struct {
	column *record.Column
	run    int
}

func (c cellJSON) MarshalJSON() ([]byte, error) {
	if c.column.Text != nil {
		return json.Marshal(c.column.Text[c.run])
	}
	return scenario.Number(c.column.Values[c.run]).MarshalJSON()
}

type columnJSON record.Column

func (c columnJSON) MarshalJSON() ([]byte, error) {
	if c.Text != nil {
		return json.Marshal(c.Text)
	}
	numbers := make([]scenario.Number, len(c.Values))
	for k, v := range c.Values {
		numbers[k] = scenario.Number(v)
	}
	return json.Marshal(numbers)
}

func newSweepJSON(r *sweep.Result, t *sweep.Table, path string) sweepJSON {
	j := sweepJSON{
		Output: path, Runs: r.Len(), Failed: countFailed(r), Reused: r.Reused, Keys: r.Keys, Over: append([]string{}, t.Over...),
		Table: []lineJSON{}, Summary: make(map[string]columnJSON),
	}
	for _, c := range r.Columns {
		j.Summary[c.Name] = columnJSON(c)
	}
	for _, line := range t.Lines {
		l := lineJSON{make(map[string]cellJSON), len(line.Runs), line.Statuses, make(map[string]spreadJSON)}
		for k, key := range t.Keys {
			if c := r.Column(key); c != nil && (line.Values[k] != "-" || c.Text != nil && c.Text[line.Runs[0]] == "-") {
				l.Keys[key] = cellJSON{c, line.Runs[0]}
			}
		}
		for k, s := range line.Spreads {
			l.Values[t.Measures[k]] = spreadJSON{s.N, scenario.Number(s.Median), scenario.Number(s.Min), scenario.Number(s.Max)}
		}
		j.Table = append(j.Table, l)
	}
	return j
}
