package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/explain"
	"github.com/mcfboard/mcfboard/network"
)

type explainFlags struct {
	input inputFlags
	path  string
	links repeatedFlag
	top   int
	json  bool
}

func newExplainCommand() *cobra.Command {
	var f explainFlags
	cmd := &cobra.Command{
		Use:   "explain NETWORK [DEMANDS] --result FILE",
		Short: "Show why a result's links are hot, and which demands load them",
		Long: `Explain gives the reason for a result in the terms of its kind, and lists the
demands on the links that it names, or on those that --link asks for.

For an optimal flow it reads the prices: the links that bind, what more capacity
there is worth, and the sparsest cut. The smaller the result's gap, the sharper
its prices. 'mcfboard solve --explain' solves and explains at once.

For ECMP, segments and single paths it lists the fullest links, and says whether
routing or capacity is to blame. Under ECMP it adds the weight at which each demand
would leave the link. For furcate it shows the busiest node, and for an upgrade
each purchase in the scenario that loads it most.`,
		Example: `  mcfboard solve examples/backbone.json --gap 0.0001 --out result.json
  mcfboard explain examples/backbone.json --result result.json
  mcfboard ecmp eval examples/backbone.json --out ecmp.json
  mcfboard explain examples/backbone.json --result ecmp.json --link Paris,London`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.input.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.path, "result", "", "the result `file` to explain")
	flags.Var(&f.links, "link", "list the demands on the links `FROM,TO`, or on a circuit or risk group by name; repeatable")
	flags.IntVar(&f.top, "top", 10, "list so many demands for each link; 0 lists all")
	flags.BoolVar(&f.json, "json", false, "print the whole explanation as JSON")
	_ = cmd.MarkFlagRequired("result") // fails only for a flag that does not exist
	return cmd
}

func (f *explainFlags) run(cmd *cobra.Command, args []string) error {
	if f.top < 0 {
		return network.Invalidf("--top %d is negative", f.top)
	}
	result, err := network.LoadResult(f.path)
	if err != nil {
		return err
	}
	series, err := f.input.loadFor(cmd, args, result)
	if err != nil {
		return err
	}
	in, opts := series[0], explain.Options{Demands: cmp.Or(f.top, math.MaxInt)}
	for _, value := range f.links {
		links, err := findLinks(in, value, false)
		if err != nil {
			return network.Invalidf("--link %s: %w", value, err)
		}
		opts.Links = append(opts.Links, links...)
	}
	why, err := opts.ExplainSeries(cmd.Context(), series, result)
	switch {
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("%w before the explanation was complete", errStopped)
	case err != nil:
		return fmt.Errorf("%s: %w%s", f.path, err, whatIfHint(in, result))
	case f.json:
		return printJSON(cmd.OutOrStdout(), why)
	case len(opts.Links) > 0:
		explainPrintScope(cmd.OutOrStdout(), result, why)
		return explainPrintLinks(cmd.OutOrStdout(), in, why.Hot)
	}
	return explainPrint(cmd.OutOrStdout(), in, result, why)
}
