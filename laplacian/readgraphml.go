package laplacian

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// maxDepth bounds the nesting of GraphML and GML.
const maxDepth = 100

// graphML is the state of reading a GraphML file.
type graphML struct {
	declared
	keys     map[string]string   // the names of attributes, by their ids
	defaults map[string]*element // of a node and of an edge
	graphs   int
	directed bool

	path    []string // the open XML elements
	current element
	key     struct{ name, of string } // the last one declared, or the one whose data is open
	content strings.Builder
}

func parseGraphML(s string) (*declared, error) {
	decoder := xml.NewDecoder(strings.NewReader(s))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	g := graphML{keys: map[string]string{}, defaults: map[string]*element{"node": {}, "edge": {}}}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return &g.declared, nil
		} else if err != nil {
			return nil, fmt.Errorf("not GraphML: %w", err)
		}
		line, _ := decoder.InputPos()
		switch token := token.(type) {
		case xml.StartElement:
			err = g.open(token, line)
		case xml.CharData:
			g.content.Write(token)
		case xml.EndElement:
			err = g.close()
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// inside reports whether the open elements are these, within the root. Drawing
// programs put elements of any name into data.
func (g *graphML) inside(path ...string) bool { return slices.Equal(g.path[1:], path) }

func (g *graphML) open(e xml.StartElement, line int) error {
	attribute := func(name string) string {
		for _, a := range e.Attr {
			if a.Name.Local == name {
				return a.Value
			}
		}
		return ""
	}
	g.content.Reset()
	switch g.path = append(g.path, e.Name.Local); {
	case len(g.path) > maxDepth:
		return fmt.Errorf("the nesting is %w of %d", ErrLimit, maxDepth)
	case g.inside("key"):
		g.key.name, g.key.of = cmp.Or(attribute("attr.name"), attribute("id")), cmp.Or(attribute("for"), "all")
		g.keys[attribute("id")] = g.key.name
	case g.inside("graph"):
		if g.graphs++; g.graphs > 1 {
			return errors.New("a second graph starts here: keep one in a file")
		}
		g.directed = attribute("edgedefault") == "directed"
	case g.inside("graph", "node"):
		g.current = *g.defaults["node"]
		g.current.line, g.current.id = line, attribute("id")
	case g.inside("graph", "edge"):
		g.current = *g.defaults["edge"]
		g.current.line, g.current.from, g.current.to = line, attribute("source"), attribute("target")
		g.current.weight = cmp.Or(attribute("weight"), g.current.weight)
		own := attribute("directed")
		g.current.directed = own == "true" || own == "1" || own == "" && g.directed
	case g.inside("graph", "node", "data"), g.inside("graph", "edge", "data"):
		g.key.name = cmp.Or(g.keys[attribute("key")], attribute("key"))
	case g.inside("graph", "node", "graph"), g.inside("graph", "edge", "graph"), g.inside("graph", "hyperedge"):
		return errors.New("nested graphs and hyperedges are not read: save a plain graph")
	}
	return nil
}

func (g *graphML) close() (err error) {
	set := func(e *element) {
		if to := e.attribute(g.key.name); to != nil {
			*to = strings.TrimSpace(g.content.String())
		}
	}
	switch {
	case g.inside("key", "default"):
		for kind, e := range g.defaults {
			if g.key.of == kind || g.key.of == "all" {
				set(e)
			}
		}
	case g.inside("graph", "node", "data"), g.inside("graph", "edge", "data"):
		set(&g.current)
	case g.inside("graph", "node"), g.inside("graph", "edge"):
		err = g.add(g.path[2], g.current)
	}
	g.path = g.path[:len(g.path)-1]
	return err
}
