package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/migrate/migratefile"
	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/base/spool"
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
	stream, err := loadResultStream(cmd, f.path)
	if err != nil {
		return err
	}
	check, hint, err := f.prepare(cmd, args, stream)
	if err != nil {
		return err
	}
	checking := newProgress(cmd, "", 0).begin("checking the result")
	report, err := check()
	checking.end()
	result := stream.Summary
	switch {
	case errors.Is(err, verify.ErrUnknownKind):
		return network.Invalidf("%s: this mcfboard cannot check results of kind %q", f.path, result.Kind)
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("%w before the check was complete", errStopped)
	case errors.Is(err, spool.ErrFile):
		return err
	case err != nil:
		return fmt.Errorf("%s is wrong: %v%s", f.path, err, hint()) //nolint:errorlint // a false result is exit 1 whatever the cause
	case !f.json:
		return verifyPrint(cmd.OutOrStdout(), stream, report)
	}
	if err := result.SetExtra(map[string]any{"verified": report}); err != nil {
		return err
	}
	return result.WriteSummary(cmd.OutOrStdout())
}

// loadResultStream is [network.LoadResult] for one that may not fit in memory.
func loadResultStream(cmd *cobra.Command, path string) (*network.ResultStream, error) {
	stream, _, err := inputAwait(cmd.Context(), cmd, func(a *activity) (_ *network.ResultStream, _ []string, err error) {
		file, name, size := os.Stdin, "stdin", int64(0)
		if path != standardStream {
			if file, err = os.Open(path); err != nil {
				return nil, nil, network.Invalidf("%w", err)
			}
			defer file.Close()
			name = path
		}
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
		stream, err := network.ReadResultStream(a.reading(file, name, size), name)
		return stream, nil, err
	})
	return stream, err
}

// prepare reads INPUT. It returns the check, and the [whatIfHint] for its failure.
func (f *verifyFlags) prepare(cmd *cobra.Command, args []string, stream *network.ResultStream) (check func() (*verify.Report, error), hint func() string, err error) {
	ctx := cmd.Context()
	if _, matrices := verify.Matrices(stream.Summary); matrices == 0 && !stream.InMemory() {
		in, err := f.input.loadStream(ctx, cmd, args)
		return func() (*verify.Report, error) { return verify.Stream(ctx, in, stream) }, func() string { return streamHint(ctx, in, stream) }, err
	}
	result, err := stream.Result()
	if err != nil {
		return nil, nil, err
	}
	series, err := f.input.loadFor(cmd, args, result)
	return func() (*verify.Report, error) { return verify.Series(ctx, series, result) }, func() string { return whatIfHint(series[0], result) }, err
}

// streamHint is [whatIfHint] from the first block of each.
func streamHint(ctx context.Context, in *network.Stream, stream *network.ResultStream) string {
	hint := whatIfHint(in.Network(), stream.Summary)
	if routings, _ := stream.Len(); routings != in.Len() {
		return hint
	}
	_ = in.Each(ctx, func(block *network.Instance, _ int) error {
		return stream.Each(ctx, func(routings []network.Routing, _ int) error {
			n, start, r := min(len(block.Demands), len(routings)), *block, *stream.Summary
			start.Demands, r.Demands = block.Demands[:n], routings[:n]
			hint = whatIfHint(&start, &r)
			return io.EOF
		})
	})
	return hint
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

func verifyPrint(w io.Writer, stream *network.ResultStream, report *verify.Report) error {
	r := stream.Summary
	demands, _ := stream.Len()
	if r.Kind != "" {
		fmt.Fprintf(w, "verified: the %s result follows from the input\n", r.Kind)
	} else {
		fmt.Fprintf(w, "verified: %d demands routed at congestion %s; none can do better than %s (gap %s)\n",
			demands, display.Number(r.Congestion), display.Number(r.LowerBound), display.Gap(r.Gap))
	}
	for _, claim := range report.Checked {
		fmt.Fprintln(w, "  checked:", display.Text(claim))
	}
	_, err := fmt.Fprintln(w, "  not checked:", display.Text(strings.Join(report.Unchecked, ", ")))
	return err
}
