package main

import (
	"cmp"
	"errors"
	"strings"

	"github.com/spf13/cobra"
)

// bestFlags keep the best values of some keys of a sweep.
type bestFlags struct {
	keys []string
	by   string
}

// The keys of /meta/extra under which a sweep's file remembers them.
const (
	extraBest = "best"
	extraBy   = "best_by"
)

func (f *bestFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringSliceVar(&f.keys, "best", nil, "of a sweep, keep only the best values of these `keys` (default: as the sweep was run; '' for all)")
	cmd.Flags().StringVar(&f.by, "by", "", "with --best, the `measure` to make least (default: t at convergence, or else the error)")
}

func (f *bestFlags) extra() map[string]string {
	if len(f.keys) == 0 {
		return nil
	}
	extra := map[string]string{extraBest: strings.Join(f.keys, ",")}
	if f.by != "" {
		extra[extraBy] = f.by
	}
	return extra
}

// recall fills in, from a sweep's file, the flags that were not given.
func (f *bestFlags) recall(cmd *cobra.Command, extra map[string]string) error {
	if keys := extra[extraBest]; keys != "" && !cmd.Flags().Changed("best") {
		f.keys, f.by = strings.Split(keys, ","), cmp.Or(f.by, extra[extraBy])
	}
	if f.by != "" && len(f.keys) == 0 {
		return usageError(cmd, errors.New("--by goes with --best"))
	}
	return nil
}
