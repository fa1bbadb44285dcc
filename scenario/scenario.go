package scenario

import (
	"errors"
	"io/fs"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/saddleflow/saddleflow/internal/text"
	"github.com/saddleflow/saddleflow/record"
)

// Scenario is a scenario file that has been read but not yet checked. It never
// changes, and is safe for concurrent use.
type Scenario struct {
	file, path, dir string
	source          string
	root            *value
	overridden      bool
}

// Load reads a scenario file, or the built-in scenario "example:NAME", and
// applies overrides as [Scenario.With] does.
func Load(path string, overrides ...string) (*Scenario, error) {
	at := place{file: path}
	if name, ok := strings.CutPrefix(path, examplePrefix); ok {
		source, err := exampleText(name)
		if err != nil {
			return nil, at.error("", err)
		}
		return Parse(path, source, ".", overrides...)
	}
	data, err := text.ReadFile(path, maxBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, at.error("", missingFile(path))
	} else if err != nil {
		return nil, at.error("", err)
	}
	s, err := Parse(path, data, filepath.Dir(path), overrides...)
	if err != nil {
		return nil, err
	}
	s.path = filepath.Join(s.dir, filepath.Base(path))
	return s, nil
}

// Parse is [Load] for a scenario in memory. Errors call it name, and the paths
// in it start from dir.
func Parse(name string, data []byte, dir string, overrides ...string) (*Scenario, error) {
	at := place{file: name}
	if len(data) > maxBytes {
		return nil, at.error("", text.ErrTooLarge)
	}
	source, err := text.Decode(data)
	if err != nil {
		return nil, at.error("", err)
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return nil, at.error("", err)
	}
	root, err := decodeYAML(name, source)
	if err != nil {
		return nil, err
	}
	if root == nil || root.kind == null {
		return nil, at.error("", errors.New("not a scenario: the file is empty"))
	}
	if root.kind != mapping {
		return nil, at.error("", errors.New(`not a scenario: it needs lines of "key: value", such as "model: adpdd"`))
	}
	return (&Scenario{file: name, dir: dir, source: source, root: root}).With(overrides...)
}

// With returns the scenario with overrides of the form "key.path=value"
// applied in order. A path picks an item of a list by its number, from 1, or by
// its name. An empty value removes the key.
func (s *Scenario) With(overrides ...string) (*Scenario, error) {
	c := *s
	for _, assignment := range overrides {
		var err error
		if c.root, err = override(c.root, assignment); err != nil {
			return nil, err
		}
		c.overridden = true
	}
	return &c, nil
}

// Text returns the scenario as YAML. Once a value has been overridden the text
// is written anew, and keeps only the comment at its top.
func (s *Scenario) Text() string {
	if !s.overridden {
		return s.source
	}
	var b strings.Builder
	for line := range strings.Lines(s.source) {
		if !strings.HasPrefix(line, "#") {
			break
		}
		b.WriteString(line)
	}
	s.root.write(&b, "")
	return b.String()
}

// Name returns the name of the file without its folder and extension, or that
// of the built-in scenario.
func (s *Scenario) Name() string {
	base := filepath.Base(strings.TrimPrefix(s.file, examplePrefix))
	return strings.TrimSuffix(base, filepath.Ext(base))
}

// Path returns the absolute path of the scenario's file, or "" if it has none.
func (s *Scenario) Path() string { return s.path }

// Dir returns the absolute path of the folder from which its paths start.
func (s *Scenario) Dir() string { return s.dir }

// files returns the fields that name other files.
func (s *Scenario) files() []field {
	var files []field
	root := newRoot(s.root, s.file)
	for _, key := range [...]string{"graph", "data"} {
		if f := root.get(key).get("file"); f.word("") != "" {
			files = append(files, f)
		}
	}
	return files
}

// locate returns the path of the file that f names.
func (s *Scenario) locate(f field) string {
	path := filepath.FromSlash(f.word(""))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(s.dir, path)
}

// Inputs returns the graph and data files that the scenario names, with their hashes.
func (s *Scenario) Inputs() ([]record.Input, error) {
	var inputs []record.Input
	for _, f := range s.files() {
		in, err := record.HashInput(s.dir, f.word(""))
		if err != nil {
			return nil, f.at.error(f.path, err)
		}
		inputs = append(inputs, in)
	}
	return inputs, nil
}

// Portable returns the scenario with its paths made absolute, so that its text
// can be saved in another folder.
func (s *Scenario) Portable() *Scenario {
	c := *s
	for _, f := range s.files() {
		path := &value{place: f.at, kind: scalar, text: filepath.ToSlash(s.locate(f))}
		if root, err := c.root.with(splitKey(f.path), path); err == nil {
			c.root, c.overridden = root, true
		}
	}
	return &c
}

// Axis is one key of a scenario's sweep.
type Axis struct {
	Key string
	// Values are as an override spells them.
	Values []string
}

// Sweep returns the grid of the scenario's sweep, in the order of the file.
func (s *Scenario) Sweep() ([]Axis, error) {
	root := newRoot(s.root, s.file)
	var axes []Axis
	for _, e := range root.get("sweep").entries() {
		if !e.isList() || len(e.value.items) == 0 {
			e.failf("a list of values is needed")
			break
		}
		axis := Axis{Key: e.key}
		for _, item := range e.value.items {
			axis.Values = append(axis.Values, item.inline())
		}
		axes = append(axes, axis)
	}
	if root.err() != nil {
		return nil, root.err()
	}
	return axes, nil
}

// Version returns the version of saddleflow, as run files record it.
func Version() string {
	const module = "github.com/saddleflow/saddleflow"
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
