package sweep

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
	"github.com/saddleflow/saddleflow/verify"
)

// query has a claim that holds over several rounds, one that is violated, and
// one with a single case.
func query(t *testing.T) Query {
	q, err := queryOf(identity{Claims: []string{"flow.lemma1", "flow.example1-convex", "flow.example1"}, Seed: 7})
	require.NoError(t, err)
	q.Trials = 3*q.Claims[0].Trials() + 10
	return q
}

func TestShardsOfASearchEqualTheWhole(t *testing.T) {
	t.Chdir(t.TempDir())
	q := query(t)
	var want []scenario.Finding
	for _, c := range q.Claims {
		report, err := c.Search(t.Context(), &verify.Settings{Trials: q.Trials, Seed: q.Seed})
		require.NoError(t, err)
		finding, err := scenario.ClaimFinding(c, report)
		require.NoError(t, err)
		want = append(want, finding)
	}
	require.Equal(t, verify.Held, want[0].Verdict)
	require.NotEmpty(t, want[1].Counterexample)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Search(ctx, q, ".", &Settings{Shard: Shard{1, 2}, Workers: 1, Progress: func(int, int) { cancel() }})
	require.ErrorIs(t, err, context.Canceled)
	_, err = MergeSearch(glob(t, "*"))
	require.ErrorContains(t, err, "shard 2/2 is missing")
	require.ErrorContains(t, err, "shard 1/2 is unfinished: shard-1-of-2.json has 1 of")

	for index := range 2 {
		_, err := Search(t.Context(), q, ".", &Settings{Shard: Shard{index + 1, 2}})
		require.NoError(t, err)
	}
	got, err := MergeSearch([]string{"shard-2-of-2.json", "shard-1-of-2.json"})
	require.NoError(t, err)
	for k := range want {
		assert.Equal(t, fmt.Sprint(want[k].ID, pack(want[k].Outcome).Worst, want[k].Notes), fmt.Sprint(got[k].ID, pack(got[k].Outcome).Worst, got[k].Notes))
		want[k].Notes, got[k].Notes = nil, nil // empty or nil
		assert.Equal(t, want[k], got[k])
	}

	q.Seed++
	_, err = Search(t.Context(), q, ".", &Settings{Shard: Shard{1, 2}})
	require.ErrorIs(t, err, ErrChanged)
	write(t, "shard-1-of-3.json", "{}")
	_, err = Search(t.Context(), q, ".", &Settings{Shard: Shard{1, 3}, Restart: true})
	require.ErrorIs(t, err, record.ErrWouldReplace)
}

func TestRoundsAreDealtOutOnceAndEvenly(t *testing.T) {
	q := query(t)
	_, total := q.newLedger(Shard{1, 1}).rounds()
	for count := 1; count < total+3; count++ {
		dealt := make(map[[2]int]int)
		for index := range count {
			l := q.newLedger(Shard{index + 1, count})
			_, own := l.rounds()
			assert.Contains(t, []int{total / count, (total + count - 1) / count}, own)
			for claim, p := range l.Parts {
				for round := p.From; round < p.To; round++ {
					require.Less(t, round, q.rounds(q.Claims[claim]))
					dealt[[2]int{claim, round}]++
					require.Equal(t, 1, dealt[[2]int{claim, round}])
				}
			}
		}
		assert.Len(t, dealt, total)
	}
}

func TestOutcomeSurvivesJSON(t *testing.T) {
	want := verify.Outcome{
		Verdict: verify.Violated, Reason: "r", Trials: 1, Skipped: 2, Failed: 3, Probes: 4,
		Worst: verify.Measurement{What: "w", Margin: math.Copysign(0, -1), Error: math.Inf(1), Normalized: 0.1, T: 1e-320, J: 5, Y: []float64{math.NaN()}},
		Notes: map[string]verify.Range{"n": {Min: math.Inf(-1), Max: 1.0 / 3}},
	}
	data, err := json.Marshal(pack(want))
	require.NoError(t, err)
	var got outcome
	require.NoError(t, json.Unmarshal(data, &got))
	assert.Equal(t, fmt.Sprintf("%#v", want), fmt.Sprintf("%#v", got.unpack()))
}
