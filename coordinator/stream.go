package coordinator

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/base/spool"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// SubmitStream is [Client.Submit] for demands that need not fit in memory. It reads
// them whole for a job with a series, a start, or another problem than the plain one.
func (c *Client) SubmitStream(ctx context.Context, in *network.Stream, job Job) (string, error) {
	if in.InMemory() || !job.Streams() {
		whole, err := in.Instance(ctx)
		if err != nil {
			return "", err
		}
		return c.Submit(ctx, whole, job)
	}
	spec, err := c.spec(ctx, in.Network(), job)
	if err != nil {
		return "", err
	}
	model := in.Gravity() != nil && spec.NoPaths
	if in.Gravity() != nil && !model {
		lacking, err := c.notScalable(ctx)
		if model = lacking == ""; err != nil {
			return "", err
		}
	}
	s, err := stage.SubmitStream(ctx, newRunID(), in, spec, model)
	if err != nil {
		return "", err
	}
	defer s.Close()
	return c.create(ctx, s.Create, s.Chunk, nil)
}

// Streams reports whether [Client.SubmitStream] holds only a part of the demands at a time.
func (job Job) Streams() bool {
	return job.Options.Plain() && job.Options.Start == nil && len(job.Series) == 0
}

// notScalable names a replica that is not known to be [wire.Scalable], or is "".
func (c *Client) notScalable(ctx context.Context) (string, error) {
	if _, err := c.call(ctx, nil); err != nil {
		return "", err
	}
	views, err := c.views(ctx)
	if err != nil {
		return "", err
	}
	for _, replica := range merge(views).Replicas {
		if view := views[replica.Name]; view == nil || view.Level < wire.Scalable {
			return replica.Name, nil
		}
	}
	return "", nil
}

// ResultStream is [Client.Result] for routings that need not fit in memory. It reads
// them whole for demands with attributes, or another problem than the plain one.
// The result of a job with NoPaths has no routings.
func (c *Client) ResultStream(ctx context.Context, id string) (*network.ResultStream, error) {
	return fetch(ctx, c, &wire.AskRun{Run: id, Prices: true}, func(run *wire.Run) (*network.ResultStream, error) {
		if err := hasResult(run); err != nil {
			return nil, err
		}
		s, err := c.collect(ctx, run)
		if errors.Is(err, errWhole) {
			var whole *network.Result
			if whole, err = c.result(ctx, run); err == nil {
				return whole.Stream(), nil
			}
		}
		if err != nil {
			return nil, err
		}
		history, err := c.History(ctx, id, 0, 0)
		if err == nil {
			stage.SetStatus(s.Summary, history.Run.Options, run.Solved.Step.Status)
			_, err = describe(s.Summary, run.Solved, history)
		}
		return s, err
	})
}

// errWhole says that a result is to be read whole.
var errWhole = errors.New("the result does not stream")

// shardsAtOnce keeps two cores busy with decoding while others download.
const shardsAtOnce = 4

// collect reads a plain result, a few shards at a time.
func (c *Client) collect(ctx context.Context, run *wire.Run) (*network.ResultStream, error) {
	s, bound := run.Solved.Stage, run.Solved.Step.LowerBound
	if !run.Solved.NoPaths() && (s.Commodities <= spool.Block || s.LimitsPaths || !run.Info.Options.Plain()) {
		return nil, errWhole
	}
	data, err := c.download(ctx, nil, s.Input.Extent(0))
	if err != nil {
		return nil, err
	}
	input, err := stage.Open(s, "", data[0])
	if err != nil {
		return nil, fmt.Errorf("the result of run %s: %w", run.Info.ID, err)
	}
	prices := stage.Prices(input.Instance, run.Prices, bound)
	if run.Solved.NoPaths() {
		if len(run.Flow) != len(input.Links) {
			return nil, errGone
		}
		r := network.NewResult(input.Instance, nil, prices, bound)
		r.SetFlows(run.Flow)
		r.SetCost(input.Instance)
		return r.Stream(), nil
	}
	extents := []wire.Extent{s.Input.ID.Whole()}
	for _, routes := range run.Solved.Routes {
		extents = append(extents, routes.Whole())
	}
	arrived := c.meter(Downloading, extents...)
	arrived(len(data[0]))
	return network.NewResultStream(ctx, input.Instance, s.Commodities, prices, bound, func(add func(int, network.Demand, []network.Path)) error {
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(shardsAtOnce)
		var adding sync.Mutex
		for shard, routes := range run.Solved.Routes {
			group.Go(func() error {
				if ctx.Err() != nil {
					return ctx.Err()
				}
				data, err := c.download(ctx, arrived, s.Input.Extent(1+shard), routes.Whole())
				if err != nil {
					return err
				}
				own, paths, err := input.Routed(data[0], data[1])
				if err != nil {
					return fmt.Errorf("the result of run %s: %w", run.Info.ID, err)
				} else if !own.Attributes.IsZero() {
					return errWhole
				}
				adding.Lock()
				defer adding.Unlock()
				for i, commodity := range own.Own {
					add(int(commodity.ID), stage.DemandOf(commodity), paths[i])
				}
				return nil
			})
		}
		return group.Wait()
	})
}

// hasResult says why a run has no result, if it has none.
func hasResult(run *wire.Run) error {
	switch {
	case run.Solved != nil:
		return nil
	case run.Info.State == record.Failed:
		return fmt.Errorf("run %s failed: %s", run.Info.ID, run.Info.Error)
	}
	return network.Invalidf("run %s has no result yet: it is %s", run.Info.ID, run.Info.State)
}

// Holds reports whether a run's present instance has the links and demands of in,
// without holding more than a few shards.
func (c *Client) Holds(ctx context.Context, id string, in *network.Stream) (bool, error) {
	same, err := fetch(ctx, c, &wire.AskRun{Run: id}, func(run *wire.Run) (*bool, error) {
		same, err := stage.Holds(ctx, run.Stage, in, func(part int) ([]byte, error) {
			data, err := c.download(ctx, nil, run.Stage.Input.Extent(part))
			return data[0], err
		})
		return &same, err
	})
	return err == nil && *same, err
}
