package ledger

import (
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/network"
)

// A Phase says what a run waits for.
type Phase uint8

// The phases. Each stage passes from Starting to Idle.
const (
	Uploading  Phase = iota // the first input, and the series
	Starting                // the first board and owners
	Running                 // posts
	Collecting              // routes
	Measuring               // the churn
	Idle                    // a change
	Ended
)

// A Run is the replicated state of one job.
type Run struct {
	ID      string
	Spec    wire.Spec
	Created time.Time
	// FirstIndex and Index are the indices of the run's first and last entries.
	FirstIndex, Index uint64
	Phase             Phase
	// Stop is set once the run is to end early, and Error if it has failed.
	Stop  network.Status
	Error string
	// Halted says that Stop ended the stage, and not the method or a change.
	Halted bool
	// Last is the latest round, and Stamp the time of day at which it was decided.
	Last  record.Round
	Stamp time.Time

	Stage wire.Stage
	// Step is the report on Stage so far, and Began the run's time at its start.
	Step  record.Step
	Began float64
	// Board is the one after Turn turns. It is nil while Stage has none.
	Board    *rounds.Board
	Turn     int
	Width    int
	Capacity []float32

	// Owners, Checkpoints and Routes have one entry for each shard.
	Epoch               int
	Owners              []wire.Owner
	Checkpoints, Routes []wire.BlobID
	// CheckpointTurn is that of the last call for checkpoints. The notices from turn
	// OldestNotice on are stored. Invariant: OldestNotice <= Checkpoints[s].Turn <= Turn.
	CheckpointTurn, OldestNotice int

	// Solved is the latest stage that has been reported. Before is the one before
	// it, while the run may be resumed.
	Solved, Before *wire.Solved
	Uploads        []Upload
	// Updates wait their turn, and Outcomes has the latest that have had it.
	Updates  []wire.BlobID
	Outcomes []wire.Outcome
	// Played counts the entries of the series that are behind the run, and
	// Skipped has the reasons for those refused since the last stage began.
	Played  int
	Skipped []string

	// Frames lists the boards whose flows are stored, every Stride-th one.
	Frames []int
	Stride int

	// Revision is that of the method that made Board, and Restarts counts how
	// often a stage has begun again because that changed.
	Revision int `wire:"1"`
	Restarts int `wire:"2"`
}

// Place returns the place of the present board.
func (r *Run) Place() wire.Place {
	return wire.Place{Run: r.ID, Stage: r.Stage.Number, Turn: r.Turn}
}

// NeedsAgents reports whether the run has a notice out.
func (r *Run) NeedsAgents() bool { return r.Phase == Running || r.Phase == Collecting }

// Owns reports whether an agent process owns a shard.
func (r *Run) Owns(id wire.AgentID, shard int) bool {
	return r.NeedsAgents() && shard >= 0 && shard < len(r.Owners) && r.Owners[shard].ID == id
}

// NextChange returns the change that is due, and where it is stored. Live
// updates go before the series.
func (r *Run) NextChange() (wire.Cause, wire.Extent, bool) {
	switch {
	case len(r.Updates) > 0:
		return wire.Cause{Run: r.ID, Nonce: r.Updates[0].Nonce}, r.Updates[0].Whole(), true
	case r.Played < len(r.Spec.Series.Parts):
		return wire.Cause{Run: r.ID, Played: r.Played}, r.Spec.Series.Extent(r.Played), true
	}
	return wire.Cause{}, wire.Extent{}, false
}

// Info returns what users see of the run.
func (r *Run) Info() record.Run {
	info := record.Run{
		ID: r.ID, Name: r.Spec.Name, Options: r.Spec.Options, Created: r.Created, State: record.Running, Error: r.Error,
		Step: r.Stage.Number, Nodes: r.Stage.Nodes, Links: r.Stage.Links, Commodities: r.Stage.Commodities, Shards: r.Stage.Shards(),
		Queued: len(r.Updates) + len(r.Spec.Series.Parts) - r.Played, Last: r.Last,
	}
	if r.Phase < Measuring {
		info.Note = r.Step.Note
	}
	for _, routes := range r.Routes {
		if r.Phase == Collecting && routes.Size == 0 {
			info.Uncollected++
		}
	}
	if r.Solved != nil {
		info.Steps = r.Solved.Stage.Number + 1
	}
	switch {
	case r.Error != "":
		info.State = record.Failed
	case r.Phase == Ended && info.Queued > 0:
		info.State, info.Status = record.Finished, r.Stop
	case r.Phase == Ended:
		info.State, info.Status = record.Finished, r.Solved.Step.Status
	case r.Phase == Idle && info.Queued == 0:
		info.State, info.Status = record.Waiting, r.Solved.Step.Status
	case r.Phase <= Starting && r.Stage.Number == 0:
		info.State = record.Starting
	}
	return info
}

func (r *Run) assign(owners []wire.Owner) {
	if len(owners) == r.Stage.Shards() && !slices.Equal(owners, r.Owners) {
		r.Owners = owners
		r.Epoch++
	}
}

// CheckCreate says why a run cannot be created, if it cannot.
func CheckCreate(c *wire.Create) error {
	spec, stage := c.Spec, c.Stage
	switch {
	case !wire.ValidRunID(c.Run):
		return network.Invalidf("a run's id is a few digits and small letters")
	case min(spec.Shards, spec.Agents) < 0 || max(spec.Shards, spec.Agents, stage.Shards()) > wire.MaxShards:
		return network.Invalidf("a run has between 1 and %d shards and agent processes", wire.MaxShards)
	case spec.Interval < 0 || spec.Timeout < 0:
		return network.Invalidf("a run's round interval and timeout cannot be negative")
	case stage.Number != 0 || !validInput(c.Run, stage) || !spec.Series.Valid(),
		len(spec.Series.Parts) > 0 && !isBlob(spec.Series.ID, wire.Series, wire.Place{Run: c.Run}):
		return network.Invalidf("the run's input is %w", wire.ErrMalformed)
	}
	_, err := spec.Options.Complete()
	return err
}

func validInput(run string, s wire.Stage) bool {
	return s.Shards() >= 0 && s.Input.Valid() && isBlob(s.Input.ID, wire.Input, wire.Place{Run: run, Stage: s.Number}) &&
		min(s.Nodes, s.Links) >= 0 && s.Commodities >= s.Shards() && s.Commodities <= wire.MaxBlob
}

func isBlob(id wire.BlobID, kind wire.BlobKind, at wire.Place) bool {
	return id.Kind == kind && id.Place == at
}
