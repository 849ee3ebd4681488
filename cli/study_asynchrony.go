package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/view/comparison"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

type asynchronyFlags struct {
	input   inputFlags
	solving solverFlags
	output  outputFlags
	plots   plotFlags

	algorithms []string
	stale      []int
	sleep      []float64
	seeds      int
}

func newAsynchronyCommand() *cobra.Command {
	f := new(asynchronyFlags)
	cmd := &cobra.Command{
		Use:   "asynchrony [NETWORK [DEMANDS]]",
		Short: "Count rounds as agents read older boards and miss more rounds",
		Long: `Asynchrony solves one instance with punctual agents, with each --stale and with
each --sleep, and prints the median of the rounds over some seeds. It runs the gdr
family and any outside methods. Without files it takes a 4 by 4 grid.

A method that misses the gap is a finding, so the exit code is 0 all the same.`,
		Example: `  mcfboard study asynchrony examples/backbone.json --plot late.svg
  mcfboard study asynchrony --method "mine=python3 agent.py" --algorithms mine,gdr --stale 4,32`,
		RunE: f.run,
	}
	f.input.register(cmd)
	f.solving.registerLimits(cmd)
	f.solving.methods.register(cmd)
	f.output.register(cmd)
	f.plots.register(cmd, "the rounds")
	flags := cmd.Flags()
	flags.StringSliceVar(&f.algorithms, "algorithms", nil, "`names` to run, as for compare (default: gdr, gdr-plus, bdr and outside methods)")
	flags.IntSliceVar(&f.stale, "stale", []int{1, 2, 4, 8, 16}, "the greatest ages of a board to try, in `rounds`")
	flags.Float64SliceVar(&f.sleep, "sleep", []float64{0.25, 0.5, 0.75, 0.9}, "the `chances` of missing a round to try")
	flags.IntVar(&f.seeds, "seeds", 3, "runs for each setting, from --seed on")
	for name, value := range map[string]string{"gap": "0.05", "max-rounds": "5000"} {
		flag := flags.Lookup(name)
		flag.DefValue, _ = value, flag.Value.Set(value)
	}
	flags.Lookup("sleep").DefValue = "[0.25,0.5,0.75,0.9]"
	flags.Lookup("max-rounds").Usage = "give up a run after so many rounds"
	flags.Lookup("out").Usage = "write every run to this `file`: CSV, or JSON if it ends in .json"
	flags.Lookup("json").Usage = "print every run as JSON"
	markOutput(cmd, "out", ".csv", ".json")
	return cmd
}

// plan checks the flags, and returns what to run.
func (f *asynchronyFlags) plan(opts option.Options) ([]comparison.Variant, []comparison.Lateness, error) {
	if f.seeds < 1 {
		return nil, nil, network.Invalidf("--seeds %d is not at least 1", f.seeds)
	}
	settings := []comparison.Lateness{{}}
	for _, stale := range slices.Sorted(slices.Values(f.stale)) {
		settings = append(settings, comparison.Lateness{Stale: stale})
	}
	for _, sleep := range slices.Sorted(slices.Values(f.sleep)) {
		if sleep != 0 {
			settings = append(settings, comparison.Lateness{Sleep: sleep})
		}
	}
	for _, late := range settings {
		if _, err := (option.Options{Stale: late.Stale, Sleep: late.Sleep}).Complete(); err != nil {
			return nil, nil, err
		}
	}
	if len(f.algorithms) == 0 {
		for _, entry := range registry.Entries() {
			if entry.Features&registry.Asynchronous != 0 {
				f.algorithms = append(f.algorithms, entry.Name)
			}
		}
	}
	variants, err := comparison.Expand(f.algorithms, opts)
	for _, v := range variants {
		if entry, _ := registry.Find(v.Options.Algorithm); v.Cluster || v.Options.Stale > 0 || v.Options.Sleep > 0 {
			err = network.Invalidf("--algorithms: this study runs in one process and sets the lateness itself, so it takes no %s", v.Label())
		} else if err == nil {
			err = entry.Accepts(option.Options{Stale: 1})
		}
	}
	return variants, slices.Compact(settings), err
}

func (f *asynchronyFlags) load(cmd *cobra.Command, args []string) (name string, in *network.Instance, err error) {
	if len(args) > 0 {
		in, err = f.input.load(cmd, args)
		return instanceName(args[0]), in, err
	}
	grid, err := generate.Grid(4, 4)
	if err == nil {
		in, err = grid.Gravity(option.DefaultSeed)
	}
	return "4 by 4 grid", in, err
}

func (f *asynchronyFlags) run(cmd *cobra.Command, args []string) error {
	opts, err := f.solving.options()
	if err := errors.Join(err, f.plots.check(cmd)); err != nil {
		return err
	}
	variants, settings, err := f.plan(opts)
	if err != nil {
		return err
	}
	name, in, err := f.load(cmd, args)
	if err != nil {
		return err
	}
	ctx, cancel := f.solving.limit(cmd.Context())
	defer cancel()
	study := comparison.NewAsynchrony(name, opts.Gap)
	err = measureAsynchrony(ctx, cmd, study, in, variants, settings, f.seeds)
	if ctx.Err() != nil {
		err = fmt.Errorf("%w after %d runs", errStopped, len(study.Runs))
	}
	asJSON := func(w io.Writer) error { return printJSON(w, study) }
	show, save := study.WriteTable, study.WriteCSV
	if f.output.json {
		show = asJSON
	}
	if filepath.Ext(strings.TrimSuffix(f.output.out, ".gz")) == ".json" {
		save = asJSON
	}
	return errors.Join(show(cmd.OutOrStdout()), saveResult(f.output.out, save), f.plots.save(study.Figure()), err)
}

func measureAsynchrony(ctx context.Context, cmd *cobra.Command, study *comparison.Asynchrony, in *network.Instance,
	variants []comparison.Variant, settings []comparison.Lateness, seeds int,
) error {
	for _, late := range settings {
		notice(cmd, "measuring %s", late)
		for _, v := range variants {
			if err := study.Measure(ctx, in, v, late, seeds); err != nil {
				return err
			}
		}
	}
	return nil
}
