package scenario

import (
	"bytes"
	"encoding/csv"
	"math"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/expr"
	"github.com/saddleflow/saddleflow/internal/table"
)

// generateTable makes the synthetic table of `data.generate`.
func generateTable(f field, agents int) *table.Table {
	f.only("rows", "columns", "value")
	rows := f.need("rows").integer(1, 1, maxCells)
	names, columns := generatedColumns(f)
	if rows*len(columns) > maxCells {
		f.failf("%d rows of %d columns pass the limit of %d numbers", rows, len(columns), maxCells)
	}
	if f.err() != nil {
		return nil
	}
	text := []byte(strings.Join(names, ",") + "\n")
	frame, values := f.graph.Compile(columns...).NewFrame(), make([]float64, len(columns))
	frame.Params = make([]float64, 2)
	for i := range agents {
		for row, end := deal(rows, i, agents); row < end; row++ {
			frame.Params[0], frame.Params[1] = float64(row+1), float64(i+1)
			frame.Eval(values, 0, nil)
			for k, v := range values {
				if math.IsNaN(v) || math.IsInf(v, 0) {
					f.failf("the column %s is %g in row %d", names[k], v, row+1)
					return nil
				}
				text = append(strconv.AppendFloat(text, v, 'e', -1, 64), ',')
			}
			text[len(text)-1] = '\n'
		}
	}
	return parseTable(f, text)
}

// inlineTable makes the table of `data.columns` and `data.rows`.
func inlineTable(f field) *table.Table {
	var names []string
	for _, name := range f.need("columns").list() {
		names = append(names, name.word(""))
	}
	records := [][]string{names}
	for _, row := range f.get("rows").list() {
		var cells []string
		for _, cell := range row.list() {
			text := cell.word("")
			// A word that is not a constant is the name of a class.
			if _, known := f.constants.Lookup(text); known || text == "pi" || !expr.ValidName(strings.NewReplacer(" ", "", "-", "").Replace(text)) {
				text = strconv.FormatFloat(cell.finite(0), 'g', -1, 64)
			}
			cells = append(cells, text)
		}
		if records = append(records, cells); len(cells) != len(names) {
			row.failf("%d values are needed, one for each of `columns`, not %d", len(names), len(cells))
		}
	}
	var text bytes.Buffer
	if f.fail(csv.NewWriter(&text).WriteAll(records)); f.err() != nil {
		return nil
	}
	return parseTable(f.get("rows"), text.Bytes())
}

// parseTable goes through the reader of files, so that all tables behave alike.
func parseTable(f field, text []byte) *table.Table {
	t, err := table.Parse(text, table.Options{Delimiter: ",", Decimal: "point", Header: new(true), Index: new(false)})
	f.fail(err)
	return t
}

// generatedColumns returns expressions in the row's number and its agent's,
// which are parameters 0 and 1.
func generatedColumns(f field) (names []string, columns []expr.Node) {
	g := f.graph
	scope := f.indexed(g.Param(1))
	f.reserve(scope, "row", "the number of the row", g.Param(0))
	scope.Names[drawIndex] = g.Param(0)
	list := f.need("columns")
	if list.isMap() {
		f.refuse("named columns have values of their own", "value")
		list.define(scope)
		for _, e := range list.entries() {
			names, columns = append(names, e.key), append(columns, scope.Names[e.key])
		}
		if len(names) == 0 {
			list.failf("a column is needed")
		}
		return names, columns
	}
	value := f.need("value")
	for k := range list.integer(1, 1, maxDimension+1) {
		f.reserve(scope, "column", "the number of the column", g.Const(float64(k+1)))
		names = append(names, "c"+itoa(k+1))
		columns = append(columns, value.child(names[k], value.value, value.at).expression(scope))
	}
	return names, columns
}
