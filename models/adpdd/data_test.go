package adpdd_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/models/cost"
)

func dataFile(name string) []byte { return must(os.ReadFile(testenv.Path("testdata", "data", name))) }

// deal standardizes a table, and deals its rows to the agents. The last column is
// the target.
func deal(name string, agents int, intercept bool) (features []mat.Matrix, targets [][]float64) {
	records := must(csv.NewReader(bytes.NewReader(dataFile(name))).ReadAll())[1:]
	rows, cols := len(records), len(records[0])
	table := mat.NewDense(rows, cols, nil)
	table.Apply(func(i, j int, _ float64) float64 {
		if label, ok := map[string]float64{"versicolor": -1, "virginica": 1}[records[i][j]]; ok {
			return label
		}
		return must(strconv.ParseFloat(records[i][j], 64))
	}, table)
	target := mat.Col(nil, cols-1, table)
	table.SetCol(cols-1, slices.Repeat([]float64{1}, rows))
	for j := range cols - 1 {
		mean, deviation := stat.PopMeanStdDev(mat.Col(nil, j, table), nil)
		for i := range rows {
			table.Set(i, j, (table.At(i, j)-mean)/deviation)
		}
	}
	if !intercept {
		cols--
	}
	for i, lo := 0, 0; i < agents; i++ {
		hi := lo + (rows+agents-1-i)/agents
		features, targets = append(features, table.Slice(lo, hi, 0, cols)), append(targets, target[lo:hi])
		lo = hi
	}
	return features, targets
}

func karate() *laplacian.Graph {
	var edges []laplacian.Edge
	for ends := range slices.Chunk(strings.Fields(string(dataFile("karate.edges"))), 2) {
		edges = append(edges, laplacian.Edge{From: must(strconv.Atoi(ends[0])), To: must(strconv.Atoi(ends[1])), Weight: 1})
	}
	return must(laplacian.New(34, edges))
}

func regression(graph *laplacian.Graph, intercept bool, box []cost.Function) *adpdd.Model {
	features, targets := deal("diabetes.csv", graph.Nodes(), intercept)
	n := models.Network{Graph: graph}
	for i, a := range features {
		_, n.Dimension = a.Dims()
		n.Agents = append(n.Agents, models.Agent{Cost: must(cost.LeastSquares(a, targets[i])), Constraints: box})
	}
	return must(adpdd.New(n, params(0.001, 100)))
}

type dataCase struct {
	model *adpdd.Model
	end   float64
}

func dataCases() map[string]dataCase {
	ring := must(laplacian.Ring(4))
	box := must(cost.Box(slices.Repeat([]float64{-10}, 10), slices.Repeat([]float64{10}, 10)))
	svm := adpdd.SVM{Graph: ring, C: 1}
	svm.Features, svm.Labels = deal("iris.csv", 4, false)
	return map[string]dataCase{
		"diabetes":     {regression(karate(), true, nil), 10000},
		"diabetes-box": {regression(ring, false, box), 5000},
		"iris-svm":     {must(adpdd.NewSVM(svm, &adpdd.Params{Gain: 0.01, Ceiling: 10, Augment: 1})), 2000},
	}
}

func TestRealData(t *testing.T) {
	for name, c := range dataCases() {
		t.Run(name, func(t *testing.T) {
			want, best := numbers(t, expected(t, "data", name).Values[0].Value), must(c.model.Optimum(t.Context()))
			assert.InDeltaSlice(t, want, best.X, 1e-6) // LIBSVM stops near 1e-7.
			assert.False(t, best.Flat)
			y := solve(t, c.model, c.end, nil).Y
			assert.Less(t, c.model.View(y).X.Distance(want), 1e-3)
			assert.InEpsilon(t, best.Value, metric(c.model, "objective", y), 1e-4)
			assert.Less(t, c.model.Residual(c.end, y), 1e-3)
		})
	}
}

func BenchmarkRealData(b *testing.B) {
	for name, c := range dataCases() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				stats := solve(b, c.model, c.end, nil).Stats
				b.ReportMetric(float64(stats.Evals), "evals")
				b.ReportMetric(float64(stats.Factorizations), "factorizations")
			}
		})
	}
}
