package leader

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// An answer replies to one request, with a message or an error.
type answer func(wire.Message, error)

// FromClient handles a client's request. A request that writes is answered once
// its entry is applied.
func (l *Leader) FromClient(now time.Time, request *wire.Request) {
	if request.Seen > l.ledger.Applied {
		return
	}
	reply := func(m wire.Message, err error) {
		r := &wire.Reply{Serial: request.Serial, Index: l.ledger.Applied, Message: m}
		if err != nil {
			r.Error, r.Invalid = err.Error(), errors.Is(err, network.ErrInvalid)
		}
		l.env.Reply(request.Client, r)
	}
	switch m := request.Message.(type) {
	case nil:
		reply(nil, nil)
	case *wire.Create:
		// A late repeat must not bring back a run that has been deleted since.
		if d, deleted := l.deleted[m.Run]; !deleted || m.Spec.Restore && request.Seen >= d.index {
			l.create(now, m, reply)
		} else {
			reply(nil, fmt.Errorf("run %s has just been deleted", m.Run))
		}
	case *wire.AskRuns:
		runs := new(wire.Runs)
		for _, run := range l.ledger.Runs() {
			runs.Runs = append(runs.Runs, l.info(run))
		}
		reply(runs, nil)
	case *wire.Read:
		reply(l.read(m), nil)
	case *wire.Delete:
		l.delete(m, reply)
	default:
		id := subject(m)
		if run := l.ledger.Run(id); run != nil {
			l.serveRun(run, m, reply)
		} else {
			reply(nil, network.Invalidf("there is no run %q", clip(id, maxNameLength)))
		}
	}
}

func subject(request wire.Message) string {
	switch m := request.(type) {
	case *wire.AskRun:
		return m.Run
	case *wire.AskHistory:
		return m.Run
	case *wire.AskFrame:
		return m.Run
	case *wire.AskExport:
		return m.Run
	}
	return ledger.RunOf(request)
}

func (l *Leader) info(run *ledger.Run) record.Run {
	info := run.Info()
	if rs := l.runs[run.ID]; rs != nil {
		info.Note = cmp.Or(rs.note, info.Note)
	}
	return info
}

func (l *Leader) create(now time.Time, m *wire.Create, reply answer) {
	if err := ledger.CheckCreate(m); err != nil {
		reply(nil, err)
		return
	}
	respond := func(time.Time) {
		if run := l.ledger.Run(m.Run); run != nil {
			reply(&wire.Stored{Blob: m.Stage.Input.ID, Have: run.Have(m.Stage.Input.ID)}, nil)
		}
	}
	if l.ledger.Run(m.Run) != nil {
		respond(now)
		return
	}
	if err := l.checkOffered(m.Spec); err != nil {
		if l.uptime > reportTime {
			reply(nil, err) // until then the client asks again
		}
		return
	}
	if err := l.limits.admits(m, m.Stage.Input.ID.Size+m.Spec.Series.ID.Size); err != nil {
		reply(nil, err)
		return
	}
	delete(l.deleted, m.Run)
	l.env.Log("run submitted", "run", m.Run, "algorithm", clip(m.Spec.Options.Algorithm, maxNameLength), "commodities", m.Stage.Commodities)
	m.Created = now
	l.commit(m, respond)
}

func (l *Leader) delete(m *wire.Delete, reply answer) {
	switch run := l.ledger.Run(m.Run); {
	case run == nil:
		reply(nil, nil)
	case run.Phase != ledger.Ended:
		reply(nil, network.Invalidf("run %s has not ended; cancel it first", run.ID))
	default:
		l.deleted[m.Run] = deletion{index: l.ledger.Applied + 1, at: l.uptime}
		delete(l.exports, m.Run)
		l.commit(m, func(time.Time) { reply(nil, nil) })
	}
}

// A deletion was proposed at Leader.uptime = at, for an index no lower than this.
type deletion struct {
	index uint64
	at    time.Duration
}

func (l *Leader) serveRun(run *ledger.Run, request wire.Message, reply answer) {
	switch m := request.(type) {
	case *wire.AskRun:
		view := &wire.Run{Info: l.info(run), Stage: run.Stage, Solved: run.Solved, Updates: run.Outcomes, Restoring: run.Spec.Restore}
		if m.Prices && run.Solved != nil {
			view.Prices = l.ledger.Prices(run.ID, run.Solved.Stage.Number)
			if run.Solved.NoPaths() {
				view.Flow = l.ledger.Flow(run.ID, run.Solved.Stage.Number)
			}
		}
		for _, id := range run.Updates {
			view.Pending = append(view.Pending, id.Nonce)
		}
		reply(view, nil)
	case *wire.AskHistory:
		history := l.ledger.History(run, m.Boards, m.Steps)
		history.Run = l.info(run)
		reply(&wire.History{History: history}, nil)
	case *wire.AskFrame:
		if frame, ok := l.ledger.Frame(run, m.Board); ok {
			reply(&wire.Frame{Frame: frame}, nil)
		} else {
			reply(nil, network.Invalidf("run %s has no link flows by board %d", run.ID, m.Board))
		}
	case *wire.AskExport:
		l.export(run, m, reply)
	case *wire.Put:
		if err := l.refusePut(run, m); err != nil {
			reply(nil, err)
		} else {
			l.put(run, m, func(stored *wire.Stored) { reply(stored, nil) })
		}
	case *wire.Cancel, *wire.Resume, *wire.Fail:
		if err := l.limits.forbids(m); err != nil {
			reply(nil, err)
		} else {
			l.commit(m, func(time.Time) { reply(nil, nil) })
		}
	default:
		reply(nil, network.Invalidf("a client cannot send %T", m))
	}
}

// refusePut says why a client's chunk cannot be stored. A change is new work.
func (l *Leader) refusePut(run *ledger.Run, m *wire.Put) error {
	switch {
	case !run.Takes(m) || l.putting[chunk{m.Blob, m.Offset}]:
		return nil
	case m.Blob.Kind == wire.Update && m.Offset == 0:
		return cmp.Or(stage.TakesChanges(run.Stage), l.limits.admits(m, m.Blob.Size+run.Stage.Input.ID.Size))
	}
	return l.limits.forbids(m)
}
