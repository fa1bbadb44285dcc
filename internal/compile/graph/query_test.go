package graph_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/internal/sketch"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/internal/compile/op"
)

func TestConstantsAreBothFloatsAndExact(t *testing.T) {
	s := sketch.New("x")
	nodes := s.Parse(t, "0.1*3 - 0.3", "(1/3)^-2/0.7", "sqrt(2)", "pi", "(1 + 1e-20)*x", "if(0.1*3 > 0.3, 1, 2)")
	assert.Equal(t, "0/1", s.Constant(nodes[0]).Rat().String())
	assert.Equal(t, "90/7", s.Constant(nodes[1]).Rat().String())
	assert.Equal(t, op.Sqrt, s.Constant(nodes[2]).Op)
	assert.Equal(t, "pi", s.Constant(nodes[3]).Name)
	assert.NotEqual(t, s.State(0), nodes[4], "a factor that only rounds to 1 stays")
	assert.Nil(t, s.Constant(nodes[5]).Rat(), "the float and the fractions take different branches")
	assert.Equal(t, s.Parse(t, "x", "0"), s.Parse(t, "if(sqrt(pi) > 1.7, x, 1/x)", "floor(sin(1))"), "an enclosure decides these")
	tenth := 0.1
	assert.InDeltaSlice(t, []float64{float64(tenth*3) - 0.3, 90.0 / 7, math.Sqrt2, math.Pi, 5, 1}, sketch.Eval(s.Graph, nodes, 0, 5), 2e-15)
	assert.Equal(t, float64(tenth*3)-0.3, s.Constant(nodes[0]).Value)
}

func TestDegree(t *testing.T) {
	for source, want := range map[string]int{
		"sin(i)*(x - y)^2/3 + x": 2, "norm(x - 1, y)^2": 2, "abs(x)^2": 2, "x*y/i": 2, "7": 0, "sum([[1, 2], [3, 4]] @ [x, y])": 1, "[x, y] @ [y, 1]": 2,
		"x^3": 3, "x^2*y": 3, "1/x": 3, "norm(x, y)": 3, "x^i": 3, "max(x, 0)^2": 3, "median([x, y, 1])": 3, "solve(x, 1)": 3,
	} {
		s := sketch.New("x", "y")
		assert.Equal(t, want, s.Degree(s.Parse(t, source)[0]), source)
	}
}

func TestHoistKeepsValues(t *testing.T) {
	s := sketch.New("x")
	roots := s.Parse(t, "(1 + i/4)*(x - 3*sin(i))^2 + t*3*sin(i)", "cos(i)", "x*[i, 2]")
	results, parts := s.Hoist(roots, graph.Signal)
	assert.Len(t, parts, 5)
	got := make([]float64, s.Width(roots...))
	machine.Compile(s.Graph, results...).Eval(got, 0.5, []float64{2}, sketch.Eval(s.Graph, parts, 0))
	assert.Equal(t, sketch.Eval(s.Graph, roots, 0.5, 2), got)
}

func TestConjunctsKnowWhichComparisonsAreStrict(t *testing.T) {
	type comparison struct {
		excess float64
		strict bool
	}
	for source, want := range map[string][]comparison{
		"0 < x <= 5": {{-2, true}, {-3, false}}, "not (x >= 3 or x < 1)": {{-1, true}, {-1, false}}, "if(x < 2, 10, 1) <= 4": {{-3, false}},
		"x < 1 or x > 2": nil, "not (x > 1 and x < 3)": nil,
	} {
		s := sketch.New("x")
		condition, err := lang.ParseCondition(s.Graph, source, s.Scope)
		require.NoError(t, err)
		comparisons, ok := s.Conjuncts(condition.Truth)
		assert.Equal(t, want != nil, ok, source)
		for k := 0; ok && k < len(want); k++ {
			got := comparison{sketch.Eval(s.Graph, []graph.Node{comparisons[k].Excess}, 0, 2)[0], comparisons[k].Strict}
			assert.Equal(t, want[k], got, source)
		}
	}
}

func TestALoopIsOneNodeWithDerivatives(t *testing.T) {
	var sizes []int
	for _, count := range []int{3, 50_000} {
		s := sketch.New("x")
		u, x := s.Local(graph.Type{}), s.State(0)
		power := s.Loop(count, []graph.Node{u}, []graph.Node{graph.One}, []graph.Node{s.Mul(u, x)}, 0)
		nodes := []graph.Node{power, s.Rates([]graph.Node{power}, s.InSignals(0))[0]}
		n, at := float64(count), 1.00001
		assert.InEpsilonSlice(t, []float64{math.Pow(at, n), 3 * n * math.Pow(at, n-1)}, sketch.Eval(s.Graph, nodes, 0, at), 1e-10)
		sizes = append(sizes, s.Len())
	}
	assert.Equal(t, sizes[0], sizes[1])
}
