package document

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/base/text"
	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/format/table"
)

// Reader is what the fields of one scenario share. It keeps the first error,
// and fields go on with defaults, so callers check only before real work.
type Reader struct {
	Graph     *graph.Graph
	Constants *lang.Scope
	Seed      uint64
	Nodes     table.Nodes // of the network, once that has been read
	Edges     table.Edges
	dir       string
	root      *value
	first     error
	lists     map[*value]stored // those that have been read from files
	Warnings  []string

	bindings
	loops
	draws, calls int
}

// Err returns the first failure, which is an [*Error].
func (r *Reader) Err() error { return r.first }

// TakeErr is [Reader.Err], and forgets the failure.
func (r *Reader) TakeErr() (err error) {
	err, r.first = r.first, nil
	return err
}

// Field is a place in a scenario, which need not have a value.
type Field struct {
	*Reader
	value     *value // nil if absent
	at        place  // of its key, or else of the nearest thing present
	Key, Path string
	// Matrix, unless it is a number, is the shape in which a row of an [Array] may be written.
	Matrix graph.Shape
}

// Fail notes a failure at f, unless err is nil.
func (f Field) Fail(err error) {
	if err != nil && f.first == nil {
		f.first = f.at.error(f.Path, err)
	}
}

// Failf is [Field.Fail] with a format.
func (f Field) Failf(format string, args ...any) { f.Fail(fmt.Errorf(format, args...)) }

// Warnf notes a warning at f.
func (f Field) Warnf(format string, args ...any) {
	f.Warnings = append(f.Warnings, f.at.error(f.Path, fmt.Errorf(format, args...)).Error())
}

// Set reports whether f has a value.
func (f Field) Set() bool { return f.value != nil && f.value.kind != null }

// IsList reports whether f is a list, or a file that stands for one.
func (f Field) IsList() bool { return f.Set() && f.value.kind == list || f.InFile() }

// IsMap reports whether f is a mapping.
func (f Field) IsMap() bool { return f.Set() && f.value.kind == mapping }

// is reports whether f has a value of the given kind, and fails on another kind.
func (f Field) is(k kind, what string) bool {
	if f.Set() && f.value.kind != k {
		f.Failf("%s is needed, not %s", what, Quote(f.value.inline()))
	}
	return f.Set() && f.value.kind == k
}

func (f Field) child(key string, v *value, at place) Field {
	path := key
	if f.Path != "" {
		path = f.Path + "." + key
	}
	return Field{Reader: f.Reader, value: v, at: at, Key: key, Path: path}
}

// As returns the value of f under a further key. It then has a path, and so random
// numbers, of its own.
func (f Field) As(key string) Field { return f.child(key, f.value, f.at) }

// Item returns the item of the list f as if it were its entry key, which errors then name.
func (f Field) Item(item Field, key string) Field { return f.child(key, item.value, item.at) }

// KeyValue returns the key of f as a value, for keys that are numbers or expressions.
func (f Field) KeyValue() Field {
	f.value = &value{place: f.at, kind: scalar, text: f.Key}
	return f
}

// Inline returns the value as YAML on one line.
func (f Field) Inline() string {
	if f.value == nil {
		return "null"
	}
	return f.value.inline()
}

// Quoted returns f for a message.
func (f Field) Quoted() string {
	if f.Set() && f.value.kind == scalar {
		return Quote(f.value.text)
	}
	return Quote(f.Inline())
}

func (f Field) entry(k int) Field {
	key, item := f.value.keys[k], f.value.items[k]
	if item.file != key.file {
		return f.child(key.text, item, item.place) // an override
	}
	return f.child(key.text, item, key.place)
}

// Get returns an entry of a mapping, which may be absent.
func (f Field) Get(key string) Field {
	if f.is(mapping, "a mapping {key: value}") {
		if k := f.value.find(key); k >= 0 {
			return f.entry(k)
		}
	}
	return f.child(key, nil, f.at)
}

// Need returns an entry of a mapping, and fails if it is absent.
func (f Field) Need(key string) Field {
	c := f.Get(key)
	if !c.Set() {
		f.Failf("%q is missing", key)
	}
	return c
}

