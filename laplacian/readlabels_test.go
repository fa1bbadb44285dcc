package laplacian

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// readLabelled returns the weights by the labels of the edges' ends, and the warnings.
func readLabelled(t *testing.T, data string, settings *ReadSettings) (map[string]float64, string) {
	t.Helper()
	g, err := Read(strings.NewReader(data), settings)
	require.NoError(t, err)
	weights := map[string]float64{}
	for _, e := range edgesOf(g) {
		weights[g.Label(e.From)+g.Label(e.To)] = e.Weight
	}
	return weights, strings.Join(g.Warnings(), "\n")
}

func TestReadGoesByTheHeader(t *testing.T) {
	plain, weighted := map[string]float64{"57": 1, "79": 1}, map[string]float64{"57": 2, "79": 3}
	for _, c := range []struct {
		data, warning string
		want          map[string]float64
	}{
		{",u,v\n0,5,7\n1,7,9\n", "", plain},
		{"v,u,\n7,5,0\n9,7,1\n", "", plain},
		{",0,1\n0,5,7\n1,7,9\n2,9,9\n", "", plain},
		{"\"from\" \"to\"\n\"1\" 5 7\n\"2\" 7 9\n", "", plain},
		{"to_bus,from_bus\n7,5\n9,7\n", "", plain},
		{"receiver,peer\n7,5\n9,7\n", "", plain},
		{"# ToNodeId FromNodeId\n7 5\n9 7\n", "", plain},
		{"id,i,j,kind\n8,5,7,ac\n4,7,9,dc\n", "", plain},
		{"u,v,key\n5,7,0\n7,9,0\n", `"key", is left out`, plain},
		{"km,from,to\n2,5,7\n3,7,9\n", `"km", is left out`, plain},
		{"caller,callee\n5,7\n7,9\n", `"caller" is taken to send`, plain},
		{"j,i\n5,7\n7,9\n", `"j" is taken to send`, plain},
		{"0.7,0.3\n0.4,0.6\n", "", map[string]float64{"12": 0.3, "21": 0.4}},
		{"line,tbus,fbus,x\n1,7,5,2\n2,9,7,3\n", "", weighted},
		{"weight,End Node,Start Node\n2,7,5\n3,9,7\n", "", weighted},
		{"from,to,value,weight\n5,7,8,2\n7,9,8,3\n", "", weighted},
		{"V1,V2,V3\n5,7,2\n7,9,3\n", "", weighted},
		{"u,v,cost\n5,7\n7,9,3\n", "", map[string]float64{"57": 1, "79": 3}},
		{"bus0,bus1,r,x\n5,7,2,8\n7,9,3,8\n", `"r", is taken for the weight`, weighted},
		{"kante,von,nach\n5,7,2\n7,9,3\n", "are taken for the nodes", weighted},
		{"start end\nend mid\n", "", map[string]float64{"startend": 1, "endmid": 1}},
		{",5,7,9\n9,0,0,0\n5,0,2,0\n7,0,0,3\n", "", weighted},
		{"node,5,7,9\n7,0,0,3\n9,0,0,0\n5,0,2,0\n", "", weighted},
		{",u,v\nv,0,0\nu,0,4\n", "", map[string]float64{"uv": 4}},
		{",5,7,9\n7,False,False,True\n5,False,True,False\n9,False,False,False\n", "", plain},
	} {
		t.Run(c.data, func(t *testing.T) {
			got, warnings := readLabelled(t, c.data, &ReadSettings{Directed: true})
			assert.Equal(t, c.want, got)
			assert.Equal(t, c.warning == "", warnings == "", warnings)
			assert.Contains(t, warnings, c.warning)
		})
	}
}

// In each file, nodes 2 and 3 are joined twice.
func TestReadParallelEdges(t *testing.T) {
	for _, data := range []string{
		"1 2 1\n2 3 5\n2 3 5\n3 4 1\n",
		mtx + "coordinate real symmetric\n4 4 4\n2 1 1\n3 2 5\n3 2 5\n4 3 1\n",
		"graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] node [ id 4 ] edge [ source 1 target 2 ] " +
			"edge [ source 2 target 3 weight 5 ] edge [ source 3 target 2 weight 5 ] edge [ source 3 target 4 ] ]",
	} {
		for parallel, want := range map[Parallel]float64{"": 5, MergeParallel: 5, AddParallel: 10} {
			got, warnings := readLabelled(t, data, &ReadSettings{Parallel: parallel})
			assert.Equal(t, map[string]float64{"12": 1, "23": want, "34": 1}, got, data)
			assert.Equal(t, parallel == "", strings.Contains(warnings, "parallel edges count only once"), data)
		}
	}
	got, _ := readLabelled(t, "a b 7\nb a 2\nb c 3\n", &ReadSettings{Parallel: AddParallel, Unweighted: true})
	assert.Equal(t, map[string]float64{"ab": 2, "bc": 1}, got)
	assert.Empty(t, must(New(2, []Edge{{0, 1, 1}, {1, 0, 1}})).Warnings())
	assert.Len(t, must(New(2, []Edge{{0, 1, 1}, {1, 0, 1}, {1, 0, 1}})).Warnings(), 1)
}

func TestLoopsAreRemembered(t *testing.T) {
	g := must(Read(strings.NewReader("0.9 0.1\n0.1 0\n"), &ReadSettings{Format: Adjacency}))
	for _, h := range []*Graph{g, g.AsDirected(), must(g.WithWeights([]float64{2}))} {
		assert.Equal(t, []Edge{{0, 0, 0.9}}, h.Loops())
	}
}

func TestReadRefusesByName(t *testing.T) {
	for data, want := range map[string]string{
		"# \n0 2\n1 {}\n2 {'weight': 3}\n1 1\n2 {}\n2 0\n": "multi-line adjacency list",
		"a 1\nb\nb 1\nc\nc 0\n":                            "multi-line adjacency list",
		"%% a grid\nmpc.branch = [\n1 2 0.1;\n];\n":        "MATPOWER",
		"A = [\n0 1\n1 0\n];\n":                            "MATLAB",
		",a,b,c\nb,1,0,1\na,0,1,0\nd,0,1,0\n":              `line 4: the row "d" matches no column`,
	} {
		_, err := Read(strings.NewReader(data), nil)
		require.ErrorContains(t, err, want)
	}
}

func TestASymmetricMatrixDoesNotNameItself(t *testing.T) {
	for _, text := range []string{
		"0,1,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0\n",
		"0 2 3 4\n2 0 1 0\n3 1 0 0\n4 0 0 0\n",
		"0.4\t0.1\t0.2\t0.3\n0.1\t0.8\t0.1\t0\n0.2\t0.1\t0.7\t0\n0.3\t0\t0\t0.7\n",
		"False,True,False,True\nTrue,False,True,False\nFalse,True,False,True\nTrue,False,True,False\n",
	} {
		g := must(Read(strings.NewReader(text), nil))
		assert.Equal(t, [2]int{4, 4}, [2]int{g.Nodes(), g.Edges()}, text)
	}
	g := must(Read(strings.NewReader("0 2 3 4\n2 0 1 1\n3 1 0 0\n4 1 0 0\n"), &ReadSettings{Header: new(true)}))
	assert.Equal(t, "4", g.Label(2), "unless that is stated")
}
