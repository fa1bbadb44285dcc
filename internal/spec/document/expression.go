package document

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/internal/compile/syntax"
)

var (
	decimal    = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	infinity   = regexp.MustCompile(`^[-+]?(\.(inf|Inf|INF)|Inf|Infinity)$`)
	notANumber = regexp.MustCompile(`^[-+]?\.?(nan|NaN|NAN)$`)
	coordinate = regexp.MustCompile(`^x\d+$`)
)

// Source returns the text of an expression.
func (f Field) Source() string { return f.sourceIn(f.Constants) }

// sourceIn respells the infinities of YAML and JSON, unless they are names in the scope.
func (f Field) sourceIn(scope *lang.Scope) string {
	if !f.is(scalar, "a number or an expression") {
		return "0"
	}
	if infinity.MatchString(f.value.text) && !scope.Has(strings.TrimLeft(f.value.text, "+-")) {
		if strings.HasPrefix(f.value.text, "-") {
			return "-inf"
		}
		return "inf"
	}
	return f.value.text
}

// drawing adds random numbers and warnings to a scope.
func (f Field) drawing(scope *lang.Scope) *lang.Scope {
	index, _ := scope.Lookup(DrawIndex)
	return &lang.Scope{Parent: scope, Draw: f.Draws(index), Warn: func(message string) {
		if f.Warnf("%s", message); slices.Index(f.Warnings, f.Warnings[len(f.Warnings)-1]) < len(f.Warnings)-1 {
			f.Warnings = f.Warnings[:len(f.Warnings)-1] // each entry of a vector says the same
		}
	}}
}

// Draws returns a source of uniform numbers. Each follows from the seed, the path
// of f, its position in the sequence and the index, and from nothing else.
func (f Field) Draws(index graph.Node) func(graph.Shape) graph.Node {
	draws := 0
	return func(s graph.Shape) graph.Node {
		streams := make([]stream, s.Size())
		for k := range streams {
			draws++
			streams[k] = stream{path: f.Path, position: draws}
		}
		f.draws++
		return f.Graph.Draw(index, f.streamNode(streams, s))
	}
}

// DrawIndex names, in a scope, what random numbers vary with. No expression can spell it.
const DrawIndex = "#"

// Mentions reports whether a name stands in any expression within f, but for those of the key name.
func (f Field) Mentions(name string) bool {
	switch {
	case !f.Set() || f.Key == "name":
		return false
	case f.value.kind == mapping:
		return slices.ContainsFunc(f.Entries(), func(e Field) bool { return e.Mentions(name) })
	case f.value.kind == list:
		return slices.ContainsFunc(f.Items(), func(e Field) bool { return e.Mentions(name) })
	}
	tree, _ := syntax.Parse(f.value.text, true) // whoever reads it reports a fault
	return tree.Mentions(name)
}

// Exactly returns the constant that f is, if that has the value v, and else the decimal v.
func (f Field) Exactly(v float64) graph.Node {
	if f.Set() && f.value.kind == scalar {
		n := f.Expression(f.Constants)
		if own, _ := machine.Number(f.Graph, n); own == v {
			return n
		}
	}
	return f.Graph.Measured(v)
}

func parseIn[T any](f Field, scope *lang.Scope, parse func(*graph.Graph, string, *lang.Scope) (T, error)) T {
	source := f.sourceIn(scope)
	result, err := parse(f.Graph, source, f.drawing(scope))
	f.failIn(source, err)
	return result
}

// Expression returns f in the given scope, or zero if it is absent.
func (f Field) Expression(scope *lang.Scope) graph.Node {
	if !f.IsMap() || f.value.find("repeat") < 0 {
		return parseIn(f, scope, lang.ParseNumber)
	}
	n := f.loop(scope)
	if err := lang.NeedNumber(f.Graph, n); err != nil {
		f.Fail(err)
		return graph.Zero
	}
	return n
}

