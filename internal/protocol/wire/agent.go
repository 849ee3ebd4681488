package wire

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
)

// A Key is the secret of one agent process, made anew at each start. It proves
// who sends a message, and seals what the leader answers.
type Key [16]byte

// An AgentID is the public name of a key. It is never 0, which is nobody.
type AgentID uint64

// ID returns the key's public name.
func (k Key) ID() AgentID {
	hash := sha256.Sum256(k[:])
	return AgentID(binary.LittleEndian.Uint64(hash[:]) | 1)
}

// Heartbeat is the time between an agent process's Hellos.
const Heartbeat = 200 * time.Millisecond

// FromAgent wraps all that an agent process sends.
type FromAgent struct {
	Key     Key
	Message Message
}

// Hello offers a process for work, and shows that it lives.
type Hello struct {
	Name  string
	Cores int
	// Methods has those that the process can step. A process of version 1 names none.
	Methods []Method `wire:"1"`
	// Version is its build's.
	Version string `wire:"2,optional"`
	// Level is how much of the protocol it knows.
	Level Level `wire:"3,optional"`
	// Server is the name of its NATS server. An embedded one has its replica's.
	Server string `wire:"4,optional"`
	// Sent is the time on the process's own clock, and Echo the Sent of the last
	// Welcome that it has had. Messages keep their order, so an echo shows that all
	// that was sent before has arrived or is lost.
	Sent time.Duration `wire:"5,optional"`
	Echo time.Duration `wire:"6,optional"`
}

// A Level counts the additions to the protocol that an agent process knows.
type Level int

// Scalable processes expand a model of the demands, read a [Delta], and post to adders.
const Scalable Level = 1

// A Method is one revision of a billboard algorithm.
type Method struct {
	Name     string
	Revision int
}

// firstMethods are those of a process of version 1.
var firstMethods = []Method{{Name: "shift"}, {Name: "dgd"}, {Name: "bd"}, {Name: "gdr"}, {Name: "gdr-plus"}, {Name: "bdr"}}

// Offers reports whether the process can step a revision of an algorithm.
func (h *Hello) Offers(name string, revision int) bool {
	methods := h.Methods
	if methods == nil {
		methods = firstMethods
	}
	return slices.Contains(methods, Method{Name: name, Revision: revision})
}

// Goodbye hands back a process's shards.
type Goodbye struct{}

// Welcome answers Hello with the runs that need agents as of a log index.
type Welcome struct {
	Index uint64
	Runs  []string
	// Sent is the time on the leader's own clock, and Echo the Hello's Sent. Both are
	// zero if that is.
	Sent time.Duration `wire:"1,optional"`
	Echo time.Duration `wire:"2,optional"`
	// Pause, if set, is the time until the next Hello in place of [Heartbeat]. It begins
	// again whenever a [Delta] shows that the process's post was counted.
	Pause time.Duration `wire:"3,optional"`
	// Move asks the process to leave the leader's NATS server, if it knows another.
	Move bool `wire:"4,optional"`
}

// NewLeader is a new leader's request to send everything unanswered again.
type NewLeader struct{}

// A Place is a point in a run: the board that follows so many turns of a stage.
// A stage is what users see as a step, and a turn is one board.
type Place struct {
	Run         string
	Stage, Turn int
}

// A Notice is the part of a committed board that agents read.
type Notice struct {
	Place
	// Index is the run's last log entry, which orders notices.
	Index uint64
	// Epoch grows whenever Owners, which has one entry a shard, changes.
	Epoch  int
	Owners []AgentID
	// Collect ends the stage: agents hand in their routes and do not step.
	Collect bool
	// CheckpointTurn asks for a checkpoint of every shard that has none since this turn.
	CheckpointTurn int
	Numbers        []float64
	// Revision is that of the method that made the board, and Restarts counts how
	// often the stage has begun again because that changed.
	Revision int `wire:"1"`
	Restarts int `wire:"2"`
	// Adders names followers that add up posts. AdderOf has for each shard where its owner
	// posts: 0 for the leader, or 1 more than an index into Adders.
	Adders  []string `wire:"3,optional"`
	AdderOf []byte   `wire:"4,optional"`
	// Repeat asks for the post to go to the leader in any case.
	Repeat bool `wire:"5,optional"`
}

// AdderFor returns the adder that the notice names for an owner, or "".
func (n *Notice) AdderFor(owner AgentID) string {
	if s := slices.Index(n.Owners, owner); s >= 0 && s < len(n.AdderOf) {
		if i := int(n.AdderOf[s]) - 1; i >= 0 && i < len(n.Adders) {
			return n.Adders[i]
		}
	}
	return ""
}

// A Post is the sum over all shards that one process owns in an epoch.
type Post struct {
	Place
	Epoch int
	// Sum is in the form of AppendSum.
	Sum     []byte
	Compute time.Duration
	// Again says that the post went to an adder before.
	Again bool `wire:"1,optional"`
}

// AskSetup asks for what it takes to set up shards.
type AskSetup struct{ Run string }

// A Setup answers AskSetup.
type Setup struct {
	Run     string
	Options option.Options
	Stage   Stage
	// Checkpoints has each shard's latest, or a zero BlobID.
	Checkpoints []BlobID
}

// AskReplay asks for the notices from a place on.
type AskReplay struct{ Place }

// Replay answers AskReplay with some notices in the form of AppendFloats, or with
// none if they are no longer kept.
type Replay struct {
	Place
	Notices [][]byte
}
