package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/migrate/migratefile"
	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

type verifyFlags struct {
	input inputFlags
	path  string
	json  bool
}

func newVerifyCommand() *cobra.Command {
	var f verifyFlags
	cmd := &cobra.Command{
		Use:   "verify NETWORK [DEMANDS] --result FILE",
		Short: "Recheck a result's flows and bound from the files alone",
		Long: `Verify rechecks a result of any kind. It follows every path, sums the link flows,
and derives the bound from the prices again. It lists what it has checked and the
fields that it takes on trust, and exits with 1 if anything differs. Give it the
same input flags as the command that made the result.

It also checks a plan of rules that migrate wrote, against the migration file.`,
		Example: `  mcfboard solve examples/backbone.json --out result.json
  mcfboard verify examples/backbone.json --result result.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.input.register(cmd)
	cmd.Flags().StringVar(&f.path, "result", "", "the result `file` to check")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the summary as JSON, with what was checked under \"verified\"")
	_ = cmd.MarkFlagRequired("result") // fails only for a flag that does not exist
	return cmd
}

func (f *verifyFlags) run(cmd *cobra.Command, args []string) error {
	// Standard input cannot be read twice, so its kind goes by the other file.
	if migrateFormat(f.path) == migratefile.PlanFormat || f.path == standardStream && migrateFormat(args[0]) == "mcfboard-migration" {
		return migrateVerify(cmd, args, f.path, f.json)
	}
	result, err := network.LoadResult(f.path)
	if err != nil {
		return err
	}
	series, err := f.input.loadFor(cmd, args, result)
	if err != nil {
		return err
	}
	report, err := verify.Series(cmd.Context(), series, result)
	switch {
	case errors.Is(err, verify.ErrUnknownKind):
		return network.Invalidf("%s: this mcfboard cannot check results of kind %q", f.path, result.Kind)
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("%w before the check was complete", errStopped)
	case err != nil:
		return fmt.Errorf("%s is wrong: %v%s", f.path, err, whatIfHint(series[0], result)) //nolint:errorlint // a false result is exit 1 whatever the cause
	case !f.json:
		return verifyPrint(cmd.OutOrStdout(), result, report)
	}
	if err := result.SetExtra(map[string]any{"verified": report}); err != nil {
		return err
	}
	return result.WriteSummary(cmd.OutOrStdout())
}

// loadFor reads INPUT: one matrix, or those that the result says it is for.
func (f *inputFlags) loadFor(cmd *cobra.Command, args []string, r *network.Result) ([]*network.Instance, error) {
	first, count := verify.Matrices(r)
	if count == 0 {
		in, err := f.load(cmd, args)
		return []*network.Instance{in}, err
	}
	series, err := f.loadSeries(cmd, args)
	if err != nil {
		return nil, err
	}
	return (&matrixRange{first, first + count - 1}).of(series)
}

func verifyPrint(w io.Writer, r *network.Result, report *verify.Report) error {
	if r.Kind != "" {
		fmt.Fprintf(w, "verified: the %s result follows from the input\n", r.Kind)
	} else {
		fmt.Fprintf(w, "verified: %d demands routed at congestion %s; none can do better than %s (gap %s)\n",
			len(r.Demands), display.Number(r.Congestion), display.Number(r.LowerBound), display.Gap(r.Gap))
	}
	for _, claim := range report.Checked {
		fmt.Fprintln(w, "  checked:", display.Text(claim))
	}
	_, err := fmt.Fprintln(w, "  not checked:", display.Text(strings.Join(report.Unchecked, ", ")))
	return err
}
