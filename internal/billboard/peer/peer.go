// Package peer stands between Raft and its transport, and adds what
// hashicorp/raft leaves to its users: a cluster's identity, no vote for a replica
// that has lost its disk, knowing whether a replica keeps up, and replication
// that resumes as soon as a follower is back.
package peer

import (
	"bytes"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/internal/billboard/store"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// Config describes one replica's end.
type Config struct {
	Inner raft.Transport
	Store *store.Store
	// Timeout is how long a leader may be unheard and still lead.
	Timeout time.Duration
	// Logger gets a line for every refusal, so it should be throttled.
	Logger *slog.Logger
}

// A Transport is the [raft.Transport] of one replica.
type Transport struct {
	raft.Transport
	// Stalled is set while the disk hangs. A leader then falls silent.
	Stalled atomic.Bool

	config   Config
	raft     atomic.Pointer[raft.Raft]
	requests chan raft.RPC
	done     chan struct{}
	close    func()

	mu         sync.Mutex
	membership store.Membership
	// adoptedIn is the term of the last leader whose tentative id was taken over.
	adoptedIn uint64
	progress  progress
	peers     map[raft.ServerID]Report
}

// A Report is what another replica last said of itself.
type Report struct {
	At time.Time
	// Outdated marks a build that reads only version 1 of the log.
	Outdated bool
	Space    store.Space
}

// New wraps a transport. It serves no request until [Transport.Attach].
func New(config Config) (*Transport, error) {
	membership, err := config.Store.Membership()
	t := &Transport{
		Transport: config.Inner, config: config, requests: make(chan raft.RPC), done: make(chan struct{}),
		membership: membership, peers: map[raft.ServerID]Report{},
	}
	t.close = sync.OnceFunc(func() { close(t.done) })
	return t, err
}

// Attach starts to serve the Raft that was made with this transport.
func (t *Transport) Attach(r *raft.Raft) {
	t.raft.Store(r)
	go t.screen()
}

// Close ends every call that is under way.
func (t *Transport) Close() error {
	t.close()
	if closer, ok := t.Transport.(raft.WithClose); ok {
		return closer.Close()
	}
	return nil
}

// Membership returns which cluster this replica belongs to, and how.
func (t *Transport) Membership() store.Membership {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.membership
}

// Heard returns another replica's report, if it is no older than maxAge.
func (t *Transport) Heard(id raft.ServerID, maxAge time.Duration) (Report, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	report, ok := t.peers[id]
	return report, ok && time.Since(report.At) <= maxAge
}

// A trailer follows the sender's address in the header of a call or a response.
// Raft never sees it, and a build without trailers takes it for part of an address
// that it never dials.
type trailer struct {
	Cluster string
	Settled bool
	// LastIndex is the end of the sender's log.
	LastIndex uint64
	Room      int64
	Full      bool
}

// sign returns a header with this replica's trailer.
func (t *Transport) sign(header raft.RPCHeader, lastIndex uint64, space store.Space) raft.RPCHeader {
	m := t.Membership()
	own := trailer{Cluster: m.Cluster, Settled: m.Settled, LastIndex: lastIndex, Room: space.Room, Full: space.Full}
	header.Addr = slices.Concat(header.Addr, []byte{0}, wire.Marshal(&own))
	return header
}

// cutTrailer takes the trailer off a header, and reports whether it had one.
func cutTrailer(header *raft.RPCHeader) (from trailer, found bool, err error) {
	address, data, found := bytes.Cut(header.Addr, []byte{0})
	if !found {
		return trailer{Cluster: wire.FirstCluster, Settled: true}, false, nil
	}
	header.Addr = address
	return from, true, wire.Unmarshal(data, &from)
}

// The refusals that a call can meet.
var (
	ErrJoining  = errors.New("this replica has not caught up yet")
	ErrStalled  = errors.New("its disk does not finish a write")
	errStarting = errors.New("this replica is starting")
)

func isHeartbeat(request *raft.AppendEntriesRequest) bool {
	return request.PrevLogEntry == 0 && len(request.Entries) == 0 && request.LeaderCommitIndex == 0
}
