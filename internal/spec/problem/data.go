package problem

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saddleflow/saddleflow/internal/base/memory"
	"github.com/saddleflow/saddleflow/internal/base/parallel"
	"github.com/saddleflow/saddleflow/internal/format/table"
	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

var (
	taskKeys = map[string][]string{
		"least-squares": {"target", "intercept", "lower", "upper", "ridge", "l1"},
		"logistic":      {"target", "intercept", "lower", "upper", "ridge", "l1"},
		"svm":           {"target", "c"},
		"huber":         {"threshold", "lower", "upper", "l1"},
	}
)

// SVM is the data of a support vector machine, whose x is the weights and then the bias.
type SVM struct {
	// Features holds each agent's samples, one a row, or nil if it has none. Labels
	// holds their classes, −1 or 1.
	Features []mat.Matrix
	Labels   [][]float64
	// C is the price of slack.
	C float64
}

// samples is the data of a task, one sample a row.
type samples struct {
	features *mat.Dense
	target   []float64 // nil if the task has none
	split    split     // in whose order they are
}

// readData fills in the network's dimension and agents, or returns an SVM.
func readData(f document.Field, n *models.Network) *SVM {
	optional := []string{"target", "intercept", "lower", "upper", "ridge", "l1", "c", "threshold"}
	f.Only(slices.Concat([]string{"file", "generate", "columns", "rows", "task", "features", "standardize", "split"}, optional, document.TableKeys)...)
	task := f.Need("task").Choice("", "least-squares", "logistic", "svm", "huber")
	for _, key := range optional {
		if !slices.Contains(taskKeys[task], key) {
			f.Refuse("the task "+task+" does not take this key", key)
		}
	}
	agents := n.Graph.Nodes()
	t := readTable(f, agents)
	if f.Err() != nil {
		return nil
	}
	all := readSamples(f, t, task, readSplit(f, t, agents))
	if f.Err() != nil {
		return nil
	}
	_, n.Dimension = all.features.Dims()
	if task == "svm" {
		n.Dimension++
		svm := &SVM{C: f.Get("c").Positive(1)}
		for i := range agents {
			features, labels := all.share(i)
			svm.Features, svm.Labels = append(svm.Features, features), append(svm.Labels, labels)
		}
		return svm
	}
	n.Agents = all.agents(f, task, agents)
	return nil
}

func readTable(f document.Field, agents int) *table.Table {
	if f.Get("generate").Set() {
		f.Refuse("`generate` replaces this key", append([]string{"file", "columns", "rows"}, document.TableKeys...)...)
		return generateTable(f.Get("generate"), agents)
	}
	if f.Get("rows").Set() {
		f.Refuse("`rows` replaces this key", append([]string{"file"}, document.TableKeys...)...)
		return inlineTable(f)
	}
	f.Refuse("it names the columns of `rows`; to choose among those of a file, use `features`", "columns")
	return f.Table()
}

func readColumn(f document.Field, t *table.Table) int {
	column, err := t.Column(f.Word(""))
	f.Fail(err)
	return column
}

func readSamples(f document.Field, t *table.Table, task string, split split) samples {
	s, agents := samples{split: split}, len(split.starts)-1
	if f.Err() != nil {
		return s
	}
	target := -1
	if task != "huber" {
		if target = readColumn(f.Need("target"), t); f.Err() != nil {
			return s
		}
		if s.target = readTarget(f.Get("target"), t, target, task); f.Err() == nil {
			s.target = split.arranged(s.target, 1)
		}
	}
	var columns []int
	for _, name := range f.Get("features").List() {
		if columns = append(columns, readColumn(name, t)); columns[len(columns)-1] == target {
			name.Failf("the target cannot be a feature too")
		}
	}
	for c := range t.Names() {
		if c != target && c != split.owners && !f.Get("features").Set() {
			if columns = append(columns, c); f.Get("file").Set() && !f.Get("index").Set() && t.LooksLikeIndex(c) {
				f.Get("file").Warnf("the column %s is fitted as a feature, but may only label the rows; list those that are features in `features`", document.Quote(t.Name(c)))
			}
		}
	}
	width := len(columns)
	if f.Get("intercept").Boolean(false) {
		width++
	}
	if width == 0 || t.Rows() == 0 {
		f.Failf("the table has no feature to fit")
	} else if width > maxDimension {
		f.Failf("%d features pass the limit of %d", width, maxDimension)
	}
	f.Fail(memory.Check(memory.Floats(t.Rows(), width), fmt.Sprintf("a table of %d samples and %d features", t.Rows(), width), "use a part of it"))
	if checkSize(f, agents, width); f.Err() != nil {
		return s
	}
	if all := readFeatures(f, t, columns, width); all != nil {
		s.features = mat.NewDense(t.Rows(), width, split.arranged(all.RawMatrix().Data, width))
	}
	return s
}

