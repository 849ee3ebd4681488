package cli

import (
	"context"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/network"
)

// runComparison solves a run's instance in one process, for the table.
type runComparison struct {
	list    string
	timeout time.Duration
	names   []string
}

// runCompareAtLeast is the default time for each solver after a quick run.
const runCompareAtLeast = 2 * time.Second

func (c *runComparison) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&c.list, "compare", "equalize,garg-koenemann", "`algorithms` to run in one process once the cluster has finished, or none")
	cmd.Flags().DurationVar(&c.timeout, "compare-timeout", 0, "time for each of them (default: twice the cluster's, and at least 2s)")
}

func (c *runComparison) check() error {
	if c.timeout < 0 {
		return network.Invalidf("--compare-timeout %v is negative", c.timeout)
	}
	if c.list == "none" || c.list == "" {
		return nil
	}
	for name := range strings.SplitSeq(c.list, ",") {
		entry, err := registry.Find(strings.TrimSpace(name))
		if err != nil {
			return network.Invalidf("--compare: %w", err)
		}
		c.names = append(c.names, entry.Name)
	}
	return nil
}

// runCompareAtMost is the most commodities that are compared unasked. They take about 1 GiB.
const runCompareAtMost = 1 << 22

// instance returns a run's last instance, if there is anything to compare. in is
// its first, or nil.
func (c *runComparison) instance(ctx context.Context, cmd *cobra.Command, client *coordinator.Client, run record.Run, in *network.Stream) (*network.Instance, error) {
	if len(c.names) > 0 && run.Commodities > runCompareAtMost && !cmd.Flags().Changed("compare") {
		notice(cmd, "no sequential solver is compared, since it would hold all %d commodities; --compare asks for one", run.Commodities)
		c.names = nil
	}
	switch {
	case len(c.names) == 0:
		return nil, nil
	case in == nil || run.Step > 0:
		return client.Instance(ctx, run.ID)
	}
	return in.Instance(ctx)
}

// solve returns the summaries of the solvers' results. One that fails is left out
// with a notice, so that the cluster's result is never lost over it.
func (c *runComparison) solve(cmd *cobra.Command, in *network.Instance, opts algorithms.Options, cluster *network.Result, solved func(*network.Result)) []*network.Result {
	timeout := c.timeout
	if timeout == 0 {
		timeout = max(runCompareAtLeast, time.Duration(2*cluster.Seconds*float64(time.Second)))
	}
	var results []*network.Result
	names := c.names
	if cluster.Kind != "" && len(names) > 0 && !cmd.Flags().Changed("compare") {
		names = []string{algorithms.DefaultSequential} // the others solve only the plain problem
	}
	for _, name := range names {
		if cmd.Context().Err() != nil {
			break
		}
		ctx, cancel := context.WithTimeout(cmd.Context(), timeout)
		rounds := newProgress(cmd, name, 0)
		rounds.style = valueStyle{opts.Objective, in.Unit}
		result, err := algorithms.Solve(ctx, in, algorithms.Options{
			Algorithm: name, Gap: opts.Gap, Seed: opts.Seed, NoShorten: opts.NoShorten, Progress: rounds.round,
			Objective: opts.Objective, MaxHops: opts.MaxHops, MaxStretch: opts.MaxStretch, MaxSegments: opts.MaxSegments,
			TollFactor: opts.TollFactor, DistanceFactor: opts.DistanceFactor,
		})
		rounds.close()
		cancel()
		if err != nil {
			notice(cmd, "%s is left out: %v", name, err)
			continue
		}
		if result.Status == network.TimedOut {
			notice(cmd, "%s was stopped after %v; --compare-timeout gives it longer", name, timeout.Round(time.Millisecond))
		}
		result.Links, result.Demands = nil, nil
		solved(result)
		results = append(results, result)
	}
	return results
}
