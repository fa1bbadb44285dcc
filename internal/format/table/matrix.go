package table

import (
	"math"
	"sync/atomic"

	"github.com/saddleflow/saddleflow/internal/base/parallel"
)

// band is the number of rows of an array that are turned at a time, between columns and rows. They stay in the cache meanwhile.
const band = 32

// inBands calls body on bands that cover the rows, on all processors if there are many cells.
func inBands(rows, columns int, body func(lo, hi int)) {
	const cells = 1 << 15
	parallel.For(rows, band*(1+cells/(band*max(columns, 1))), func(lo, hi int) {
		for ; lo < hi; lo += band {
			body(lo, min(lo+band, hi))
		}
	})
}

// Matrix puts the numbers of some columns in dst, each row stride after the one before. If [Table.Floats]
// fails for any of them, it returns the first such column and its error. It is the quick way to many columns.
func (t *Table) Matrix(dst []float64, stride int, columns []int) (failed int, err error) {
	var bad atomic.Bool
	inBands(t.Rows(), len(columns), func(lo, hi int) {
		for k, c := range columns {
			if bad.Load() || !t.part(dst[lo*stride+k:], stride, c, lo, hi) {
				bad.Store(true)
				return
			}
		}
	})
	for k := 0; bad.Load() && k < len(columns); k++ {
		if _, err := t.Floats(columns[k]); err != nil {
			return columns[k], err
		}
	}
	return 0, nil
}

// part puts the rows lo ≤ i < hi of a column in dst, and reports whether they are finite numbers.
func (t *Table) part(dst []float64, stride, col, lo, hi int) bool {
	if t.holdsNumbers(col) {
		for i, v := range t.array[t.inFile(col)].numbers[lo:hi] {
			if dst[i*stride] = v; !(math.Abs(v) <= math.MaxFloat64) {
				return false
			}
		}
		return true
	}
	for i := range hi - lo {
		v, err := t.notation.Value(t.Cell(lo+i, col))
		if dst[i*stride] = v; err != nil {
			return false
		}
	}
	return true
}
