package sweep

import (
	"errors"
	"fmt"
	"slices"

	"github.com/saddleflow/saddleflow/scenario"
)

// MergeSearch returns the findings of a search from the files of all its shards,
// in any order. Its error names each shard that is missing, doubled or unfinished.
func MergeSearch(paths []string) ([]scenario.Finding, error) {
	ledgers, err := readLedgers(paths)
	if err != nil {
		return nil, err
	}
	q, err := queryOf(ledgers[0].Identity)
	if err != nil {
		return nil, err
	}
	findings := make([]scenario.Finding, len(q.Claims))
	for k, c := range q.Claims {
		var parts []part
		for _, l := range ledgers {
			if p := l.Parts[k]; p.From < p.To {
				parts = append(parts, p)
			}
		}
		slices.SortFunc(parts, func(a, b part) int { return a.From - b.From })
		var whole part
		for _, p := range parts {
			if p.From == whole.Next {
				whole.extend(p)
			}
		}
		if whole.Next != q.rounds(c) {
			return nil, fmt.Errorf("the shards do not cover the search of %s; were they made by this version?", c.ID)
		}
		findings[k] = whole.finding(c)
	}
	return findings, nil
}

func readLedgers(paths []string) ([]*ledger, error) {
	if len(paths) == 0 {
		return nil, errors.New("there are no shards to merge")
	}
	ledgers, shards := make([]*ledger, len(paths)), make([]Shard, len(paths))
	var unfinished []error
	for k, path := range paths {
		l, err := readLedger(path)
		if err != nil {
			return nil, err
		}
		ledgers[k], shards[k] = l, l.Identity.Shard
		if err := sameWork(ledgers[0].Identity, l.Identity, paths[0], path); err != nil {
			return nil, err
		}
		if done, total := l.rounds(); done < total {
			unfinished = append(unfinished, fmt.Errorf("shard %v is unfinished: %s has %d of its %d rounds", shards[k], path, done, total))
		}
	}
	return ledgers, errors.Join(checkShards(shards, paths), errors.Join(unfinished...))
}
