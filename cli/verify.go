package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/furcate"
	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/unsplit"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

type verifier func(context.Context, *network.Instance, *network.Result) error

// verifiers returns the check for each kind of result.
func verifiers() map[string]verifier {
	quick := func(verify func(*network.Instance, *network.Result) error) verifier {
		return func(_ context.Context, in *network.Instance, r *network.Result) error { return verify(in, r) }
	}
	table := map[string]verifier{
		"":            quick(network.Verify),
		ecmp.Kind:     quick(ecmp.Verify),
		failures.Kind: failures.Verify,
		furcate.Kind:  quick(furcate.Verify),
		unsplit.Kind:  quick(unsplit.Verify),
	}
	for _, kind := range objective.Kinds() {
		table[string(kind)] = quick(objective.Verify)
	}
	return table
}

func newVerifyCommand() *cobra.Command {
	var (
		input  inputFlags
		path   string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "verify NETWORK [DEMANDS] --result FILE",
		Short: "Recheck a result's flows and bound from the files alone",
		Long: `Verify trusts nothing in a result. It follows every path, sums the link flows,
and derives the lower bound from the prices again. It exits with 1 if anything
differs. Give it the same input flags as the command that made the result.

It also checks a plan that migrate wrote, against the migration file.`,
		Example: `  mcfboard solve examples/backbone.json --out result.json
  mcfboard verify examples/backbone.json --result result.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if migrateIsPlan(path) {
				return migrateVerify(cmd, args, path, asJSON)
			}
			in, err := input.load(cmd, args)
			if err != nil {
				return err
			}
			result, err := network.LoadResult(path)
			if err != nil {
				return err
			}
			verify, known := verifiers()[result.Kind]
			if !known {
				return network.Invalidf("%s: this mcfboard cannot check results of kind %q", path, result.Kind)
			}
			if err := verify(cmd.Context(), in, result); errors.Is(err, context.Canceled) {
				return fmt.Errorf("%w before the check was complete", errStopped)
			} else if err != nil {
				return fmt.Errorf("%s is wrong: %v", path, err) //nolint:errorlint // a false result is exit 1 whatever the cause
			}
			if asJSON {
				return result.WriteSummary(cmd.OutOrStdout())
			}
			if result.Kind != "" {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "verified: the %s result follows from the input\n", result.Kind)
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "verified: %d demands routed at congestion %s; none can do better than %s (gap %s)\n",
				len(result.Demands), display.Number(result.Congestion), display.Number(result.LowerBound), display.Gap(result.Gap))
			return err
		},
	}
	input.register(cmd)
	cmd.Flags().StringVar(&path, "result", "", "the result `file` to check")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the verified summary as JSON")
	_ = cmd.MarkFlagRequired("result") // fails only for a flag that does not exist
	return cmd
}
