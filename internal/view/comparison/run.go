package comparison

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A Solver is [algorithms.Solve], or its like on a cluster.
type Solver func(context.Context, *network.Instance, option.Options) (*network.Result, error)

// A Runner turns solves into rows.
type Runner struct {
	// Timeout limits each solve, unless it is 0.
	Timeout time.Duration
	// Cluster reaches a cluster for one solve.
	Cluster func(*network.Instance) (solve Solver, stop func(), err error)
	// Watch, if set, is told of each solve, and returns what to call on its rounds and at its end.
	Watch func(Row, *network.Instance) (round func(network.Sample), end func())
}

// Row solves an instance, and verifies the result.
func (r Runner) Row(ctx context.Context, name string, in *network.Instance, v Variant) Row {
	row := Row{Instance: name, Label: v.Label(), Status: Skipped}
	if ctx.Err() != nil {
		return row
	}
	result, err := r.solve(ctx, row, in, v)
	if err == nil {
		err = row.accept(ctx, in, result)
	}
	if err != nil {
		return row.without(ctx, err)
	}
	ctx, cancel := r.limit(ctx)
	defer cancel()
	row.Traffic = trafficOf(ctx, in, v.Options, result.Rounds)
	return row
}

func (r Runner) solve(ctx context.Context, row Row, in *network.Instance, v Variant) (*network.Result, error) {
	var solve Solver = algorithms.Solve
	if v.Cluster {
		onCluster, stop, err := r.Cluster(in)
		if err != nil {
			return nil, err
		}
		defer stop()
		solve = onCluster
	}
	ctx, cancel := r.limit(ctx)
	defer cancel()
	if r.Watch != nil {
		round, end := r.Watch(row, in)
		defer end()
		v.Options.Progress = round
	}
	return solve(ctx, in, v.Options)
}

func (r Runner) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if r.Timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, r.Timeout)
}

// Unread returns the row of a variant whose instance could not be read.
func Unread(ctx context.Context, name string, v Variant, err error) Row {
	return Row{Instance: name, Label: v.Label(), Status: Skipped}.without(ctx, err)
}

// Saved returns the row of a result from a file, which must be for the problem in
// opts. Its status says whether it certifies their gap.
func Saved(ctx context.Context, name string, in *network.Instance, path string, result *network.Result, opts option.Options) Row {
	row := Row{Instance: name, Label: filepath.Base(path), Status: Skipped}
	if result.Algorithm != "" {
		row.Label = fmt.Sprintf("%s (%s)", result.Algorithm, row.Label)
	}
	if err := sameProblem(result, opts); err != nil {
		return row.without(ctx, err)
	}
	if err := row.accept(ctx, in, result); err != nil {
		return row.without(ctx, err)
	}
	if solver.Certified(opts, result.Gap) {
		row.Status = network.Converged
	} else if row.Status == network.Converged {
		row.Status = network.Exhausted
	}
	return row
}

// sameProblem returns why a result is not one for the problem in opts.
func sameProblem(result *network.Result, opts option.Options) error {
	if opts.MaxSegments > 0 {
		var d segments.SplitDetails
		if result.Kind != segments.SplitKind || result.DecodeExtra(&d) != nil || d.MaxSegments != opts.MaxSegments || d.MaxHops != opts.MaxHops || d.MaxStretch != opts.MaxStretch {
			return network.Invalidf("it is not a result for split routes of %d segments with these limits", opts.MaxSegments)
		}
		return nil
	}
	if info, _ := opts.Objective.Info(); cmp.Or(result.Kind, string(option.Congestion)) != string(info.Name) {
		return network.Invalidf("it is a result of the kind %s, and not one for the objective %s", cmp.Or(result.Kind, string(option.Congestion)), info.Name)
	}
	if stated, _ := objective.DetailsOf(result); stated.Limits != (objective.Limits{MaxHops: opts.MaxHops, MaxStretch: opts.MaxStretch, MaxPaths: opts.MaxPaths, MinShare: opts.MinShare}) {
		return network.Invalidf("it is a result for other limits on paths")
	}
	return nil
}

// accept gives the row the summary of a result, if that is true.
func (row *Row) accept(ctx context.Context, in *network.Instance, result *network.Result) error {
	if _, err := verify.Result(context.WithoutCancel(ctx), in, result); err != nil {
		return fmt.Errorf("the result is false: %v", err) //nolint:errorlint // a false result is a failure whatever the cause
	}
	result.Links, result.Demands, result.DemandIDs = nil, nil, nil
	delete(result.Extra, "proof")
	row.Result, row.Status = result, result.Status
	return nil
}

// without returns the row that says why it has no result.
func (row Row) without(ctx context.Context, err error) Row {
	switch {
	case errors.Is(err, network.ErrInvalid):
		row.Status, row.Error = Refused, err.Error()
	case errors.Is(err, context.DeadlineExceeded):
		row.Status, row.Error = network.TimedOut, err.Error()
	case ctx.Err() == nil:
		row.Status, row.Error = Failed, err.Error()
	}
	return row
}
