// Package leader is what the Raft leader does: it announces boards, gathers posts,
// proposes the next board, and hands shards to the agent processes that live.
//
// A Leader is a deterministic state machine without I/O or a clock. All that it
// holds is soft: its successor starts from the ledger alone.
package leader

import (
	"cmp"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// Env is a leader's way to the world. No method blocks or calls back before it
// returns, and any message may be lost. Callbacks run like the leader's methods,
// one at a time, and not at all once it has been deposed.
type Env interface {
	// Broadcast sends to all agent processes, and Tell to one in private.
	Broadcast(wire.Message)
	Tell(wire.Key, wire.Message)
	// Ask sends to the adder of one replica.
	Ask(adder string, m *wire.AskSum)
	// Publish sends to the clients that watch a run, and Reply to one client.
	Publish(*wire.Event)
	Reply(client uint64, reply *wire.Reply)
	// Propose appends an entry after all earlier ones, and calls applied once the
	// ledger has it. If that fails, the leader is deposed.
	Propose(entry wire.Message, applied func(now time.Time))
	// Go runs work beside the leader, and then the function that it returns.
	Go(work func() func(now time.Time))
	// Log tells operators of something rare.
	Log(message string, args ...any)
	// Limits returns what the replicas can take now.
	Limits() Limits
}

// Config tunes a leader. A zero field takes its default.
type Config struct {
	Name string
	// AgentTimeout is how long a process may be silent and keep its shards.
	AgentTimeout time.Duration
	// CheckpointTurns is the most boards between two calls for checkpoints.
	CheckpointTurns int
	// Retain is how long a run that has ended is kept. The default is for ever.
	Retain time.Duration
	// FewProcesses is how many agent processes the leader serves without its followers.
	FewProcesses int
	// BalanceSpan is the least time over which owners' speeds are compared, at first.
	BalanceSpan time.Duration
}

// The defaults of [Config], and the least time between calls of [Leader.Tick].
const (
	DefaultAgentTimeout    = 3 * time.Second
	DefaultCheckpointTurns = 512
	DefaultFewProcesses    = 8
	DefaultBalanceSpan     = time.Second
	TickEvery              = 10 * time.Millisecond
)

// A Leader serves one term. Its methods are for one goroutine at a time, and the
// ledger must not change while one runs.
type Leader struct {
	config  Config
	env     Env
	ledger  *ledger.Ledger
	members members
	adders  []*adder
	runs    map[string]*runState
	limits  Limits
	// held has the entries that the limits do not allow yet, in order.
	held []heldEntry
	// By run: when it ended, if that is less than Config.Retain ago; its recent
	// deletion; and its export, while a client reads that.
	ended   map[string]time.Time
	deleted map[string]deletion
	exports map[string]*export
	// putting has the chunks that are proposed and not yet applied.
	putting map[chunk]bool

	// uptime is the time that has passed while this process ran. A pause of the
	// leader must not count as the silence of others.
	uptime time.Duration
	ticked time.Time
	// expired is uptime at the last call of expire.
	expired time.Duration
}

type chunk struct {
	blob   wire.BlobID
	offset int
}

// New takes over. The ledger has every entry of earlier terms.
func New(now time.Time, config Config, env Env, state *ledger.Ledger) *Leader {
	config.AgentTimeout = cmp.Or(config.AgentTimeout, DefaultAgentTimeout)
	config.CheckpointTurns = cmp.Or(config.CheckpointTurns, DefaultCheckpointTurns)
	config.FewProcesses = cmp.Or(config.FewProcesses, DefaultFewProcesses)
	config.BalanceSpan = cmp.Or(config.BalanceSpan, DefaultBalanceSpan)
	l := &Leader{
		config: config, env: env, ledger: state, limits: env.Limits(), ticked: now, runs: map[string]*runState{}, putting: map[chunk]bool{},
		ended: map[string]time.Time{}, deleted: map[string]deletion{}, exports: map[string]*export{},
	}
	l.members.byID = map[wire.AgentID]*member{}
	env.Broadcast(&wire.NewLeader{})
	for _, run := range state.Open() {
		l.members.expect(run.Owners, 0)
		rs := l.newRunState(now, run)
		rs.balance.shares = sharesOf(run.Owners)
		rs.inherited, rs.failover = true, run.Epoch > 0
		l.runs[run.ID] = rs
	}
	l.advanceAll(now)
	return l
}

// maxTick is the most that one tick adds to Leader.uptime.
const maxTick = 10 * TickEvery

// tickAfter is a quarter of the shortest round, within limits. Waking up is most of
// what a leader does in a long one.
func (l *Leader) tickAfter() time.Duration {
	pause := maxTick / 2
	for _, run := range l.ledger.Open() {
		if run.Spec.Interval > 0 {
			return TickEvery
		}
		pause = min(pause, time.Duration(min(run.Last.Gather/4, 1)*float64(time.Second)))
	}
	return max(pause, TickEvery)
}

// Tick notices lost processes, repeats notices and keeps time limits. It returns
// when to call it next.
func (l *Leader) Tick(now time.Time) time.Duration {
	l.uptime += min(now.Sub(l.ticked), maxTick)
	l.ticked = now
	for _, lost := range l.members.expire(l.uptime, l.config.AgentTimeout) {
		l.env.Log("agent process lost", "agent", lost.name)
		l.recordCrash(lost)
	}
	l.limits = l.env.Limits()
	l.releaseHeld()
	l.expire(now)
	l.advanceAll(now)
	return l.tickAfter()
}

func (l *Leader) advanceAll(now time.Time) {
	for _, run := range l.ledger.Open() {
		l.advance(now, run.ID)
	}
}

// commit proposes an entry, as soon as the limits allow it, and then calls applied
// and moves its run on.
func (l *Leader) commit(entry wire.Message, applied func(now time.Time)) {
	if l.limits.forbids(entry) != nil {
		l.held = append(l.held, heldEntry{entry, applied})
		return
	}
	l.env.Propose(entry, func(now time.Time) {
		applied(now)
		l.advance(now, ledger.RunOf(entry))
	})
}

// put stores a chunk if it is due, and says how far its blob has come. A repeat
// of a chunk that is on its way gets no answer.
func (l *Leader) put(run *ledger.Run, m *wire.Put, answer func(*wire.Stored)) {
	key := chunk{m.Blob, m.Offset}
	respond := func(time.Time) {
		delete(l.putting, key)
		answer(&wire.Stored{Blob: m.Blob, Have: run.Have(m.Blob)})
	}
	switch {
	case l.putting[key]:
	case run.Takes(m):
		l.putting[key] = true
		l.commit(m, respond)
	default:
		respond(time.Time{})
	}
}

func (l *Leader) read(m *wire.Read) *wire.Data {
	data := &wire.Data{Read: *m}
	if m.Size <= wire.ChunkSize {
		data.Bytes = l.ledger.Read(m.Blob, m.Offset, m.Size)
	}
	return data
}
