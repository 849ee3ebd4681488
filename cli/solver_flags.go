package cli

import (
	"context"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// solverFlags are the flags of every command that runs a solver.
type solverFlags struct {
	opts    option.Options
	timeout time.Duration
	start   string
	methods methodFlags
}

// registerLimits adds the flags that say when to stop, and --seed.
func (f *solverFlags) registerLimits(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Float64Var(&f.opts.Gap, "gap", option.DefaultGap, "stop once congestion / lower bound - 1 is at most this")
	flags.DurationVar(&f.timeout, "timeout", 0, "stop after this time, such as 30s (default: no limit)")
	flags.IntVar(&f.opts.MaxRounds, "max-rounds", 0, "stop after so many rounds (default: no limit)")
	flags.Uint64Var(&f.opts.Seed, "seed", option.DefaultSeed, "seed of every random choice")
}

// registerVariants adds the flags that choose a method's constants and variant.
func (f *solverFlags) registerVariants(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.opts.Constants), "constants", string(option.Tuned), "step sizes of a published method: tuned, or paper for those printed")
	flags.Float64Var(&f.opts.Epsilon, "epsilon", option.DefaultEpsilon, "the paper's accuracy parameter, with --constants paper")
	flags.BoolVar(&f.opts.NoShorten, "no-shorten", false, "equalize, shift: stop at the gap, without the step that shortens paths")
	flags.BoolVar(&f.opts.Randomized, "randomized", false, "run the method's randomized variant")
	flags.BoolVar(&f.opts.MinCostFlow, "min-cost-flow", false, "gdr: reroute by min-cost flows in place of shortest paths")
	flags.StringVar((*string)(&f.opts.IncreaseLimit), "increase-limit", "", "gdr family: thesis (default) or original")
	flags.IntVar(&f.opts.Stale, "stale", 0, "gdr family, outside methods: each agent reads a board up to so many `rounds` old")
	flags.Float64Var(&f.opts.Sleep, "sleep", 0, "gdr family, outside methods: the `chance` that an agent misses a round")
	f.methods.register(cmd)
}

// register adds all solver flags, with the given default algorithm.
func (f *solverFlags) register(cmd *cobra.Command, algorithm string) {
	cmd.Flags().StringVar(&f.opts.Algorithm, "algorithm", algorithm, "the method; 'mcfboard algorithms' lists them")
	cmd.Flags().StringVar(&f.start, "start", "", "go on from the flows in this earlier result `file`")
	f.registerProblem(cmd)
	f.registerLimits(cmd)
	f.registerVariants(cmd)
}

// options checks the flags, adds the methods of --method, and reads the file that --start names.
func (f *solverFlags) options() (option.Options, error) {
	opts := f.opts
	if err := f.methods.add(); err != nil {
		return opts, err
	}
	if f.timeout < 0 {
		return opts, network.Invalidf("--timeout %v is negative", f.timeout)
	}
	if opts.Gap == 0 {
		// The library reads 0 as the default. Here it means: go on until a limit.
		opts.Gap = math.SmallestNonzeroFloat64
	}
	opts, err := opts.Complete()
	if err == nil && f.start != "" {
		opts.Start, err = network.LoadResult(f.start)
	}
	return opts, err
}

// noteIdleEpsilon says so if --epsilon was given and no method will read it.
func noteIdleEpsilon(cmd *cobra.Command, paper bool) {
	if cmd.Flags().Changed("epsilon") && !paper {
		notice(cmd, "--epsilon has no effect without --constants paper; --gap sets the accuracy")
	}
}

// limit returns a context that ends after --timeout.
func (f *solverFlags) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if f.timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, f.timeout)
}
