package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/explain"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

func newExplainCommand() *cobra.Command {
	var (
		input  inputFlags
		path   string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "explain NETWORK [DEMANDS] --result FILE",
		Short: "Show which links and which cut hold a result's congestion up",
		Long: `Explain reads the prices of a least-congestion result. It lists the links that
bind, how far congestion can fall per unit of capacity added to each, and the
sparsest cut that the prices lead to. The smaller the result's gap, the sharper
its prices. 'mcfboard solve --explain' solves and explains at once.`,
		Example: `  mcfboard run examples/backbone.json --gap 0.0001 --out result.json
  mcfboard explain examples/backbone.json --result result.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			in, err := input.load(cmd, args)
			if err != nil {
				return err
			}
			result, err := network.LoadResult(path)
			if err != nil {
				return err
			}
			why, err := explain.Explain(in, result)
			if err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), why)
			}
			return explainPrint(cmd.OutOrStdout(), in, why)
		},
	}
	input.register(cmd)
	cmd.Flags().StringVar(&path, "result", "", "the result `file` to explain")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the whole explanation as JSON")
	_ = cmd.MarkFlagRequired("result") // fails only for a flag that does not exist
	return cmd
}

// explainShown is how many links or nodes the text lists.
const explainShown = 10

func explainPrint(w io.Writer, in *network.Instance, why *explain.Explanation) error {
	if len(why.Binding) == 0 {
		_, err := fmt.Fprintln(w, "The result has no prices that show a binding link.")
		return err
	}
	var rows [][]string
	for _, link := range why.Binding[:min(explainShown, len(why.Binding))] {
		rows = append(rows, []string{
			link.From + " -> " + link.To, fmt.Sprintf("%.2f%%", 100*link.Utilization), display.Number(link.Capacity),
			fmt.Sprintf("%.1f%%", 100*link.Share), fmt.Sprintf("%.3g", link.Relief),
		})
	}
	if err := display.Table(w, []string{"binding links", "load", "capacity", "share of the proof", "relief per unit"}, rows); err != nil {
		return err
	}
	if more := len(why.Binding) - len(rows); more > 0 {
		fmt.Fprintf(w, "and %d more, which --json lists\n", more)
	}
	fmt.Fprintln(w, "Relief is the most that one more unit of capacity lowers the bound on congestion.")
	if why.Cut == nil {
		return nil
	}
	return explainPrintCut(w, in, why.Cut)
}

func explainPrintCut(w io.Writer, in *network.Instance, cut *explain.Cut) error {
	var links []string
	for _, e := range cut.Links {
		links = append(links, in.Nodes[in.Links[e].From].ID+" -> "+in.Nodes[in.Links[e].To].ID)
	}
	side, nodes := "out of", cut.Nodes
	if cut.Inward {
		side = "into"
	}
	_, err := fmt.Fprintf(w, `
Sparsest cut found: %s %s
  links       %s
  demand      %s over a capacity of %s
  congestion  at least %s, which is %.4g%% of the lower bound
`, side, explainList(nodes), explainList(links), display.Number(cut.Demand), display.Number(cut.Capacity), display.Number(cut.Congestion), 100*cut.Ratio)
	return err
}

func explainList(names []string) string {
	text := display.Text(strings.Join(names[:min(explainShown, len(names))], ", "))
	if len(names) > explainShown {
		text += fmt.Sprintf(" and %d more", len(names)-explainShown)
	}
	return text
}
