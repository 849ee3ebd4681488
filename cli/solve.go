package cli

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/explain"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

type solveFlags struct {
	input      inputFlags
	solving    solverFlags
	output     outputFlags
	explain    bool
	shortfalls string
}

// solveExplainGap is the default gap of the default algorithm with --explain,
// since prices at 1% still fall on links that do not bind.
const solveExplainGap = 1e-4

func newSolveCommand() *cobra.Command {
	f := new(solveFlags)
	cmd := &cobra.Command{
		Use:   "solve NETWORK [DEMANDS]",
		Short: "Solve in one process, with any algorithm",
		Long: `Solve routes all demands with the least congestion, and stops once its prices
prove that the answer is within --gap of the optimum. A billboard algorithm runs
the same steps as on a cluster, and gives the same bits.

--objective asks instead for the most flow, fair rates, or the least cost or
delay. --gap is then between that value and its proven bound. --max-hops,
--max-stretch and --paths limit the paths under any objective.`,
		Example: `  mcfboard solve examples/backbone.json
  mcfboard solve examples/backbone.json --gap 0.000001 --out result.json
  mcfboard solve examples/backbone.json --algorithm shift --json
  mcfboard solve examples/backbone.json --explain
  mcfboard solve examples/square.json --objective min-cost
  mcfboard solve examples/backbone.json --objective max-min-fair --max-hops 5`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.input.register(cmd)
	f.solving.register(cmd, algorithms.DefaultSequential)
	f.output.register(cmd)
	cmd.Flags().StringVar(&f.shortfalls, "shortfalls", "", "list the demands that get less than their amounts, with the cause, in this CSV `file`")
	markOutput(cmd, "shortfalls", ".csv")
	cmd.Flags().BoolVar(&f.explain, "explain", false, "show the binding links and the sparsest cut; equalize then has a default gap of 0.0001")
	return cmd
}

func (f *solveFlags) run(cmd *cobra.Command, args []string) error {
	if err := checkShortfalls(f.shortfalls, f.solving.opts.Objective); err != nil {
		return err
	}
	opts, err := f.solving.options()
	if err != nil {
		return err
	}
	noteIdleEpsilon(cmd, opts.Constants == option.Paper)
	in, err := f.input.load(cmd, args)
	if err != nil {
		return err
	}
	makeRoomFor(in)
	ctx, cancel := f.solving.limit(cmd.Context())
	defer cancel()
	if f.explain && (!opts.Plain() || in.DemandAttrs.LimitsPaths()) {
		return network.Invalidf("--explain is for least congestion on any paths; 'mcfboard explain' reads the result of this problem")
	}
	if f.explain && opts.Algorithm == algorithms.DefaultSequential && !cmd.Flags().Changed("gap") {
		opts.Gap = solveExplainGap
	}
	rounds := newProgress(cmd, opts.Algorithm, 0)
	rounds.style = valueStyle{opts.Objective, in.Unit}
	opts.Progress = rounds.round
	result, err := algorithms.Solve(ctx, in, opts)
	rounds.close()
	if err != nil {
		return err
	}
	return errors.Join(saveShortfalls(f.shortfalls, in, result), f.report(cmd, in, result))
}

func (f *solveFlags) report(cmd *cobra.Command, in *network.Instance, result *network.Result) error {
	details := func(w io.Writer) error {
		return errors.Join(printObjective(w, in, result), printLoadedLinks(w, result))
	}
	if f.explain {
		why, err := explain.Explain(in, result)
		if err == nil {
			err = result.SetExtra(explain.Explanation{Binding: why.Binding, Cut: why.Cut})
		}
		if err != nil {
			return err
		}
		details = func(w io.Writer) error {
			fmt.Fprintln(w)
			return explainPrint(w, in, result, why)
		}
	}
	return f.output.emit(cmd, result, func(w io.Writer) error {
		label := result.Algorithm
		if _, other := objectiveOf(result); other {
			label = result.Kind
		}
		if err := printResults(w, "objective", []string{label}, result); err != nil {
			return err
		}
		return details(w)
	})
}
