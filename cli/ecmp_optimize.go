package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

type ecmpOptimizeFlags struct {
	ecmpFlags
	start      planWeights
	opts       ecmp.Options
	maxChanges int
}

func newECMPOptimizeCommand() *cobra.Command {
	var f ecmpOptimizeFlags
	cmd := &cobra.Command{
		Use:   "optimize NETWORK [DEMANDS]",
		Short: "Search for whole weights that bring ECMP near the optimum",
		Long: `Optimize searches on all cores for weights between 1 and 65535. It ends at
--timeout, or sooner if the congestion comes within --gap of the optimum; both
exit with 0. The result is never worse than the start.

With --failures or several matrices, it lowers the highest congestion in any of
these scenarios.`,
		Example: `  mcfboard ecmp optimize examples/backbone.json --timeout 2s --weights-out weights.csv
  mcfboard ecmp optimize examples/backbone.json --max-changes 2 --max-rounds 20
  mcfboard ecmp optimize examples/backbone.json --failures links --timeout 2s
  mcfboard ecmp optimize examples/backbone.json --objective sum-cost --out ecmp.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.register(cmd)
	planSearchFlags(cmd, &f.limits)
	f.start.register(cmd, "the weights to start from")
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.opts.Objective), "objective", string(ecmp.Congestion), "what to optimize: congestion, sum-cost or max-flow")
	flags.IntVar(&f.maxChanges, "max-changes", 0, "change at most so many weights (default: no limit)")
	flags.IntVar(&f.opts.MaxWeight, "max-weight", ecmp.MaxWeight, "the highest weight allowed")
	flags.IntVar(&f.opts.Searches, "searches", 0, "run so many searches side by side (default: one a core, or 4 with --max-rounds)")
	return cmd
}

func (f *ecmpOptimizeFlags) run(cmd *cobra.Command, args []string) error {
	planSearchLimit(cmd, &f.limits)
	limits, err := f.limits.options()
	if err != nil {
		return err
	}
	opts := f.opts
	opts.Gap, opts.MaxRounds, opts.Seed = limits.Gap, limits.MaxRounds, limits.Seed
	if opts.MaxWeight < 1 || opts.MaxWeight > ecmp.MaxWeight {
		return network.Invalidf("--max-weight %d is not between 1 and %d", opts.MaxWeight, ecmp.MaxWeight)
	}
	scenarios, err := f.load(cmd, args)
	if err != nil {
		return err
	}
	in := scenarios.Series[0]
	if opts.Start, err = f.start.load(in); err != nil {
		return err
	}
	if cmd.Flags().Changed("max-changes") {
		opts.MaxChanges = &f.maxChanges
	} else if _, exact := ecmp.IntegerWeights(in, opts.Start, opts.MaxWeight); !exact {
		notice(cmd, "the start weights do not fit whole numbers from 1 to %d, so the search starts from rounded ones", opts.MaxWeight)
	}
	shown := newProgress(cmd, "ecmp", 0)
	opts.Progress = func(s network.Sample, o ecmp.Objectives) {
		switch _, cost, flow := ecmpCells(in.Unit, o); opts.Objective {
		case ecmp.SumCost:
			shown.show(fmt.Sprintf("ecmp round %d  sum of costs %s", s.Round, cost))
		case ecmp.MaxFlow:
			shown.show(fmt.Sprintf("ecmp round %d  traffic carried %s", s.Round, flow))
		default:
			shown.round(s)
		}
	}
	ctx, cancel := f.limits.limit(cmd.Context())
	defer cancel()
	var r *network.Result
	if f.wantsWorstCase(scenarios) {
		r, err = ecmp.OptimizeWorstCase(ctx, scenarios, opts)
	} else {
		r, err = ecmp.Optimize(ctx, in, opts)
	}
	shown.close()
	if err != nil {
		return err
	}
	return f.emit(cmd, in, r, false)
}

// ecmpShownChanges is the most changes that are listed on the terminal.
const ecmpShownChanges = 20

func ecmpPrintChanges(w io.Writer, r *network.Result, changes []ecmp.Change) error {
	if len(changes) == 0 {
		return nil
	}
	if len(changes) > ecmpShownChanges {
		_, err := fmt.Fprintln(w, "\n--weights-out FILE writes the weights, and --json lists the changes.")
		return err
	}
	var rows [][]string
	for _, c := range changes {
		rows = append(rows, []string{r.Links[c.Link].Name(), display.Number(c.Old), display.Number(c.New)})
	}
	fmt.Fprintln(w)
	return display.Table(w, []string{"changed weights", "old", "new"}, rows)
}
