package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/sweep"
)

func newMergeCommand() *cobra.Command {
	var (
		table  tableFlags
		output string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "merge SHARD...",
		Short: "Join the shards of a sweep or of a search of claims",
		Long: `Join what sweep --shard or claims --shard has written, and print what the command
would have printed without --shard. A shard that is missing or doubled is named.`,
		Example: `  saddleflow merge part-*.h5 -o runs.h5
  saddleflow merge found/shard-*.json -o found`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return usageError(cmd, errors.New("merge needs the files of the shards"))
			}
			if err := table.check(cmd, asJSON); err != nil {
				return err
			}
			if _, err := record.KindOf(paths[0]); errors.Is(err, record.ErrNotRunFile) && filepath.Ext(paths[0]) != ".h5" {
				return mergeSearch(cmd, paths, cmp.Or(output, filepath.Dir(paths[0])), asJSON)
			}
			if output == "" {
				return usageError(cmd, errors.New("merge needs -o for the sweep's file"))
			}
			result, err := sweep.Merge(cmd.Context(), output, paths)
			if errors.Is(err, record.ErrDiskFull) {
				return exitWith(exitFailed, err)
			} else if err != nil {
				return err
			}
			return table.print(cmd, result, output, asJSON)
		},
	}
	table.add(cmd)
	cmd.Flags().StringVarP(&output, "output", "o", "", "the sweep's `file`, or the folder for counterexamples (default: that of the shards)")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as one JSON document")
	return cmd
}

func mergeSearch(cmd *cobra.Command, paths []string, dir string, asJSON bool) error {
	findings, err := sweep.MergeSearch(paths)
	if err != nil {
		return err
	}
	for _, name := range []string{"format", "over", "columns", "best", "by", "heading"} {
		if cmd.Flags().Changed(name) {
			return usageError(cmd, fmt.Errorf("--%s goes with the shards of a sweep", name))
		}
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file; -o needs a folder", dir)
	}
	return reportClaims(cmd, findings, dir, asJSON, nil)
}
