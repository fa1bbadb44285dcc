package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
)

// bench holds what the sections share.
type bench struct {
	ctx     context.Context
	scratch string
	command string // the built saddleflow, once a section has needed it
	panels  []panel
	rows    map[string]string // the lines printed, by their first cell
}

var sections = []struct {
	name string
	run  func(*bench) error
}{
	{"flows", (*bench).flows},
	{"equations", (*bench).equations},
	{"maps", (*bench).maps},
	{"data", (*bench).data},
	{"sweeps", (*bench).sweeps},
	{"verify", (*bench).verify},
	{"nonstiff", (*bench).nonStiff},
	{"stiff", (*bench).stiff},
	{"auto", (*bench).auto},
	{"step", (*bench).longStep},
	{"models", (*bench).models},
	{"expressions", (*bench).expressions},
	{"scaling", (*bench).scaling},
	{"large", (*bench).large},
	{"spectrum", (*bench).spectrum},
	{"recording", (*bench).recording},
	{"python", (*bench).client},
	{"cores", (*bench).cores},
}

func main() {
	log.SetFlags(0)
	figure := flag.String("figure", "", "write the work-precision figure to this PNG `file`")
	page := flag.String("update", "", "replace the measured rows in the tables of this `page`")
	flag.Parse()
	if err := run(*page, *figure, flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(page, figure string, chosen []string) error {
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("no section %q; there are %s", name, strings.Join(names, ", "))
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	scratch, err := os.MkdirTemp("", "saddleflow-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // nothing in it is of value

	b := &bench{ctx: ctx, scratch: scratch, rows: map[string]string{}}
	fmt.Println("| Work | Measured |\n|---|---|")
	for _, s := range sections {
		if len(chosen) > 0 && !slices.Contains(chosen, s.name) {
			continue
		}
		if err = s.run(b); err == nil && page != "" {
			err = b.refresh(page)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	if figure == "" {
		return nil
	}
	return drawPanels(figure, b.panels)
}

// row prints one line of the table.
func (b *bench) row(work, format string, args ...any) {
	line := fmt.Sprintf("| %s | %s |", work, fmt.Sprintf(format, args...))
	b.rows[work] = line
	fmt.Println(line)
}

// refresh replaces those rows of a page's tables that have been measured anew.
func (b *bench) refresh(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	lines := strings.Split(string(text), "\n")
	for i, line := range lines {
		work, _, _ := strings.Cut(strings.TrimPrefix(line, "| "), " |")
		lines[i] = cmp.Or(b.rows[work], line)
	}
	return os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o600)
}

// duration spells a time in seconds with three digits.
func duration(seconds float64) string {
	switch {
	case seconds < 0.9995e-6:
		return fmt.Sprintf("%.3g ns", seconds*1e9)
	case seconds < 0.9995e-3:
		return fmt.Sprintf("%.3g µs", seconds*1e6)
	case seconds < 0.9995:
		return fmt.Sprintf("%.3g ms", seconds*1e3)
	}
	return fmt.Sprintf("%.3g s", seconds)
}
