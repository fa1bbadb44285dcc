package laplacian

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/format/table"
)

func isEntry(s string) bool { return table.IsNumber(s) || table.IsBoolean(s) }

// matrixLayout takes off the row of node names, if there is one, and says whether each row starts with its name.
func matrixLayout(records []table.Record, stated *bool) (labels []string, rows []table.Record, named bool) {
	first := records[0].Filled()
	isHeader := len(first) > 0 && first[0] == "" || !slices.ContainsFunc(first, isEntry) ||
		len(records) == len(first)+1 && len(first) > 3 || rowNodes(records) != nil
	if stated != nil {
		isHeader = *stated
	}
	if rows = records; isHeader && len(records) > 1 {
		labels, rows = first, records[1:]
		if len(labels) == len(rows)+1 {
			labels = labels[1:] // the corner
		}
	}
	return labels, rows, len(rows[0].Filled()) == len(rows)+1 && (labels != nil || !isEntry(rows[0].Fields[0]))
}

// rowNodes returns the column that has the name of each row, if the first line has the
// names of the others, in any order, and they go on with numbers. Otherwise it returns nil.
func rowNodes(records []table.Record) []int {
	names, rows := records[0].Filled(), records[1:]
	n := len(rows)
	if n < 2 || len(names) != n && len(names) != n+1 || len(rows[0].Fields) <= n {
		return nil
	}
	if !isEntry(rows[0].Fields[1]) || n == 2 && table.IsNumber(names[0]) {
		return nil
	}
	if len(names) == n+1 && isEntry(names[0]) {
		return nil // the first row of any symmetric matrix is its first column
	}
	return matchNames(names[len(names)-n:], rows)
}

// matchNames returns which of the names each row starts with, or nil unless they pair off.
func matchNames(names []string, rows []table.Record) []int {
	for _, form := range []func(string) string{strings.TrimSpace, strings.ToLower} {
		unused := make(map[string][]int, len(names))
		for c, name := range names {
			unused[form(name)] = append(unused[form(name)], c)
		}
		var nodes []int
		for _, r := range rows {
			if name := form(r.Fields[0]); len(unused[name]) > 0 {
				nodes, unused[name] = append(nodes, unused[name][0]), unused[name][1:]
			}
		}
		if len(nodes) == len(rows) {
			return nodes
		}
	}
	return nil
}

// detectFormat tells a matrix from an edge list. Without a header, only a file of two or three columns can be both.
func (r *reader) detectFormat(records []table.Record) (Format, error) {
	if (r.Header == nil || *r.Header) && rowNodes(records) != nil {
		return Adjacency, nil
	}
	for k, line := range records[:min(len(records), 20)] {
		names, rows := line.Filled(), len(records)-k-1
		ends, _ := findEnds(names)
		weighted := k == 0 && findName(names, weightName) >= 0
		square := rows == len(names) && !slices.ContainsFunc(names, isNumbering)
		if ends.Usual || weighted || !square && namesEnds(line, records[k+1:]) || k == 0 && len(names) == 4 && rows > 3 && startsWithCorner(records) {
			return EdgeList, nil
		}
	}
	_, commented := r.commentHeader(len(records[0].Filled()))
	if konect, _ := r.konect(); konect != "" || commented && len(records) != len(records[0].Filled()) {
		return EdgeList, nil
	}
	return formatByShape(records, r.Header)
}

