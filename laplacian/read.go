package laplacian

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/table"
	"github.com/saddleflow/saddleflow/internal/text"
)

// Format is a way to write a graph in a file.
type Format string

// The formats that [Read] knows.
const (
	// EdgeList has a line for each edge: two nodes, and perhaps a weight.
	EdgeList Format = "edges"
	// Adjacency is a square matrix. Row i, column j is the weight of the edge
	// from i to j, as in NetworkX and MATLAB.
	Adjacency Format = "adjacency"
	// MatrixMarket is the adjacency matrix in a .mtx file.
	MatrixMarket Format = "matrix-market"
)

// ReadSettings says what a file cannot, or does not clearly, say itself.
type ReadSettings struct {
	Format   Format // "" works it out from the contents
	Directed bool
	Header   *bool // whether the first line names columns; nil works it out
}

// ReadFile is [Read] for a named file.
func ReadFile(path string, settings *ReadSettings) (*Graph, error) {
	data, err := text.ReadFile(path, table.MaxBytes)
	if err != nil {
		return nil, err
	}
	g, err := parse(data, settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return g, nil
}

// Read reads a graph of up to 256 MiB, from text in any usual encoding or from a
// NumPy array, under the rules of [New]. In an edge list, nodes that are all
// integers are put in numeric order, and others in order of first appearance.
// Nil settings mean an undirected graph in any [Format].
func Read(r io.Reader, settings *ReadSettings) (*Graph, error) {
	data, err := text.ReadAll(r, table.MaxBytes)
	if err != nil {
		return nil, err
	}
	return parse(data, settings)
}

func parse(data []byte, settings *ReadSettings) (*Graph, error) {
	var set ReadSettings
	if settings != nil {
		set = *settings
	}
	if !slices.Contains([]Format{"", EdgeList, Adjacency, MatrixMarket}, set.Format) {
		return nil, fmt.Errorf("format must be %s, %s or %s, not %q", EdgeList, Adjacency, MatrixMarket, set.Format)
	}
	var records []table.Record
	var err error
	if table.IsNumPy(data) {
		records, err = arrayRecords(data)
	} else {
		var s string
		if s, err = text.Decode(data); err != nil {
			return nil, err
		}
		if set.Format == MatrixMarket || set.Format != EdgeList && marketBanner.MatchString(s) {
			return parseMarket(s, set.Directed)
		}
		records, err = table.Split(simplify(s))
	}
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, errors.New("the file has no edges")
	}
	for len(records) > 1 && isTitle(records[0], records[1]) {
		records = records[1:]
	}
	if set.Format == "" {
		if set.Format, err = detectFormat(records, set.Header); err != nil {
			return nil, err
		}
	}
	if set.Format == Adjacency {
		return parseAdjacency(records, set)
	}
	return parseEdges(records, set)
}

// isTitle reports whether r is a lone text that an empty line, or a space within
// it, tells from an edge that lacks a node.
func isTitle(r, next table.Record) bool {
	f := r.Filled()
	return len(f) == 1 && !table.IsNumber(f[0]) && (next.Line > r.Line+1 || strings.Contains(f[0], " "))
}

// arrayRecords presents the rows of a .npy file as lines of text.
func arrayRecords(data []byte) ([]table.Record, error) {
	t, err := table.Parse(data, table.Options{})
	if err != nil {
		return nil, err
	}
	records := make([]table.Record, t.Rows())
	for c := range t.Names() {
		column, err := t.Floats(c)
		if err != nil {
			return nil, err
		}
		for i, v := range column {
			records[i] = table.Record{Line: i + 1, Fields: append(records[i].Fields, strconv.FormatFloat(v, 'g', -1, 64))}
		}
	}
	return records, nil
}

// sourced is a list of edges that knows the line that each came from.
type sourced struct {
	edges []Edge
	lines []int
}

func (s *sourced) add(line int, e Edge) { s.edges, s.lines = append(s.edges, e), append(s.lines, line) }

func (s *sourced) build(nodes int, directed bool, labels []string) (*Graph, error) {
	g, err := build(nodes, directed, s.edges, labels)
	if bad, ok := errors.AsType[*EdgeError](err); ok {
		hint := ""
		if w := s.edges[bad.Index].Weight; w > 0 && !directed {
			hint = "; set directed: true if the two directions differ"
		}
		return nil, fmt.Errorf("line %d: %w%s", s.lines[bad.Index], err, hint)
	}
	return g, err
}

// buildSymmetric returns the graph of a whole matrix, which for an undirected graph must be symmetric.
func (s *sourced) buildSymmetric(nodes int, directed bool, labels []string) (*Graph, error) {
	g, err := s.build(nodes, true, labels)
	if err != nil || directed {
		return g, err
	}
	for k, e := range s.edges {
		if e.From == e.To || e.Weight == 0 {
			continue
		}
		back := 0.0
		if r := g.find(int32(e.To), int32(e.From)); r >= 0 {
			back = g.weights[r]
		}
		if e.Weight-back > 1e-12*e.Weight {
			return nil, fmt.Errorf("line %d: the matrix is not symmetric: the %s has weight %g, and its reverse %g; "+
				"set directed: true if that is meant", s.lines[k], g.edgeName(e.From, e.To), e.Weight, back)
		}
	}
	return build(nodes, false, slices.DeleteFunc(s.edges, func(e Edge) bool { return e.From > e.To }), labels)
}
