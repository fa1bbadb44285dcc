package sweep

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

// Merge joins the files of all the shards of a sweep, given in any order, into
// the file that one [Run] would have made. Its error names each shard that is
// missing or doubled. It needs neither the scenario nor its data.
func Merge(ctx context.Context, output string, paths []string) (*Result, error) {
	header, shards, err := surveyShards(paths)
	if err != nil {
		return nil, err
	}
	s, err := scenario.Parse(paths[0], []byte(header.Scenario), header.Dir)
	if err != nil {
		return nil, err
	}
	g, err := newGrid(s)
	if err != nil {
		return nil, err
	}
	id := identityOf(header)
	id.Shard = Shard{1, 1}
	header.Protect = paths
	maps.Copy(header.Extra, id.extra())
	writer, err := record.CreateSweep(output, header)
	if err != nil {
		return nil, err
	}
	defer writer.Abort()
	// With a forgotten -o and a pattern, the output would be another sweep's file.
	if old, err := record.OpenSweep(output); err == nil {
		why := id.difference(identityOf(old.Header))
		if closeQuietly(old); why != "" {
			return nil, fmt.Errorf("%s holds results made with %s: %w", output, why, record.ErrWouldReplace)
		}
	}
	all := newSummary(g.runs())
	for k, path := range paths {
		if err := copyShard(ctx, writer, all, path, shards[k]); err != nil {
			return nil, err
		}
	}
	result := &Result{Keys: g.keys(), Columns: all.columns(g, id.Shard), Reused: g.runs()}
	if err := writer.Close(record.Done, result.Columns); err != nil {
		return nil, err
	}
	return result, nil
}

// surveyShards checks that the files are all the shards of one sweep.
func surveyShards(paths []string) (first record.SweepHeader, shards []Shard, err error) {
	if len(paths) == 0 {
		return first, nil, errors.New("there are no shards to merge")
	}
	for k, path := range paths {
		file, err := record.OpenSweep(path)
		if err != nil {
			return first, nil, err
		}
		if closeQuietly(file); k == 0 {
			first = file.Header
		}
		id := identityOf(file.Header)
		if !id.Shard.valid() {
			return first, nil, fmt.Errorf("%s is not a shard of a sweep", path)
		}
		if err := sameWork(identityOf(first), id, paths[0], path); err != nil {
			return first, nil, err
		}
		shards = append(shards, id.Shard)
	}
	return first, shards, checkShards(shards, paths)
}

// sameWork returns an error unless two shards are of one sweep or search.
func sameWork(first, other identity, firstPath, otherPath string) error {
	other.Shard = first.Shard
	if why := first.difference(other); why != "" {
		return fmt.Errorf("unlike %s, %s was made with %s: %w", firstPath, otherPath, why, ErrChanged)
	}
	return nil
}

func copyShard(ctx context.Context, writer *record.SweepWriter, all *summary, path string, shard Shard) error {
	file, err := record.OpenSweep(path)
	if err != nil {
		return err
	}
	defer closeQuietly(file)
	part, rows := Result{Keys: file.Header.Keys, Columns: file.Summary}, shard.size(len(all.status))
	if indices := file.Indices(); part.Len() != rows || len(indices) > 0 && indices[len(indices)-1] >= rows {
		return fmt.Errorf("%s does not have the %d runs of shard %v", path, rows, shard)
	}
	for k := range rows {
		r := row{Status: part.Status(k), Message: part.text(messageColumn, k), Warnings: part.text(warningsColumn, k), Values: make(map[string]exact)}
		for _, c := range part.Columns {
			if c.Text == nil && !slices.Contains(part.Keys, c.Name) {
				r.Values[c.Name] = exact(c.Values[k])
			}
		}
		all.set(shard.run(k), r)
	}
	for _, k := range file.Indices() {
		run, err := file.Run(k)
		if err == nil {
			err = writer.Add(shard.run(k), run)
		}
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}