func formatByShape(records []table.Record, header *bool) (Format, error) {
	labels, rows, named := matrixLayout(records, header)
	n := len(rows)
	// The edges "a b" and "b c" also begin like a matrix with names.
	headed := named && len(labels) > 0 && strings.EqualFold(rows[0].Fields[0], labels[0]) &&
		len(rows[0].Fields) > 1 && table.IsNumber(rows[0].Fields[1])
	if headed || len(rows[0].Filled()) > 3 && len(rows[n-1].Filled()) > 3 {
		return Adjacency, nil
	}
	if n < 2 || n > 3 || slices.ContainsFunc(rows, func(r table.Record) bool { return len(r.Filled()) != n }) {
		return EdgeList, nil
	}
	hollow, symmetric, binary, fractions := true, true, true, false
	for i, r := range rows {
		for j, f := range r.Filled() {
			if table.IsBoolean(rows[0].Fields[0]) && table.IsBoolean(f) {
				return Adjacency, nil
			} else if !table.IsNumber(f) {
				return EdgeList, nil
			}
			v, _ := strconv.ParseFloat(strings.Replace(f, ",", ".", 1), 64)
			hollow = hollow && (i != j || v == 0)
			symmetric = symmetric && f == rows[j].Fields[i]
			fractions = fractions || j < 2 && v != math.Trunc(v) && v < 1
			binary = binary && (v == 0 || v == 1)
		}
	}
	switch {
	case hollow && (n == 3 || binary), fractions: // as a list, it would have an edge of weight 0, mean the same, or have a node 0.5
		return Adjacency, nil
	case hollow || n == 3 && (symmetric || binary):
		return "", fmt.Errorf("line %d: these %d lines may be edges or the rows of a matrix: set format: %s or format: %s",
			rows[0].Line, n, EdgeList, Adjacency)
	}
	return EdgeList, nil
}

func (r *reader) parseAdjacency(records []table.Record) (*Graph, error) {
	labels, rows, named := matrixLayout(records, r.Header)
	n, skip := len(rows), 0
	if labels != nil && len(labels) != n {
		return nil, fmt.Errorf("line %d names %d columns, but the adjacency matrix has %d rows", records[0].Line, len(labels), n)
	}
	if named {
		skip = 1
	}
	var nodes []int // of the rows, if both they and the columns have names
	if named && labels != nil {
		if nodes = matchNames(labels, rows); nodes == nil {
			return nil, unmatchedRow(labels, rows)
		}
	}
	labels = slices.Clone(labels)
	notation := table.NotationOf(rows)
	var list sourced
	for i, row := range rows {
		if len(row.Fields) < n+skip || len(row.Filled()) > n+skip {
			return nil, fmt.Errorf("line %d has %d values, but an adjacency matrix of %d rows needs %[3]d, and an edge 2 or 3",
				row.Line, len(row.Filled())-skip, n)
		}
		if nodes != nil {
			i = nodes[i]
		} else if named {
			labels = append(labels, row.Fields[0])
		}
		for j, f := range row.Fields[skip:][:n] {
			w, err := notation.Value(f)
			if err != nil {
				return nil, fmt.Errorf("line %d, column %d: %w", row.Line, skip+j+1, err)
			}
			if w != 0 {
				list.add(row.Line, Edge{i, j, w})
			}
		}
	}
	return r.buildSymmetric(&list, n, labels)
}

// unmatchedRow names the first row that is left without a column.
func unmatchedRow(labels []string, rows []table.Record) error {
	k := sort.Search(len(rows), func(k int) bool { return matchNames(labels, rows[:k+1]) == nil })
	return fmt.Errorf("line %d: the row %.60q matches no column of the adjacency matrix, or comes twice; "+
		"set format: edges if this is a list of edges", rows[k].Line, rows[k].Fields[0])
}

func (r *reader) parseMarket(s string) (*Graph, error) {
	m, err := table.OpenMarket(s)
	if err != nil {
		return nil, err
	}
	if m.Rows != m.Columns {
		return nil, fmt.Errorf("line %d: %d by %d is not the size of a square matrix", m.Line, m.Rows, m.Columns)
	}
	if err := checkSize(m.Rows, 0); err != nil {
		return nil, fmt.Errorf("line %d: %w", m.Line, err)
	}
	var list sourced
	if err := m.Entries(func(line, row, column int, w float64) { list.add(line, Edge{row, column, w}) }); err != nil {
		return nil, err
	}
	return r.buildSymmetric(&list, m.Rows, nil)
}
