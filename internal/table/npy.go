package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
)

// IsNumPy reports whether data is a .npy file.
func IsNumPy(data []byte) bool { return bytes.HasPrefix(data, npy.Magic[:]) }

// npyHeader is the form that NumPy writes. npyio trusts a header, and panics on
// some others.
var npyHeader = regexp.MustCompile(`^\{'descr': ([^}]+), 'fortran_order': (True|False), 'shape': \([\d, ]*\), \} *\n$`)

var npyType = regexp.MustCompile(`^'[<>|](f[48]|[iu][1248]|b1)'$`)

// openNumPy checks the header, and returns the element type and the bytes of the elements.
func openNumPy(data []byte) (r *npy.Reader, dtype string, body []byte, err error) {
	damaged := errors.New("the header of the .npy file is damaged, or of a version above 2")
	if len(data) < 12 {
		return nil, "", nil, damaged
	}
	start, size := 10, uint64(binary.LittleEndian.Uint16(data[8:]))
	if data[6] != 1 {
		start, size = 12, uint64(binary.LittleEndian.Uint32(data[8:]))
	}
	if size > uint64(len(data)-start) {
		return nil, "", nil, damaged
	}
	end := start + int(size)
	m := npyHeader.FindStringSubmatch(string(data[start:end]))
	if m == nil {
		return nil, "", nil, damaged
	}
	if !npyType.MatchString(m[1]) {
		return nil, "", nil, fmt.Errorf("the array has type %.60s: save real numbers, as with astype(float)", m[1])
	}
	if r, err = npy.NewReader(bytes.NewReader(data)); err != nil {
		return nil, "", nil, fmt.Errorf("%w: %w", damaged, err)
	}
	return r, strings.Trim(m[1], "'<>|"), data[end:], nil
}

func parseNumPy(data []byte, opts Options) (*Table, error) {
	r, dtype, body, err := openNumPy(data)
	if err != nil {
		return nil, err
	}
	shape := r.Header.Descr.Shape
	if len(shape) < 1 || len(shape) > 2 {
		return nil, fmt.Errorf("the array has %d dimensions, but a table has 1 or 2", len(shape))
	}
	rows, cols := shape[0], 1
	if len(shape) == 2 {
		cols = shape[1]
	}
	switch {
	case rows <= opts.Skip || cols == 0:
		return nil, errNoRows
	case rows > maxCells/cols:
		return nil, fmt.Errorf("an array of %d by %d has more cells than the limit of %d", rows, cols, maxCells)
	case len(body) < rows*cols*int(dtype[1]-'0'):
		return nil, fmt.Errorf("the .npy file is cut short: it lacks some of its %d by %d values", rows, cols)
	}
	values, err := map[string]func(*npy.Reader) ([]float64, error){
		"f8": readAs[float64], "f4": readAs[float32], "b1": readBools,
		"i8": readAs[int64], "i4": readAs[int32], "i2": readAs[int16], "i1": readAs[int8],
		"u8": readAs[uint64], "u4": readAs[uint32], "u2": readAs[uint16], "u1": readAs[uint8],
	}[dtype](r)
	if err != nil {
		return nil, fmt.Errorf("cannot read the .npy file: %w", err)
	}
	t := &Table{headless: true}
	if opts.Index != nil && *opts.Index && cols > 1 {
		t.first = 1
	}
	rowStep, colStep := cols, 1
	if r.Header.Descr.Fortran {
		rowStep, colStep = 1, rows
	}
	for c := t.first; c < cols; c++ {
		column := make([]float64, rows)
		for i := range column {
			column[i] = values[i*rowStep+c*colStep]
		}
		t.array, t.names = append(t.array, column[opts.Skip:]), append(t.names, "")
	}
	t.numberColumns()
	return t, nil
}

func readAs[T float64 | float32 | int64 | int32 | int16 | int8 | uint64 | uint32 | uint16 | uint8](r *npy.Reader) ([]float64, error) {
	var raw []T
	err := r.Read(&raw)
	values := make([]float64, len(raw))
	for i, v := range raw {
		values[i] = float64(v)
	}
	return values, err
}

func readBools(r *npy.Reader) ([]float64, error) {
	var raw []bool
	err := r.Read(&raw)
	values := make([]float64, len(raw))
	for i, v := range raw {
		if v {
			values[i] = 1
		}
	}
	return values, err
}
