package laplacian

import (
	"errors"
	"fmt"
	"html"
	"strings"
	"unicode"
)

// gml is the state of reading a file in Himsolt's "GML: A portable Graph File
// Format". Its strings span lines and have no escapes, so text/scanner does not fit.
type gml struct {
	declared
	rest     string
	line     int
	graphs   int
	directed bool
}

func parseGML(s string) (*declared, error) {
	g := gml{rest: s, line: 1}
	if err := g.list("", 0, nil); err != nil {
		return nil, fmt.Errorf("line %d: %w", g.line, err)
	}
	for k := range g.edges {
		g.edges[k].directed = g.directed
	}
	return &g.declared, nil
}

// next returns a bracket, a word, a string with its quotes, or "" at the end.
func (g *gml) next() string {
	take := func(n int) string {
		if n < 0 {
			n = len(g.rest)
		}
		token := g.rest[:n]
		g.rest, g.line = g.rest[n:], g.line+strings.Count(token, "\n")
		return token
	}
	for {
		take(strings.IndexFunc(g.rest, func(c rune) bool { return !unicode.IsSpace(c) }))
		switch {
		case g.rest == "":
			return ""
		case g.rest[0] == '#':
			take(strings.IndexByte(g.rest, '\n'))
		case g.rest[0] == '"':
			return take(strings.IndexByte(g.rest[1:], '"') + 2) // one that is not closed is a lone quote
		case g.rest[0] == '[' || g.rest[0] == ']':
			return take(1)
		default:
			return take(strings.IndexFunc(g.rest, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(`[]"`, c) }))
		}
	}
}

// list reads keys and values to the end of a list. Its kind is "graph", "node", "edge", or "" for any other.
func (g *gml) list(kind string, depth int, e *element) error {
	for {
		key := g.next()
		switch {
		case key == "" && depth == 0, key == "]" && depth > 0:
			return nil
		case key == "":
			return errors.New("the file ends within a list: it may be cut short")
		case strings.ContainsAny(key[:1], `[]"+-.0123456789`):
			return fmt.Errorf("%.60q stands where GML has a key", key)
		}
		switch value := g.next(); value {
		case "", "]", `"`:
			return fmt.Errorf("%.60q has no value, or its quote is not closed", key)
		case "[":
			if err := g.nested(kind, key, depth+1); err != nil {
				return err
			}
		default:
			g.set(kind, e, key, html.UnescapeString(strings.Trim(value, `"`)))
		}
	}
}

func (g *gml) nested(outer, key string, depth int) error {
	switch {
	case depth > maxDepth:
		return fmt.Errorf("the nesting is %w of %d", ErrLimit, maxDepth)
	case depth == 1 && key == "graph":
		if g.graphs++; g.graphs > 1 {
			return errors.New("a second graph starts here: keep one in a file")
		}
		return g.list(key, depth, nil)
	case outer == "graph" && (key == "node" || key == "edge"):
		e := element{line: g.line}
		if err := g.list(key, depth, &e); err != nil {
			return err
		}
		return g.add(key, e)
	}
	return g.list("", depth, nil)
}

func (g *gml) set(kind string, e *element, key, value string) {
	switch {
	case kind == "graph" && key == "directed":
		g.directed = value != "0"
	case e == nil:
	case key == "id":
		e.id = value
	case key == "source":
		e.from = value
	case key == "target":
		e.to = value
	case e.attribute(key) != nil:
		*e.attribute(key) = value
	}
}
