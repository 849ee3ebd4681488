package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// A Job says how to run an instance. The zero value runs
// [algorithms.DefaultBillboard] to a 1% gap.
type Job struct {
	// Options apply to each step. Their Progress is not called: see [Client.Watch].
	Options algorithms.Options
	// Series is played by the cluster, each change once the step before has ended.
	Series []change.Change
	// Wait keeps the run up for [Client.Update] until it is cancelled.
	Wait bool
	// Resumable makes a run that is cancelled or times out keep its checkpoints,
	// for [Client.Resume].
	Resumable bool
	// Timeout ends the run with its result so far. 0 sets no limit.
	Timeout time.Duration
	// RoundInterval is the least time that a round takes.
	RoundInterval time.Duration
	// Shards is how many groups the commodities form, and so how many processes
	// can share them. With 0 it follows from the instance and AgentProcesses.
	Shards int
	// AgentProcesses is how many processes to wait for, up to half a minute,
	// before the first round.
	AgentProcesses int
	// NoPaths leaves the paths with the agents. [Client.ResultStream] then has only
	// the links, with the flows of the last board. It is for the plain problem, and
	// has no effect on a run that takes changes.
	NoPaths bool
}

// Submit stores a run on a majority of the replicas, and returns its id. The run
// then needs no client.
func (c *Client) Submit(ctx context.Context, in *network.Instance, job Job) (string, error) {
	spec, err := c.spec(ctx, in, job)
	if err != nil {
		return "", err
	}
	s, err := stage.Submit(newRunID(), in, job.Options.Start, job.Series, spec)
	if err != nil {
		return "", err
	}
	return c.create(ctx, s.Create, chunksOf(s.Input), s.Series)
}

func newRunID() string { return fmt.Sprintf("%012x", rand.Uint64()>>16) }

func (c *Client) spec(ctx context.Context, in *network.Instance, job Job) (wire.Spec, error) {
	opts := job.Options
	opts.Algorithm = cmp.Or(opts.Algorithm, algorithms.DefaultBillboard)
	spec := wire.Spec{
		Name: in.Name, Options: opts, Shards: job.Shards, Agents: job.AgentProcesses,
		Interval: job.RoundInterval, Timeout: job.Timeout, Wait: job.Wait, Resumable: job.Resumable, NoPaths: job.NoPaths,
	}
	if !job.NoPaths {
		return spec, nil
	} else if !opts.Plain() || in.DemandAttrs.LimitsPaths() {
		return spec, network.Invalidf("only a run for least congestion on any paths can end without its paths")
	}
	lacking, err := c.notScalable(ctx)
	if err == nil && lacking != "" {
		err = fmt.Errorf("a run without paths needs every replica to have a build that knows it, and %s is older or does not answer", lacking)
	}
	return spec, err
}

func (c *Client) create(ctx context.Context, m *wire.Create, input chunks, series []byte) (string, error) {
	stored, err := ask[wire.Stored](ctx, c, m)
	if err == nil {
		err = c.upload(ctx, stored.Blob, input, stored.Have)
	}
	if err == nil {
		err = c.upload(ctx, m.Spec.Series.ID, chunksOf(series), 0)
	}
	if err != nil {
		c.discard(ctx, m.Run)
		return "", err
	}
	return m.Run, nil
}

// cleanupTimeout limits the clearing up after a context has ended.
const cleanupTimeout = 2 * time.Second

