package entries

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Indices returns those of entry k of a block, counted from 1.
func Indices(shape []int, k int) []string {
	indices := make([]string, len(shape))
	for axis := len(shape) - 1; axis >= 0; axis-- {
		indices[axis] = strconv.Itoa(k%shape[axis] + 1)
		k /= shape[axis]
	}
	return indices
}

// Column returns the heading of entry k of a block in a table, as P[1,2].
func Column(block string, shape []int, k int) string {
	if len(shape) == 0 {
		return block
	}
	return block + "[" + strings.Join(Indices(shape, k), ",") + "]"
}

var indexed = regexp.MustCompile(`\[[\d, ]+\]$`)

// Heading returns the heading of the column that a name stands for: P[1,2] for P[1, 2].
func Heading(name string) string {
	if !strings.HasSuffix(name, "]") {
		return name
	}
	return indexed.ReplaceAllStringFunc(name, func(indices string) string { return strings.ReplaceAll(indices, " ", "") })
}

// Resolve returns a name if it is among the known ones, and else its [Heading].
func Resolve(name string, known []string) string {
	if slices.Contains(known, name) {
		return name
	}
	return Heading(name)
}

// Compare orders headings by their text, but the entries of a block by their numbers.
func Compare(a, b string) int {
	padded := func(name string) string {
		return indexed.ReplaceAllStringFunc(name, func(indices string) string {
			var text string
			for index := range strings.SplitSeq(strings.Trim(indices, "[]"), ",") {
				text += "[" + strings.Repeat("0", max(10-len(index), 0)) + index
			}
			return text
		})
	}
	return cmp.Or(strings.Compare(padded(a), padded(b)), strings.Compare(a, b))
}

// Split splits a list at the commas that are not within brackets.
func Split(list string) []string {
	var items []string
	depth, start := 0, 0
	for i, r := range list + "," {
		switch {
		case r == '[':
			depth++
		case r == ']':
			depth--
		case r == ',' && (depth <= 0 || i == len(list)):
			items, start = append(items, strings.TrimSpace(list[start:i])), i+1
		}
	}
	return items
}

var memory = regexp.MustCompile(`^(links_\w+|(delayed|firings)(_\d+)?)$`)

// IsMemory reports whether a block is one that links, delays or draws have added
// to the written states.
func IsMemory(block string) bool { return memory.MatchString(block) }
