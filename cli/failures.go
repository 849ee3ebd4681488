package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

type failuresFlags struct {
	input   inputFlags
	output  outputFlags
	limits  solverFlags
	weights planWeights
	opts    failures.Options
	groups  string
	noECMP  bool
	top     int
}

func newFailuresCommand() *cobra.Command {
	var f failuresFlags
	cmd := &cobra.Command{
		Use:   "failures NETWORK [DEMANDS]",
		Short: "Rank the failures of links, nodes or risk groups",
		Long: `Failures takes each link down in turn, in both directions. It reports the least
congestion that is then possible, the congestion under unchanged ECMP weights,
and the demands that have no path. Both congestions leave those demands out.

A file of risk groups is a CSV with the columns group, from, to and node.`,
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
	flags.BoolVar(&f.opts.EachLink, "links", false, "fail each link (the default without --nodes and --groups)")
	flags.BoolVar(&f.opts.EachNode, "nodes", false, "fail each node")
	flags.StringVar(&f.groups, "groups", "", "fail each risk group in this `file`")
	flags.BoolVar(&f.noECMP, "no-ecmp", false, "leave out the congestion under ECMP")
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
	case f.noECMP && cmd.Flags().Changed("weights"):
		return network.Invalidf("--weights has no use with --no-ecmp")
	}
	if err := f.output.check(); err != nil {
		return err
	}
	in, err := f.input.load(cmd, args)
	if err != nil {
		return err
	}
	opts := f.opts
	opts.Gap, opts.MaxRounds = limits.Gap, limits.MaxRounds
	if opts.Weights, err = f.loadWeights(cmd, in); err != nil {
		return err
	}
	if f.groups != "" {
		if opts.Groups, err = failures.LoadGroups(in, f.groups); err != nil {
			return err
		}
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
	return planEmit(cmd, &f.output, r, true, func(w io.Writer) error { return f.describe(w, r) })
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

func (f *failuresFlags) describe(w io.Writer, r *network.Result) error {
	var d failures.Details
	if err := r.DecodeExtra(&d); err != nil {
		return err
	}
	fmt.Fprintf(w, "%s in %s", planCount(len(d.Scenarios), "failure"), display.Seconds(r.Seconds))
	if d.Skipped > 0 {
		fmt.Fprintf(w, "; stopped before %d more", d.Skipped)
	}
	fmt.Fprintln(w)
	intact := failures.Scenario{Congestion: r.Congestion, LowerBound: r.LowerBound, ECMPCongestion: d.ECMPCongestion}
	intact.Name = "(no failure)"
	if err := failuresRanking(w, "worst after re-optimizing", append(f.first(d.Scenarios), intact)); err != nil {
		return err
	}
	if d.ECMPCongestion != nil && len(f.first(d.Scenarios)) < len(d.Scenarios) {
		slices.SortStableFunc(d.Scenarios, func(a, b failures.Scenario) int { return cmp.Compare(*b.ECMPCongestion, *a.ECMPCongestion) })
		if err := failuresRanking(w, "worst under ECMP", f.first(d.Scenarios)); err != nil {
			return err
		}
	}
	return f.printCuts(w, slices.DeleteFunc(d.Scenarios, func(s failures.Scenario) bool { return len(s.CutOff) == 0 }))
}

// first returns a copy of as many scenarios as --top asks for.
func (f *failuresFlags) first(scenarios []failures.Scenario) []failures.Scenario {
	return slices.Clone(scenarios[:min(cmp.Or(f.top, len(scenarios)), len(scenarios))])
}

func failuresRanking(w io.Writer, title string, scenarios []failures.Scenario) error {
	var rows [][]string
	for _, s := range scenarios {
		ecmp := "-"
		if s.ECMPCongestion != nil {
			ecmp = display.Number(*s.ECMPCongestion)
		}
		rows = append(rows, []string{s.Name, display.Number(s.Congestion), display.Number(s.LowerBound), ecmp, strconv.Itoa(len(s.CutOff))})
	}
	fmt.Fprintln(w)
	return display.Table(w, []string{title, "congestion", "lower bound", "ECMP", "demands cut off"}, rows)
}

// failuresShownDemands is how many demands a row of printCuts names.
const failuresShownDemands = 3

func (f *failuresFlags) printCuts(w io.Writer, cuts []failures.Scenario) error {
	if len(cuts) == 0 {
		_, err := fmt.Fprintln(w, "\nNo failure cuts a demand off.")
		return err
	}
	slices.SortStableFunc(cuts, func(a, b failures.Scenario) int { return cmp.Compare(b.CutOffAmount, a.CutOffAmount) })
	var rows [][]string
	for _, s := range f.first(cuts) {
		slices.SortStableFunc(s.CutOff, func(a, b failures.Demand) int { return cmp.Compare(b.Amount, a.Amount) })
		var names []string
		for _, demand := range s.CutOff[:min(failuresShownDemands, len(s.CutOff))] {
			names = append(names, demand.From+" -> "+demand.To)
		}
		if more := len(s.CutOff) - len(names); more > 0 {
			names = append(names, fmt.Sprintf("%d more", more))
		}
		rows = append(rows, []string{s.Name, display.Number(s.CutOffAmount), strings.Join(names, ", ")})
	}
	fmt.Fprintln(w)
	return display.Table(w, []string{fmt.Sprintf("cut demands off (%d)", len(cuts)), "amount", "demands, largest first"}, rows)
}
