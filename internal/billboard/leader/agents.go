package leader

import (
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// FromAgent handles a message from an agent process. A process gets nothing of a
// run, and can do nothing to it, but through the shards that it owns.
func (l *Leader) FromAgent(now time.Time, m *wire.FromAgent) {
	if hello, ok := m.Message.(*wire.Hello); ok {
		l.hello(now, m.Key, hello)
	}
	from := l.members.byID[m.Key.ID()]
	if from == nil {
		return
	}
	from.heard = l.uptime
	switch body := m.Message.(type) {
	case *wire.Goodbye:
		l.env.Log("agent process left", "agent", from.name)
		l.members.remove(from)
		l.advanceAll(now)
	case *wire.Post:
		l.post(now, from, body)
	default:
		l.serveOwner(from, m.Key, body)
	}
}

func (l *Leader) hello(now time.Time, key wire.Key, m *wire.Hello) {
	joined := l.members.join(key, m, l.uptime)
	l.env.Tell(key, l.welcome(l.members.byID[key.ID()], m))
	if joined {
		l.env.Log("agent process joined", "agent", clip(m.Name, maxNameLength), "version", record.VersionName(clip(m.Version, maxNameLength)))
		l.forgetCrash(key.ID())
		l.advanceAll(now)
	}
}

// smallNotice is the most numbers in a notice whose repeats cannot fill a slow link.
const smallNotice = 2048

// mayRepeat reports whether to send the notice that is out to a silent owner again,
// and records that. A large one goes only once the last copy has arrived or is lost:
// on a slow link, copies and the posts that answer them would pile up without end.
func (l *Leader) mayRepeat(g *gather, to *member) bool {
	if len(g.notice.Numbers) <= smallNotice || to.hello.Sent == 0 {
		return true
	}
	if to.echo <= max(g.announced, g.repeated[to.id]) {
		return false
	}
	if g.repeated == nil {
		g.repeated = map[wire.AgentID]time.Duration{}
	}
	g.repeated[to.id] = l.uptime
	return true
}

// ownedBy returns a run if the process owns any of its shards, or else nil.
func (l *Leader) ownedBy(from *member, id string) *ledger.Run {
	run := l.ledger.Run(id)
	if run == nil || !run.NeedsAgents() || !slices.ContainsFunc(run.Owners, func(o wire.Owner) bool { return o.ID == from.id }) {
		return nil
	}
	return run
}

func (l *Leader) serveOwner(from *member, key wire.Key, request wire.Message) {
	switch m := request.(type) {
	case *wire.AskSetup:
		if run := l.ownedBy(from, m.Run); run != nil {
			l.env.Tell(key, &wire.Setup{Run: run.ID, Options: run.Spec.Options, Stage: run.Stage, Checkpoints: run.Checkpoints})
		}
	case *wire.AskReplay:
		if run := l.ownedBy(from, m.Run); run != nil && m.Stage == run.Stage.Number && m.Turn < run.Turn {
			l.env.Tell(key, &wire.Replay{Place: m.Place, Notices: l.ledger.Notices(run, m.Turn)})
		}
	case *wire.Read:
		if run := l.ownedBy(from, m.Blob.Run); run != nil && mayRead(run, from.id, m) {
			l.env.Tell(key, l.read(m))
		}
	case *wire.Put:
		run := l.ownedBy(from, m.Blob.Run)
		if run != nil && mayPut(run, from.id, m.Blob) {
			l.put(run, m, func(stored *wire.Stored) { l.env.Tell(key, stored) })
		}
	case *wire.Fail:
		if run := l.ownedBy(from, m.Run); run != nil {
			l.commit(&wire.Fail{Run: run.ID, Reason: clip("agent process "+from.name+": "+m.Reason, maxReasonLength)}, func(time.Time) {})
		}
	}
}

// mayPut allows an owner its checkpoints and routes. A blob from a later board
// shows that this leader is deposed, and must not be turned down.
func mayPut(run *ledger.Run, id wire.AgentID, blob wire.BlobID) bool {
	return run.Owns(id, blob.Shard) && (blob.Kind == wire.Checkpoint || blob.Kind == wire.Routes) &&
		blob.Stage == run.Stage.Number && blob.Turn <= run.Turn
}

// mayRead allows an owner the network, and its own shards' inputs and checkpoints.
func mayRead(run *ledger.Run, id wire.AgentID, m *wire.Read) bool {
	if m.Blob.Kind == wire.Checkpoint {
		return run.Owns(id, m.Blob.Shard)
	}
	if m.Blob != run.Stage.Input.ID {
		return false
	}
	offset := m.Offset
	for i, part := range run.Stage.Input.Parts {
		if offset < part.Size {
			return m.Size <= part.Size-offset && (i == 0 || run.Owns(id, i-1))
		}
		offset -= part.Size
	}
	return false
}

// Agents describes the processes that have reported.
func (l *Leader) Agents() []record.Agent {
	shards := map[wire.AgentID]int{}
	for _, run := range l.ledger.Open() {
		for _, owner := range run.Owners {
			if run.NeedsAgents() {
				shards[owner.ID]++
			}
		}
	}
	var agents []record.Agent
	for _, m := range l.members.list {
		if m.present() {
			agents = append(agents, record.Agent{
				Name: m.name, Cores: m.cores, Shards: shards[m.id], Compute: m.compute.Seconds(), Silent: (l.uptime - m.heard).Seconds(),
				Version: clip(m.hello.Version, maxNameLength),
			})
		}
	}
	return agents
}
