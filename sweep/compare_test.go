package sweep_test

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/admm"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
	"github.com/saddleflow/saddleflow/sweep"
)

const pair = `graph: {kind: path, nodes: 3}
agents: {cost: (x1 - i)^2}
time: {end: 400}
stop: {metric: error, tolerance: 1e-6}
`

func TestModelsShareAProblemButNotTheirParameters(t *testing.T) {
	own := scenario.Models{"mine": {Params: map[string]float64{"beta": 1}, New: func(n models.Network, params map[string]float64) (models.Model, error) {
		p := admm.DefaultParams()
		p.Law, p.Penalty = admm.Fixed, params["beta"]
		return admm.New(n, p)
	}}}
	s, err := scenario.Parse("s", []byte(pair+"params: {gain: 0}\nsweep: {model: [adpdd, mine], params.beta: [0.01, 1, 100]}"), ".")
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "sweep.h5")
	r, err := sweep.Run(t.Context(), s.WithModels(own), path, nil)
	require.NoError(t, err)
	assert.NotContains(t, strings.Join(r.Column("warnings").Text, ""), "ignored")

	table, err := sweep.Group(r, nil, []string{"t"})
	require.NoError(t, err)
	warnings, err := table.KeepBest(r, "", "params.beta")
	require.NoError(t, err)
	assert.Empty(t, warnings)
	require.Len(t, table.Lines, 2)
	assert.Equal(t, [][]string{{"adpdd", "-"}, {"mine", "1"}}, [][]string{table.Lines[0].Values, table.Lines[1].Values})

	table.Headings = map[string]string{"params.beta": `$\beta_1$ in %`, "mine": "Ours"}
	var latex strings.Builder
	require.NoError(t, table.WriteLaTeX(&latex))
	assert.Contains(t, latex.String(), `model & $\beta_1$ in \% & status`)
	assert.Contains(t, latex.String(), "Ours & 1 &")

	file, err := record.OpenSweep(path)
	require.NoError(t, err)
	defer file.Close() //nolint:errcheck // It is only read.
	run, err := file.Run(0)
	require.NoError(t, err)
	assert.NotContains(t, run.Header.Scenario, "beta")
}

func TestAFaultOfEveryPointIsRefusedWithoutTryingAll(t *testing.T) {
	values := "["
	for k := range 1000 {
		values += strconv.Itoa(k+1) + ","
	}
	values += "]"
	built := 0
	own := scenario.Models{"mine": {New: func(models.Network, map[string]float64) (models.Model, error) {
		built++
		return nil, errors.New("no such thing")
	}}}
	for key, want := range map[string]string{"params.gian": `did you mean "gain"`, "constants.k": "no such thing"} {
		s, err := scenario.Parse("s", []byte(pair), ".", "model=mine", "sweep.seed="+values, "sweep."+key+"="+values)
		require.NoError(t, err)
		_, err = sweep.Run(t.Context(), s.WithModels(own), filepath.Join(t.TempDir(), "sweep.h5"), nil)
		require.ErrorContains(t, err, want)
	}
	assert.Less(t, built, 200)
}

func TestASweptAlgorithmIsAnInput(t *testing.T) {
	dir := t.TempDir()
	write := func(next string) {
		require.NoError(t, os.WriteFile(filepath.Join(dir, "mine.yml"), []byte("params: {pace: 0.1}\nstates: [{name: x, next: "+next+"}]"), 0o600))
	}
	write("mix(x) - pace*grad(x)")
	s, err := scenario.Parse("s", []byte(pair+"params: {pace: 0.2, step: 0.2}\nsweep: {model: [mine.yml, dgd, {states: [{name: x, rate: 0}]}]}"), dir)
	require.NoError(t, err)
	elsewhere, err := scenario.Parse("s", []byte(s.Portable().Text()), t.TempDir())
	require.NoError(t, err)
	for k, s := range []*scenario.Scenario{s, elsewhere} {
		r, err := sweep.Run(t.Context(), s, filepath.Join(dir, strconv.Itoa(k)+".h5"), nil)
		require.NoError(t, err)
		assert.Equal(t, []string{"dgd", "model 3"}, r.Column("model").Text[1:])
		assert.InDelta(t, r.Column("error").Values[1], r.Column("error").Values[0], 1e-12, "it is dgd by another name")
	}
	write("mix(x)")
	_, err = sweep.Run(t.Context(), s, filepath.Join(dir, "0.h5"), nil)
	assert.ErrorIs(t, err, sweep.ErrChanged)
}

func TestTheLassoExampleHasThePublishedData(t *testing.T) {
	var optima [][]scenario.Number
	for _, overrides := range [][]string{nil, {"data.rows=", "data.columns=", "data.file=" + testenv.Path("testdata", "data", "diabetes.csv")}} {
		s, err := scenario.Load("example:lasso-comparison", append(overrides, "model=nids", "constants.rho=100")...)
		require.NoError(t, err)
		sim, err := s.Build()
		require.NoError(t, err)
		summary, err := sim.Run(t.Context(), nil)
		require.NoError(t, err)
		assert.Equal(t, record.Converged, summary.Status)
		optima = append(optima, summary.Optimum)
	}
	assert.Equal(t, optima[0], optima[1])
}
