package table_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/format/table"
)

// spellings returns a table as text with old Macintosh line ends, and as arrays in both orders.
func spellings(rows, cols int, cell func(i, j int) float64) [][]byte {
	var text strings.Builder
	files := make([][]byte, 2)
	for k, order := range []string{"False", "True"} {
		header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': %s, 'shape': (%d, %d), }\n", order, rows, cols)
		files[k] = append([]byte{0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, byte(len(header)), 0}, header...)
	}
	for k := range rows * cols {
		files[0] = binary.LittleEndian.AppendUint64(files[0], math.Float64bits(cell(k/cols, k%cols)))
		files[1] = binary.LittleEndian.AppendUint64(files[1], math.Float64bits(cell(k%rows, k/rows)))
		fmt.Fprintf(&text, "%g%c", cell(k/cols, k%cols), ",\r"[(k%cols+1)/cols])
	}
	return append(files, []byte(text.String()))
}

func TestALargeMatrixIsReadWholeAndItsFirstBadColumnIsNamed(t *testing.T) {
	const rows, cols, skip, stride = 1203, 61, 2, 60
	cell := func(i, j int) float64 {
		if i == 1100 && j == 59 || i == 7 && j == 60 {
			return math.NaN()
		}
		return float64(100*i+j) + 0.5
	}
	columns := make([]int, 59)
	for k := range columns {
		columns[k] = 58 - k
	}
	want := make([]float64, (rows-skip)*stride)
	for k := range want {
		if k%stride < len(columns) {
			want[k] = cell(skip+k/stride, columns[k%stride])
		}
	}
	for _, file := range spellings(rows, cols, cell) {
		data, err := table.Parse(file, table.Options{Skip: skip})
		require.NoError(t, err)
		got := make([]float64, len(want))
		_, err = data.Matrix(got, stride, columns)
		require.NoError(t, err)
		require.Equal(t, want, got)

		failed, err := data.Matrix(got, stride, append(columns[2:], 59, 60))
		require.Equal(t, 59, failed)
		require.ErrorContains(t, err, "column 60: the value is missing")
	}
}
