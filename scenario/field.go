package scenario

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/expr"
	"github.com/saddleflow/saddleflow/internal/text"
)

// reader is what the fields of one scenario share. It keeps the first error,
// and fields go on with defaults, so callers check only before real work.
type reader struct {
	graph     *expr.Graph
	constants *expr.Scope
	seed      uint64
	first     error
	warnings  []string
}

func (r *reader) err() error { return r.first }

// field is a place in a scenario, which need not have a value.
type field struct {
	*reader
	value     *value // nil if absent
	at        place  // of its key, or else of the nearest thing present
	key, path string
}

func newRoot(root *value, file string) field {
	r := &reader{graph: expr.NewGraph(), constants: &expr.Scope{Names: make(map[string]expr.Node)}}
	return field{reader: r, value: root, at: place{file: file}}
}

func (f field) fail(err error) {
	if err != nil && f.first == nil {
		f.first = f.at.error(f.path, err)
	}
}

func (f field) failf(format string, args ...any) { f.fail(fmt.Errorf(format, args...)) }

func (f field) warnf(format string, args ...any) {
	f.warnings = append(f.warnings, f.at.error(f.path, fmt.Errorf(format, args...)).Error())
}

func (f field) set() bool    { return f.value != nil && f.value.kind != null }
func (f field) isList() bool { return f.set() && f.value.kind == list }
func (f field) isMap() bool  { return f.set() && f.value.kind == mapping }

// is reports whether f has a value of the given kind, and fails on another kind.
func (f field) is(k kind, what string) bool {
	if f.set() && f.value.kind != k {
		f.failf("%s is needed, not %s", what, shorten(f.value.inline()))
	}
	return f.set() && f.value.kind == k
}

func (f field) child(key string, v *value, at place) field {
	path := key
	if f.path != "" {
		path = f.path + "." + key
	}
	return field{reader: f.reader, value: v, at: at, key: key, path: path}
}

func (f field) entry(k int) field {
	key, item := f.value.keys[k], f.value.items[k]
	if item.file != key.file {
		return f.child(key.text, item, item.place) // an override
	}
	return f.child(key.text, item, key.place)
}

func (f field) get(key string) field {
	if f.is(mapping, "a mapping {key: value}") {
		if k := f.value.find(key); k >= 0 {
			return f.entry(k)
		}
	}
	return f.child(key, nil, f.at)
}

func (f field) need(key string) field {
	c := f.get(key)
	if !c.set() {
		f.failf("%q is missing", key)
	}
	return c
}

func (f field) entries() []field {
	if !f.is(mapping, "a mapping {key: value}") {
		return nil
	}
	entries := make([]field, len(f.value.keys))
	for k := range entries {
		entries[k] = f.entry(k)
	}
	return entries
}

// mayBeEmpty lists the sections whose entries can all be commented out. Any other
// key without a value is a slip, and must not pass for its default.
var mayBeEmpty = []string{"constants", "solver", "stop", "sweep", "verify", "params", "disturbance", "events", "inputs", "define", "metrics", "constraints"}

// only refuses any key but the known ones.
func (f field) only(known ...string) field {
	for _, e := range f.entries() {
		if slices.Contains(known, e.key) {
			if !e.set() && !slices.Contains(mayBeEmpty, e.key) {
				e.failf("it has no value; give one, or leave the key out")
			}
			continue
		}
		hint := text.Hint(e.key, known)
		if _, err := strconv.Atoi(e.key); err == nil && !e.set() {
			hint = "; decimals take a point, not a comma"
		} else if hint == "" {
			hint = "; the keys here are " + strings.Join(known, ", ")
		}
		e.path = f.path
		e.failf("unknown key %s%s", shorten(e.key), hint)
	}
	return f
}

// refuse fails on any of the keys, giving the reason.
func (f field) refuse(reason string, keys ...string) {
	for _, key := range keys {
		if c := f.get(key); c.set() {
			c.fail(errors.New(reason))
		}
	}
}

// list returns the items of a list. A lone value counts as a list of one.
func (f field) list() []field {
	if !f.set() {
		return nil
	}
	if !f.isList() {
		return []field{f}
	}
	items := make([]field, len(f.value.items))
	for k, v := range f.value.items {
		if items[k] = f.child(strconv.Itoa(k+1), v, v.place); v.kind == null {
			items[k].failf("the item is empty")
		}
	}
	return items
}

func (f field) word(otherwise string) string {
	if !f.is(scalar, "a single value") {
		return otherwise
	}
	return strings.TrimSpace(f.value.text)
}

// choice returns one of the options, in which case, "-" and "_" do not matter.
func (f field) choice(otherwise string, options ...string) string {
	if !f.set() {
		return otherwise
	}
	given := f.word("")
	if slices.Contains(options, given) {
		return given
	}
	dashed := strings.NewReplacer("_", "-", " ", "-").Replace
	if i := slices.IndexFunc(options, func(o string) bool { return strings.EqualFold(dashed(o), dashed(given)) }); i >= 0 {
		return options[i]
	}
	f.failf("%s is not one of %s%s", shorten(given), strings.Join(options, ", "), text.Hint(given, options))
	return otherwise
}

func (f field) boolean(otherwise bool) bool { //nolint:unparam // Every reader states its default.
	switch strings.ToLower(f.word(strconv.FormatBool(otherwise))) {
	case "true", "yes", "on", "1":
		return true
	case "false", "no", "off", "0":
		return false
	}
	f.failf("true or false is needed, not %s", shorten(f.word("")))
	return otherwise
}

