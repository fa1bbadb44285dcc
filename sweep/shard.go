package sweep

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A Shard is part number Index, from 1, of Count parts of some work. The zero
// value is all of the work.
type Shard struct{ Index, Count int }

const maxShards = 1_000_000

// ParseShard reads a shard in the form "I/N".
func ParseShard(text string) (Shard, error) {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if s := (Shard{index, count}); indexErr == nil && countErr == nil && s.valid() {
		return s, nil
	}
	return Shard{}, fmt.Errorf("%q is not a shard: write I/N, with 1 <= I <= N <= %d", text, maxShards)
}

// String returns the form that [ParseShard] reads.
func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.whole().Index, s.whole().Count) }

func (s Shard) valid() bool { return 1 <= s.Index && s.Index <= s.Count && s.Count <= maxShards }

// whole spells out the zero value.
func (s Shard) whole() Shard {
	if s == (Shard{}) {
		return Shard{1, 1}
	}
	return s
}

// A shard takes every Count-th run, so that each gets its share of the long ones.

func (s Shard) size(runs int) int { return (runs + s.Count - s.Index) / s.Count }
func (s Shard) run(row int) int   { return row*s.Count + s.Index - 1 }
func (s Shard) has(run int) bool  { return run%s.Count == s.Index-1 }

// checkShards names each shard that is missing from the files, or in two of them.
func checkShards(shards []Shard, paths []string) error {
	holders := make(map[int][]string)
	count := shards[0].Count
	for k, s := range shards {
		if s.Count != count {
			return fmt.Errorf("%s is shard %v and %s is shard %v: they divide the work differently", paths[0], shards[0], paths[k], s)
		}
		holders[s.Index] = append(holders[s.Index], paths[k])
	}
	var errs []error
	for _, index := range slices.Sorted(maps.Keys(holders)) {
		if held := holders[index]; len(held) > 1 {
			errs = append(errs, fmt.Errorf("shard %v is given %d times: %s", Shard{index, count}, len(held), strings.Join(held, ", ")))
		}
	}
	const mostNamed = 20
	var missing []string
	for index := 1; index <= count && len(missing) < mostNamed; index++ {
		if holders[index] == nil {
			missing = append(missing, Shard{index, count}.String())
		}
	}
	switch absent := count - len(holders); {
	case absent == 1:
		errs = append(errs, fmt.Errorf("shard %s is missing", missing[0]))
	case absent > mostNamed:
		errs = append(errs, fmt.Errorf("shards %s and %d more are missing", strings.Join(missing, ", "), absent-mostNamed))
	case absent > 1:
		errs = append(errs, fmt.Errorf("shards %s are missing", strings.Join(missing, ", ")))
	}
	return errors.Join(errs...)
}
