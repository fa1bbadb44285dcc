package sweep

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/base/parallel"
	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

// maxRuns bounds a grid, whose summary is held in memory.
const maxRuns = 1_000_000

// A grid is every combination of some values, the last key varying fastest.
type grid struct {
	base *scenario.Scenario // without its sweep
	axes []scenario.Axis
}

func newGrid(s *scenario.Scenario) (*grid, error) {
	axes, err := s.Sweep()
	if err != nil {
		return nil, err
	}
	if len(axes) == 0 {
		return nil, fmt.Errorf("%s has no sweep: add a line such as `sweep: {seed: [1, 2, 3]}`, or --set 'sweep.seed=[1, 2, 3]'", s.Name())
	}
	runs := 1.0
	for k, a := range axes {
		if err := checkKey(a.Key, axes[:k]); err != nil {
			return nil, fmt.Errorf("%s: the swept key %q %w", s.Name(), a.Key, err)
		}
		runs *= float64(len(a.Values))
	}
	if runs > maxRuns {
		return nil, fmt.Errorf("%s: the sweep has %.4g runs, and the limit is %d", s.Name(), runs, maxRuns)
	}
	base, err := s.SweepBase()
	return &grid{base: base, axes: axes}, err
}

func checkKey(key string, earlier []scenario.Axis) error {
	if record.CheckName(key) != nil || strings.Contains(key, "=") {
		return errors.New("is not a path such as params.gain")
	}
	if within(key, "sweep") || slices.Contains(reserved, key) {
		return errors.New("is not one that can be swept")
	}
	for _, a := range earlier {
		if within(a.Key, key) {
			return fmt.Errorf("would undo %q, which has to come after it", a.Key)
		}
	}
	return nil
}

// within reports whether a key is the given path, or lies beneath it.
func within(key, path string) bool {
	rest, ok := strings.CutPrefix(key, path)
	return ok && (rest == "" || rest[0] == '.' || rest[0] == '[')
}

func (g *grid) runs() int {
	n := 1
	for _, a := range g.axes {
		n *= len(a.Values)
	}
	return n
}

func (g *grid) keys() []string {
	keys := make([]string, len(g.axes))
	for k, a := range g.axes {
		keys[k] = a.Key
	}
	return keys
}

// position returns which of its values an axis has in a run.
func (g *grid) position(run, axis int) int {
	for _, a := range g.axes[axis+1:] {
		run /= len(a.Values)
	}
	return run % len(g.axes[axis].Values)
}

func (g *grid) point(run int) (*scenario.Scenario, error) {
	overrides := make([]string, len(g.axes))
	for k, a := range g.axes {
		overrides[k] = a.Key + "=" + a.Values[g.position(run, k)]
	}
	return g.base.With(overrides...)
}

// try builds a run, to see whether it is valid.
func (g *grid) try(ctx context.Context, run int) error {
	s, err := g.point(run)
	if err == nil {
		_, err = parallel.Await(ctx, s.Build)
	}
	return err
}

// fingerprint hashes the scenario's values, without its comments and layout.
func (g *grid) fingerprint() string {
	text := g.base.Text()
	for strings.HasPrefix(text, "#") {
		_, text, _ = strings.Cut(text, "\n")
	}
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q%q", text, g.axes)))
}

// keyColumn returns the values of an axis in the runs of a shard: numbers if all
// of the axis is numbers, and else text.
func (g *grid) keyColumn(axis int, shard Shard) record.Column {
	a := g.axes[axis]
	texts, numbers, numeric := make([]string, len(a.Values)), make([]float64, len(a.Values)), true
	for k, v := range a.Values {
		if texts[k] = v; strings.HasPrefix(v, `"`) {
			texts[k], _ = strconv.Unquote(v) // Axis quotes as Go does
		}
		if numeric {
			numbers[k], numeric = constant(texts[k])
		}
	}
	if axis == g.modelAxis() {
		texts, numeric = modelNames(texts), false
	}
	c := record.Column{Name: a.Key, Text: []string{}}
	if numeric && !strings.HasSuffix(a.Key, ".file") {
		c.Text = nil
	}
	for row := range shard.size(g.runs()) {
		if k := g.position(shard.run(row), axis); c.Text != nil {
			c.Text = append(c.Text, texts[k])
		} else {
			c.Values = append(c.Values, numbers[k])
		}
	}
	return c
}

// constant returns the value of a number or of an expression such as 2*pi.
func constant(text string) (float64, bool) {
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return float64(n), n <= 1<<53 // a larger seed would lose its last digits
	}
	switch strings.ToLower(text) {
	case ".inf", "+.inf":
		return math.Inf(1), true
	case "-.inf":
		return math.Inf(-1), true
	}
	g := graph.New()
	node, err := lang.ParseNumber(g, text, nil)
	if err != nil {
		return 0, false
	}
	v, ok := machine.Number(g, node)
	return v, ok && !math.IsNaN(v)
}

// inputs returns the files that any of the runs reads.
func (g *grid) inputs() []record.Input {
	sections := []string{"graph", "data", "tables", "model"}
	for _, a := range g.axes {
		if section, _, _ := strings.Cut(a.Key, "."); namesFiles(a) && !slices.Contains(sections, section) {
			sections = append(sections, section)
		}
	}
	var inputs []record.Input
	for _, own := range sections {
		files := grid{base: g.base, axes: slices.DeleteFunc(slices.Clone(g.axes), func(a scenario.Axis) bool {
			return !namesFiles(a) || !within(a.Key, own)
		})}
		var others []string
		for _, other := range sections {
			if other != own {
				others = append(others, other+"=")
			}
		}
		for run := range files.runs() {
			// What goes wrong here goes wrong in the runs too, which report it.
			s, err := files.point(run)
			if err == nil {
				s, err = s.With(others...)
			}
			if err == nil {
				found, _ := s.Inputs()
				inputs = append(inputs, found...)
			}
		}
	}
	// Any list can be in a file.
	for _, a := range g.axes {
		for _, v := range a.Values {
			if !strings.Contains(v, "file:") && !strings.HasSuffix(a.Key, ".file") {
				continue
			}
			if s, err := g.base.With(a.Key + "=" + v); err == nil {
				found, _ := s.Inputs()
				inputs = append(inputs, found...)
			}
		}
	}
	slices.SortFunc(inputs, func(a, b record.Input) int { return strings.Compare(a.Path, b.Path) })
	return slices.Compact(inputs)
}

// namesFiles reports whether the values of an axis may bring files of their own.
func namesFiles(a scenario.Axis) bool {
	return a.Key == "model" || strings.HasSuffix(a.Key, ".file") || slices.ContainsFunc(a.Values, func(v string) bool { return strings.Contains(v, "file:") })
}
