package scenario

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/internal/base/text"
	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/internal/spec/equations"
	"github.com/saddleflow/saddleflow/internal/spec/problem"
)

// namesFile reports whether the field `model` is the path of an algorithm.
func namesFile(f document.Field) bool {
	return !f.IsMap() && !f.IsList() && slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(f.Word(""))))
}

func parseAlgorithm(name string, data []byte) (*document.Document, error) {
	return document.Parse(name, data, ".", "an algorithm", "states: [{name: x, rate: -lap(x)}]")
}

// inlined returns the scenario with the text of its algorithm in place of that
// file's path, so that a run can be repeated from the scenario alone.
func (s *Scenario) inlined() (*Scenario, error) {
	f := s.doc.Root().Get("model")
	if _, own := s.ownKind(f); own || !namesFile(f) {
		return s, nil
	}
	data, err := text.ReadFile(f.File(), document.MaxBytes)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("there is no file %s; its path starts from the scenario's folder", f.File())
	}
	if f.Fail(err); err != nil {
		return nil, public(f.Err())
	}
	algorithm, err := parseAlgorithm(f.Word(""), data)
	if err != nil {
		return nil, public(err)
	}
	c := *s
	c.doc = c.doc.WithDocument(f, algorithm)
	if name := c.doc.Root().Get("model").Get("name"); !name.Set() {
		c.doc = c.doc.WithWord(name, strings.TrimSuffix(filepath.Base(f.File()), filepath.Ext(f.File())))
	}
	return &c, nil
}

// algorithmKind returns the entry of the equations in source.
func algorithmKind(source document.Field, name string, library bool) kind {
	var states []string
	for _, state := range source.Get("states").Items() {
		states = append(states, state.Get("name").Word(""))
	}
	return kind{
		name: cmp.Or(source.Get("name").Word(""), name), scope: scope{equations.Params(source), states}, refuses: problem.Refusals{OptionalCosts: true},
		compile: func(root document.Field, p *problem.Problem) *equations.System {
			return equations.ReadAlgorithm(source, equations.Task{
				Network: p.Network, Code: p.Code, Weights: p.Weights, Mixing: p.Mixing, Scenario: root, Library: library,
				Optimum: func(ctx context.Context) (*problem.Reference, error) { return p.Optimum(ctx, nil) },
			})
		},
	}
}

// libraryKind returns the entry of an algorithm of the library.
func libraryKind(f document.Field, name string) kind {
	source := equations.LibraryText(name)
	algorithm, err := parseAlgorithm("the library's "+name, source)
	if f.Fail(err); err != nil {
		return builtinKinds[0]
	}
	k := algorithmKind(f.Open(algorithm), name, true)
	k.text = string(source)
	return k
}

// linked returns the entry that runs a model over the scenario's links. For one
// that is written in Go, that is its twin in the library.
func (k kind) linked(root document.Field) kind {
	links := root.Get("links")
	switch {
	case !links.Set() || k.compile != nil || k.build == nil:
		return k
	case k.noLinks != "":
		links.Failf("%s", k.noLinks)
		return k
	}
	twin := libraryKind(root.Get("model"), k.name)
	twin.refuses = k.refuses
	for _, key := range k.params {
		if f := root.Get("params").Get(key); !slices.Contains(twin.params, key) && f.Boolean(false) {
			f.Failf("with links, %s runs as its equations, which do not have this form", k.name)
		}
	}
	if f := root.Get("data").Get("task"); k.svm && strings.EqualFold(f.Word(""), "svm") {
		f.Failf("with links, %s runs as its equations, which do not have this task; logistic suits every model", k.name)
	}
	root.Get("disturbance").Refuse("with links, "+k.name+" runs as its equations, which do not take this input", constraintsKey)
	return twin
}

// compileAlgorithm makes the model of an entry that is written as equations.
func (sim *Simulation) compileAlgorithm(p *problem.Problem) {
	if p.Blame(p.Network.Validate()); sim.root.Err() != nil {
		return
	}
	if sim.algorithm = sim.kind.compile(sim.root, p); sim.algorithm != nil {
		sim.Model = sim.algorithm.Instance(nil)
	}
}
