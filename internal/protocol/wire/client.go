package wire

import (
	"errors"
	"math/rand/v2"

	"github.com/mcfboard/mcfboard/billboard/record"
)

// FirstCluster is the id of every cluster that was founded in version 1, which has
// no ids. Such a cluster may have replicas of that version.
const FirstCluster = "first"

// ErrReplaced says that a client has known another history than the cluster has.
var ErrReplaced = errors.New("the cluster has been restored or replaced since this client connected, and may lack what it had: connect again")

// A client's id starts with clientMark if the client reads version 2. It cannot say
// so in a field, since a leader of version 1 would drop its requests.
const clientMark, clientBits = 0x6d6302, 40

// NewClientID returns a random id for [Request.Client].
func NewClientID() uint64 { return clientMark<<clientBits | rand.Uint64N(1<<clientBits) }

// ClientVersion returns the latest version that the client with an id reads.
func ClientVersion(id uint64) int {
	if id>>clientBits == clientMark {
		return 2
	}
	return 1
}

// A Request wraps all that a client sends. Every request may be repeated. One
// without a message only asks for a leader's reply.
type Request struct {
	// Client and Serial say where the Reply goes.
	Client, Serial uint64
	// Seen is the highest index that the client knows of. A leader that is
	// behind it has been deposed, or has lost part of its log.
	Seen    uint64
	Message Message
	// Cluster, if set, is the only one that may serve the request.
	Cluster string `wire:"1"`
}

// A Reply answers a Request, as of the last entry that the ledger has applied.
type Reply struct {
	Serial, Index uint64
	// Error is empty on success. Invalid blames it on the request.
	Error   string
	Invalid bool
	Message Message
	// Cluster is the id of the one that answers.
	Cluster string `wire:"1,optional"`
}

// An Event tells that a run has changed.
type Event struct {
	Index uint64
	Run   record.Run
}

// AskRuns asks for Runs.
type AskRuns struct{}

// Runs lists all runs, oldest first.
type Runs struct{ Runs []record.Run }

// AskHistory asks for the History after so many boards and steps.
type AskHistory struct {
	Run           string
	Boards, Steps int
}

// History answers AskHistory.
type History struct{ record.History }

// AskFrame asks for the latest Frame that is no later than a board.
type AskFrame struct {
	Run   string
	Board int
}

// Frame answers AskFrame.
type Frame struct{ record.Frame }

// AskRun asks for a Run.
type AskRun struct {
	Run    string
	Prices bool
}

// Run answers AskRun with what it takes to fetch the instance and the result.
type Run struct {
	Info  record.Run
	Stage Stage
	// Solved is the latest stage that has ended, or nil.
	Solved *Solved
	// Prices are the lengths that prove its bound, if they were asked for.
	Prices []float64
	// Pending has the nonces of the live updates that wait, and Updates those past.
	Pending []uint64
	Updates []Outcome
	// Restoring says that the run's back-up has not arrived in full.
	Restoring bool `wire:"1,optional"`
	// Flow comes with Prices for a stage without routes, and is its last board's.
	Flow []float64 `wire:"2,optional"`
}

// Solved is a stage that has ended.
type Solved struct {
	Stage  Stage
	Routes []BlobID
	Step   record.Step
	// Last is the stage's last round.
	Last record.Round
}

// NoPaths reports whether the stage has demands, but has not collected their routes.
func (s *Solved) NoPaths() bool { return len(s.Routes) > 0 && s.Routes[0].Size == 0 }

// An Outcome is what became of a live update: it made a stage, or was refused.
type Outcome struct {
	Nonce     uint64
	Stage     int
	Restarted bool
	Refusal   string
}

// AskExport asks for the chunk at an offset of the run's export that has this Part.
type AskExport struct {
	Run string
	Part
	Offset int
}

// Export answers AskExport, with the first chunk of another if that one is gone.
type Export struct {
	Part
	Offset int
	Data   []byte
}

// AskStatus asks every replica for its Status.
type AskStatus struct{}

// Status is one replica's view. Only the leader's has agents and runs.
type Status struct {
	Self record.Replica
	record.Cluster
	// Level is how much of the protocol the replica knows.
	Level Level `wire:"1,optional"`
}

// Membership adds a replica or, without an address, removes one. A new replica
// gets the log, and a vote only if Vote is set.
type Membership struct {
	Name, Address string
	Vote          bool
}

// Committed answers Membership with its place in the log, which no ledger sees.
type Committed struct{ Index uint64 }
