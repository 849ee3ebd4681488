package leader

import (
	"errors"
	"fmt"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// startJob begins the slow work that a run needs, one job at a time. A job reads
// only what it is given, since the ledger moves on while it runs.
func (l *Leader) startJob(run *ledger.Run, rs *runState) {
	cause, extent, changing := run.NextChange()
	switch {
	case rs.working:
	case (run.Phase == ledger.Starting || run.Phase == ledger.Running) && !rs.ready(run):
		l.setUp(run, rs)
	case run.Phase == ledger.Running && cause.Nonce != 0 && cause.Nonce != rs.validated:
		l.validate(run, rs, cause, l.extent(extent))
	case run.Phase == ledger.Measuring:
		l.measure(run, rs)
	case run.Phase == ledger.Idle && changing:
		l.nextStage(run, rs, cause, l.extent(extent))
	}
}

// job runs work, commits the entries that it returns, and calls done if it
// succeeded. An error fails the run.
func (l *Leader) job(run *ledger.Run, rs *runState, work func() ([]wire.Message, error), done func()) {
	rs.working = true
	id := run.ID
	l.env.Go(func() func(time.Time) {
		var entries []wire.Message
		err := stage.Guard(func() (err error) {
			entries, err = work()
			return err
		})
		return func(now time.Time) {
			if err != nil {
				entries = []wire.Message{&wire.Fail{Run: id, Reason: clip(err.Error(), maxReasonLength)}}
			}
			if len(entries) == 0 {
				rs.working = false
				done()
				l.advance(now, id)
				return
			}
			for i, entry := range entries {
				l.commit(entry, func(time.Time) { rs.working = i < len(entries)-1 })
			}
		}
	})
}

func (l *Leader) extent(at wire.Extent) []byte { return l.ledger.Read(at.Blob, at.Offset, at.Size) }

func (l *Leader) setUp(run *ledger.Run, rs *runState) {
	s, opts, part := run.Stage, run.Spec.Options, l.extent(run.Stage.Input.Extent(0))
	var setup *stage.Setup
	l.job(run, rs, func() (_ []wire.Message, err error) {
		setup, err = stage.NewSetup(s, opts, part)
		return nil, err
	}, func() { rs.setup, rs.setupFor = setup, s.Number })
}

// packed reads a stage from the ledger, with its routes unless they are nil.
func (l *Leader) packed(run *ledger.Run, s wire.Stage, routes []wire.BlobID) stage.Packed {
	p := stage.Packed{Name: run.Spec.Name, Stage: s, Input: l.extent(s.Input.ID.Whole())}
	for _, id := range routes {
		p.Routes = append(p.Routes, l.extent(id.Whole()))
	}
	return p
}

// refusal turns an error that blames a change into the entry that drops it.
func refusal(cause wire.Cause, err error) ([]wire.Message, error) {
	if !errors.Is(err, network.ErrInvalid) {
		return nil, err
	}
	if cause.Nonce == 0 {
		err = fmt.Errorf("entry %d of the series: %w", cause.Played+1, err)
	}
	return []wire.Message{&wire.Refuse{Cause: cause, Reason: clip(err.Error(), maxReasonLength)}}, nil
}

// validate checks a live update while the rounds go on, so that an invalid one does
// not even end the stage.
func (l *Leader) validate(run *ledger.Run, rs *runState, cause wire.Cause, change []byte) {
	packed, spec := l.packed(run, run.Stage, nil), run.Spec
	l.job(run, rs, func() ([]wire.Message, error) {
		current, err := packed.Unpack()
		if err == nil {
			err = current.CheckChange(spec, change)
		}
		return refusal(cause, err)
	}, func() { rs.validated = cause.Nonce })
}

func (l *Leader) measure(run *ledger.Run, rs *runState) {
	at, packed, packedBefore := run.Place(), l.packed(run, run.Stage, run.Routes), l.packed(run, run.Solved.Stage, run.Solved.Routes)
	l.job(run, rs, func() ([]wire.Message, error) {
		current, err := packed.Unpack()
		if err != nil {
			return nil, err
		}
		before, err := packedBefore.Unpack()
		if err != nil {
			return nil, err
		}
		return []wire.Message{&wire.Measured{Place: at, Churn: current.Churn(before)}}, nil
	}, nil)
}

func (l *Leader) nextStage(run *ledger.Run, rs *runState, cause wire.Cause, change []byte) {
	at, spec := wire.Place{Run: run.ID, Stage: run.Stage.Number + 1}, run.Spec
	packed := l.packed(run, run.Stage, run.Routes)
	packed.Prices, packed.Bound = l.ledger.Prices(run.ID, run.Stage.Number), run.Step.LowerBound
	l.job(run, rs, func() ([]wire.Message, error) {
		current, err := packed.Unpack()
		if err != nil {
			return nil, err
		}
		next, input, err := current.Next(at, spec, change)
		if err != nil {
			return refusal(cause, err)
		}
		var entries []wire.Message
		for offset := 0; offset < len(input); offset += wire.ChunkSize {
			entries = append(entries, next.Input.ID.Chunk(input, offset))
		}
		next.Change = clip(next.Change, maxReasonLength)
		return append(entries, &wire.Begin{Cause: cause, Stage: next}), nil
	}, nil)
}
