package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/saddleflow/saddleflow/internal/base/memory"
	"github.com/saddleflow/saddleflow/internal/base/text"
)

// This file follows NumPy's "NPY format". npyio reads neither its version 3 nor
// named fields, in which a DataFrame is saved, and panics on some damaged headers.

// IsNumPy reports whether data is a .npy file.
func IsNumPy(data []byte) bool { return bytes.HasPrefix(data, []byte("\x93NUMPY")) }

// npyField is the type of an element, or of one named part of it.
type npyField struct {
	name   string
	kind   byte // NumPy's letter
	size   int  // in bytes
	bigEnd bool
	offset int // within the element
}

// npyArray is a .npy file whose header has been read.
type npyArray struct {
	fields  []npyField
	size    int // of an element, in bytes
	named   bool
	shape   []int
	fortran bool
	body    []byte
}

var (
	errDamagedNumPy = errors.New("the header of the .npy file is damaged")
	npyType         = regexp.MustCompile(`^([<>|=]?)(f[48]|[iu][1248]|b1|[USV][1-9]\d{0,5})$`)
)

func openNumPy(data []byte) (*npyArray, error) {
	if len(data) < 12 {
		return nil, errDamagedNumPy
	}
	version := data[6]
	if version < 1 || version > 3 {
		return nil, fmt.Errorf("the .npy file has version %d, and only 1 to 3 are known", version)
	}
	start, size := 10, uint64(binary.LittleEndian.Uint16(data[8:]))
	if version > 1 {
		start, size = 12, uint64(binary.LittleEndian.Uint32(data[8:]))
	}
	if size > uint64(len(data)-start) {
		return nil, errDamagedNumPy
	}
	header := data[start : start+int(size)]
	a := &npyArray{body: data[start+len(header):]}
	if version < 3 {
		header, _ = charmap.ISO8859_1.NewDecoder().Bytes(header) // every byte is valid
	}
	entries, _ := text.Items(strings.TrimSpace(string(header)))
	order, _ := text.Entry(entries, "fortran_order")
	shape, _ := text.Entry(entries, "shape")
	extents, length := text.Items(shape)
	if a.fortran = order == "True"; length == 0 || !a.fortran && order != "False" {
		return nil, errDamagedNumPy
	}
	for _, extent := range extents {
		n, err := strconv.Atoi(strings.TrimSuffix(extent, "L")) // as Python 2 wrote it
		if err != nil || n < 0 {
			return nil, errDamagedNumPy
		}
		a.shape = append(a.shape, n)
	}
	descr, _ := text.Entry(entries, "descr")
	return a, a.readType(descr)
}

// readType takes a type such as '<f8', or a list of names and types.
func (a *npyArray) readType(descr string) error {
	parts, _ := text.Items(descr)
	if a.named = len(parts) > 0; !a.named {
		parts = []string{"('', " + descr + ")"}
	}
	for _, part := range parts {
		var m []string
		pair, _ := text.Items(part)
		if len(pair) == 2 {
			m = npyType.FindStringSubmatch(text.Unquote(pair[1]))
		}
		// A field without a name or a type is padding, as in an aligned record.
		if m == nil || m[2][0] == 'V' && (!a.named || text.Unquote(pair[0]) != "") {
			return typeError(a.named, part, descr)
		}
		f := npyField{name: text.Unquote(pair[0]), kind: m[2][0], bigEnd: m[1] == ">", offset: a.size}
		if titled, _ := text.Items(pair[0]); len(titled) == 2 {
			f.name = text.Unquote(titled[1])
		}
		if f.size, _ = strconv.Atoi(m[2][1:]); f.kind == 'U' {
			f.size *= 4
		}
		if a.size += f.size; f.kind != 'V' {
			a.fields = append(a.fields, f)
		}
	}
	return nil
}

func typeError(named bool, part, descr string) error {
	if named {
		return fmt.Errorf("the array has the field %.60s, of a type that is not read: keep one real number or one text of fixed width in each field", part)
	}
	return fmt.Errorf("the array has type %.60s: save real numbers, as with astype(float)", descr)
}

// bits returns the unsigned integer in b.
func (f npyField) bits(b []byte) (v uint64) {
	if !f.bigEnd && len(b) == 8 {
		return binary.LittleEndian.Uint64(b)
	}
	for i := range b {
		if !f.bigEnd {
			i = len(b) - 1 - i
		}
		v = v<<8 | uint64(b[i])
	}
	return v
}

func (f npyField) number(b []byte) float64 {
	switch v := f.bits(b); {
	case f.kind == 'f' && f.size == 8:
		return math.Float64frombits(v)
	case f.kind == 'f':
		return float64(math.Float32frombits(uint32(v)))
	case f.kind == 'i':
		unused := 64 - 8*f.size
		return float64(int64(v<<unused) >> unused)
	default:
		return float64(v)
	}
}

