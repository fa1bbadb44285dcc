package problem_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saddleflow/saddleflow/internal/spec/problem"
)

// sites has six samples, whose one feature is the row's number. An SVM keeps them as they were dealt.
const sites = `graph: {kind: ring, nodes: 3, labels: [north, east, south]}
data:
  task: svm
  target: y
  features: [a]
  columns: [a, site, y]
  rows: [[1, south, 1], [2, north, 0], [3, south, 1], [4, east, 0], [5, south, 0], [6, north, 1]]
`

func dealt(p *problem.Problem) (rows [][]float64) {
	for _, features := range p.SVM.Features {
		if rows = append(rows, nil); features != nil {
			rows[len(rows)-1] = mat.Col(nil, 0, features)
		}
	}
	return rows
}

func TestSplits(t *testing.T) {
	p := read(t, sites, "data.split.by=y")
	assert.Equal(t, [][]float64{{2, 4}, {5, 1}, {3, 6}}, dealt(p))
	assert.Equal(t, [][]float64{{-1, -1}, {-1, 1}, {1, 1}}, p.SVM.Labels)
	assert.Equal(t, [][]float64{{4, 2}, {6, 1}, {3, 5}}, dealt(read(t, sites, "data.split.by=site")))

	p = read(t, sites, "data.split.agent=site", "data.features=")
	assert.Equal(t, [][]float64{{2, 6}, {4}, {1, 3, 5}}, dealt(p))
	assert.Equal(t, [][]float64{{-1, 1}, {-1}, {1, 1, -1}}, p.SVM.Labels)
	assert.Equal(t, 2, p.Network.Dimension, "the site is no feature")

	shuffled := dealt(read(t, sites, "data.split=shuffle"))
	assert.NotEqual(t, dealt(read(t, sites)), shuffled)
	assert.ElementsMatch(t, []float64{1, 2, 3, 4, 5, 6}, slices.Concat(shuffled...))
}

// One agent's share of a class has the mean 1/N and the variance (N − 1)/(N²(Nα + 1)).
func TestDirichletSharesHaveTheirMoments(t *testing.T) {
	const agents, rows = 4, 400
	for _, alpha := range []float64{1e-9, 0.1, 10} {
		var shares []float64
		for seed := range 300 {
			root := parse(t, fmt.Sprintf("graph: {kind: ring, nodes: %d}\ndata: {generate: {rows: %d, columns: {a: row, y: 'mod(row, 2)'}}, "+
				"task: svm, target: y, split: {dirichlet: %g}}", agents, rows, alpha))
			root.Seed = uint64(seed)
			p := problem.Read(root, problem.Refusals{})
			require.NoError(t, root.Err())
			require.Len(t, slices.Compact(slices.Sorted(slices.Values(slices.Concat(dealt(p)...)))), rows)
			for _, labels := range p.SVM.Labels {
				shares = append(shares, float64(len(slices.DeleteFunc(labels, func(y float64) bool { return y < 0 })))/(rows/2))
			}
		}
		assert.InEpsilon(t, (agents-1)/(agents*agents*(agents*alpha+1)), stat.Variance(shares, nil), 0.1, "α = %g", alpha)
	}
}

// With orthonormal columns, coefficient k is shrink(bₖ, l1ₖ)/(1 + ridgeₖ).
func TestPenaltiesForEachCoefficient(t *testing.T) {
	p := read(t, "graph: {kind: path, nodes: 2}\ndata: {task: least-squares, target: y, columns: [a, b, c, y], "+
		"rows: [[1, 0, 0, 4], [0, 1, 0, -2], [0, 0, 1, 5]], l1: [1, 3, 0], ridge: [2, 1, 0]}")
	assert.InDeltaSlice(t, []float64{1, 0, 5}, optimum(t, p).X, 1e-9)
}

func TestFaultsOfSplitsAndPenalties(t *testing.T) {
	for message, overrides := range map[string][]string{
		"one of shuffle":                    {"data.split=random"},
		"and {agent: COLUMN} is needed":     {"data.split={by: y, agent: site}"},
		"nowhere":                           {"data.split.by=nowhere"},
		`"south" is none of the graph's 3`:  {"data.split.agent=site", "graph.labels=[north, east, west]"},
		"the target has 6 values in 6 rows": {"data.split.dirichlet=1", "data.task=least-squares", "data.target=a", "data.features=[y]"},
		"and there is none":                 {"data.split.dirichlet=1", "data.task=huber", "data.target="},
		"data.split.dirichlet":              {"data.split.dirichlet=0"},
		"one weight is needed, or 1, not 2": {"data.task=logistic", "data.l1=[1, 2]"},
		"data.ridge.1":                      {"data.task=logistic", "data.ridge=[-1]"},
	} {
		root := parse(t, sites, overrides...)
		problem.Read(root, problem.Refusals{})
		require.ErrorContains(t, root.Err(), message)
	}
	root := parse(t, sites, "data.split.agent=site", "graph.nodes=4", "graph.labels=[north, east, south, west]")
	problem.Read(root, problem.Refusals{})
	assert.Contains(t, fmt.Sprint(root.Warnings), "1 of the agents get no row")
}