// readFeatures returns some columns, and after them a column of ones if the width has room.
func readFeatures(f document.Field, t *table.Table, columns []int, width int) *mat.Dense {
	entries := make([]float64, t.Rows()*width)
	failed, err := t.Matrix(entries, width, columns)
	if err != nil && !f.Get("features").Set() && onlyText(t, failed) {
		err = fmt.Errorf("%w; if this column is no feature, list those that are in `features`", err)
	}
	if f.Get("file").Fail(err); f.Err() != nil {
		return nil
	}
	features, values := mat.NewDense(t.Rows(), width, entries), slices.Repeat([]float64{1}, t.Rows())
	if width > len(columns) {
		features.SetCol(width-1, values)
	}
	for k := 0; k < len(columns) && f.Get("standardize").Boolean(false); k++ {
		if !standardize(mat.Col(values, k, features)) {
			f.Get("standardize").Failf("the column %s is constant; leave it out with `features`", document.Quote(t.Name(columns[k])))
			return nil
		}
		features.SetCol(k, values)
	}
	return features
}

// onlyText reports whether a column holds words, such as labels or remarks, and no number.
func onlyText(t *table.Table, column int) bool {
	_, names, err := t.Classes(column)
	return err == nil && !slices.ContainsFunc(names, func(name string) bool { return strings.ContainsAny(name[:min(len(name), 1)], "0123456789+-.") })
}

func readTarget(f document.Field, t *table.Table, column int, task string) []float64 {
	if task == "least-squares" {
		values, err := t.Floats(column)
		f.Fail(err)
		return values
	}
	classes, names, err := t.Classes(column)
	if f.Fail(err); err == nil && len(names) != 2 {
		f.Failf("%s needs a target with two values, the labels of two classes, but it has %d: %s", task, len(names), document.Quote(strings.Join(names[:min(len(names), 20)], ", ")))
	}
	labels := make([]float64, len(classes))
	for k, class := range classes {
		labels[k] = float64(2*class - 1)
	}
	return labels
}

// standardize scales values to mean 0 and population deviation 1, unless they are all equal.
func standardize(values []float64) bool {
	if slices.Min(values) == slices.Max(values) {
		return false
	}
	mean, deviation := stat.PopMeanStdDev(values, nil)
	for k, v := range values {
		values[k] = (v - mean) / deviation
	}
	return true
}

// share returns the samples of agent i, which are nil if it has none.
func (s samples) share(i int) (features mat.Matrix, target []float64) {
	_, dim := s.features.Dims()
	first, end := s.split.starts[i], s.split.starts[i+1]
	if first == end {
		return nil, nil
	}
	if s.target != nil {
		target = s.target[first:end]
	}
	return s.features.Slice(first, end, 0, dim), target
}

func (s samples) agents(f document.Field, task string, count int) []models.Agent {
	rows, dim := s.features.Dims()
	if rows < count && s.split.order == nil {
		f.Warnf("%d of the agents get no row, since there are only %d", count-rows, rows)
	}
	box := readBox(f, dim)
	checkSize(f, count, len(box))
	threshold, origin, penalties := f.Get("threshold").Positive(0.5), make([]float64, dim), readPenalties(f, dim, count)
	agents, costs, faults := make([]models.Agent, count), make([]cost.Function, count), make([]error, count)
	const cells = 1 << 15 // that repay another processor
	parallel.For(count, 1+cells/((1+rows/count)*dim), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			switch features, target := s.share(i); {
			case features == nil:
				costs[i] = cost.Affine(origin, 0)
			case task == "huber":
				costs[i], faults[i] = cost.Huber(features, threshold)
			case task == "logistic":
				costs[i], faults[i] = cost.Logistic(features, target)
			default:
				costs[i], faults[i] = cost.LeastSquares(features, target)
			}
		}
	})
	for i, c := range costs {
		if f.Fail(faults[i]); f.Err() != nil {
			return nil
		}
		for _, penalty := range penalties {
			c = cost.Sum(c, penalty)
		}
		agents[i] = models.Agent{Cost: c, Constraints: box}
	}
	return agents
}

// readPenalties returns one agent's share of ridge and of l1, unless that is zero.
func readPenalties(f document.Field, dim, agents int) (penalties []cost.Function) {
	shares := func(key string) []float64 {
		return perCoefficient(f.Get(key), dim, "weight", func(f document.Field) float64 { return f.NonNegative(0) / float64(agents) })
	}
	if weights := shares("ridge"); slices.Max(weights) > 0 {
		penalties = append(penalties, cost.Ridge(weights...))
	}
	var kinks []cost.Kink
	for k, weight := range shares("l1") {
		if weight > 0 {
			kinks = append(kinks, cost.Kink{Index: k, Weight: weight})
		}
	}
	if kinks != nil {
		penalties = append(penalties, cost.Abs(kinks...))
	}
	return penalties
}

// perCoefficient reads one number for all entries of x, or a list with one for each.
func perCoefficient(f document.Field, dim int, what string, read func(document.Field) float64) []float64 {
	if !f.IsList() {
		return slices.Repeat([]float64{read(f)}, dim)
	}
	items, values := f.List(), make([]float64, dim)
	if len(items) != dim {
		f.Failf("one %s is needed, or %d, not %d", what, dim, len(items))
	}
	for k := range min(dim, len(items)) {
		values[k] = read(items[k])
	}
	return values
}

func readBox(f document.Field, dim int) []cost.Function {
	if !f.Get("lower").Set() && !f.Get("upper").Set() {
		return nil
	}
	bounds := func(key string, otherwise float64) []float64 {
		return perCoefficient(f.Get(key), dim, "bound", func(f document.Field) float64 { return f.Number(otherwise) })
	}
	box, err := cost.Box(bounds("lower", math.Inf(-1)), bounds("upper", math.Inf(1)))
	f.Fail(err)
	return box
}