func (f npyField) word(b []byte) string {
	if f.kind == 'U' {
		var encoded []byte
		for letter := range slices.Chunk(b, 4) {
			encoded = utf8.AppendRune(encoded, rune(f.bits(letter)))
		}
		b = encoded
	}
	return strings.ToValidUTF8(string(bytes.TrimRight(b, "\x00")), "\ufffd")
}

func (f npyField) isText() bool { return f.kind == 'U' || f.kind == 'S' }

// read sets the rows lo ≤ i < hi of a column from elements that are step bytes apart.
func (f npyField) read(c column, body []byte, step, lo, hi int) {
	switch {
	case f.isText():
		for i := lo; i < hi; i++ {
			c.words[i] = f.word(body[i*step:][:f.size])
		}
	case f.kind == 'f' && f.size == 8 && !f.bigEnd:
		for i := lo; i < hi; i++ {
			c.numbers[i] = math.Float64frombits(binary.LittleEndian.Uint64(body[i*step:]))
		}
	default:
		for i := lo; i < hi; i++ {
			c.numbers[i] = f.number(body[i*step:][:f.size])
		}
	}
}

// columns reads a table of rows by cols elements, but for its first rows.
func (a *npyArray) columns(rows, cols, skip int) []column {
	kept, columns := rows-skip, make([]column, cols)
	numbers := make([]float64, kept*cols)
	for c := range columns {
		if a.fields[c%len(a.fields)].isText() {
			columns[c].words = make([]string, kept)
		} else {
			columns[c].numbers = numbers[c*kept:][:kept:kept]
		}
	}
	inBands(kept, cols, func(lo, hi int) {
		for c := range columns {
			f := a.fields[c%len(a.fields)]
			offset, step := c*f.size, cols*f.size
			switch {
			case a.named:
				offset, step = f.offset, a.size
			case a.fortran:
				offset, step = c*rows*f.size, f.size
			}
			f.read(columns[c], a.body[offset+skip*step:], step, lo, hi)
		}
	})
	return columns
}

func parseNumPy(data []byte, opts Options) (*Table, error) {
	a, err := openNumPy(data)
	if err != nil {
		return nil, err
	}
	stack := 0
	if len(a.shape) == 3 && opts.Stacks && !a.named {
		if err := checkCells(max(a.shape[1], 1), max(a.shape[2], 1)); err != nil {
			return nil, err
		}
		stack, a.shape = a.shape[2], []int{a.shape[0], a.shape[1] * a.shape[2]}
		opts.Index = nil
	}
	if len(a.shape) < 1 || len(a.shape) > 2 || a.named && len(a.shape) > 1 {
		return nil, fmt.Errorf("the array has %d dimensions, but a table has 1 or 2, or 1 and named fields", len(a.shape))
	}
	rows, cols := a.shape[0], len(a.fields)
	if len(a.shape) == 2 {
		cols = a.shape[1]
	}
	if rows <= opts.Skip || cols == 0 {
		return nil, errNoRows
	}
	if err := checkCells(rows, cols); err != nil {
		return nil, err
	}
	rowSize := a.size
	if !a.named {
		rowSize *= cols
	}
	if len(a.body)/rows < rowSize {
		return nil, fmt.Errorf("the .npy file is cut short: it lacks some of its %d by %d values", rows, cols)
	}
	t := &Table{headless: !a.named, matrix: len(a.shape) == 2, stack: stack, array: a.columns(rows, cols, opts.Skip)}
	for c := range cols {
		t.names = append(t.names, a.fields[c%len(a.fields)].name)
	}
	if a.fortran && stack > 0 {
		byColumns := slices.Clone(t.array)
		for c := range t.array {
			t.array[c] = byColumns[c%stack*(cols/stack)+c/stack]
		}
	}
	if cols == 1 {
		opts.Index = nil
	}
	return t, t.takeIndex(opts.Index)
}

// checkCells applies the limits to a table whose size is declared.
func checkCells(rows, cols int) error {
	const maxColumns = 1_000_000 // each costs far more than a cell
	if cols > maxColumns {
		return fmt.Errorf("%d columns are more than the limit of %d", cols, maxColumns)
	}
	if rows > maxCells/cols {
		return fmt.Errorf("%d rows of %d columns have more cells than the limit of %d", rows, cols, maxCells)
	}
	return memory.Check(memory.Floats(rows, cols), fmt.Sprintf("a table of %d rows and %d columns", rows, cols), "use a part of it")
}
