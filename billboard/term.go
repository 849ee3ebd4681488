package billboard

import (
	"context"
	"time"

	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/internal/billboard/leader"
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A term gives one leader.Leader its clock, its network and its log. It ends at
// the first proposal that fails, since that entry may still commit: the next
// term starts from what the ledger then has.
type term struct {
	*replica
	config leader.Config
	ctx    context.Context
	cancel context.CancelFunc
	// cluster is the cluster's id. It is set before the term listens.
	cluster string

	// leader and queue are guarded by replica.mu. queued signals the queue.
	leader *leader.Leader
	queue  []proposal
	queued chan struct{}
}

type proposal struct {
	entry   wire.Message
	applied func(time.Time)
	future  raft.ApplyFuture
}

func (r *replica) newTerm(config leader.Config) *term {
	t := &term{replica: r, config: config, queued: make(chan struct{}, 1)}
	t.ctx, t.cancel = context.WithCancel(context.Background())
	return t
}

// end returns once no method of the leader runs, and none will.
func (t *term) end() {
	t.cancel()
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.term == t {
		t.term = nil
		t.Logger.Info("no longer leading")
	}
}

// do runs one input of the leader, unless the term is over.
func (t *term) do(input func(now time.Time)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.ctx.Err() == nil && t.leader != nil && t.store.Err() == nil {
		input(time.Now())
	}
}

func (t *term) serve() {
	defer t.cancel()
	if t.raft.Barrier(0).Error() != nil || t.settle() != nil {
		return
	}
	t.cluster = t.peers.Membership().Cluster
	// Only the leader listens, so that followers are spared the posts. It does so
	// before it announces itself, so that the answers then find it.
	for subject, handle := range map[string]func(wire.Message){bus.Posts: t.fromAgent, bus.Sums: t.fromAdder, bus.Leader: t.fromClient} {
		subscription, err := bus.Listen(t.Conn, subject, t.Logger, handle)
		if err != nil {
			t.Logger.Error("cannot lead", "error", err)
			return
		}
		defer func() { _ = subscription.Unsubscribe() }()
	}
	t.mu.Lock()
	if t.ctx.Err() == nil {
		t.Logger.Info("leading", "term", t.raft.CurrentTerm())
		t.term, t.leader = t, leader.New(time.Now(), t.config, t, t.ledger)
	}
	t.mu.Unlock()
	go t.appendProposals()

	timer := time.NewTimer(leader.TickEvery)
	defer timer.Stop()
	for {
		select {
		case <-t.ctx.Done():
			return
		case <-timer.C:
			t.do(func(now time.Time) { timer.Reset(t.leader.Tick(now)) })
		}
	}
}

// settle makes the id of a new cluster final. Before that it commits the members
// once more, since each replica has written the first entry from its own Peers.
func (t *term) settle() error {
	if t.peers.Membership().Settled {
		return nil
	}
	first := t.members()[0] // adding a member again changes nothing
	if err := t.raft.AddNonvoter(first.ID, first.Address, 0, 0).Error(); err != nil {
		return err
	}
	return t.peers.Settle()
}

func (t *term) fromAgent(m wire.Message) {
	if m, ok := m.(*wire.FromAgent); ok {
		t.do(func(now time.Time) { t.leader.FromAgent(now, m) })
	}
}

func (t *term) fromAdder(m wire.Message) { t.do(func(now time.Time) { t.leader.FromAdder(now, m) }) }

func (t *term) fromClient(m wire.Message) {
	request, ok := m.(*wire.Request)
	if !ok {
		return
	}
	switch request.Message.(type) {
	case *wire.Put, *wire.Read:
		// What is stored under a checksum cannot be out of date.
		if t.mismatch(request) == "" {
			t.do(func(now time.Time) { t.leader.FromClient(now, request) })
			return
		}
	}
	go t.serveVerified(request)
}

// serveVerified serves a request once a majority has confirmed that this replica
// still leads. A deposed leader would answer from an old ledger.
func (t *term) serveVerified(request *wire.Request) {
	if t.raft.VerifyLeader().Error() != nil || t.ctx.Err() != nil {
		return
	}
	if t.mismatch(request) != "" {
		// Only a commit proves that no later leader has got further.
		if t.raft.Barrier(raftTimeout).Error() == nil && t.ctx.Err() == nil {
			if reason := t.mismatch(request); reason != "" {
				t.Reply(request.Client, &wire.Reply{Serial: request.Serial, Error: reason})
			}
		}
	} else if change, ok := request.Message.(*wire.Membership); ok {
		t.changeMembers(request, change)
	} else {
		t.do(func(now time.Time) { t.leader.FromClient(now, request) })
	}
}

// mismatch says why a client knows another history than this leader, if it does.
func (t *term) mismatch(request *wire.Request) string {
	t.mu.Lock()
	defer t.mu.Unlock()
	if request.Seen > t.ledger.Applied || request.Cluster != "" && request.Cluster != t.cluster {
		return wire.ErrReplaced.Error()
	}
	return ""
}

// inFlight is how many proposals Raft may have at once.
const inFlight = 64

// appendProposals hands the queue to Raft in order, and in batches where it can.
func (t *term) appendProposals() {
	appended := make(chan proposal, inFlight)
	defer close(appended)
	go func() {
		for p := range appended {
			if p.future.Error() != nil {
				t.cancel()
			}
			t.do(p.applied)
		}
	}()
	for {
		select {
		case <-t.ctx.Done():
			return
		case <-t.queued:
		}
		var batch []proposal
		t.do(func(time.Time) { batch, t.queue = t.queue, nil })
		for _, p := range batch {
			if t.ctx.Err() == nil {
				p.future = t.raft.Apply(wire.Encode(p.entry), 0)
				appended <- p
			}
		}
	}
}

func (t *term) Propose(entry wire.Message, applied func(time.Time)) {
	t.queue = append(t.queue, proposal{entry: entry, applied: applied})
	select {
	case t.queued <- struct{}{}:
	default:
	}
}

func (t *term) Go(work func() func(time.Time)) { go func() { t.do(work()) }() }

func (t *term) Broadcast(m wire.Message) { bus.Send(t.Conn, bus.Board, m) }

func (t *term) Tell(key wire.Key, m wire.Message) {
	bus.Send(t.Conn, bus.Agent(key.ID()), bus.Seal(key, m))
}

func (t *term) Ask(adder string, m *wire.AskSum) { bus.Send(t.Conn, bus.Adder(adder), m) }

func (t *term) Publish(e *wire.Event) { bus.Send(t.Conn, bus.Events(e.Run.ID), e) }

func (t *term) Reply(client uint64, reply *wire.Reply) {
	reply.Cluster = t.cluster
	bus.Reply(t.Conn, client, reply)
}

func (t *term) Log(message string, args ...any) { t.Logger.Info(message, args...) }
