package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/saddleflow/saddleflow/models/equations"
)

// libraryEntry is an algorithm of the library, as --json prints it.
type libraryEntry struct {
	Name  string `json:"name"`
	About string `json:"about"`
	Text  string `json:"text"`
}

func newAlgorithmsCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "algorithms [NAME]",
		Short: "List the library of algorithms, or print one to edit",
		Long:  "List the library of algorithms, or print one to edit. A scenario's model may be such a name, or the path of such a file.",
		Example: `  saddleflow algorithms
  saddleflow algorithms adpdd > mine.yml
  saddleflow run example:adpdd --set model=mine.yml`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, names []string) error {
			listing := len(names) == 0
			if listing {
				names = equations.Library()
			}
			var entries []libraryEntry
			for _, name := range names {
				text, err := equations.Source(name)
				if err != nil {
					return err
				}
				about, _, _ := strings.Cut(strings.TrimPrefix(text, "# "), "\n")
				entries = append(entries, libraryEntry{name, about, text})
			}
			if asJSON {
				return printJSON(cmd, map[string][]libraryEntry{"algorithms": entries})
			} else if !listing {
				_, err := fmt.Fprint(cmd.OutOrStdout(), entries[0].Text)
				return err
			}
			w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, e := range entries {
				fmt.Fprintf(w, "%s\t%s\n", e.Name, e.About)
			}
			return w.Flush()
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}
