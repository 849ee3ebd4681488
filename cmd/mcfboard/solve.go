package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/display"
)

func init() { register(groupSolve, newSolveCommand) }

func newSolveCommand() *cobra.Command {
	var (
		input   inputFlags
		solving solverFlags
		output  outputFlags
	)
	cmd := &cobra.Command{
		Use:   "solve NETWORK [DEMANDS]",
		Short: "Solve in one process, with any algorithm",
		Long: `Solve routes all demands with the least congestion, and stops once its prices
prove that the answer is within --gap of the optimum. A billboard algorithm runs
the same steps as on a cluster, and gives the same bits.`,
		Example: `  mcfboard solve examples/backbone.json
  mcfboard solve examples/backbone.json --gap 0.000001 --out result.json
  mcfboard solve examples/backbone.json --algorithm shift --json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			opts, err := solving.options()
			if err != nil {
				return err
			}
			if err := output.check(); err != nil {
				return err
			}
			in, err := input.load(cmd, args)
			if err != nil {
				return err
			}
			ctx, cancel := solving.limit(cmd.Context())
			defer cancel()
			rounds := newProgress(cmd, opts.Algorithm, 0)
			opts.Progress = rounds.round
			result, err := algorithms.Solve(ctx, in, opts)
			rounds.close()
			if err != nil {
				return err
			}
			return output.emit(cmd, result, func(w io.Writer) error {
				if err := display.Table(w, resultHeader, [][]string{resultRow(result.Algorithm, result)}); err != nil {
					return err
				}
				return printLoadedLinks(w, result)
			})
		},
	}
	input.register(cmd)
	solving.register(cmd, algorithms.DefaultSequential)
	output.register(cmd)
	return cmd
}
