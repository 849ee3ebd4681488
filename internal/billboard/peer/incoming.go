package peer

import (
	"io"
	"time"

	"github.com/hashicorp/raft"
)

// Consumer implements [raft.Transport].
func (t *Transport) Consumer() <-chan raft.RPC { return t.requests }

// SetHeartbeatHandler implements [raft.Transport].
func (t *Transport) SetHeartbeatHandler(handle func(raft.RPC)) {
	if handle == nil {
		t.Transport.SetHeartbeatHandler(nil)
		return
	}
	t.Transport.SetHeartbeatHandler(func(rpc raft.RPC) {
		if rpc, ok := t.admit(rpc); ok {
			handle(rpc)
		}
	})
}

func (t *Transport) screen() {
	for {
		select {
		case rpc := <-t.Transport.Consumer():
			if rpc, ok := t.admit(rpc); ok {
				select {
				case t.requests <- rpc:
				case <-t.done:
				}
			}
		case <-t.done:
			return
		}
	}
}

// admit returns a call as Raft is to see it, or else refuses it.
func (t *Transport) admit(rpc raft.RPC) (raft.RPC, bool) {
	err := errStarting
	if t.raft.Load() != nil {
		err = t.check(rpc.Command)
	}
	if err != nil {
		go func() {
			if rpc.Reader != nil {
				_, _ = io.Copy(io.Discard, rpc.Reader) // or the rest would be read as calls
			}
			rpc.Respond(nil, err)
		}()
		return rpc, false
	}
	if request, ok := rpc.Command.(*raft.AppendEntriesRequest); ok && isHeartbeat(request) {
		response := make(chan raft.RPCResponse, 1)
		go t.signResponse(response, rpc.RespChan)
		rpc.RespChan = response
	}
	return rpc, true
}

func (t *Transport) signResponse(from <-chan raft.RPCResponse, to chan<- raft.RPCResponse) {
	select {
	case response := <-from:
		if body, ok := response.Response.(*raft.AppendEntriesResponse); ok {
			body.RPCHeader = t.sign(body.RPCHeader, 0, t.config.Store.Space())
		}
		to <- response
	case <-t.done:
	}
}

func (t *Transport) check(command any) error {
	switch c := command.(type) {
	case *raft.AppendEntriesRequest:
		return t.checkLeader(&c.RPCHeader, c.Term, c.LeaderCommitIndex)
	case *raft.InstallSnapshotRequest:
		return t.checkLeader(&c.RPCHeader, c.Term, 0)
	case *raft.RequestVoteRequest:
		return t.checkElection(&c.RPCHeader)
	case *raft.RequestPreVoteRequest:
		return t.checkElection(&c.RPCHeader)
	case *raft.TimeoutNowRequest:
		return t.checkElection(&c.RPCHeader)
	}
	return nil
}

// checkElection keeps a joining replica out of elections. It may have promised
// entries that it has lost.
func (t *Transport) checkElection(header *raft.RPCHeader) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	_, err := t.checkSender(header)
	if err == nil && t.membership.Joining {
		return ErrJoining
	}
	return err
}

// checkSender requires t.mu.
func (t *Transport) checkSender(header *raft.RPCHeader) (trailer, error) {
	from, found, err := cutTrailer(header)
	if err != nil {
		return from, err
	}
	if !found {
		t.peers[raft.ServerID(header.ID)] = Report{At: time.Now(), Outdated: true}
	}
	return from, t.meet(string(header.ID), from.Cluster, from.Settled)
}

func (t *Transport) checkLeader(header *raft.RPCHeader, term, committed uint64) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	from, err := t.checkSender(header)
	if err != nil {
		return err
	}
	now, p := time.Now(), &t.progress
	if term > p.term {
		*p = progress{term: term, since: now, levelAt: p.levelAt}
	}
	// A joining replica has forgotten its term too. It waits until a leader that
	// has no majority without it must have stepped down.
	if t.membership.Joining && (term < p.term || now.Sub(p.since) < 2*t.config.Timeout) {
		return ErrJoining
	}
	if err := t.adopt(from, term); err != nil || term < p.term {
		return err
	}
	if !p.advance(now, t.raft.Load().AppliedIndex(), max(from.LastIndex, committed)) {
		return nil
	}
	level := t.membership
	level.Joining = false
	return t.become(level)
}

// progress measures how far in time a follower is behind its leader.
type progress struct {
	// term is the latest leader's, which was first heard at since.
	term  uint64
	since time.Time
	// target is where the leader's log ended at targetAt, or 0.
	target   uint64
	targetAt time.Time
	// levelAt is the targetAt of the last target that was reached.
	levelAt time.Time
}

// advance takes in the end of the leader's log, 0 if it is unknown, and reports
// whether a target has been reached.
func (p *progress) advance(now time.Time, applied, leaderLast uint64) (reached bool) {
	if reached = p.target > 0 && applied >= p.target; reached {
		p.target, p.levelAt = 0, p.targetAt
	}
	if p.target == 0 {
		p.target, p.targetAt = leaderLast, now
	}
	return reached
}

// LevelAt returns the latest time as of which this replica is known to have
// applied a leader's whole log. It is zero if there is none.
func (t *Transport) LevelAt() time.Time {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.progress.levelAt
}
