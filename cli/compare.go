package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/view/chart"
	"github.com/mcfboard/mcfboard/internal/view/comparison"
	"github.com/mcfboard/mcfboard/network"
)

type compareFlags struct {
	sources compareSources
	solving solverFlags
	output  outputFlags
	cluster compareCluster

	algorithms, plots []string
	format            string
}

func newCompareCommand() *cobra.Command {
	f := new(compareFlags)
	cmd := &cobra.Command{
		Use:   "compare NETWORK [DEMANDS]",
		Short: "Run several algorithms, for one table and one convergence plot",
		Long: `Compare runs algorithms one after another, each to the same certified gap, and
verifies every result. One that times out or refuses an instance gets a row that
says so, and the rest go on.

An entry of --algorithms is a name or a group: all, billboard, sequential,
default, rerouting, incremental, distributed-rerouting, distributed-incremental or
node-local. Variants follow with colons: paper, tuned, randomized, min-cost-flow,
original-limit, and cluster, which runs a billboard algorithm on real processes.
--constants and the other variant flags apply to every algorithm that has them.`,
		Example: `  mcfboard compare examples/backbone.json --algorithms rerouting,incremental --plot gap.svg
  mcfboard compare examples/backbone.json --algorithms shift,shift:cluster,radzik:paper
  mcfboard compare --instances examples/instances.txt --format markdown --timeout 10s`,
		RunE: f.run,
	}
	f.sources.register(cmd)
	f.solving.registerLimits(cmd)
	f.solving.registerVariants(cmd)
	f.output.register(cmd)
	f.cluster.register(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&f.algorithms, "algorithms", []string{"equalize", "shift", "radzik", "garg-koenemann"}, "`names` to run; 'mcfboard algorithms' lists them")
	flags.StringVar(&f.format, "format", "table", "table, csv, markdown or json")
	flags.StringArrayVar(&f.plots, "plot", nil, "draw gap against time and rounds in this .svg or .png `file`")
	markOutput(cmd, "plot", ".svg", ".png")
	flags.Lookup("out").Usage = "write the comparison to this JSON `file`, which 'mcfboard report' draws"
	flags.Lookup("json").Usage = "the same as --format json"
	timeout := flags.Lookup("timeout")
	f.solving.timeout, timeout.DefValue, timeout.Usage = time.Minute, "1m", "time for each solve; 0 sets no limit"
	return cmd
}

// checkPlots fails before the work starts if a --plot could not be written.
func checkPlots(paths []string) error {
	for _, path := range paths {
		if err := chart.Check(path); err != nil {
			return fmt.Errorf("--plot: %w", err)
		}
	}
	return nil
}

// printer checks the output flags, and returns the function for --format.
func (f *compareFlags) printer(cmd *cobra.Command, file *comparison.File) (func(io.Writer) error, error) {
	if err := checkPlots(f.plots); err != nil {
		return nil, err
	}
	if f.output.json && cmd.Flags().Changed("format") && f.format != "json" {
		return nil, network.Invalidf("--json contradicts --format %s", f.format)
	} else if f.output.json {
		f.format = "json"
	}
	write, known := map[string]func(io.Writer) error{
		"table": file.WriteTable, "csv": file.WriteCSV, "markdown": file.WriteMarkdown, "json": file.Write,
	}[f.format]
	if !known {
		return nil, network.Invalidf("--format %q is not table, csv, markdown or json", f.format)
	}
	return write, f.output.check()
}

func (f *compareFlags) run(cmd *cobra.Command, args []string) error {
	opts, err := f.solving.options()
	if err != nil {
		return err
	}
	file := comparison.New(opts.Gap)
	printTable, err := f.printer(cmd, file)
	if err != nil {
		return err
	}
	entrants, err := compareEntrants(f.algorithms, opts)
	if err != nil {
		return err
	}
	if err := f.cluster.check(cmd, entrants); err != nil {
		return err
	}
	noteIdleEpsilon(cmd, slices.ContainsFunc(entrants, func(e compareEntrant) bool { return e.opts.Constants == option.Paper }))
	sources, err := f.sources.list(cmd, args)
	if err != nil {
		return err
	}
	var unreadable []error
	for _, source := range sources {
		in, err := source.load(cmd)
		if err != nil && len(sources) == 1 {
			return err
		}
		unreadable = append(unreadable, err)
		for _, entrant := range entrants {
			file.Rows = append(file.Rows, f.row(cmd, source.name, in, err, entrant))
		}
	}
	// Each output is tried, so that one bad file does not lose the others.
	failures := []error{printTable(cmd.OutOrStdout()), saveResult(f.output.out, file.Write)}
	for _, path := range f.plots {
		failures = append(failures, chart.Save(path, file.Plots()...))
	}
	if err := errors.Join(append(failures, unreadable...)...); err != nil {
		return err
	}
	return compareVerdict(file.Rows)
}

// row solves an instance, unless loading it gave an error.
func (f *compareFlags) row(cmd *cobra.Command, name string, in *network.Instance, err error, entrant compareEntrant) comparison.Row {
	row := comparison.Row{Instance: name, Label: entrant.label(), Status: comparison.Skipped}
	if cmd.Context().Err() != nil {
		return row
	}
	if err == nil {
		if row.Result, err = f.solve(cmd, name+": "+row.Label, in, entrant); err != nil {
			notice(cmd, "%s: no result from %s: %v", name, row.Label, err)
		}
	}
	switch {
	case err == nil:
		row.Status = row.Result.Status
	case errors.Is(err, network.ErrInvalid):
		row.Status, row.Error = comparison.Refused, err.Error()
	case errors.Is(err, context.DeadlineExceeded):
		row.Status, row.Error = network.TimedOut, err.Error()
	case cmd.Context().Err() == nil:
		row.Status, row.Error = comparison.Failed, err.Error()
	}
	return row
}

// solve returns the summary of a verified result.
func (f *compareFlags) solve(cmd *cobra.Command, label string, in *network.Instance, entrant compareEntrant) (*network.Result, error) {
	solve := algorithms.Solve
	if entrant.cluster {
		client, stop, err := f.cluster.connect(cmd, in)
		if err != nil {
			return nil, err
		}
		defer stop()
		solve = client.Solve
	}
	ctx, cancel := f.solving.limit(cmd.Context())
	defer cancel()
	rounds := newProgress(cmd, label, 0)
	entrant.opts.Progress = rounds.round
	result, err := solve(ctx, in, entrant.opts)
	rounds.close()
	if err != nil {
		return nil, err
	}
	if err := network.Verify(in, result); err != nil {
		return nil, fmt.Errorf("the result is false: %v", err) //nolint:errorlint // a false result is a failure whatever the cause
	}
	result.Links, result.Demands = nil, nil
	return result, nil
}

// compareVerdict returns the error that sets the exit code.
func compareVerdict(rows []comparison.Row) error {
	count := map[network.Status]int{}
	for _, row := range rows {
		count[row.Status]++
	}
	switch stopped := len(rows) - count[network.Converged] - count[comparison.Refused]; {
	case count[comparison.Failed] > 0:
		return fmt.Errorf("%d of %d solves failed", count[comparison.Failed], len(rows))
	case count[comparison.Refused] == len(rows):
		return network.Invalidf("every algorithm refused the input")
	case stopped > 0:
		return fmt.Errorf("%w: %d of %d solves did not reach the gap", errStopped, stopped, len(rows))
	}
	return nil
}
