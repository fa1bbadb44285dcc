// Bench measures saddleflow beside its peers, in one run, and prints the table
// of docs/performance.md. Run it from the root of the repository, on an idle
// machine:
//
//	go run ./bench [-figure FILE.png] [SECTION...]
//
// It needs g++, and Debian's libboost-dev, libsundials-dev and python3-scipy or
// their like.
package main

import (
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
}

var sections = []struct {
	name string
	run  func(*bench) error
}{
	{"nonstiff", (*bench).nonStiff},
	{"stiff", (*bench).stiff},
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
	flag.Parse()
	if err := run(*figure, flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(figure string, chosen []string) error {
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

	b := &bench{ctx: ctx, scratch: scratch}
	fmt.Println("| Work | Measured | Target | |\n|---|---|---|---|")
	for _, s := range sections {
		if len(chosen) == 0 || slices.Contains(chosen, s.name) {
			if err := s.run(b); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	if figure == "" {
		return nil
	}
	return drawPanels(figure, b.panels)
}

// row prints one line of the table. A figure without a target has no verdict.
func row(work, measured, target string, met bool) {
	verdict := "**missed**"
	switch {
	case target == "":
		verdict = ""
	case met:
		verdict = "met"
	}
	fmt.Printf("| %s | %s | %s | %s |\n", work, measured, target, verdict)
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
