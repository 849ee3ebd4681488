package coordinator

import (
	"context"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A Watcher follows a run. Any function may be nil. They are called one at a time,
// and a slow one never slows the run.
type Watcher struct {
	// Round gets committed rounds in order, each once. It misses only those that
	// the cluster had thinned out of its history before the watcher came to them.
	Round func(record.Round)
	// Step gets every step that has ended, after its rounds.
	Step func(record.Step)
	// State gets the run at first, and whenever its State, Step or Note changes.
	State func(record.Run)
	// Collecting gets the run whenever its Uncollected changes.
	Collecting func(record.Run)
}

const (
	// eventBuffer is how far a watcher may lag before it reads the history instead.
	eventBuffer = 256
	// quietFor is how long a watcher trusts that no event means no news.
	quietFor = 250 * time.Millisecond
)

// Watch reports a run from its first round until it has ended, and returns it as it
// is then. A run that failed is no error here; its State says so.
func (c *Client) Watch(ctx context.Context, id string, watcher Watcher) (record.Run, error) {
	w := &watch{Watcher: watcher}
	if !wire.ValidRunID(id) {
		return c.Run(ctx, id)
	}
	events := make(chan *wire.Event, eventBuffer)
	subscription, err := c.listen(bus.Events(id), func(m wire.Message) {
		if event, ok := m.(*wire.Event); ok {
			select {
			case events <- event:
			default:
			}
		}
	})
	if err != nil {
		return w.run, err
	}
	defer func() { _ = subscription.Unsubscribe() }()
	quiet := time.NewTimer(0)
	for !w.run.State.Final() {
		select {
		case <-ctx.Done():
			return w.run, ctx.Err()
		case event := <-events:
			if c.see(event.Index); !w.event(event) {
				err = w.catchUp(ctx, c, id)
			}
		case <-quiet.C:
			err = w.catchUp(ctx, c, id)
		}
		if err != nil {
			return w.run, err
		}
		quiet.Reset(quietFor)
	}
	return w.run, nil
}

// A watch knows how far its watcher has come.
type watch struct {
	Watcher
	run           record.Run
	index         uint64
	boards, steps int
}

// event passes an event on, unless something before it is missing.
func (w *watch) event(e *wire.Event) bool {
	switch {
	case e.Index < w.index:
	case e.Run.Last.Board > w.boards+1 || e.Run.Steps > w.steps:
		return false
	default:
		w.round(e.Run.Last)
		w.state(e.Index, e.Run)
	}
	return true
}

func (w *watch) catchUp(ctx context.Context, c *Client, id string) error {
	reply, err := c.call(ctx, &wire.AskHistory{Run: id, Boards: w.boards, Steps: w.steps})
	if err != nil {
		return err
	}
	history, ok := reply.Message.(*wire.History)
	if !ok {
		return wire.ErrMalformed
	}
	rounds := history.Rounds
	for _, step := range history.Steps {
		for ; len(rounds) > 0 && rounds[0].Step <= step.Step; rounds = rounds[1:] {
			w.round(rounds[0])
		}
		if w.steps++; w.Step != nil {
			w.Step(step)
		}
	}
	for _, round := range rounds {
		w.round(round)
	}
	w.state(reply.Index, history.Run)
	return nil
}

func (w *watch) round(r record.Round) {
	if r.Board > w.boards {
		if w.boards = r.Board; w.Round != nil {
			w.Round(r)
		}
	}
}

func (w *watch) state(index uint64, run record.Run) {
	changed := run.State != w.run.State || run.Step != w.run.Step || run.Note != w.run.Note
	if run.Uncollected != w.run.Uncollected && w.Collecting != nil {
		w.Collecting(run)
	}
	if w.index, w.run = index, run; changed && w.State != nil {
		w.State(run)
	}
}
