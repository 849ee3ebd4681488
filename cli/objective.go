package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// objectiveDefault is the objective of the algorithms that --algorithm names.
const objectiveDefault = "congestion"

// objectiveFlags choose what solve optimizes.
type objectiveFlags struct{ name string }

func (f *objectiveFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.name, "objective", objectiveDefault, "congestion, max-flow (up to the demands), max-flow-uncapped, or min-cost (by link weight)")
}

func (f *objectiveFlags) check(cmd *cobra.Command) error {
	if f.name == objectiveDefault {
		return nil
	}
	if !slices.Contains(objective.Kinds(), objective.Kind(f.name)) {
		return network.Invalidf("--objective %q is not congestion, max-flow, max-flow-uncapped or min-cost", f.name)
	}
	for _, flag := range []string{"algorithm", "start", "constants", "epsilon", "randomized", "min-cost-flow", "increase-limit", "explain"} {
		if cmd.Flags().Changed(flag) {
			return network.Invalidf("--%s is for the objective congestion, not for %s", flag, f.name)
		}
	}
	return nil
}

func (f *objectiveFlags) solve(ctx context.Context, cmd *cobra.Command, in *network.Instance, opts option.Options, output *outputFlags) error {
	rounds := newProgress(cmd, f.name, 0)
	result, err := objective.Solve(ctx, in, objective.Kind(f.name), objective.Options{
		Gap: opts.Gap, MaxRounds: opts.MaxRounds,
		Progress: func(round int, best objective.Outcome) {
			rounds.show(fmt.Sprintf("%s round %d  value %s  bound %s  gap %s",
				f.name, round, display.Number(best.Value), display.Number(best.Bound), display.Gap(best.Gap())))
		},
	})
	rounds.close()
	if err != nil {
		return err
	}
	err = output.emit(cmd, result, func(w io.Writer) error { return objectivePrint(w, result) })
	if result.Status == objective.Infeasible && errors.Is(err, errStopped) {
		return nil // a proof that nothing fits is an answer
	}
	return err
}

func objectivePrint(w io.Writer, r *network.Result) error {
	outcome, err := objective.OutcomeOf(r)
	if err != nil {
		return err
	}
	header := []string{"objective", "total flow", "upper bound", "gap", "rounds", "time", "status"}
	if objective.Kind(r.Kind) == objective.MinCost {
		header[1], header[2] = "cost", "lower bound"
	}
	row := []string{r.Kind, "-", "-", "-", strconv.Itoa(r.Rounds), display.Seconds(r.Seconds), string(r.Status)}
	if outcome.Feasible {
		row[1], row[2], row[3] = display.Number(outcome.Value), display.Number(outcome.Bound), display.Gap(r.Gap)
	}
	if err := display.Table(w, header, [][]string{row}); err != nil {
		return err
	}
	switch {
	case r.Status == objective.Infeasible:
		fmt.Fprintf(w, "\nThe demands do not fit: the prices prove a congestion of at least %.10g.\n", r.LowerBound)
	case !outcome.Feasible:
		fmt.Fprintf(w, "\nIt is still open whether the demands fit: the least congestion is between %s and %s.\n", display.Number(r.LowerBound), display.Number(r.Congestion))
	case objective.Kind(r.Kind) == objective.MaxFlow && len(r.Demands) > 0:
		var offered float64
		for _, demand := range r.Demands {
			offered += demand.Amount
		}
		fmt.Fprintf(w, "\nThat is %.4g%% of the total demand of %s.\n", 100*outcome.Value/offered, display.Number(offered))
	}
	return printLoadedLinks(w, r)
}
