package ledger

import (
	"fmt"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// restart drops the boards and checkpoints of a stage, which the method can no
// longer read. The stage's input and the run's history stay.
func (l *Ledger) restart(run *Run, e *wire.Restart) {
	if !run.NeedsAgents() || e.Place != run.Place() || e.Revision == run.Revision {
		return
	}
	note := fmt.Sprintf("step %d began again after round %d, because %s has changed from revision %d to %d",
		run.Stage.Number, run.Last.Round, run.Spec.Options.Algorithm, run.Revision, e.Revision)
	l.dropWorkingData(run)
	for _, id := range run.Routes {
		if id.Size > 0 {
			l.table.drop(blobPrefix(id))
		}
	}
	skipped := run.Step.Skipped
	l.enter(run, run.Stage)
	run.Step.Skipped, run.Step.Note = skipped, note
	run.Epoch++
	run.Restarts++
}
