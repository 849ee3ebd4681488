package ledger

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

func (l *Ledger) create(e *wire.Create) {
	run := &Run{ID: e.Run, Spec: e.Spec, Created: e.Created, FirstIndex: l.Applied, Index: l.Applied, Stage: e.Stage, Stride: 1}
	l.add(run)
	l.put(run, &wire.Put{Blob: e.Stage.Input.ID, Data: e.Chunk})
}

// enter begins a stage whose input is stored.
func (l *Ledger) enter(run *Run, stage wire.Stage) {
	run.Phase, run.Stage = Starting, stage
	run.Step = record.Step{Step: stage.Number, Change: stage.Change, Restarted: stage.Restarted, Demand: stage.TotalDemand, Skipped: run.Skipped}
	run.Halted = false
	run.Board, run.Turn, run.CheckpointTurn, run.OldestNotice, run.Skipped = nil, 0, 0, 0, nil
	run.Checkpoints, run.Routes = make([]wire.BlobID, stage.Shards()), make([]wire.BlobID, stage.Shards())
	if stage.Shards() == 0 {
		run.Step.Status = network.Converged
		run.Last.Congestion, run.Last.LowerBound, run.Last.Value, run.Last.Bound = 0, 0, 0, 0
		l.finishStage(run)
	}
}

func (l *Ledger) start(run *Run, e *wire.Start) {
	if run.Phase != Starting || e.Place != run.Place() || len(e.Owners) != run.Stage.Shards() {
		return
	}
	run.Phase, run.Board, run.Width, run.Capacity, run.Began = Running, &e.Board, e.Width, e.Capacity, e.Seconds
	run.Revision = e.Revision
	run.assign(e.Owners)
	l.keepNotice(run)
}

func (l *Ledger) round(run *Run, e *wire.Round) {
	if run.Phase != Running || e.Place != run.Place() || e.Epoch != run.Epoch {
		return
	}
	last := e.Record
	last.Board, last.Round, last.Step = run.Last.Board+1, run.Last.Round+e.Board.Round-run.Board.Round, run.Stage.Number
	last.Congestion, last.LowerBound, last.Value, last.Bound = e.Board.Congestion, e.Board.LowerBound, e.Board.Value, e.Board.Bound
	last.Changed = run.Turn == 0 && run.Stage.Number > 0
	run.Board, run.Last, run.Stamp = &e.Board, last, e.Stamp
	run.Turn++
	l.recordRound(run)

	status := e.Board.Verdict(run.Spec.Options)
	if run.Halted = status == "" && run.Stop != ""; run.Halted {
		status = run.Stop
	} else if status == "" && e.Close {
		status = network.Interrupted
	}
	if status != "" {
		run.Phase = Collecting
		run.Step.Status, run.Step.Rounds, run.Step.Seconds = status, e.Board.Round, last.Seconds-run.Began
		run.Step.Congestion, run.Step.LowerBound, run.Step.Value, run.Step.Bound = last.Congestion, last.LowerBound, last.Value, last.Bound
		if _, _, more := run.NextChange(); run.Spec.NoPaths && !e.Board.OwnRule && run.Solved == nil && !run.Spec.Wait && !more {
			l.table.put(flowKey(run.ID, run.Stage.Number), wire.AppendFloats(nil, e.Board.Flow))
			l.finishStage(run)
		}
		return
	}
	l.keepNotice(run)
	run.assign(e.Owners)
	if e.Checkpoint {
		run.CheckpointTurn = run.Turn
	}
}

// finishStage follows the last of a stage's routes, if it collects any.
func (l *Ledger) finishStage(run *Run) {
	if !run.paused() || !run.Halted {
		l.dropWorkingData(run)
	}
	if run.Board != nil {
		l.table.put(pricesKey(run.ID, run.Stage.Number), wire.AppendFloats(nil, run.Board.Price))
	}
	if run.Phase = Measuring; run.Solved == nil {
		l.report(run, 0)
	}
}