// optional returns nil if f is absent.
func (f field) optional() *bool {
	if !f.set() {
		return nil
	}
	return new(f.boolean(false))
}

var (
	decimal    = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	infinity   = regexp.MustCompile(`^[-+]?(\.(inf|Inf|INF)|Inf|Infinity)$`)
	notANumber = regexp.MustCompile(`^[-+]?\.?(nan|NaN|NAN)$`)
	unknownX   = regexp.MustCompile(`^unknown name "x\d+"`)
)

// source returns the text of an expression.
func (f field) source() string {
	if !f.is(scalar, "a number or an expression") {
		return "0"
	}
	if infinity.MatchString(f.value.text) {
		if strings.HasPrefix(f.value.text, "-") {
			return "-inf"
		}
		return "inf"
	}
	return f.value.text
}

// drawing adds random numbers to a scope. Each follows from the seed, the path
// of f, its position in the expression and the index, and from nothing else.
func (f field) drawing(scope *expr.Scope) *expr.Scope {
	index, _ := scope.Lookup(drawIndex)
	draws := 0
	return &expr.Scope{Parent: scope, Draw: func() expr.Node {
		draws++
		h := fnv.New64a()
		fmt.Fprintf(h, "%d %d %s", f.seed, draws, f.path)
		return f.graph.Uniform(h.Sum64(), index)
	}}
}

// drawIndex names, in a scope, what random numbers vary with. No expression can spell it.
const drawIndex = "#"

// expression returns f in the given scope, or zero if it is absent.
func (f field) expression(scope *expr.Scope) expr.Node {
	source := f.source()
	n, err := f.graph.Parse(source, f.drawing(scope))
	f.failIn(source, err)
	return n
}

// inequality returns expressions that are at most zero where f holds.
func (f field) inequality(scope *expr.Scope) []expr.Node {
	source := f.source()
	excesses, err := f.graph.ParseInequality(source, f.drawing(scope))
	f.failIn(source, err)
	return excesses
}

func (f field) failIn(source string, err error) {
	switch {
	case err == nil:
	case notANumber.MatchString(source):
		f.failf("a finite number is needed, not NaN")
	case unknownX.MatchString(err.Error()):
		f.failf("in %s: %w (costs are written in x1 up to `dimension`)", shorten(source), err)
	default:
		f.failf("in %s: %w", shorten(source), err)
	}
}

// number returns a constant expression, which may be infinite.
func (f field) number(otherwise float64) float64 { return f.numberIn(f.constants, otherwise) }

func (f field) numberIn(scope *expr.Scope, otherwise float64) float64 {
	if !f.set() {
		return otherwise
	}
	if source := f.source(); decimal.MatchString(source) {
		if v, err := strconv.ParseFloat(source, 64); err == nil {
			return v
		}
	}
	v, constant := f.graph.Value(f.expression(scope))
	if !constant || math.IsNaN(v) {
		f.failf("%s is not a number", shorten(f.source()))
	}
	if f.first != nil {
		return otherwise
	}
	return v
}

func (f field) finite(otherwise float64) float64 {
	v := f.number(otherwise)
	if f.set() && math.IsInf(v, 0) {
		f.failf("a finite number is needed, not %g", v)
		return otherwise
	}
	return v
}

func (f field) positive(otherwise float64) float64 {
	v := f.finite(otherwise)
	if f.set() && v <= 0 {
		f.failf("a positive number is needed, not %g", v)
		return otherwise
	}
	return v
}

func (f field) nonNegative(otherwise float64) float64 {
	v := f.finite(otherwise)
	if f.set() && v < 0 {
		f.failf("%g is negative", v)
		return otherwise
	}
	return v
}

func (f field) integer(otherwise, least, most int) int {
	if !f.set() {
		return otherwise
	}
	switch v := f.number(float64(least)); {
	case v > float64(most):
		f.failf("%.15g is above the limit of %d", v, most)
	case v < float64(least) || v != math.Trunc(v):
		f.failf("a whole number from %d is needed, not %.15g", least, v)
	default:
		return int(v)
	}
	return otherwise
}

// numbers returns a list of finite numbers.
func (f field) numbers() []float64 {
	var numbers []float64
	for _, item := range f.list() {
		numbers = append(numbers, item.finite(0))
	}
	return numbers
}

// interval returns [low, high].
func (f field) interval() (low, high float64) {
	ends := f.numbers()
	if len(ends) != 2 || ends[0] > ends[1] {
		f.failf("a range [low, high] is needed")
		return 0, 0
	}
	return ends[0], ends[1]
}

// declare gives a name its meaning in a scope, where it must be new.
func (f field) declare(scope *expr.Scope, name string, n expr.Node) {
	if _, taken := scope.Lookup(name); taken {
		f.failf("the name %q is already in use", name)
	} else if !expr.ValidName(name) {
		f.failf("%s cannot be a name: use letters, digits and _, starting with a letter", shorten(name))
	}
	scope.Names[name] = n
}

// define declares the entries of f, each of which may use those before it.
func (f field) define(scope *expr.Scope) {
	for _, e := range f.entries() {
		e.declare(scope, e.key, f.need(e.key).expression(scope))
	}
}

// newScope returns an empty scope within that of the constants.
func (r *reader) newScope() *expr.Scope {
	return &expr.Scope{Parent: r.constants, Names: make(map[string]expr.Node)}
}

// reserve gives a scope one of the names that the format defines.
func (f field) reserve(scope *expr.Scope, name, meaning string, n expr.Node) {
	if _, taken := f.constants.Names[name]; taken {
		f.failf("%q is %s here, so no constant can have that name", name, meaning)
	}
	scope.Names[name] = n
}
