package ledger

import (
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// paused reports whether a run has been told to stop, and must keep all that it
// takes to go on.
func (r *Run) paused() bool {
	_, _, more := r.NextChange()
	return r.Spec.Resumable && r.Error == "" && r.Stop != "" && (r.Halted || more || r.Spec.Wait)
}

// resume undoes a stop. The next boards are those that would have come without it.
func (l *Ledger) resume(run *Run, e *wire.Resume) {
	if run.Phase == Uploading {
		l.fail(run, "its instance never arrived in full")
		return
	}
	if run.Phase == Ended && !run.paused() {
		return
	}
	run.Index, run.Stamp, run.Spec.Interval = l.Applied, time.Time{}, e.Interval
	if run.Spec.Timeout = max(e.Timeout, 0); e.Timeout > 0 {
		run.Spec.Timeout += time.Duration(run.Last.Seconds * float64(time.Second))
	}
	if run.Phase == Ended {
		run.Phase = Idle
		l.open = slices.DeleteFunc(slices.Clone(l.order), func(r *Run) bool { return r.Phase == Ended })
	}
	if run.paused() && run.Halted {
		l.reopen(run)
	}
	run.Stop = ""
}

// reopen takes back the end of a stage.
func (l *Ledger) reopen(run *Run) {
	if run.Phase == Idle {
		run.Solved, run.Before = run.Before, nil
		l.table.put(numbered(stepPrefix(run.ID), run.Stage.Number), nil)
	}
	l.abandon(run, wire.Routes)
	for _, id := range run.Routes {
		if id.Size > 0 {
			l.table.drop(blobPrefix(id))
		}
	}
	run.Phase, run.Step.Status, run.Routes = Running, "", make([]wire.BlobID, len(run.Routes))
	run.Halted = false
	run.Epoch++
	l.keepNotice(run)
}
