// Package planning holds what the planning tools share: the optimum that they
// measure themselves against, the status that they end with, and the reading of
// files that name links.
package planning

import (
	"context"
	"errors"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/network"
)

// DefaultGap is how closely a tool brackets the optimum unless told otherwise.
const DefaultGap = 1e-3

// Optimum solves for the free optimum ahead of a search that aims at the given
// gap. It takes a tenth of that gap, and at most a third of the time left.
func Optimum(ctx context.Context, in *network.Instance, gap float64) (*network.Result, error) {
	return optimum(ctx, in, gap, true)
}

// ShortOptimum is Optimum for a search that starts from its paths.
func ShortOptimum(ctx context.Context, in *network.Instance, gap float64) (*network.Result, error) {
	return optimum(ctx, in, gap, false)
}

func optimum(ctx context.Context, in *network.Instance, gap float64, noShorten bool) (*network.Result, error) {
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/3)
		defer cancel()
	}
	return algorithms.Solve(ctx, in, algorithms.Options{Gap: min(max(gap/10, 1e-5), DefaultGap), NoShorten: noShorten})
}

// Stopped returns the status of work that ctx has ended, or "" if it has not.
func Stopped(ctx context.Context) network.Status {
	switch {
	case ctx.Err() == nil:
		return ""
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return network.TimedOut
	}
	return network.Interrupted
}

// Record adds a sample to a search's history. It keeps the first and last of
// each run of rounds with the same congestion.
func Record(history []network.Sample, s network.Sample) []network.Sample {
	if n := len(history); n >= 2 && history[n-1].Congestion == s.Congestion && history[n-2].Congestion == s.Congestion {
		history = history[:n-1]
	}
	return append(history, s)
}
