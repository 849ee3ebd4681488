package cli

import (
	"fmt"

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

For ECMP and single paths it lists the fullest links, and says whether routing or
capacity is to blame. Under ECMP it adds the weight at which each demand would
leave the link. For furcate it shows the busiest node.`,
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
	in, err := f.input.load(cmd, args)
	if err != nil {
		return err
	}
	result, err := network.LoadResult(f.path)
	if err != nil {
		return err
	}
	opts := explain.Options{Demands: f.top}
	if f.top == 0 {
		opts.Demands = len(in.Demands)
	}
	for _, value := range f.links {
		links, err := findLinks(in, value, false)
		if err != nil {
			return network.Invalidf("--link %s: %w", value, err)
		}
		opts.Links = append(opts.Links, links...)
	}
	why, err := opts.Explain(in, result)
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w%s", f.path, err, whatIfHint(in, result))
	case f.json:
		return printJSON(cmd.OutOrStdout(), why)
	case len(opts.Links) > 0:
		return explainPrintLinks(cmd.OutOrStdout(), in, why.Hot)
	}
	return explainPrint(cmd.OutOrStdout(), in, result, why)
}
