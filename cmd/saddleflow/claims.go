package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/saddleflow/saddleflow/scenario"
	"github.com/saddleflow/saddleflow/sweep"
	"github.com/saddleflow/saddleflow/verify"
	"github.com/saddleflow/saddleflow/verify/claims"
)

func newClaimsCommand() *cobra.Command {
	var (
		settings     verify.Settings
		dir          string
		asJSON, list bool
		spread       spreadFlags
	)
	cmd := &cobra.Command{
		Use:   "claims [ID...]",
		Short: "Search random problems for counterexamples to the published claims",
		Long: `Searches generated networks for counterexamples to the claims of the three papers: all of them, or those
named. An ID can also be adpdd, flow or admm, for all the claims of that paper.
A counterexample is written as a scenario file, on which verify reports the same violation, and a run file.
Each claim is a theorem, a step of a proof, a printed result, or ours; a step can fail while its theorem is true.
Several are false as printed. The exit status is 3 only if a verdict is not the documented one.`,
		Example: "  saddleflow claims\n  saddleflow claims adpdd.rate flow --trials 2000 --seed 7 -o found\n  saddleflow claims --list",
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("trials") && settings.Trials < 1 {
				return fmt.Errorf("--trials must be at least 1, not %d", settings.Trials)
			}
			chosen, err := chooseClaims(args)
			if err != nil {
				return fmt.Errorf("%w (saddleflow claims --list shows them)", err)
			}
			if list {
				return listClaims(cmd, chosen, asJSON)
			}
			if info, err := os.Stat(dir); err == nil && !info.IsDir() {
				return fmt.Errorf("%s is a file; -o needs a folder", dir)
			}
			how, err := spread.settings(cmd)
			if err != nil {
				return err
			}
			defer limitCores(how.Workers)()
			if dir = cmp.Or(dir, "claims-counterexamples"); how.Cluster != nil || how.Shard.Count > 0 {
				return spreadClaims(cmd, sweep.Query{Claims: chosen, Trials: settings.Trials, Seed: settings.Seed}, how, dir, asJSON)
			}
			bar := newProgress(cmd, "searching")
			findings, err := searchClaims(cmd.Context(), chosen, settings, bar.set)
			bar.close()
			return reportClaims(cmd, findings, dir, asJSON, err)
		},
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "", "write counterexamples to `DIR` (default claims-counterexamples)")
	cmd.Flags().IntVar(&settings.Trials, "trials", 0, "run up to `N` cases for each claim (default: its own, see --list)")
	cmd.Flags().Uint64Var(&settings.Seed, "seed", 1, "seed the search with `S`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as one JSON document")
	cmd.Flags().BoolVar(&list, "list", false, "list the claims and their documented verdicts, without a search")
	spread.add(cmd)
	return cmd
}

// publishedKind returns what a finding's claim is in its paper, in a word and in a
// phrase. Both are empty for a scenario's own claim.
func publishedKind(f scenario.Finding) (word, phrase string) {
	c, err := claims.Lookup(f.ID)
	if err != nil || c.Statement != f.Statement {
		return "", ""
	}
	return c.Kind.String(), map[claims.Kind]string{
		claims.Theorem: " (a theorem)", claims.ProofStep: " (a step of a proof)", claims.Printed: " (a printed result)", claims.Ours: " (ours, not the paper's)",
	}[c.Kind]
}

// chooseClaims returns the claims that the ids or the papers' names stand for, each once.
func chooseClaims(names []string) ([]claims.Claim, error) {
	if len(names) == 0 {
		return claims.All(), nil
	}
	var chosen []claims.Claim
	for _, name := range names {
		named := slices.DeleteFunc(claims.All(), func(c claims.Claim) bool { return !strings.HasPrefix(c.ID, name+".") })
		if len(named) == 0 {
			c, err := claims.Lookup(name)
			if err != nil {
				return nil, err
			}
			named = append(named, c)
		}
		for _, c := range named {
			if !slices.ContainsFunc(chosen, func(other claims.Claim) bool { return other.ID == c.ID }) {
				chosen = append(chosen, c)
			}
		}
	}
	return chosen, nil
}

func listClaims(cmd *cobra.Command, chosen []claims.Claim, asJSON bool) error {
	type entry struct {
		ID         string `json:"id"`
		Kind       string `json:"kind"`
		Documented string `json:"documented"`
		Trials     int    `json:"trials"`
		Statement  string `json:"statement"`
	}
	var entries []entry
	for _, c := range chosen {
		entries = append(entries, entry{c.ID, c.Kind.String(), c.Documented.String(), c.Trials(), c.Statement})
	}
	if asJSON {
		return printJSON(cmd, map[string][]entry{"claims": entries})
	}
	w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "id\tdocumented\ttrials\tkind\tclaim")
	for _, e := range entries {
		fmt.Fprintf(w, "%s\t%s\t%d\t%s\t%s\n", e.ID, e.Documented, e.Trials, e.Kind, e.Statement)
	}
	return w.Flush()
}

// searchClaims runs several searches at once, since each has stretches that use
// one core. If it fails, it still returns the findings of those that finished.
func searchClaims(ctx context.Context, chosen []claims.Claim, settings verify.Settings, progress func(float64)) ([]scenario.Finding, error) {
	findings := make([]scenario.Finding, len(chosen))
	var lock sync.Mutex
	shares, done := make([]float64, len(chosen)), 0.0
	advance := func(i int, share float64) {
		lock.Lock()
		defer lock.Unlock()
		done, shares[i] = done+share-shares[i], share
		progress(done / float64(len(chosen)))
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, c := range chosen {
		group.Go(func() error {
			own := settings
			own.Progress = func(done, total int) { advance(i, float64(done)/float64(total)) }
			report, err := c.Search(ctx, &own)
			if advance(i, 1); err == nil {
				findings[i], err = scenario.ClaimFinding(c, report)
			}
			if err != nil {
				return fmt.Errorf("checking %s: %w", c.ID, err)
			}
			return nil
		})
	}
	err := group.Wait()
	return slices.DeleteFunc(findings, func(f scenario.Finding) bool { return f.ID == "" }), err
}

// reportClaims writes and prints the findings of a search that ended with the given
// error, and compares their verdicts with the documented ones.
func reportClaims(cmd *cobra.Command, findings []scenario.Finding, dir string, asJSON bool, searchErr error) error {
	if len(findings) == 0 {
		return searchErr
	}
	paths, err := writeCounterexamples(cmd.Context(), dir, findings)
	if err = errors.Join(searchErr, err, printFindings(cmd.OutOrStdout(), findings, paths, asJSON)); err != nil {
		return exitWith(exitFailed, err)
	}
	var surprises []error
	for _, f := range findings {
		if c, err := claims.Lookup(f.ID); err == nil && f.Verdict != c.Documented {
			surprises = append(surprises, fmt.Errorf("the verdict of %s is %s, and the documented one is %s", f.ID, f.Verdict, c.Documented))
		}
	}
	if surprises != nil {
		return exitWith(exitViolated, errors.Join(surprises...))
	}
	if !asJSON {
		fmt.Fprintln(cmd.OutOrStdout(), "Every verdict is the documented one.")
	}
	return nil
}
