package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/saddleflow/saddleflow/scenario"
)

func newExamplesCommand() *cobra.Command {
	var f scenarioFlags
	cmd := &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the built-in scenarios, or print one",
		Long:  "List the built-in scenarios, or print one. example:NAME works wherever a scenario file does.",
		Example: `  saddleflow examples
  saddleflow examples thermostat > mine.yaml`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listExamples(cmd, f.json)
			}
			s, err := f.load(cmd, "example:"+strings.TrimPrefix(args[0], "example:"))
			if err != nil {
				return err
			}
			if f.json {
				return printJSON(cmd, map[string]string{"name": s.Name(), "text": s.Text()})
			}
			_, err = fmt.Fprint(cmd.OutOrStdout(), s.Text())
			return err
		},
	}
	f.add(cmd)
	return cmd
}

func listExamples(cmd *cobra.Command, asJSON bool) error {
	if asJSON {
		return printJSON(cmd, map[string][]scenario.Builtin{"examples": scenario.Examples()})
	}
	w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, e := range scenario.Examples() {
		fmt.Fprintf(w, "%s\t%s\n", e.Name, e.About)
	}
	return w.Flush()
}