// Entries returns those of a mapping, in the order of the file.
func (f Field) Entries() []Field {
	if !f.is(mapping, "a mapping {key: value}") {
		return nil
	}
	entries := make([]Field, len(f.value.keys))
	for k := range entries {
		entries[k] = f.entry(k)
	}
	return entries
}

// mayBeEmpty lists the sections whose entries can all be commented out. Any other
// key without a value is a slip, and must not pass for its default.
var mayBeEmpty = []string{"constants", "solver", "stop", "sweep", "verify", "params", "disturbance", "events", "inputs", "define", "metrics", "constraints"}

// Only refuses any key but the known ones.
func (f Field) Only(known ...string) Field {
	for _, e := range f.Entries() {
		if slices.Contains(known, e.Key) {
			if !e.Set() && !slices.Contains(mayBeEmpty, e.Key) {
				e.Failf("it has no value; give one, or leave the key out")
			}
			continue
		}
		hint := text.Hint(e.Key, known)
		if _, err := strconv.Atoi(e.Key); err == nil && !e.Set() {
			hint = "; decimals take a point, not a comma"
		} else if hint == "" {
			hint = "; the keys here are " + strings.Join(known, ", ")
		}
		e.Path = f.Path
		e.Failf("unknown key %s%s", Quote(e.Key), hint)
	}
	return f
}

// Refuse fails on any of the keys, giving the reason.
func (f Field) Refuse(reason string, keys ...string) {
	for _, key := range keys {
		if c := f.Get(key); c.Set() {
			c.Fail(errors.New(reason))
		}
	}
}

// List returns the items of a list, and fails on an empty item. A lone value counts
// as a list of one.
func (f Field) List() []Field {
	items := f.Items()
	for _, item := range items {
		if !item.Set() {
			item.Failf("the item is empty")
		}
	}
	return items
}

// Items is [Field.List] where an item may be empty.
func (f Field) Items() []Field {
	if !f.Set() {
		return nil
	}
	if !f.IsList() {
		return []Field{f}
	}
	values := f.value.items
	if f.InFile() {
		values = f.storedItems()
	}
	items := make([]Field, len(values))
	for k, v := range values {
		items[k] = f.item(k, v)
	}
	return items
}

func (f Field) item(k int, v *value) Field { return f.child(strconv.Itoa(k+1), v, v.place) }

// Text returns a single value as it is written.
func (f Field) Text(otherwise string) string {
	if !f.is(scalar, "a single value") {
		return otherwise
	}
	return f.value.text
}

// Word returns a single value without the space around it.
func (f Field) Word(otherwise string) string { return strings.TrimSpace(f.Text(otherwise)) }

// File returns the path of the file that f names.
func (f Field) File() string {
	path := filepath.FromSlash(f.Word(""))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(f.dir, path)
}

// Choice returns one of the options, in which case, "-" and "_" do not matter.
func (f Field) Choice(otherwise string, options ...string) string {
	if !f.Set() {
		return otherwise
	}
	given := f.Word("")
	if slices.Contains(options, given) {
		return given
	}
	dashed := strings.NewReplacer("_", "-", " ", "-").Replace
	if i := slices.IndexFunc(options, func(o string) bool { return strings.EqualFold(dashed(o), dashed(given)) }); i >= 0 {
		return options[i]
	}
	f.Failf("%s is not one of %s%s", Quote(given), strings.Join(options, ", "), text.Hint(given, options))
	return otherwise
}

// Boolean returns true or false, in any of YAML's spellings.
func (f Field) Boolean(otherwise bool) bool {
	switch strings.ToLower(f.Word(strconv.FormatBool(otherwise))) {
	case "true", "yes", "on", "1":
		return true
	case "false", "no", "off", "0":
		return false
	}
	f.Failf("true or false is needed, not %s", Quote(f.Word("")))
	return otherwise
}

// Optional returns nil if f is absent.
func (f Field) Optional() *bool {
	if !f.Set() {
		return nil
	}
	return new(f.Boolean(false))
}