// discard removes a run that nobody will ask for, if the cluster is there to do it.
func (c *Client) discard(ctx context.Context, id string) {
	if !c.answered.Load() {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
	defer cancel()
	if err := c.Delete(ctx, id); errors.Is(err, network.ErrInvalid) && c.Abort(ctx, id) == nil {
		_ = c.Delete(ctx, id)
	}
}

// Cancel ends a run on its next board. It then has the result of that board.
func (c *Client) Cancel(ctx context.Context, id string) error {
	_, err := c.call(ctx, &wire.Cancel{Run: id, Status: network.Interrupted})
	return err
}

// Resume lets a stopped [Job.Resumable] run go on as if it had never stopped. It,
// and any run that has not ended, gets a new timeout from now on and a new round
// interval. A run that cannot go on stays as it is.
func (c *Client) Resume(ctx context.Context, id string, timeout, roundInterval time.Duration) error {
	_, err := c.call(ctx, &wire.Resume{Run: id, Timeout: timeout, Interval: roundInterval})
	return err
}

// Abort ends a run at once, without waiting for its agents to hand in their flows.
func (c *Client) Abort(ctx context.Context, id string) error {
	_, err := c.call(ctx, &wire.Fail{Run: id, Reason: "aborted"})
	return err
}

// Delete removes a run that has ended, with its history and its result. A run that
// is not there is no error.
func (c *Client) Delete(ctx context.Context, id string) error {
	_, err := c.call(ctx, &wire.Delete{Run: id})
	return err
}

// pollEvery paces the questions about a change that waits for a round boundary.
const pollEvery = 10 * time.Millisecond

// Update changes a run's instance at a round boundary, and returns the number of
// the step that solves the changed one. An invalid change is refused whole, and
// the run goes on as if it had not been sent. If ctx ends first, the change may
// still take effect.
func (c *Client) Update(ctx context.Context, id string, changes change.Change) (step int, err error) {
	data := stage.PackChange(changes)
	blob := wire.BlobID{Place: wire.Place{Run: id}, Kind: wire.Update, Nonce: rand.Uint64() | 1, Part: wire.PartOf(data)}
	if err := c.upload(ctx, blob, chunksOf(data), 0); err != nil {
		return 0, err
	}
	for {
		run, err := ask[wire.Run](ctx, c, &wire.AskRun{Run: id})
		if err != nil {
			return 0, err
		}
		i := slices.IndexFunc(run.Updates, func(o wire.Outcome) bool { return o.Nonce == blob.Nonce })
		switch {
		case i >= 0 && run.Updates[i].Refusal != "":
			return 0, network.Invalidf("the change is refused: %s", run.Updates[i].Refusal)
		case i >= 0:
			return run.Updates[i].Stage, nil
		case run.Info.State.Final():
			return 0, network.Invalidf("run %s has ended, and takes no changes", id)
		case !slices.Contains(run.Pending, blob.Nonce):
			return 0, fmt.Errorf("run %s takes no change now: it is ending, or %d are queued", id, len(run.Pending))
		}
		select {
		case <-ctx.Done():
			return 0, ctx.Err()
		case <-time.After(pollEvery):
		}
	}
}

// stopTimeout is how long Solve waits for a result after its context has ended.
const stopTimeout = time.Minute

// Solve is [algorithms.Solve] on the cluster, for a billboard algorithm, and gives
// the same flows and prices bit for bit. It leaves no run behind. If ctx ends, it
// returns the result of the next board.
func (c *Client) Solve(ctx context.Context, in *network.Instance, opts algorithms.Options) (*network.Result, error) {
	extended, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	defer context.AfterFunc(ctx, func() {
		select {
		case <-extended.Done():
		case <-time.After(stopTimeout):
			giveUp()
		}
	})()
	id, err := c.Submit(ctx, in, Job{Options: opts})
	if err != nil {
		return nil, err
	}
	defer c.discard(ctx, id)
	defer context.AfterFunc(ctx, func() { _, _ = c.call(extended, &wire.Cancel{Run: id, Status: solver.StatusOf(ctx)}) })()
	var watcher Watcher
	if opts.Progress != nil {
		watcher.Round = func(r record.Round) { opts.Progress(r.Sample()) }
	}
	if _, err := c.Watch(extended, id, watcher); err != nil {
		return nil, err
	}
	return c.Result(extended, id)
}
