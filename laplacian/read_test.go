package laplacian

import (
	"bytes"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npy"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

const mtx = "%%MatrixMarket matrix "

// All are the path whose edges have the weights 1 and 2.5.
var spellings = map[string]string{
	"numeric order": "10 9 1\n100 10 2.5\n",
	"comments":      "# a path\r\n0\t1\t1 # first\r\n\r\n1\t2\t2.5\r\n",
	"NetworkX":      "0 1 {}\n1 2 {'color': '#f00', 'weight': np.float64(2.5)}\n",
	"names":         "z y\ny \"a b\" 2.5\n",
	"both ways":     "1 2 1\n2 1 1\n2 3 2.5\n3 2 2.5\n",
	"pandas":        ",Weight,Source,Target\n0,1,a,b\n1,2.5,b,c\n",
	"title":         "Links\n\nfrom;to;weight\n1;2;1\n2;3;2,5\n",
	"own header":    "i,j,cost\n1,2,1\n2,3,2.5\n",
	"savetxt":       "0.0e+00 1.0e+00 1.0e+00\n1.0e+00 2.0e+00 2.5e+00\n",
	"matrix":        "0 1 0\n1 0 2.5\n0 2.5 0\n",
	"labelled":      ",a,b,c\na,0,1,0\nb,1,0,2.5\nc,0,2.5,0\n",
	"titled matrix": "Links\n\n,A,B,C\na,0,1,0\nb,1,0,2.5\nc,0,2.5,0\n",
	"numbered":      ",0,1,2\n0,0,1,0\n1,1,0,2.5\n2,0,2.5,0\n",
	"names above":   "a b c\n0 1 0\n1 0 2.5\n0 2.5 0\n",
	"symmetric":     mtx + "coordinate real symmetric\n%\n3 3 2\n2 1 1\n3 2 2.5\n",
	"general":       mtx + "coordinate real general\n3 3 4\n2 1 1\n1 2 1\n3 2 2.5\n2 3 2.5\n",
	"array":         mtx + "array real symmetric\n3 3\n0\n1\n0\n0\n2.5\n0\n",
}

func TestReadSpellings(t *testing.T) {
	want := must(New(3, []Edge{{0, 1, 1}, {1, 2, 2.5}})).Dense(nil)
	check := func(name, data string) {
		t.Run(name, func(t *testing.T) {
			g, err := Read(strings.NewReader(data), nil)
			require.NoError(t, err)
			assert.Equal(t, want, g.Dense(nil))
		})
	}
	for name, data := range spellings {
		check(name, data)
	}
	var array strings.Builder
	require.NoError(t, npy.Write(&array, mat.NewDense(3, 3, []float64{0, 1, 0, 1, 0, 2.5, 0, 2.5, 0})))
	check("npy", array.String())
}

func TestReadDirection(t *testing.T) {
	for data, format := range map[string]Format{
		"1 2 3\n": "", "0 3\n0 0\n": Adjacency,
		mtx + "coordinate integer general\n2 2 1\n1 2 3\n": "", mtx + "array real general\n2 2\n0\n0\n3\n0\n": MatrixMarket,
	} {
		g, err := Read(strings.NewReader(data), &ReadSettings{Directed: true, Format: format})
		require.NoError(t, err)
		assert.Equal(t, []Edge{{0, 1, 3}}, edgesOf(g), data)
	}
}

func TestReadFaults(t *testing.T) {
	for data, want := range map[string]string{
		"a b\nb c -1\n":            "line 2: edge between b and c: invalid weight",
		"1,2,1\n2,3,\n":            "line 2, column 3 (weight): the value is missing",
		"from,to,weight\n1,2,\n":   "line 2, column 3 (weight)",
		"1 2\n3\n":                 "line 2 has 1 fields",
		"1 2 1\n2 1 5\n":           "set directed: true",
		"0 1 0\n0 0 1\n1 0 0\n":    "not symmetric",
		"1 2 3\n2 3 1\n3 1 2\n":    "set format",
		"from,to,km\n1,2,3\n":      `is "km" the weight`,
		"0 1 0 0\n1 0 0 0\n":       "line 1 has 4 values",
		"# nothing\n":              "no edges",
		mtx + "array complex\n1 1": "line 1",
		mtx + "coordinate pattern symmetric\n3 3 2\n2 1\n":            "declares 2 entries, but 1 follow",
		mtx + "coordinate pattern symmetric\n3 3 1\n0 1\n":            "line 3: row 0",
		mtx + "coordinate pattern general\n1000000000 1000000000 0\n": "limit",
	} {
		t.Run(want, func(t *testing.T) {
			_, err := Read(strings.NewReader(data), nil)
			require.ErrorContains(t, err, want)
		})
	}
}

func TestKarateClub(t *testing.T) {
	g := must(ReadFile(testenv.Path("testdata", "data", "karate.edges"), nil))
	assert.Equal(t, []int{34, 78}, []int{g.Nodes(), g.Edges()})
	assert.Equal(t, "9", g.Label(9))
	assert.InDeltaSlice(t, []float64{0.468525, 18.136696}, extremes(t, NewSpectrum(g), nil), 1e-6)
}

func FuzzRead(f *testing.F) {
	for _, data := range spellings {
		f.Add([]byte(data), uint8(0))
	}
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		g, err := Read(bytes.NewReader(data), &ReadSettings{
			Directed: choice%2 == 1, Format: []Format{"", EdgeList, Adjacency}[choice/2%3],
			Header: []*bool{nil, new(true), new(false)}[choice/6%3],
		})
		if err == nil {
			require.NoError(t, g.checkWeights(g.weights))
			require.NotContains(t, g.weights, 0.0)
		}
	})
}

func TestPathOfNamedNodesIsNoMatrix(t *testing.T) {
	for _, list := range []string{"a b\nb c\n", "a b\nb c\nc d\n", "a,b,1\nb,c,2\n"} {
		g, err := Read(strings.NewReader(list), nil)
		require.NoError(t, err, list)
		assert.Equal(t, strings.Count(list, "\n")+1, g.Nodes())
	}
}
