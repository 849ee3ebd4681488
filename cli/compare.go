package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/view/comparison"
	"github.com/mcfboard/mcfboard/network"
)

type compareFlags struct {
	sources compareSources
	solving solverFlags
	output  outputFlags
	cluster compareCluster
	plots   plotFlags

	algorithms, results []string
	format, from        string
	// x and y are the flags of the axes xs and ys.
	x, y   []string
	xs, ys []comparison.Axis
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
default, rerouting, incremental, distributed-rerouting, distributed-incremental,
node-local or outside. Variants follow with colons: paper, tuned, randomized,
min-cost-flow, original-limit, stale=N, sleep=P, and cluster, which runs a
billboard algorithm on real processes.
--constants and the other variant flags apply to every algorithm that has them.`,
		Example: `  mcfboard compare examples/backbone.json --algorithms rerouting,incremental --plot gap.svg
  mcfboard compare examples/backbone.json --algorithms shift,shift:cluster,radzik:paper
  mcfboard compare --instances examples/instances.txt --format markdown --timeout 10s
  mcfboard compare --from comparison.json --plot gap.pdf --plot-x rounds --plot-size 3.5x2.5in`,
		RunE: f.run,
	}
	f.sources.register(cmd)
	f.solving.registerProblem(cmd)
	f.solving.registerLimits(cmd)
	f.solving.registerVariants(cmd)
	f.output.register(cmd)
	f.cluster.register(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&f.algorithms, "algorithms", []string{"equalize", "shift", "radzik", "garg-koenemann"}, "`names` to run; 'mcfboard algorithms' lists them")
	flags.StringVar(&f.format, "format", "table", "table, csv, markdown or json")
	flags.StringArrayVar(&f.results, "result", nil, "add a row for the result in this `file`, from any program, once it verifies; may be repeated")
	flags.StringVar(&f.from, "from", "", "solve nothing, and print and draw the comparison in this `file`")
	f.plots.register(cmd, "how the gap closes")
	flags.StringSliceVar(&f.x, "plot-x", []string{"seconds", "rounds"}, "horizontal `axes`: seconds, rounds, messages or bytes, each with :log or :linear if you like")
	flags.StringSliceVar(&f.y, "plot-y", []string{"gap"}, "vertical `axes`: gap, congestion or lower-bound, likewise")
	flags.Lookup("out").Usage = "write the comparison to this JSON `file`, which 'mcfboard report' draws"
	flags.Lookup("json").Usage = "the same as --format json"
	timeout := flags.Lookup("timeout")
	f.solving.timeout, timeout.DefValue, timeout.Usage = time.Minute, "1m", "time for each solve; 0 sets no limit"
	return cmd
}

// printer checks the output flags, and returns the function for --format.
func (f *compareFlags) printer(cmd *cobra.Command, file *comparison.File) (func(io.Writer) error, error) {
	err := f.plots.check(cmd)
	if err != nil {
		return nil, err
	}
	if f.xs, err = comparison.ParseX(f.x); err != nil {
		return nil, fmt.Errorf("--plot-x: %w", err)
	}
	if f.ys, err = comparison.ParseY(f.y); err != nil {
		return nil, fmt.Errorf("--plot-y: %w", err)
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
	return write, nil
}

func (f *compareFlags) run(cmd *cobra.Command, args []string) error {
	file := new(comparison.File)
	printTable, err := f.printer(cmd, file)
	if err != nil {
		return err
	}
	var unreadable error
	if f.from != "" {
		err = f.reread(cmd, args, file)
	} else {
		unreadable, err = f.solve(cmd, args, file)
	}
	if err != nil {
		return err
	}
	// Each output is tried, so that one bad file does not lose the others.
	err = errors.Join(printTable(cmd.OutOrStdout()), saveResult(f.output.out, file.Write), f.plots.save(file.Figure(f.xs, f.ys)), unreadable)
	if err != nil || f.from != "" {
		return err
	}
	return compareVerdict(file.Rows)
}

// variants returns what --algorithms asks for.
func (f *compareFlags) variants(cmd *cobra.Command, opts option.Options) ([]comparison.Variant, error) {
	switch {
	case len(f.results) > 0 && slices.Equal(f.algorithms, []string{"none"}):
		return nil, nil
	case !cmd.Flags().Changed("algorithms") && !opts.Plain():
		f.algorithms = []string{"default"} // the others solve only the plain problem
	case !cmd.Flags().Changed("algorithms") && len(registry.Added()) > 0:
		f.algorithms = append(f.algorithms, registry.OutsideFamily)
	}
	variants, err := comparison.Expand(f.algorithms, opts)
	if err != nil {
		return nil, err
	}
	noteIdleEpsilon(cmd, slices.ContainsFunc(variants, func(v comparison.Variant) bool { return v.Options.Constants == option.Paper }))
	return variants, f.cluster.check(cmd, variants)
}

// solve fills the file. An instance that is unreadable does not stop the others.
func (f *compareFlags) solve(cmd *cobra.Command, args []string, file *comparison.File) (unreadable, err error) {
	opts, err := f.solving.options()
	if err != nil {
		return nil, err
	}
	variants, err := f.variants(cmd, opts)
	if err != nil {
		return nil, err
	}
	sources, err := f.sources.list(cmd, args)
	if err != nil {
		return nil, err
	} else if len(sources) > 1 && len(f.results) > 0 {
		return nil, network.Invalidf("--result is for one instance, and there are %d", len(sources))
	}
	*file = *comparison.New(opts.Gap)
	ctx, runner := cmd.Context(), f.runner(cmd)
	add := func(row comparison.Row) {
		if file.Rows = append(file.Rows, row); row.Error != "" {
			notice(cmd, "%s: no result from %s: %s", row.Instance, row.Label, row.Error)
		}
	}
	for _, source := range sources {
		in, err := source.load(cmd)
		if err != nil && len(sources) == 1 {
			return nil, err
		} else if err != nil {
			unreadable = errors.Join(unreadable, err)
			for _, v := range variants {
				file.Rows = append(file.Rows, comparison.Unread(ctx, source.name, v, err))
			}
			continue
		}
		for _, path := range f.results {
			if result, err := network.LoadResult(path); err != nil {
				return nil, err
			} else if in != nil {
				add(comparison.Saved(ctx, source.name, in, path, result, opts))
			}
		}
		for _, v := range variants {
			add(runner.Row(ctx, source.name, in, v))
		}
	}
	return unreadable, nil
}

func (f *compareFlags) runner(cmd *cobra.Command) comparison.Runner {
	return comparison.Runner{
		Timeout: f.solving.timeout,
		Cluster: func(in *network.Instance) (comparison.Solver, func(), error) { return f.cluster.connect(cmd, in) },
		Watch: func(row comparison.Row, in *network.Instance) (func(network.Sample), func()) {
			rounds := newProgress(cmd, row.Instance+": "+row.Label, 0)
			rounds.style = valueStyle{f.solving.opts.Objective, in.Unit}
			return rounds.round, rounds.close
		},
	}
}

// reread fills the file from --from, with the rows that --algorithms names.
func (f *compareFlags) reread(cmd *cobra.Command, args []string, file *comparison.File) (err error) {
	if len(args) > 0 {
		return network.Invalidf("--from solves nothing, so it takes no instance such as %s", args[0])
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"from", "algorithms", "format", "json", "out"}, flag.Name) && !strings.HasPrefix(flag.Name, "plot") {
			err = network.Invalidf("--from solves nothing, so --%s has no effect", flag.Name)
		}
	})
	if err != nil {
		return err
	}
	text, err := textfile.Open(f.from)
	if err != nil {
		return err
	}
	defer text.Close()
	saved, err := comparison.Read(text, text.Name)
	if err != nil {
		return err
	}
	if *file = *saved; cmd.Flags().Changed("algorithms") {
		return file.Keep(f.algorithms)
	}
	return nil
}

// compareVerdict returns the error that sets the exit code.
func compareVerdict(rows []comparison.Row) error {
	count := map[network.Status]int{}
	for _, row := range rows {
		if row.Result != nil && row.Status == row.Result.Status && isAnswer(row.Result) {
			row.Status = network.Converged
		}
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
