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
}

// readData fills in the network's dimension and agents, or returns an SVM.
func readData(f document.Field, n *models.Network) *SVM {
	optional := []string{"target", "intercept", "lower", "upper", "ridge", "l1", "c", "threshold"}
	f.Only(slices.Concat([]string{"file", "generate", "columns", "rows", "task", "features", "standardize"}, optional, document.TableKeys)...)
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
	checkOwners(f, t, agents)
	all := readSamples(f, t, task, agents)
	if f.Err() != nil {
		return nil
	}
	_, n.Dimension = all.features.Dims()
	if task == "svm" {
		n.Dimension++
		svm := &SVM{C: f.Get("c").Positive(1)}
		for i := range agents {
			features, labels := all.share(i, agents)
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

// checkOwners warns of a column that gives the rows to other agents than [deal] does.
func checkOwners(f document.Field, t *table.Table, agents int) {
	column, owners := t.Owners(f.Nodes)
	for i := 0; owners != nil && i < agents; i++ {
		if first, end := deal(len(owners), i, agents); slices.ContainsFunc(owners[first:end], func(owner int) bool { return owner != i }) {
			f.Warnf("the rows are dealt in order, in blocks of equal size, which do not match the labels in the column %s", document.Quote(t.Name(column)))
			return
		}
	}
}

func readColumn(f document.Field, t *table.Table) int {
	column, err := t.Column(f.Word(""))
	f.Fail(err)
	return column
}

func readSamples(f document.Field, t *table.Table, task string, agents int) samples {
	var s samples
	target := -1
	if task != "huber" {
		if target = readColumn(f.Need("target"), t); f.Err() != nil {
			return s
		}
		s.target = readTarget(f.Get("target"), t, target, task)
	}
	var columns []int
	for _, name := range f.Get("features").List() {
		if columns = append(columns, readColumn(name, t)); columns[len(columns)-1] == target {
			name.Failf("the target cannot be a feature too")
		}
	}
	for c := range t.Names() {
		if c != target && !f.Get("features").Set() {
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
	s.features = readFeatures(f, t, columns, width)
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

// deal returns the rows of agent i: consecutive blocks, the first ones longer by one.
func deal(rows, i, agents int) (first, end int) {
	each, extra := rows/agents, rows%agents
	return i*each + min(i, extra), (i+1)*each + min(i+1, extra)
}

// share returns the samples of agent i, which are nil if there are too few to go round.
func (s samples) share(i, agents int) (features mat.Matrix, target []float64) {
	rows, dim := s.features.Dims()
	first, end := deal(rows, i, agents)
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
	if rows < count {
		f.Warnf("%d of the agents get no row, since there are only %d", count-rows, rows)
	}
	box := readBox(f, dim)
	checkSize(f, count, len(box))
	threshold, ridge := f.Get("threshold").Positive(0.5), f.Get("ridge").NonNegative(0)
	origin := make([]float64, dim)
	var l1 cost.Function
	if weight := f.Get("l1").NonNegative(0); weight > 0 {
		l1 = cost.L1(weight/float64(count), dim)
	}
	agents, costs, faults := make([]models.Agent, count), make([]cost.Function, count), make([]error, count)
	const cells = 1 << 15 // that repay another processor
	parallel.For(count, 1+cells/((1+rows/count)*dim), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			switch features, target := s.share(i, count); {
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
		if ridge > 0 {
			c = cost.Sum(c, cost.SquaredDistance(ridge/float64(count), origin...))
		}
		if l1 != nil {
			c = cost.Sum(c, l1)
		}
		agents[i] = models.Agent{Cost: c, Constraints: box}
	}
	return agents
}

func readBox(f document.Field, dim int) []cost.Function {
	if !f.Get("lower").Set() && !f.Get("upper").Set() {
		return nil
	}
	bounds := func(f document.Field, otherwise float64) []float64 {
		if !f.IsList() {
			return slices.Repeat([]float64{f.Number(otherwise)}, dim)
		}
		var values []float64
		for _, item := range f.List() {
			values = append(values, item.Number(otherwise))
		}
		if len(values) != dim {
			f.Failf("one bound is needed, or %d, not %d", dim, len(values))
		}
		return values
	}
	box, err := cost.Box(bounds(f.Get("lower"), math.Inf(-1)), bounds(f.Get("upper"), math.Inf(1)))
	f.Fail(err)
	return box
}
