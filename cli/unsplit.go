package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/unsplit"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

type unsplitFlags struct {
	input               inputFlags
	output              outputFlags
	limits              solverFlags
	weights             planWeights
	shortest, noShorten bool
}

func newUnsplitCommand() *cobra.Command {
	var f unsplitFlags
	cmd := &cobra.Command{
		Use:   "unsplit NETWORK [DEMANDS]",
		Short: "Give each demand one path",
		Long: `Unsplit rounds the optimum to one path per demand, and then moves demands off the
busiest links (Equilibrium-Algo). It ends within --gap of the optimum, when it
finds nothing better, or at --timeout; all three exit with 0.

With --shortest-paths that algorithm runs alone, on shortest paths, and is
compared with hashed ECMP. This suits elephant flows in a Clos network; add
--separate-demands if one pair of nodes has several flows.`,
		Example: `  mcfboard unsplit examples/backbone.json --out paths.json
  mcfboard generate fat-tree --ports 8 --permutations 4 --out fat.json
  mcfboard unsplit fat.json --shortest-paths`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.input.register(cmd)
	f.output.register(cmd)
	planSearchFlags(cmd, &f.limits)
	f.weights.register(cmd, "the weights for --shortest-paths")
	cmd.Flags().BoolVar(&f.noShorten, "no-shorten", false, "leave paths as long as the search makes them")
	cmd.Flags().BoolVar(&f.shortest, "shortest-paths", false, "run Equilibrium-Algo alone on shortest paths, from hashed ECMP")
	return cmd
}

func (f *unsplitFlags) run(cmd *cobra.Command, args []string) error {
	if cmd.Flags().Changed("weights") && !f.shortest {
		return network.Invalidf("--weights applies only with --shortest-paths")
	}
	planSearchLimit(cmd, &f.limits)
	limits, err := f.limits.options()
	if err != nil {
		return err
	}
	in, err := f.input.load(cmd, args)
	if err != nil {
		return err
	}
	shown := newProgress(cmd, "unsplit", 0)
	opts := unsplit.Options{Gap: limits.Gap, MaxRounds: limits.MaxRounds, Seed: limits.Seed, Progress: shown.round, NoShorten: f.noShorten}
	if f.shortest {
		if opts.Weights, err = f.weights.load(in); err != nil {
			return err
		}
	}
	ctx, cancel := f.limits.limit(cmd.Context())
	defer cancel()
	r, err := unsplit.Route(ctx, in, opts)
	shown.close()
	if err != nil {
		return err
	}
	return planEmit(cmd, &f.output, r, false, func(w io.Writer) error { return unsplitDescribe(w, r) })
}

func unsplitDescribe(w io.Writer, r *network.Result) error {
	var d unsplit.Details
	if err := r.DecodeExtra(&d); err != nil {
		return err
	}
	start := []string{"rounded optimum", display.Number(d.StartCongestion)}
	if h := d.Hashed; h != nil {
		start = []string{"hashed ECMP", fmt.Sprintf("%s on average (%s to %s over %d hashes)",
			display.Number(h.Mean), display.Number(h.Best), display.Number(h.Worst), h.Trials)}
	}
	facts := append([][]string{{"single-path congestion", display.Number(r.Congestion)}}, planDistance(r, d.Optimum)...)
	if err := planFacts(w, append(facts, start, planEffort(r, d.Reroutes, "reroute"))); err != nil {
		return err
	}
	return printLoadedLinks(w, r)
}
