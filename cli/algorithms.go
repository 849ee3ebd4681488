package cli

import (
	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/base/display"
)

func newAlgorithmsCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "algorithms",
		Short:   "List the solvers",
		Long:    "Every algorithm works with solve and compare. The billboard ones work with run too.",
		Example: "  mcfboard algorithms --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if asJSON {
				return printJSON(cmd.OutOrStdout(), algorithms.List())
			}
			var rows [][]string
			for _, a := range algorithms.List() {
				kind := "sequential"
				if a.Billboard {
					kind = "billboard"
				}
				rows = append(rows, []string{a.Name, kind, a.Family, a.Summary})
			}
			return display.Table(cmd.OutOrStdout(), []string{"name", "kind", "family", "method"}, rows)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the list as JSON, with each method's source")
	return cmd
}
