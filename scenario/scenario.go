package scenario

import (
	"errors"
	"io/fs"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/base/text"
	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/record"
)

// Scenario is a scenario file that has been read but not yet checked. It never
// changes, and is safe for concurrent use.
type Scenario struct {
	doc    *document.Document
	path   string
	own    Models
	marked []string // the names that its text gives to models written in Go

	removed scope    // of the models that overrides have taken out of the text
	swept   []string // the parameters of the swept models, if it is a run of a sweep
}

// Load reads a scenario file, or the built-in scenario "example:NAME", and
// applies overrides as [Scenario.With] does.
func Load(path string, overrides ...string) (*Scenario, error) {
	if name, ok := strings.CutPrefix(path, examplePrefix); ok {
		source, err := exampleText(name)
		if err != nil {
			return nil, errorIn(path, err)
		}
		return Parse(path, source, ".", overrides...)
	}
	data, err := text.ReadFile(path, document.MaxBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errorIn(path, missingFile(path))
	} else if err != nil {
		return nil, errorIn(path, err)
	}
	s, err := Parse(path, data, filepath.Dir(path), overrides...)
	if err != nil {
		return nil, err
	}
	s.path = filepath.Join(s.doc.Dir(), filepath.Base(path))
	return s, nil
}

// Parse is [Load] for a scenario in memory. Errors call it name, and the paths
// in it start from dir.
func Parse(name string, data []byte, dir string, overrides ...string) (*Scenario, error) {
	if err := checkUnaltered(data); err != nil {
		return nil, errorIn(name, err)
	}
	doc, err := document.Parse(name, data, dir, "a scenario", "model: adpdd")
	if err != nil {
		return nil, public(err)
	}
	return (&Scenario{doc: doc, marked: markedOwn(doc.Text())}).With(overrides...)
}

// With returns the scenario with overrides of the form "key.path=value"
// applied in order. A path picks an item of a list by its number, from 1, or by
// its name. An empty value removes the key.
func (s *Scenario) With(overrides ...string) (*Scenario, error) {
	doc, err := s.doc.With(overrides...)
	if err != nil {
		return nil, public(err)
	}
	c := *s
	c.doc, c.removed = doc, s.removed.union(s.removedBy(overrides))
	return &c, nil
}

// Text returns the scenario as YAML. Once a value has been overridden the text
// is written anew, and keeps only the comment at its top.
func (s *Scenario) Text() string { return s.markOwn(s.doc.Text()) }

// Name returns the name of the file without its folder and extension, or that
// of the built-in scenario.
func (s *Scenario) Name() string {
	base := filepath.Base(strings.TrimPrefix(s.doc.Name(), examplePrefix))
	return strings.TrimSuffix(base, filepath.Ext(base))
}

// Path returns the absolute path of the scenario's file, or "" if it has none.
func (s *Scenario) Path() string { return s.path }

// Dir returns the absolute path of the folder from which its paths start.
func (s *Scenario) Dir() string { return s.doc.Dir() }

// files returns the fields that name other files.
func (s *Scenario) files() []document.Field {
	var files []document.Field
	root := s.doc.Root()
	for _, key := range [...]string{"graph", "data"} {
		// Only these need no extension.
		if f := root.Get(key).Get("file"); f.Word("") != "" && !root.Get(key).InFile() {
			files = append(files, f)
		}
	}
	if f := root.Get("model"); namesFile(f) {
		files = append(files, f)
	}
	for _, e := range root.Entries() {
		if e.Key != "sweep" {
			files = append(files, e.Files()...)
		}
	}
	return files
}

// Inputs returns the files that the scenario names, with their hashes.
func (s *Scenario) Inputs() ([]record.Input, error) {
	var inputs []record.Input
	for _, f := range s.files() {
		in, err := record.HashInput(s.doc.Dir(), f.Word(""))
		if f.Fail(err); err != nil {
			return nil, public(f.Err())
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
		c.doc = c.doc.WithWord(f, filepath.ToSlash(f.File()))
	}
	if swept := s.doc.Root().Get("sweep").Get("model").Items(); slices.ContainsFunc(swept, namesFile) {
		values := make([]string, len(swept))
		for k, f := range swept {
			if values[k] = f.Inline(); namesFile(f) {
				values[k] = strconv.Quote(filepath.ToSlash(f.File()))
			}
		}
		if doc, err := c.doc.With("sweep.model=[" + strings.Join(values, ", ") + "]"); err == nil {
			c.doc = doc
		}
	}
	return &c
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
