// Package host is what an agent process does: it sets up the shards that it owns,
// brings them to the present board, steps them and posts their sum.
//
// A Host is a deterministic state machine without I/O or a clock. It keeps
// nothing that the cluster could not give it again.
package host

import (
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/base/build"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// Env is a host's way to the world. No method blocks or calls back before it
// returns, and any message may be lost.
type Env interface {
	// Send sends to the leader.
	Send(wire.Message)
	// SendVia sends a post to the adder of a replica.
	SendVia(adder string, post *wire.Post)
	// Server returns the name of the process's NATS server, or "" while it has none.
	Server() string
	// Move changes to another NATS server, if the process knows one.
	Move()
	// Go runs work beside the host, and then the function that it returns, like
	// one of the host's methods.
	Go(work func() func(now time.Time))
	// Log tells operators of something rare.
	Log(message string, args ...any)
}

// A Host is one agent process. Its methods are for one goroutine at a time.
type Host struct {
	env   Env
	id    wire.AgentID
	hello wire.Hello
	runs  []*run
	heartbeat
	line
}

// New returns a host that steps its shards on so many cores.
func New(env Env, id wire.AgentID, name string, cores int) *Host {
	hello := wire.Hello{Name: name, Cores: cores, Methods: stage.Methods(), Version: build.Version(), Level: wire.Scalable}
	return &Host{env: env, id: id, hello: hello, heartbeat: heartbeat{pause: firstPause}}
}

// Tick shows that the process lives, repeats unanswered requests, and returns
// when to call it next.
func (h *Host) Tick(now time.Time) time.Duration {
	wait := h.beat(now)
	for _, r := range h.runs {
		r.advance(now)
	}
	return wait
}

// Idle reports whether the host has part in no run.
func (h *Host) Idle() bool { return len(h.runs) == 0 }

// Receive handles a message from a leader, which may be a deposed one: all that
// a leader sends is committed, so at worst it is old. It reports whether the
// message shows that the leader has counted a post.
func (h *Host) Receive(now time.Time, message wire.Message) (counted bool) {
	switch m := message.(type) {
	case *wire.NewLeader:
		h.sayHello(now)
		for _, r := range h.runs {
			r.retryAll()
			r.advance(now)
		}
	case *wire.Welcome:
		h.pace(now, m)
		h.welcomed(now, m)
		h.drop(func(r *run) bool {
			return !slices.Contains(m.Runs, r.notice.Run) && (m.Index >= r.notice.Index || r.rolledBack(now))
		})
	case *wire.Notice:
		h.notice(now, m)
	case *wire.Delta:
		return h.delta(now, m)
	case *wire.Setup:
		h.deliver(now, m.Run, func(r *run) { r.takeSetup(m) })
	case *wire.Data:
		h.deliver(now, m.Blob.Run, func(r *run) { r.takeData(now, m) })
	case *wire.Replay:
		h.deliver(now, m.Run, func(r *run) { r.takeReplay(m) })
	case *wire.Stored:
		h.deliver(now, m.Blob.Run, func(r *run) { r.takeStored(now, m) })
	}
	return false
}

func (h *Host) find(id string) *run {
	if i := slices.IndexFunc(h.runs, func(r *run) bool { return r.notice.Run == id }); i >= 0 {
		return h.runs[i]
	}
	return nil
}

func (h *Host) drop(selected func(*run) bool) {
	h.runs = slices.DeleteFunc(h.runs, func(r *run) bool {
		r.dropped.Store(selected(r))
		return r.dropped.Load()
	})
}

func (h *Host) deliver(now time.Time, id string, take func(*run)) {
	if r := h.find(id); r != nil {
		take(r)
		r.advance(now)
	}
}

func (h *Host) notice(now time.Time, m *wire.Notice) {
	r := h.find(m.Run)
	if r != nil && m.Index < r.notice.Index && !r.rolledBack(now) || m.Turn < 0 {
		return
	}
	if r == nil || m.Index < r.notice.Index || m.Turn < r.notice.Turn || r.notice.Stage != m.Stage || r.notice.Restarts != m.Restarts || len(r.shards) != len(m.Owners) {
		h.drop(func(old *run) bool { return old == r })
		r = &run{host: h, shards: make([]*shard, len(m.Owners))}
		h.runs = append(h.runs, r)
	}
	// A repeated notice says that the leader lacks the post.
	r.notice, r.posted, r.staleSince = m, false, time.Time{}
	r.advance(now)
}

// delta handles the notice that a delta stands for, and reports whether the process had
// part in the round before it. One without the base waits for the whole notice, which
// the leader repeats to a silent owner.
func (h *Host) delta(now time.Time, m *wire.Delta) (counted bool) {
	r := h.find(m.Run)
	if r == nil {
		return false
	}
	notice := m.Apply(r.notice)
	if notice == nil {
		if m.Index > r.notice.Index && m.Epoch != r.notice.Epoch {
			// A round of that epoch has ended without this process, so it owns nothing.
			h.drop(func(old *run) bool { return old == r })
		}
		return false
	}
	if counted = slices.Contains(notice.Owners, h.id); counted && len(r.uploads) == 0 {
		// Only a Welcome shows that a chunk is lost, so an upload needs its Hellos.
		h.postponeHello(now)
	}
	h.notice(now, notice)
	return counted
}

// rollbackAfter is longer than a deposed leader goes on.
const rollbackAfter = 3 * time.Second

// rolledBack handles a message from before the run's notice, and reports whether
// only such have come for rollbackAfter. The cluster has then been restored to an
// earlier state.
func (r *run) rolledBack(now time.Time) bool {
	if r.staleSince.IsZero() {
		r.staleSince = now
	}
	return now.Sub(r.staleSince) > rollbackAfter
}
