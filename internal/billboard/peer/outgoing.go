package peer

import (
	"io"
	"slices"
	"time"

	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/internal/billboard/store"
)

const (
	// batchBytes limits the entries of one call, unless it has only one.
	batchBytes = 1 << 20
	// retryPause lies between two tries to replicate. Raft's own grows to 10 s.
	retryPause = 100 * time.Millisecond
	// staleConnections is how many dead ones a transport may have in its pool.
	staleConnections = 3
)

// AppendEntriesPipeline implements [raft.Transport]. Pipelines can stall.
func (t *Transport) AppendEntriesPipeline(raft.ServerID, raft.ServerAddress) (raft.AppendPipeline, error) {
	return nil, raft.ErrPipelineReplicationNotSupported
}

// AppendEntries implements [raft.Transport]. It sends entries in batches of
// bounded size, and tries until the follower answers or is no longer to be served.
func (t *Transport) AppendEntries(id raft.ServerID, to raft.ServerAddress, request *raft.AppendEntriesRequest, response *raft.AppendEntriesResponse) error {
	if isHeartbeat(request) {
		return t.heartbeat(id, to, *request, response)
	}
	for rest := *request; ; {
		batch := firstBatch(rest)
		if err := t.appendEntries(id, to, batch, response); err != nil {
			if !t.pauseWhileLeading(id, request.Term) {
				return err
			}
			continue
		}
		sent := len(batch.Entries)
		if !response.Success || sent == len(rest.Entries) {
			return nil
		}
		last := batch.Entries[sent-1]
		rest.PrevLogEntry, rest.PrevLogTerm, rest.Entries = last.Index, last.Term, rest.Entries[sent:]
	}
}

func firstBatch(request raft.AppendEntriesRequest) raft.AppendEntriesRequest {
	size := 0
	for i, entry := range request.Entries {
		if size += len(entry.Data); i > 0 && size > batchBytes {
			request.Entries = request.Entries[:i]
			break
		}
	}
	// A follower commits up to its own last entry, which beyond the batch may be
	// one that the leader does not have.
	request.LeaderCommitIndex = min(request.LeaderCommitIndex, request.PrevLogEntry+uint64(len(request.Entries)))
	return request
}

func (t *Transport) appendEntries(id raft.ServerID, to raft.ServerAddress, request raft.AppendEntriesRequest, response *raft.AppendEntriesResponse) error {
	if t.Stalled.Load() {
		return ErrStalled
	}
	if t.Membership().Joining {
		return ErrJoining
	}
	last, _ := t.config.Store.LastIndex()
	request.RPCHeader = t.sign(request.RPCHeader, last, store.Space{})
	err := t.Transport.AppendEntries(id, to, &request, response)
	if err != nil {
		t.refused(string(id), err)
	}
	return err
}

func (t *Transport) heartbeat(id raft.ServerID, to raft.ServerAddress, request raft.AppendEntriesRequest, response *raft.AppendEntriesResponse) error {
	if err := t.appendEntries(id, to, request, response); err != nil {
		return err
	}
	from, found, err := cutTrailer(&response.RPCHeader)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.peers[id] = Report{At: time.Now(), Outdated: !found, Space: store.Space{Room: from.Room, Full: from.Full}}
	return err
}

// pauseWhileLeading waits before another try, and reports whether this replica
// still leads the term and has the follower.
func (t *Transport) pauseWhileLeading(id raft.ServerID, term uint64) bool {
	select {
	case <-t.done:
		return false
	case <-time.After(retryPause):
	}
	r := t.raft.Load()
	return r != nil && r.State() == raft.Leader && r.CurrentTerm() == term &&
		slices.ContainsFunc(r.GetConfiguration().Configuration().Servers, func(s raft.Server) bool { return s.ID == id })
}

// InstallSnapshot implements [raft.Transport]. It returns from a failure only once
// the follower answers again, so that Raft's pauses do not grow meanwhile.
func (t *Transport) InstallSnapshot(id raft.ServerID, to raft.ServerAddress, request *raft.InstallSnapshotRequest, response *raft.InstallSnapshotResponse, data io.Reader) error {
	signed := *request
	signed.RPCHeader = t.sign(request.RPCHeader, 0, store.Space{})
	err := t.Transport.InstallSnapshot(id, to, &signed, response, data)
	if err == nil {
		return nil
	}
	if snapshot, ok := data.(io.Closer); ok {
		_ = snapshot.Close() // an open one keeps the store from using freed pages
	}
	for t.pauseWhileLeading(id, request.Term) {
		if _, back := t.Heard(id, retryPause); back {
			break
		}
	}
	return err
}

// elect makes one call of an election. One that fails at once has most likely
// used a connection to the replica's last life, and is made again.
func (t *Transport) elect(id raft.ServerID, header *raft.RPCHeader, call func() error) (err error) {
	if t.Membership().Joining {
		return ErrJoining
	}
	*header = t.sign(*header, 0, store.Space{})
	began := time.Now()
	for range 1 + staleConnections {
		if err = call(); err == nil || t.refused(string(id), err) || time.Since(began) > retryPause {
			break
		}
	}
	return err
}

// RequestVote implements [raft.Transport].
func (t *Transport) RequestVote(id raft.ServerID, to raft.ServerAddress, request *raft.RequestVoteRequest, response *raft.RequestVoteResponse) error {
	signed := *request
	return t.elect(id, &signed.RPCHeader, func() error { return t.Transport.RequestVote(id, to, &signed, response) })
}

// TimeoutNow implements [raft.Transport].
func (t *Transport) TimeoutNow(id raft.ServerID, to raft.ServerAddress, request *raft.TimeoutNowRequest, response *raft.TimeoutNowResponse) error {
	signed := *request
	return t.elect(id, &signed.RPCHeader, func() error { return t.Transport.TimeoutNow(id, to, &signed, response) })
}

// RequestPreVote implements [raft.WithPreVote]. A replica that says no may only not
// have missed the leader yet, so it is asked once more, well within the election.
func (t *Transport) RequestPreVote(id raft.ServerID, to raft.ServerAddress, request *raft.RequestPreVoteRequest, response *raft.RequestPreVoteResponse) error {
	inner, ok := t.Transport.(raft.WithPreVote)
	if !ok {
		response.Term, response.Granted = request.Term, true
		return nil
	}
	ask := func() error {
		signed := *request
		return t.elect(id, &signed.RPCHeader, func() error { return inner.RequestPreVote(id, to, &signed, response) })
	}
	if err := ask(); err != nil || response.Granted || response.Term > request.Term {
		return err
	}
	select {
	case <-t.done:
		return nil
	case <-time.After(t.config.Timeout / 2):
		return ask()
	}
}
