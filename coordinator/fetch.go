package coordinator

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Runs lists the cluster's runs, oldest first.
func (c *Client) Runs(ctx context.Context) ([]record.Run, error) {
	list, err := ask[wire.Runs](ctx, c, &wire.AskRuns{})
	if err != nil {
		return nil, err
	}
	return list.Runs, nil
}

// Run describes one run.
func (c *Client) Run(ctx context.Context, id string) (record.Run, error) {
	run, err := ask[wire.Run](ctx, c, &wire.AskRun{Run: id})
	if err != nil {
		return record.Run{}, err
	}
	return run.Info, nil
}

// History returns a run's kept rounds after the one whose Board is afterBoard, and
// its steps after the first afterSteps. With 0 and 0 it returns all.
func (c *Client) History(ctx context.Context, id string, afterBoard, afterSteps int) (record.History, error) {
	history, err := ask[wire.History](ctx, c, &wire.AskHistory{Run: id, Boards: afterBoard, Steps: afterSteps})
	if err != nil {
		return record.History{}, err
	}
	return history.History, nil
}

// Frame returns the link flows of the latest kept round whose Board is at most
// board. The run's latest round is always kept.
func (c *Client) Frame(ctx context.Context, id string, board int) (record.Frame, error) {
	frame, err := ask[wire.Frame](ctx, c, &wire.AskFrame{Run: id, Board: board})
	if err != nil {
		return record.Frame{}, err
	}
	return frame.Frame, nil
}

// Network returns the nodes and links of a run's present instance.
func (c *Client) Network(ctx context.Context, id string) (*network.Instance, error) {
	return fetch(ctx, c, &wire.AskRun{Run: id}, func(run *wire.Run) (*network.Instance, error) {
		data, err := c.download(ctx, nil, run.Stage.Input.Extent(0))
		if err != nil {
			return nil, err
		}
		input, err := stage.Open(run.Stage, run.Info.Name, data[0])
		if err != nil {
			return nil, err
		}
		return input.Instance, nil
	})
}

// Instance returns a run's present instance, with all changes so far.
func (c *Client) Instance(ctx context.Context, id string) (*network.Instance, error) {
	return fetch(ctx, c, &wire.AskRun{Run: id}, func(run *wire.Run) (*network.Instance, error) {
		data, err := c.download(ctx, nil, run.Stage.Input.ID.Whole())
		if err != nil {
			return nil, err
		}
		unpacked, err := stage.Packed{Name: run.Info.Name, Stage: run.Stage, Input: data[0]}.Unpack()
		if err != nil {
			return nil, err
		}
		return unpacked.Instance, nil
	})
}

// Result returns the result of the latest step that has ended. Its rounds, time
// and history are those of the whole run so far, and after a change its Extra has
// the "steps".
func (c *Client) Result(ctx context.Context, id string) (*network.Result, error) {
	return fetch(ctx, c, &wire.AskRun{Run: id, Prices: true}, func(run *wire.Run) (*network.Result, error) {
		if err := hasResult(run); err != nil {
			return nil, err
		} else if run.Solved.NoPaths() {
			return nil, network.Invalidf("run %s has collected no paths, so it has only a summary", id)
		}
		return c.result(ctx, run)
	})
}

func (c *Client) result(ctx context.Context, run *wire.Run) (*network.Result, error) {
	id, solved := run.Info.ID, run.Solved
	extents := []wire.Extent{solved.Stage.Input.ID.Whole()}
	for _, routes := range solved.Routes {
		extents = append(extents, routes.Whole())
	}
	data, err := c.download(ctx, c.meter(Downloading, extents...), extents...)
	if err != nil {
		return nil, err
	}
	unpacked, err := stage.Packed{Stage: solved.Stage, Input: data[0], Routes: data[1:], Prices: run.Prices, Bound: solved.Step.LowerBound}.Unpack()
	if err != nil {
		return nil, fmt.Errorf("the result of run %s: %w", id, err)
	}
	history, err := c.History(ctx, id, 0, 0)
	if err != nil {
		return nil, err
	}
	r, err := unpacked.Result(history.Run.Options, solved.Step.Status)
	if err != nil {
		return nil, fmt.Errorf("the result of run %s: %w", id, err)
	}
	return describe(r, solved, history)
}

// describe fills in how a result was computed.
func describe(r *network.Result, solved *wire.Solved, history record.History) (*network.Result, error) {
	opts := history.Run.Options
	r.Algorithm, r.Rounds, r.Seconds = opts.Algorithm, solved.Last.Round, solved.Last.Sample().Seconds
	var samples solver.History
	for _, round := range history.Rounds {
		if round.Board <= solved.Last.Board {
			samples.Add(round.Sample())
		}
	}
	r.History = samples.Samples()
	steps := slices.DeleteFunc(history.Steps, func(s record.Step) bool { return s.Step > solved.Step.Step })
	if len(steps) < 2 {
		return r, nil
	}
	return r, r.SetExtra(struct {
		Steps []record.Step `json:"steps"`
	}{steps})
}

// errGone says that a blob is missing or fails its checksum.
var errGone = errors.New("the cluster does not have all of the run's data")

// fetch reads something of a run, and starts over if the run moves on meanwhile.
func fetch[T any](ctx context.Context, c *Client, question *wire.AskRun, read func(*wire.Run) (*T, error)) (*T, error) {
	var before record.Run
	for {
		run, err := ask[wire.Run](ctx, c, question)
		if err != nil {
			return nil, err
		}
		value, err := read(run)
		if moved := run.Info.State != before.State || run.Info.Steps != before.Steps; !errors.Is(err, errGone) || !moved {
			return value, err
		}
		before = run.Info
	}
}
