// Package billboard runs one replica of the billboard: the Raft-replicated state
// of every run, kept in a file and served over NATS. The replica that leads also
// plays the rounds, and the others add up posts for it.
package billboard

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/hashicorp/raft"
	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/internal/billboard/leader"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/billboard/peer"
	"github.com/mcfboard/mcfboard/internal/billboard/store"
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/network"
)

// ErrStore marks, for [errors.Is], the error of a store that is damaged, locked,
// of a newer format or on a full disk. Starting the replica again does not help.
var ErrStore = store.ErrUnusable

// Config describes one replica.
type Config struct {
	// Name is unique in the cluster, and DataDir is this replica's alone.
	Name, DataDir string
	// Peers gives the Raft address of each founding replica, this one included,
	// by name. It counts only while the store is empty.
	Peers map[string]string
	// Join makes a replica with an empty store wait for a leader, and keep out of
	// elections until it has caught up. A replacement for a lost disk needs it too.
	Join bool
	// Raft connects the replicas, and Serve closes it.
	Raft raft.Transport
	// Conn has a billboard's rights, and Serve leaves it open.
	Conn *nats.Conn
	// Logger may be nil.
	Logger *slog.Logger
	// AgentTimeout is how long an agent process may be silent and keep its
	// shards. The default is three seconds.
	AgentTimeout time.Duration
	// Started, if set, is called once the replica is up. health returns nil while
	// the replica has a vote, keeps up with a leader and has a valid certificate.
	Started func(health func() error)
	// Reserve is the free space, in bytes, below which new runs are refused. A file
	// in DataDir holds as much again for deleting runs on a full disk. The default
	// is an eighth of the disk up to 256 MiB, and a negative value keeps none.
	Reserve int64
	// Retain is how long the leader keeps runs that have ended. The default is for ever.
	Retain time.Duration
	// CertificateExpiry, if set, is when the certificates of Raft and Conn end.
	CertificateExpiry time.Time
}

// minAgentTimeout is two heartbeats and a half.
const minAgentTimeout = 500 * time.Millisecond

func (c Config) check() error {
	_, founder := c.Peers[c.Name]
	switch {
	case c.Name == "" || c.DataDir == "" || c.Raft == nil || c.Conn == nil:
		return network.Invalidf("a billboard needs a name, a data folder, a Raft transport and a NATS connection")
	case !c.Join && !founder:
		return network.Invalidf("the replica %q is not among its peers, and was not told to join them", c.Name)
	case c.Retain < 0:
		return network.Invalidf("the time to retain runs cannot be negative")
	case c.AgentTimeout != 0 && c.AgentTimeout < minAgentTimeout:
		return network.Invalidf("an agent timeout of %v is under the least of %v", c.AgentTimeout, minAgentTimeout)
	}
	return nil
}

// A replica is the running form of a Config.
type replica struct {
	Config
	store *store.Store
	raft  *raft.Raft
	peers *peer.Transport
	// reloading is held to change Raft's configuration.
	reloading sync.Mutex
	// snapshotDue has the number of entries since the last snapshot, and deleted the
	// index of an entry that has deleted a run.
	snapshotDue, deleted chan uint64
	// stalled has the number of a write that hangs.
	stalled chan uint64

	// mu guards what follows, and makes the ledger and the leader one machine.
	mu     sync.Mutex
	table  *store.Table
	ledger *ledger.Ledger
	// The entries and their bytes since a snapshot was last due.
	entries, bytes uint64
	// term is nil unless this replica leads.
	term *term
}

// Serve runs a replica until ctx ends, and then returns nil. It returns earlier
// only with an error.
func Serve(ctx context.Context, config Config) error {
	if closer, ok := config.Raft.(raft.WithClose); ok {
		defer closer.Close()
	}
	if err := config.check(); err != nil {
		return err
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	r := &replica{Config: config, snapshotDue: make(chan uint64, 1), deleted: make(chan uint64, 1), stalled: make(chan uint64, 1)}
	var err error
	if r.store, err = store.Open(config.DataDir, config.Name); err != nil {
		return err
	}
	defer r.store.Close()
	if err := r.load(); err != nil {
		return err
	}
	if config.Reserve >= 0 {
		r.store.KeepReserve(config.Reserve)
	}
	if err := r.startRaft(); err != nil {
		return err
	}
	defer r.stopRaft()
	status, err := bus.Listen(r.Conn, bus.Replicas, r.Logger, r.answerStatus)
	if err != nil {
		return err
	}
	defer func() { _ = status.Unsubscribe() }()
	if r.Started != nil {
		r.Started(r.health)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go r.addPosts(ctx)
	go r.compact(ctx)
	go r.watchLeader(ctx)
	go r.watchHealth(ctx)
	go r.watchWrites(ctx)
	return r.follow(ctx)
}

// follow serves a term whenever Raft makes this replica the leader.
func (r *replica) follow(ctx context.Context) error {
	for {
		var (
			t     *term
			ended <-chan struct{}
		)
		if r.raft.State() == raft.Leader {
			t = r.newTerm(leader.Config{Name: r.Name, AgentTimeout: r.AgentTimeout, Retain: r.Retain})
			ended = t.ctx.Done()
			go t.serve()
		}
		select {
		case <-r.raft.LeaderCh():
		case <-ended:
			time.Sleep(leader.TickEvery) // Raft may take a moment to step down
		case <-ctx.Done():
		case <-r.store.Failed():
		case <-r.stalled: // the next term begins with a commit, and so waits for the disk
		}
		if t != nil {
			t.end()
		}
		if err := r.store.Err(); err != nil || ctx.Err() != nil {
			return err
		}
		if r.raft.State() == raft.Shutdown {
			return errors.New("raft has shut down")
		}
	}
}
