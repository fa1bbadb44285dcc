package sweep

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/record"
)

func sample() *Result {
	const odd = "[a]_1 & 5% \\x\n$"
	return &Result{Keys: []string{"law", "seed"}, Columns: []record.Column{
		{Name: "law", Text: []string{odd, odd, odd, odd, odd, "=1+1", "=1+1", "c"}},
		{Name: "seed", Values: []float64{1, 2, 3, 4, 5, 1, 2, 1}},
		{Name: "status", Text: []string{"done", "done", "failed", "converged", "done", "done", "done", "zeno"}},
		{Name: "t", Values: []float64{30000, 10, 1, 12001, 20, 7, 7, 2}},
		{Name: "x_1", Values: []float64{1.23456e-7, math.NaN(), 1e99, 3, 1.0 / 3, math.Inf(1), math.Inf(1), 0}},
	}}
}

func TestFormats(t *testing.T) {
	table, err := Group(sample(), nil, nil)
	require.NoError(t, err)
	render := func(write func(io.Writer) error) string {
		var b strings.Builder
		require.NoError(t, write(&b))
		return b.String()
	}
	assert.Equal(t, `law              status                         t                   x_1
[a]_1 & 5% \x $  1 converged, 3 done, 1 failed  6010.5 [10, 30000]  0.3333 [1.235e-07, 3]
=1+1             2 done                         7                   Inf
c                1 zeno                         -                   -

Last values: median [least, greatest] over seed, without the runs that failed.
`, render(table.WriteText))
	assert.Equal(t, `law,runs,status,t_median,t_min,t_max,x_1_median,x_1_min,x_1_max
"[a]_1 & 5% \x
$",5,"1 converged, 3 done, 1 failed",6010.5,10,30000,0.3333333333333333,1.23456e-07,3
'=1+1,2,2 done,7,7,7,Inf,Inf,Inf
c,1,1 zeno,NaN,NaN,NaN,NaN,NaN,NaN
`, render(table.WriteCSV))
	assert.Equal(t, `% Last values: median [least, greatest] over seed, without the runs that failed.
\begin{tabular}{llrr}
\hline
law & status & t & x\_1 \\
\hline
{[}a{]}\_1 \& 5\% \textbackslash{}x \$ & 1 converged, 3 done, 1 failed & $6010.5$ [$10$, $30000$] & $0.3333$ [$1.235\cdot10^{-7}$, $3$] \\
=1+1 & 2 done & $7$ & $\infty$ \\
c & 1 zeno & -- & -- \\
\hline
\end{tabular}
`, render(table.WriteLaTeX))
}

func TestGroupChoices(t *testing.T) {
	table, err := Group(sample(), []string{"law", "seed"}, []string{"t"})
	require.NoError(t, err)
	require.Len(t, table.Lines, 1)
	assert.Equal(t, []Spread{{N: 6, Median: 15, Min: 7, Max: 30000}}, table.Lines[0].Spreads)

	table, err = Group(sample(), []string{}, nil)
	require.NoError(t, err)
	assert.Len(t, table.Lines, 8)

	_, err = Group(sample(), []string{"sed"}, nil)
	require.ErrorContains(t, err, `did you mean "seed"`)
	_, err = Group(sample(), nil, []string{"status"})
	require.ErrorContains(t, err, "it has t, x_1")
}
