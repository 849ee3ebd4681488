package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/network"
)

type failuresFlags struct {
	input    inputFlags
	output   outputFlags
	limits   solverFlags
	weights  planWeights
	opts     failures.Options
	groups   string
	policies string
	noECMP   bool
	top      int
	listed   int
}

func newFailuresCommand() *cobra.Command {
	var f failuresFlags
	cmd := &cobra.Command{
		Use:   "failures NETWORK [DEMANDS]",
		Short: "Rank the failures of links, nodes or risk groups",
		Long: `Failures takes each link down in turn, in both directions, and then each risk
group that the links table names. It reports the least congestion that is then
possible, the congestion under unchanged ECMP weights, the links that overload,
the demands that move, and the demands that have no path. Both congestions leave
those last out.

A file of further risk groups is a CSV with the columns group, from, to and node.
To study one failure in full, give --fail to solve or ecmp eval.`,
		Example: `  mcfboard failures examples/backbone.json
  mcfboard failures examples/backbone.json --nodes --weights unit --out failures.json
  mcfboard failures examples/backbone.json --groups examples/backbone-risks.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.input.register(cmd)
	f.output.register(cmd)
	f.limits.registerLimits(cmd)
	f.weights.register(cmd, "the ECMP weights")
	flags := cmd.Flags()
	flags.BoolVar(&f.opts.EachLink, "links", false, "fail each link (the default, with --risk-groups, unless other failures are chosen)")
	flags.BoolVar(&f.opts.EachRiskGroup, "risk-groups", false, "fail each risk group that the links table names")
	flags.BoolVar(&f.opts.EachNode, "nodes", false, "fail each node")
	flags.StringVar(&f.groups, "groups", "", "fail each risk group in this `file`")
	flags.StringVar(&f.policies, "policies", "", "apply the waypoints in this `file` to ECMP: a result of segments, with its weights, or a CSV")
	flags.BoolVar(&f.noECMP, "no-ecmp", false, "leave out the congestion under ECMP")
	flags.IntVar(&f.listed, "list", 20, "keep so many overloaded links and moved demands of each failure in the result; 0 keeps all")
	flags.IntVar(&f.top, "top", 10, "list so many failures in each table; 0 lists all")
	return cmd
}

func (f *failuresFlags) run(cmd *cobra.Command, args []string) error {
	limits, err := f.limits.options()
	switch {
	case err != nil:
		return err
	case f.top < 0:
		return network.Invalidf("--top %d is negative", f.top)
	case f.listed < 0:
		return network.Invalidf("--list %d is negative", f.listed)
	case f.noECMP && f.policies != "":
		return network.Invalidf("--policies has no use with --no-ecmp")
	case f.noECMP && cmd.Flags().Changed("weights"):
		return network.Invalidf("--weights has no use with --no-ecmp")
	}
	in, err := f.input.load(cmd, args)
	if err != nil {
		return err
	}
	opts := f.opts
	opts.Gap, opts.MaxRounds, opts.Listed = limits.Gap, limits.MaxRounds, cmp.Or(f.listed, -1)
	if opts.Weights, err = f.loadWeights(cmd, in); err != nil {
		return err
	}
	if err := f.loadPolicies(cmd, in, &opts); err != nil {
		return err
	}
	if opts.Groups, err = f.loadGroups(cmd, in); err != nil {
		return err
	}
	shown := newProgress(cmd, "failures", 0)
	opts.Progress = func(done, total int) { shown.show(fmt.Sprintf("failure %d of %d", done, total)) }
	ctx, cancel := f.limits.limit(cmd.Context())
	defer cancel()
	r, err := failures.Sweep(ctx, in, opts)
	shown.close()
	if err != nil {
		return err
	}
	return planEmit(cmd, &f.output, r, true, func(w io.Writer) error { return failuresPrint(w, r, f.top) })
}

func (f *failuresFlags) loadWeights(cmd *cobra.Command, in *network.Instance) ([]float64, error) {
	if f.noECMP {
		return nil, nil
	}
	weightless := func(link network.Link) bool { return link.Weight == 0 && link.Capacity > 0 && link.From != link.To }
	if !cmd.Flags().Changed("weights") && slices.ContainsFunc(in.Links, weightless) {
		notice(cmd, "ECMP is left out, because some links have weight 0; choose other weights with --weights")
		return nil, nil
	}
	return f.weights.load(in)
}

// loadPolicies reads --policies. A result brings the weights that it was made for.
func (f *failuresFlags) loadPolicies(cmd *cobra.Command, in *network.Instance, opts *failures.Options) error {
	if f.policies == "" {
		return nil
	}
	policies, weights, err := segments.LoadPolicies(in, f.policies)
	if err != nil {
		return err
	}
	if weights != nil && !cmd.Flags().Changed("weights") {
		opts.Weights = weights
	}
	waypoints, err := segments.Waypoints(in, policies)
	if err != nil {
		return fmt.Errorf("%s: %w", f.policies, err)
	}
	for i, list := range waypoints {
		if len(list) > 0 {
			opts.Steered = append(opts.Steered, failures.Steered{Demand: i, Waypoints: list})
		}
	}
	if idle := len(policies) - len(opts.Steered); idle > 0 {
		notice(cmd, "%s: %d of its %d policies steer no demand of the input", f.policies, idle, len(policies))
	}
	return nil
}

// loadGroups reads --groups, and warns of slips in the names of all risk groups.
func (f *failuresFlags) loadGroups(cmd *cobra.Command, in *network.Instance) (groups []failures.Failure, err error) {
	own := failures.RiskGroups(in)
	if f.opts.EachRiskGroup && len(own) == 0 {
		return nil, network.Invalidf("--risk-groups: the links name none; give them a column SRLG, or use --groups FILE")
	}
	if f.groups != "" {
		if groups, err = failures.LoadGroups(in, f.groups); err != nil {
			return nil, err
		}
	}
	inputNotices(cmd, failures.Lookalikes(append(own, groups...)))
	return groups, nil
}
