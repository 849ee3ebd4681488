package wire

import (
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/network"
)

// MaxShards limits the shards of a run.
const MaxShards = 4096

// ValidRunID reports whether an id is safe in a subject and in a key.
func ValidRunID(id string) bool {
	return id != "" && len(id) <= 32 && strings.Trim(id, "0123456789abcdefghijklmnopqrstuvwxyz") == ""
}

// A Spec is how a run is to be played.
type Spec struct {
	Name string
	// Options has its defaults filled in.
	Options option.Options
	// Shards is how many to make, or 0 to let the instance decide. Agents is
	// how many processes to wait for at the start.
	Shards, Agents    int
	Interval, Timeout time.Duration
	// Wait keeps the run waiting for changes when it has none.
	Wait bool
	// Resumable makes a run that is stopped keep what it takes to go on.
	Resumable bool
	// Series has one part for each change.
	Series Blob
	// Restore says that the input is an exported run, which takes this one's place.
	Restore bool `wire:"1"`
	// NoPaths lets a plain run of one stage end without collecting its routes.
	NoPaths bool `wire:"2"`
}

// A Stage is one instance of a run.
type Stage struct {
	Number                    int
	Input                     Blob
	Nodes, Links, Commodities int
	TotalDemand               float64
	// Change and Restarted are as in record.Step.
	Change    string
	Restarted bool
	// Attributes says that the input has a unit or attributes, and so keeps the
	// stage from builds that cannot read them.
	Attributes bool `wire:"1"`
	// Model says that the input has a model in place of the demands, and so keeps
	// the stage from processes that are not Scalable.
	Model bool `wire:"2"`
	// Priorities and LimitsPaths are as in rounds.Common.
	Priorities  []int `wire:"20"`
	LimitsPaths bool  `wire:"21"`
}

// Shards returns the number of shards, which is 0 without demands.
func (s Stage) Shards() int { return len(s.Input.Parts) - 1 }

// An Owner is the agent process that steps a shard.
type Owner struct {
	ID   AgentID
	Name string
}

// Create adds a run, with the first chunk of its input.
type Create struct {
	Run     string
	Spec    Spec
	Stage   Stage
	Created time.Time
	Chunk   []byte
}

// Start gives a stage its first board and its owners.
type Start struct {
	Place
	Board    rounds.Board
	Width    int
	Owners   []Owner
	Capacity []float32
	Seconds  float64
	// Revision is that of the method that made the board.
	Revision int `wire:"1"`
}

// Restart takes a stage back to before its first board, because the leader's
// method is of another revision than the one that made the board at Place.
type Restart struct {
	Place
	Revision int
}

// Round replaces the board at Place by the next.
type Round struct {
	Place
	Epoch  int
	Board  rounds.Board
	Record record.Round
	// Stamp is the leader's time of day.
	Stamp time.Time
	// Owners is empty unless shards are to be rebalanced.
	Owners []Owner
	// Close ends the stage on this board, to make way for a live change.
	Close bool
	// Checkpoint asks for checkpoints on this board.
	Checkpoint bool
}

// Assign moves the shards of lost processes, between two boards.
type Assign struct {
	Place
	Epoch  int
	Owners []Owner
}

// Measured completes the report on a stage after the first.
type Measured struct {
	Place
	Churn float64
}

// Begin moves a run to its next stage, whose input is stored.
type Begin struct {
	Cause
	Stage Stage
}

// A Cause is a live update or, with a Nonce of 0, the entry of the series that
// follows so many others.
type Cause struct {
	Run    string
	Nonce  uint64
	Played int
}

// Refuse drops an invalid change.
type Refuse struct {
	Cause
	Reason string
}

// Cancel ends a run on its next board, with that board's result.
type Cancel struct {
	Run    string
	Status network.Status
}

// Resume lets a run go on, for so much longer or, with 0, without a time limit.
type Resume struct {
	Run               string
	Timeout, Interval time.Duration
}

// Fail ends a run at once and without a result. Agent processes send it too.
type Fail struct{ Run, Reason string }

// Delete removes a run that has ended.
type Delete struct{ Run string }
