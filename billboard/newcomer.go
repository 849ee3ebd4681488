package billboard

import (
	"errors"
	"sync/atomic"

	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/internal/billboard/store"
)

// A newcomer is the transport of a replica that started with an empty store in a
// cluster that has a past. It may have promised entries that it has now lost, so
// it keeps out of elections until it has all that a leader had committed.
type newcomer struct {
	raft.Transport
	requests chan raft.RPC
	level    atomic.Bool
}

var errNewcomer = errors.New("this replica has not caught up yet")

func (r *replica) joining() bool { return r.newcomer != nil && !r.newcomer.level.Load() }

func (n *newcomer) Consumer() <-chan raft.RPC { return n.requests }

func (n *newcomer) RequestVote(id raft.ServerID, to raft.ServerAddress, request *raft.RequestVoteRequest, response *raft.RequestVoteResponse) error {
	if !n.level.Load() {
		return errNewcomer
	}
	return n.Transport.RequestVote(id, to, request, response)
}

func (n *newcomer) RequestPreVote(id raft.ServerID, to raft.ServerAddress, request *raft.RequestPreVoteRequest, response *raft.RequestPreVoteResponse) error {
	polls, ok := n.Transport.(raft.WithPreVote)
	if !ok || !n.level.Load() {
		return errNewcomer
	}
	return polls.RequestPreVote(id, to, request, response)
}

// screen passes on the requests of other replicas, until done is closed.
func (n *newcomer) screen(r *replica, done <-chan struct{}) {
	// committed is the first commit index that a leader has stated.
	var committed uint64
	for {
		var rpc raft.RPC
		select {
		case rpc = <-n.Transport.Consumer():
		case <-done:
			return
		}
		if !n.level.Load() && committed > 0 && r.raft.AppliedIndex() >= committed {
			n.level.Store(r.store.SetUint64(store.NewcomerKey, 0) == nil)
		}
		switch request := rpc.Command.(type) {
		case *raft.AppendEntriesRequest:
			if committed == 0 {
				committed = request.LeaderCommitIndex
			}
		case *raft.RequestVoteRequest, *raft.RequestPreVoteRequest:
			if !n.level.Load() {
				rpc.Respond(nil, errNewcomer)
				continue
			}
		}
		select {
		case n.requests <- rpc:
		case <-done:
			return
		}
	}
}
