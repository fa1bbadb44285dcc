package laplacian

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/table"
)

var (
	trailingComment = regexp.MustCompile(`[ \t]+#( .*|[^\d].*)?$`)
	attributes      = regexp.MustCompile(`\{(['"].*)?\}\s*$`)
	weightAttribute = regexp.MustCompile(`['"]weight['"]\s*:\s*(?:\w+\.\w+\()?['"]?([^,})'"]*)`)
)

// simplify drops comments at the ends of lines, and replaces each of NetworkX's
// attribute dictionaries by its weight.
func simplify(s string) string {
	if !strings.ContainsAny(s, "{#") {
		return s
	}
	var b strings.Builder
	for line := range strings.SplitSeq(s, "\n") {
		if strings.Contains(line, "#") && !attributes.MatchString(line) {
			line = trailingComment.ReplaceAllString(line, "")
		}
		if strings.Contains(line, "{") {
			line = attributes.ReplaceAllStringFunc(line, func(dict string) string {
				if m := weightAttribute.FindStringSubmatch(dict); m != nil {
					return m[1]
				}
				return "1"
			})
		}
		b.WriteString(line)
		b.WriteByte('\n')
	}
	return b.String()
}

// edgeColumns says which field of a line is which.
type edgeColumns struct{ from, to, weight, width int }

// namedColumns finds the columns in a header with the usual names.
func namedColumns(header []string) (cols edgeColumns, ok bool) {
	find := func(names ...string) int {
		return slices.IndexFunc(header, func(h string) bool {
			return slices.Contains(names, strings.NewReplacer(" ", "", "_", "").Replace(strings.ToLower(h)))
		})
	}
	cols = edgeColumns{
		from:   find("source", "from", "src", "node1", "fromnode", "endnodes1", "sender"),
		to:     find("target", "to", "dst", "node2", "tonode", "endnodes2", "receiver", "destination"),
		weight: find("weight", "weights", "w", "value"),
		width:  len(header),
	}
	return cols, cols.from >= 0 && cols.to >= 0
}

// edgeHeader takes off the title and the header, and says where the columns are.
func edgeHeader(records []table.Record, stated *bool) (edgeColumns, []table.Record, error) {
	positional := edgeColumns{0, 1, 2, 3}
	if stated != nil && !*stated {
		return positional, records, nil
	}
	for h, r := range records[:min(len(records)-1, 20)] {
		cols, ok := namedColumns(r.Filled())
		if !ok {
			if len(r.Fields) > 1 && table.IsNumber(r.Fields[0]) {
				break
			}
			continue
		}
		if h > 0 && len(records[h-1].Filled()) == cols.width && !slices.Contains(records[h-1].Filled(), "") && r.Line == records[h-1].Line+1 {
			break // an edge between nodes with these names
		}
		for c, f := range records[h+1].Fields[:min(cols.width, len(records[h+1].Fields))] {
			if cols.weight < 0 && c > max(cols.from, cols.to) && table.IsNumber(f) {
				return cols, nil, fmt.Errorf("line %d, column %d: is %q the weight? Name it weight, or remove it", r.Line, c+1, r.Fields[c])
			}
		}
		return cols, records[h+1:], nil
	}
	// Otherwise a header shows by having only words where every other line has a number.
	isHeader := stated != nil
	if first := records[0].Filled(); len(records) > 1 && len(first) > 1 && !slices.ContainsFunc(first, table.IsNumber) {
		c := min(len(first), 3) - 1
		isHeader = isHeader || !table.IsMissing(first[c]) && !slices.ContainsFunc(records[1:], func(r table.Record) bool {
			return !table.IsNumber(r.Fields[min(c, len(r.Fields)-1)]) || slices.Contains(r.Fields, first[0]) || slices.Contains(r.Fields, first[1])
		})
	}
	if isHeader {
		if len(records[0].Filled()) < 3 && len(records) > 1 && len(records[1].Filled()) < 3 {
			positional = edgeColumns{0, 1, -1, 2}
		}
		records = records[1:]
	}
	return positional, records, nil
}

func parseEdges(records []table.Record, set ReadSettings) (*Graph, error) {
	given := len(records)
	cols, records, err := edgeHeader(records, set.Header)
	if err != nil {
		return nil, err
	}
	notation := table.NotationOf(records)
	// Without a header, a third field that is empty throughout is only a trailing delimiter.
	weighted := cols.weight >= 0 &&
		(len(records) < given || slices.ContainsFunc(records, func(r table.Record) bool { return len(r.Filled()) > cols.weight }))
	nodes := nodeNames{index: map[string]int{}}
	var list sourced
	for _, r := range records {
		if n := len(r.Filled()); n <= max(cols.from, cols.to) || n > cols.width {
			return nil, fmt.Errorf("line %d has %d fields, but an edge is two nodes and perhaps a weight; start a remark with #", r.Line, n)
		}
		for _, c := range [...]int{cols.from, cols.to} {
			if f := r.Fields[c]; f == "" || strings.EqualFold(f, "nan") || strings.EqualFold(f, "n/a") || f == "#N/A" {
				return nil, fmt.Errorf("line %d, column %d: the node is missing", r.Line, c+1)
			}
		}
		e := Edge{nodes.add(r.Fields[cols.from]), nodes.add(r.Fields[cols.to]), 1}
		if weighted && cols.weight < len(r.Fields) {
			if e.Weight, err = notation.Parse(r.Fields[cols.weight]); err != nil {
				return nil, fmt.Errorf("line %d, column %d (weight): %w", r.Line, cols.weight+1, err)
			}
		}
		list.add(r.Line, e)
	}
	nodes.sortIntegers(list.edges)
	return list.build(len(nodes.labels), set.Directed, nodes.labels)
}

// nodeNames numbers nodes in order of first appearance.
type nodeNames struct {
	index  map[string]int
	labels []string
}

func (n *nodeNames) add(label string) int {
	i, ok := n.index[label]
	if !ok {
		i = len(n.labels)
		n.index[label], n.labels = i, append(n.labels, strings.Clone(label))
	}
	return i
}

// sortIntegers renumbers the nodes in numeric order if all are integers, however
// written: NumPy saves node 1 as 1.000000000000000000e+00.
func (n *nodeNames) sortIntegers(edges []Edge) {
	values := make([]int64, len(n.labels))
	for i, label := range n.labels {
		v, err := strconv.ParseInt(label, 10, 64)
		if err != nil {
			f, err := strconv.ParseFloat(label, 64)
			if err != nil || f != math.Trunc(f) || math.Abs(f) > 1<<53 {
				return
			}
			v = int64(f)
		}
		values[i] = v
	}
	sorted := slices.Compact(slices.Sorted(slices.Values(values)))
	rank := make([]int, len(values))
	for i, v := range values {
		rank[i], _ = slices.BinarySearch(sorted, v)
	}
	for k, e := range edges {
		edges[k].From, edges[k].To = rank[e.From], rank[e.To]
	}
	n.labels = n.labels[:len(sorted)]
	for i, v := range sorted {
		n.labels[i] = strconv.FormatInt(v, 10)
	}
}
