package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Nodes are those of a graph. Each of the Labels is a way to name them all.
type Nodes struct {
	Count  int
	Labels []func(i int) string
}

// Edges are those between some [Nodes].
type Edges struct {
	Count    int
	Directed bool
	Ends     func(e int) (from, to int)
}

// Pairing says how the rows of a table were given to the nodes.
type Pairing struct {
	// Column holds the nodes' labels. It is -1 if the rows go by position.
	Column int
	// Doubt is a warning, or empty.
	Doubt string
}

// evidence is how clearly a column says that it names the nodes.
type evidence int

const (
	laterNumbers evidence = iota // under an unfamiliar name, not in the first column
	firstNumbers
	laterWords
	rowNumbers // an index without a name
	likelyNumbers
	firstWords
	likelyWords
	certain
)

var (
	certainName = regexp.MustCompile(`^(node|agent|vertex)(id|name|label|no|number|index)?$`)
	likelyName  = regexp.MustCompile(`^(i|(id|name|label)s?|bus(i|id|name|no|number)?)$`)
)

// key is a column that may name the nodes.
type key struct {
	column   int
	name     string
	evidence evidence
	cells    []string
	// counter says that it may only count the rows, and data that its numbers are read as values.
	counter, data bool
	words         bool
}

// keyAt returns a column as a key, unless it is plainly none.
func (t *Table) keyAt(c int, isData func(c int) bool) (k key, ok bool) {
	k = key{column: c, name: t.Name(c)}
	for row := range min(t.Rows(), preambleRows) {
		k.words = k.words || isWord(t.Cell(row, c))
	}
	index, likely := c == len(t.names), likelyName.MatchString(fold(k.name))
	switch {
	case certainName.MatchString(fold(k.name)):
		k.evidence = certain
	case k.words && (likely || index):
		k.evidence = likelyWords
	case k.words && c == 0:
		k.evidence = firstWords
	case k.words:
		k.evidence = laterWords
	case likely:
		k.evidence = likelyNumbers
	case index:
		k.evidence = rowNumbers
	case c == 0:
		k.evidence = firstNumbers
	}
	if k.evidence <= laterWords && !t.distinct(c) {
		return k, false
	}
	if k.cells = t.labels(c); k.evidence != certain && !k.words {
		k.counter, k.data = countsUp(len(k.cells), func(i int) string { return k.cells[i] }), isData(c)
	}
	return k, true
}

// Pair puts the rows in the order of the nodes, by the column that names those. IsData
// says whether the numbers of a column are read as values.
func (t *Table) Pair(nodes Nodes, isData func(c int) bool) (Pairing, error) {
	var labels, counters []key
	for c := range t.width() {
		if k, ok := t.keyAt(c, isData); ok && k.counter {
			counters = append(counters, k)
		} else if ok {
			labels = append(labels, k)
		}
	}
	for _, keys := range [][]key{labels, counters} {
		slices.SortStableFunc(keys, func(a, b key) int { return cmp.Compare(b.evidence, a.evidence) })
		for _, k := range keys {
			if m := k.match(nodes); m.fault == "" && (!m.consecutive || !k.data || k.evidence >= likelyNumbers) {
				return t.follow(k, m), nil
			}
		}
		for _, k := range keys {
			if doubt, err := t.mismatch(k, nodes); doubt != "" || err != nil {
				return Pairing{-1, doubt}, err
			}
		}
	}
	return Pairing{Column: -1}, nil
}

// Unordered returns the column by which [Table.Pair] would move the rows without a doubt, or -1.
func (t *Table) Unordered(nodes Nodes, isData func(c int) bool) int {
	trial := *t
	trial.array = slices.Clone(t.array)
	if p, err := trial.Pair(nodes, isData); err == nil && p.Doubt == "" && !slices.IsSorted(trial.origin) {
		return p.Column
	}
	return -1
}

// PairBy is [Table.Pair] for a column that is known to name the nodes.
func (t *Table) PairBy(nodes Nodes, column int) error {
	k := key{column: column, name: t.Name(column), cells: t.labels(column)}
	m := k.match(nodes)
	if m.fault != "" {
		return fmt.Errorf("%s%s", t.prefix, k.unmatched(m))
	}
	t.reorder(m.rows)
	return nil
}

func (t *Table) labels(column int) []string {
	cells := make([]string, t.Rows())
	for row := range cells {
		cells[row], _ = labelKey(t.Cell(row, column))
	}
	return cells
}

// PairEdges puts the rows in the order of the edges whose ends they name, and reports
// whether it did. Columns that name no edge at all are about something else.
func (t *Table) PairEdges(nodes Nodes, edges Edges, ends Ends) (bool, error) {
	name := func(from, to string) string {
		if edges.Directed {
			return from + " to " + to
		}
		return min(from, to) + " and " + max(from, to)
	}
	k, to := key{cells: t.labels(ends.From)}, t.labels(ends.To)
	for row, from := range k.cells {
		k.cells[row] = name(from, to[row])
	}
	var named []func(int) string
	for _, label := range k.namings(nodes) {
		named = append(named, func(e int) string {
			from, to := edges.Ends(e)
			return name(label(from), label(to))
		})
	}
	m := k.best(edges.Count, named, len(nodes.Labels), "edge")
	if m.fault == "" {
		t.reorder(m.rows)
	} else if m.found > 0 {
		return false, fmt.Errorf("%sthe columns %.60q and %.60q do not match the graph's edges: %s", t.prefix, t.Name(ends.From), t.Name(ends.To), m.fault)
	}
	return m.fault == "", nil
}