func (l *Ledger) report(run *Run, churn float64) {
	if run.paused() && run.Halted {
		run.Before = run.Solved
	} else if run.Solved != nil {
		l.table.drop(stagePrefix(run.ID, run.Solved.Stage.Number))
	}
	run.Step.Churn = churn
	run.Solved = &wire.Solved{Stage: run.Stage, Routes: run.Routes, Step: run.Step, Last: run.Last}
	l.table.put(numbered(stepPrefix(run.ID), run.Stage.Number), wire.Marshal(&run.Step))
	run.Phase = Idle
	l.endIfIdle(run)
}

// endIfIdle ends an idle run that has nothing to wait for.
func (l *Ledger) endIfIdle(run *Run) {
	if _, _, more := run.NextChange(); run.Phase == Idle && (run.Stop != "" || !more && !run.Spec.Wait) {
		l.end(run)
	}
}

func (l *Ledger) begin(run *Run, e *wire.Begin) {
	cause, _, ok := run.NextChange()
	if run.Phase != Idle || !ok || cause != e.Cause || e.Stage.Number != run.Stage.Number+1 ||
		!validInput(run.ID, e.Stage) || !run.complete(e.Stage.Input.ID) {
		return
	}
	l.popChange(run, wire.Outcome{Stage: e.Stage.Number, Restarted: e.Stage.Restarted})
	run.forget(e.Stage.Input.ID)
	l.abandon(run, wire.Input)
	l.enter(run, e.Stage)
}

func (l *Ledger) refuse(run *Run, e *wire.Refuse) {
	if cause, _, ok := run.NextChange(); !ok || cause != e.Cause {
		return
	}
	if e.Nonce == 0 {
		run.Skipped = append(run.Skipped, e.Reason)
	}
	l.popChange(run, wire.Outcome{Refusal: e.Reason})
	l.endIfIdle(run)
}

// keptOutcomes is how many updates may follow one before its sender has asked.
const keptOutcomes = 4 * maxUpdates

// popChange leaves the next change behind.
func (l *Ledger) popChange(run *Run, outcome wire.Outcome) {
	if len(run.Updates) == 0 {
		run.Played++
		return
	}
	outcome.Nonce = run.Updates[0].Nonce
	l.table.drop(blobPrefix(run.Updates[0]))
	run.Updates = run.Updates[1:]
	run.Outcomes = append(slices.Clip(run.Outcomes[max(0, len(run.Outcomes)-keptOutcomes+1):]), outcome)
}

func (l *Ledger) cancel(run *Run, status network.Status) {
	if run.Phase == Uploading {
		l.fail(run, "cancelled before its instance had arrived")
		return
	}
	if status != network.TimedOut {
		status = network.Interrupted
	}
	run.Stop = cmp.Or(run.Stop, status)
	l.endIfIdle(run)
}

func (l *Ledger) fail(run *Run, reason string) {
	run.Error = cmp.Or(reason, "failed")
	l.dropWorkingData(run)
	l.end(run)
}

func (l *Ledger) end(run *Run) {
	run.Phase, l.open = Ended, without(l.open, run)
	if run.paused() {
		return
	}
	for len(run.Updates) > 0 {
		l.popChange(run, wire.Outcome{Refusal: "the run ended first"})
	}
	l.abandon(run, wire.Input, wire.Series, wire.Update)
	l.table.drop(changePrefix(run.ID))
	l.keepLastFrame(run)
	run.Board, run.Capacity, run.Owners, run.Checkpoints = nil, nil, nil, nil
	run.Spec.Resumable = false
}

func pricesKey(run string, stage int) string { return stagePrefix(run, stage) + "prices" }

// Prices returns the lengths that prove the bound of a stage that has settled.
func (l *Ledger) Prices(run string, stage int) []float64 {
	return wire.NewReader(l.table.get(pricesKey(run, stage))).Floats()
}

func flowKey(run string, stage int) string { return stagePrefix(run, stage) + "flow" }

// Flow returns the link flows of a stage that has settled without its routes.
func (l *Ledger) Flow(run string, stage int) []float64 {
	return wire.NewReader(l.table.get(flowKey(run, stage))).Floats()
}