// Value is [Field.Expression] for any shape. It may also be a list of expressions, a file or a loop.
func (f Field) Value(scope *lang.Scope) graph.Node {
	if f.IsMap() && !f.InFile() {
		return f.loop(scope)
	} else if !f.IsList() {
		return parseIn(f, scope, lang.Parse)
	} else if n := f.storedValue(); n != graph.None {
		return lang.Note(n, scope)
	}
	items := f.List()
	if len(items) == 0 {
		f.Failf("the list is empty")
		return graph.Zero
	}
	values, single := make([]graph.Node, len(items)), &lang.Scope{Parent: scope, Random: new(graph.Number)}
	for k, item := range items {
		values[k] = item.Value(single)
	}
	n, err := lang.List(f.Graph, values, items[0].IsList(), scope)
	f.Fail(cmp.Or(f.Graph.Err(), err))
	return n
}

// Condition returns comparisons, joined by and, or and not.
func (f Field) Condition(scope *lang.Scope) lang.Condition {
	return parseIn(f, scope, lang.ParseCondition)
}

// Inequality returns expressions that are at most zero where f holds.
func (f Field) Inequality(scope *lang.Scope) []graph.Node {
	return parseIn(f, scope, lang.ParseInequality)
}

// Relations is [Field.Inequality] that takes a == b too.
func (f Field) Relations(scope *lang.Scope) []lang.Relation {
	return parseIn(f, scope, lang.ParseRelations)
}

func (f Field) failIn(source string, err error) {
	var unknown *lang.UnknownNameError
	switch {
	case err == nil:
	case notANumber.MatchString(source):
		f.Failf("a finite number is needed, not NaN")
	case errors.As(err, &unknown) && coordinate.MatchString(unknown.Name):
		f.Failf("in %s: %w (costs are written in x1 up to `dimension`)", Quote(source), err)
	default:
		f.Failf("in %s: %w", Quote(source), err)
	}
}

// Number returns a constant expression, which may be infinite.
func (f Field) Number(otherwise float64) float64 { return f.NumberIn(f.Constants, otherwise) }

// NumberIn is [Field.Number] in the given scope.
func (f Field) NumberIn(scope *lang.Scope, otherwise float64) float64 {
	if !f.Set() {
		return otherwise
	}
	if source := f.Source(); decimal.MatchString(source) {
		if v, err := strconv.ParseFloat(source, 64); err == nil {
			return v
		}
	}
	v, constant := machine.Number(f.Graph, f.Expression(scope))
	if !constant || math.IsNaN(v) {
		f.Failf("%s is not a number", Quote(f.Source()))
	}
	if f.first != nil {
		return otherwise
	}
	return v
}

// Finite returns a finite number.
func (f Field) Finite(otherwise float64) float64 {
	v := f.Number(otherwise)
	if f.Set() && math.IsInf(v, 0) {
		f.Failf("a finite number is needed, not %g", v)
		return otherwise
	}
	return v
}

// Positive returns a finite number above zero.
func (f Field) Positive(otherwise float64) float64 {
	v := f.Finite(otherwise)
	if f.Set() && v <= 0 {
		f.Failf("a positive number is needed, not %g", v)
		return otherwise
	}
	return v
}

// NonNegative returns a finite number that is not below zero.
func (f Field) NonNegative(otherwise float64) float64 {
	v := f.Finite(otherwise)
	if f.Set() && v < 0 {
		f.Failf("%g is negative", v)
		return otherwise
	}
	return v
}

// Integer returns a whole number from least to most.
func (f Field) Integer(otherwise, least, most int) int {
	if !f.Set() {
		return otherwise
	}
	switch v := f.Number(float64(least)); {
	case v > float64(most):
		f.Failf("%.15g is above the limit of %d", v, most)
	case v < float64(least) || v != math.Trunc(v):
		f.Failf("a whole number from %d is needed, not %.15g", least, v)
	default:
		return int(v)
	}
	return otherwise
}

// Numbers returns a list of finite numbers.
func (f Field) Numbers() []float64 {
	var numbers []float64
	for _, item := range f.List() {
		numbers = append(numbers, item.Finite(0))
	}
	return numbers
}

// Interval returns [low, high].
func (f Field) Interval() (low, high float64) {
	ends := f.Numbers()
	if len(ends) != 2 || ends[0] > ends[1] {
		f.Failf("a range [low, high] is needed")
		return 0, 0
	}
	return ends[0], ends[1]
}

// AsSeed returns the seed that f gives, by default 1.
func (f Field) AsSeed() uint64 {
	if seed, err := strconv.ParseUint(f.Word("1"), 10, 64); err == nil {
		return seed
	}
	return uint64(f.Integer(1, 0, math.MaxInt))
}