// Owners returns a column that says to which node each row belongs, and the nodes, or nil if there is none.
func (t *Table) Owners(nodes Nodes) (column int, owners []int) {
	for c := range t.width() {
		if certainName.MatchString(fold(t.Name(c))) {
			if owners, err := t.OwnersIn(c, nodes); err == nil {
				return c, owners
			}
		}
	}
	return 0, nil
}

// OwnersIn returns the node that each row names in a column.
func (t *Table) OwnersIn(column int, nodes Nodes) ([]int, error) {
	k, stranger := key{name: t.Name(column), cells: t.labels(column)}, 0
	for _, label := range k.namings(nodes) {
		owners := k.owners(nodes.Count, label, strings.TrimSpace)
		row := slices.Index(owners, -1)
		if row < 0 {
			return owners, nil
		}
		stranger = max(stranger, row) // by the naming that goes furthest
	}
	return nil, t.fault(stranger, column, fmt.Errorf("%.60q is none of the graph's %d nodes; `labels` of the graph can name them", k.cells[stranger], nodes.Count))
}

// follow reorders the rows by a key that matches, unless that may well be chance.
func (t *Table) follow(k key, m match) Pairing {
	// Any ranking is a permutation of 1 to N, but hardly one of 4, 7 and 19.
	chance := m.consecutive && (k.data || k.evidence <= rowNumbers)
	switch {
	case chance && slices.IsSorted(m.rows):
		return Pairing{Column: -1}
	case chance && (k.counter || k.evidence != rowNumbers):
		return Pairing{-1, fmt.Sprintf("the rows go to the agents by position, although %s matches the labels of the nodes in another order; %s", k, k.remedy())}
	}
	p := Pairing{Column: k.column}
	if (chance || k.evidence == laterWords || k.evidence == laterNumbers) && !slices.IsSorted(m.rows) {
		p.Doubt = fmt.Sprintf("the rows are put in the order of the nodes, whose labels %s matches; %s", k, k.remedy())
	}
	t.reorder(m.rows)
	return p
}

// mismatch judges a key that does not name each node once. It returns nothing if the key is not about the nodes.
func (t *Table) mismatch(k key, nodes Nodes) (doubt string, err error) {
	if k.data || k.evidence == laterNumbers || k.evidence == laterWords {
		return "", nil
	}
	m := k.match(nodes)
	numbered, words := countsUp(nodes.Count, nodes.Labels[0]), k.words
	alike := words == isWord(nodes.Labels[0](0))
	rising, counted := rises(k.cells)
	switch {
	case k.evidence == firstNumbers && (numbered || k.counter || 2*m.found <= nodes.Count):
		return "", nil
	case k.evidence == rowNumbers && (k.counter || rising && (numbered || !alike)):
		return "", nil // the numbers of the rows, perhaps before some were taken out
	case m.found > 0 && (k.evidence == likelyWords || k.evidence == certain && (words || !rising || t.Rows() != nodes.Count)):
		return "", fmt.Errorf("%s%s; mend the labels, or set agent: false to take the rows by position", t.prefix, k.unmatched(m))
	case m.found > 0, alike && !numbered && k.evidence != firstWords, k.evidence == certain && counted && !rising:
		return k.unmatched(m) + ", so the rows go to the agents by position; set agent: false if that is meant", nil
	}
	return "", nil
}

var lastDigits = regexp.MustCompile(`\d+$`)

// rises reports whether all the cells end in numbers, as bus3 does, and whether those rise.
func rises(cells []string) (rising, counted bool) {
	rising, before := true, -1
	for _, cell := range cells {
		v, err := strconv.Atoi(lastDigits.FindString(cell))
		if err != nil {
			return false, false
		}
		rising, before = rising && v > before, v
	}
	return rising, true
}

func (k key) String() string {
	if k.name == "" {
		return "the index"
	}
	return fmt.Sprintf("the column %.60q", k.name)
}

func (k key) unmatched(m match) string {
	return fmt.Sprintf("%s does not match the labels of the graph's nodes: %s", k, m.fault)
}

func (k key) remedy() string {
	return fmt.Sprintf("set agent: %.60s to go by the labels, or agent: false to go by position", cmp.Or(k.name, "index"))
}

// reorder makes row k of the table what was its row rows[k].
func (t *Table) reorder(rows []int) {
	t.origin, t.rows = rows, pick(t.rows, rows)
	for c, col := range t.array {
		t.array[c] = column{pick(col.numbers, rows), pick(col.words, rows)}
	}
}

func pick[T any](all []T, rows []int) []T {
	if all == nil {
		return nil
	}
	picked := make([]T, len(rows))
	for k, row := range rows {
		picked[k] = all[row]
	}
	return picked
}
