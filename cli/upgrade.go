package cli

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/upgrade"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

type upgradeFlags struct {
	input            inputFlags
	scenarios        scenarioFlags
	output           outputFlags
	limits           solverFlags
	opts             upgrade.Options
	module, linksOut string
}

func newUpgradeCommand() *cobra.Command {
	var f upgradeFlags
	cmd := &cobra.Command{
		Use:   "upgrade NETWORK [DEMANDS...] --target U",
		Short: "Find the cheapest capacity to add so that no link exceeds a utilization",
		Long: `Upgrade finds the cheapest capacity to add so that traffic can be routed with no
link above --target, and proves how near the least price it is. It can do so for
every single failure and for several matrices at once. Traffic may split freely,
and is routed afresh in each scenario.

A unit of capacity costs 1, unless the links have a price. The search for whole
modules may end outside --gap, and then also exits with 0.`,
		Example: `  mcfboard upgrade examples/backbone.json --target 0.8
  mcfboard upgrade examples/backbone.json --target 1 --failures links --module 100 --duplex --out upgrade.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.input.register(cmd)
	f.scenarios.register(cmd)
	f.output.register(cmd)
	f.limits.registerLimits(cmd)
	flags := cmd.Flags()
	flags.Lookup("gap").Usage = "stop once price / lower bound - 1 is at most this"
	flags.Float64Var(&f.opts.Target, "target", 0, "the highest `utilization` allowed: 0.8 is 80%")
	flags.StringVar(&f.module, "module", "", "buy only whole modules of this `capacity`, such as 100G (default: any amount)")
	flags.BoolVar(&f.opts.Duplex, "duplex", false, "add the same capacity to both directions of a link")
	flags.BoolVar(&f.opts.NewLinks, "new-links", false, "also buy on links of capacity 0, which otherwise stay down")
	flags.StringVar(&f.linksOut, "links-out", "", "write the upgraded links to this CSV `file`")
	markOutput(cmd, "links-out", ".csv")
	_ = cmd.MarkFlagRequired("target") // fails only for a flag that does not exist
	return cmd
}

func (f *upgradeFlags) run(cmd *cobra.Command, args []string) error {
	limits, err := f.limits.options()
	if err != nil {
		return err
	}
	if flags := cmd.Flags(); f.opts.NewLinks && (flags.Changed("fail") || flags.Changed("fail-node")) {
		return network.Invalidf("--new-links would buy the links that --fail and --fail-node take down; use --failures")
	}
	opts := f.opts
	series, set, err := f.scenarios.load(cmd, &f.input, args)
	if err != nil {
		return err
	}
	opts.Failures, opts.FirstMatrix = set, f.scenarios.matrices.first
	opts.Gap, opts.MaxRounds, opts.Seed = limits.Gap, limits.MaxRounds, limits.Seed
	if opts.Module, err = f.moduleSize(cmd, series[0]); err != nil {
		return err
	}
	shown := newProgress(cmd, "upgrade", 0)
	opts.Progress = func(round int, value, bound float64) {
		shown.show(fmt.Sprintf("upgrade round %d  gap %s  price %s", round,
			display.Gap(network.Sample{Congestion: value, LowerBound: bound}.Gap()), upgradePrice(series[0], value)))
	}
	ctx, cancel := f.limits.limit(cmd.Context())
	defer cancel()
	r, err := upgrade.Plan(ctx, series, opts)
	shown.close()
	if err != nil {
		return err
	}
	if opts.Target >= 10 && opts.Target <= 100 && r.Congestion < 10 {
		notice(cmd, "--target %g allows %g times a link's capacity; for %g%%, write %g", opts.Target, opts.Target, opts.Target, opts.Target/100)
	}
	f.output.failLater(f.writeLinks(cmd, series[0], r))
	err = f.output.emit(cmd, r, func(w io.Writer) error { return upgradeDescribe(w, series[0], r) })
	if errors.Is(err, errStopped) && r.Status == network.Exhausted {
		return nil
	}
	return err
}

// moduleSize reads --module. A bare number is in the input's unit.
func (f *upgradeFlags) moduleSize(cmd *cobra.Command, in *network.Instance) (float64, error) {
	if !cmd.Flags().Changed("module") {
		return 0, nil
	}
	size, hasUnit, err := textfile.Quantity([]byte(f.module))
	switch {
	case err != nil:
		return 0, network.Invalidf("--module %w", err)
	case size <= 0:
		return 0, network.Invalidf("--module %s is not positive", f.module)
	case !hasUnit:
		return size * in.Unit.Size(), nil
	case !in.Unit.IsRate():
		notice(cmd, "the input names no data rate, so its capacities count as bit/s and --module %s as %g of them", f.module, size)
	}
	return size, nil
}

func (f *upgradeFlags) writeLinks(cmd *cobra.Command, in *network.Instance, r *network.Result) error {
	if f.linksOut == "" {
		return nil
	}
	upgraded, err := upgrade.Apply(in, r)
	if err != nil {
		return err
	}
	return saveResult(f.linksOut, func(w io.Writer) error {
		notices, err := format.Write(w, upgraded, format.CSV)
		inputNotices(cmd, notices)
		return err
	})
}

// upgradePrice shows a price, which is a capacity if the links have none.
func upgradePrice(in *network.Instance, price float64) string {
	if len(in.LinkAttrs.UpgradePrice) == 0 {
		return in.Unit.Format(price)
	}
	return display.Number(price)
}

// upgradeShown is the most purchases that are listed on the terminal.
const upgradeShown = 30

func upgradeDescribe(w io.Writer, in *network.Instance, r *network.Result) error {
	var d upgrade.Details
	if err := r.DecodeExtra(&d); err != nil {
		return err
	}
	facts := [][]string{
		{"price of the upgrade", upgradePrice(in, d.Value)},
		{"none costs less than", upgradePrice(in, d.Bound) + " (gap " + display.Gap(r.Gap) + ")"},
		{"highest utilization after it", display.Number(r.Congestion) + " in " + display.Count(d.Scenarios, "scenario")},
		{"search", fmt.Sprintf("%s, %s (%s)", display.Count(r.Rounds, "round"), display.Seconds(r.Seconds), r.Status)},
	}
	if len(d.CutOff) > 0 {
		facts = append(facts, []string{"failures that cut demands off", migrateNames(d.CutOff) + "; no capacity helps those demands"})
	}
	if err := planFacts(w, facts); err != nil {
		return err
	}
	if len(d.Purchases) == 0 {
		_, err := fmt.Fprintln(w, "\nNothing needs to be bought.")
		return err
	}
	var rows [][]string
	for _, p := range d.Purchases[:min(upgradeShown, len(d.Purchases))] {
		added := in.Unit.Number(p.Added)
		if p.Modules > 0 {
			added = strconv.FormatFloat(p.Modules, 'f', 0, 64) + " x " + in.Unit.Number(d.Module)
		}
		rows = append(rows, []string{in.LinkName(p.Link), in.Unit.Number(p.Capacity), added, upgradePrice(in, p.Cost), p.Scenario})
	}
	fmt.Fprintln(w)
	err := display.Table(w, []string{"link", in.Unit.Heading("capacity"), in.Unit.Heading("add"), "price", "fullest with"}, rows)
	if more := len(d.Purchases) - len(rows); more > 0 {
		fmt.Fprintf(w, "and %d more; --out and --json give all\n", more)
	}
	return err
}
