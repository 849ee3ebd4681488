package billboard

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"runtime"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/billboard/store"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

const (
	// raftTimeout is how long a leader may be silent, or unheard, and still lead.
	raftTimeout = 400 * time.Millisecond
	// A snapshot is due after so many entries or bytes. The log keeps the entries
	// since the one before, so it holds at most about twice as much.
	snapshotEntries = 2048
	snapshotBytes   = 16 << 20
)

// startRaft starts Raft, and its helpers until stopped is closed.
func (r *replica) startRaft(stopped <-chan struct{}) error {
	config := raft.DefaultConfig()
	config.LocalID = raft.ServerID(r.Name)
	config.HeartbeatTimeout, config.ElectionTimeout, config.LeaderLeaseTimeout = raftTimeout+1, raftTimeout+1, raftTimeout
	config.BatchApplyCh, config.MaxAppendEntries = true, 32
	config.SnapshotThreshold = 1 << 62 // compact decides
	config.NoSnapshotRestoreOnStart, config.ShutdownOnRemove = true, false
	config.Logger = raftLogger(r.Logger)

	if err := r.initialize(); err != nil {
		return err
	}
	transport := r.Raft
	joining, err := r.store.GetUint64(store.NewcomerKey)
	if err != nil {
		return err
	}
	if joining > 0 {
		r.newcomer = &newcomer{Transport: r.Raft, requests: make(chan raft.RPC)}
		transport = r.newcomer
	}
	if r.raft, err = raft.NewRaft(config, machine{r}, r.store, votes{r.store}, r.store, transport); err != nil {
		return cmp.Or(r.store.Err(), err)
	}
	if r.newcomer != nil {
		go r.newcomer.screen(r, stopped)
		return nil
	}
	return r.campaignIfFirst()
}

// initialize makes a replica without a log a newcomer or a founder. It founds in
// one write, since raft.BootstrapCluster's two could leave a term without members.
func (r *replica) initialize() error {
	snapshots, err := r.store.List()
	if last, _ := r.store.LastIndex(); err != nil || last > 0 || len(snapshots) > 0 {
		return err
	}
	if r.Join {
		return r.store.SetUint64(store.NewcomerKey, 1)
	}
	var founders raft.Configuration
	for _, name := range slices.Sorted(maps.Keys(r.Peers)) {
		founders.Servers = append(founders.Servers, raft.Server{ID: raft.ServerID(name), Address: raft.ServerAddress(r.Peers[name])})
	}
	if err := r.store.SetUint64(store.NewcomerKey, 0); err != nil {
		return err
	}
	return r.store.StoreLog(&raft.Log{Index: 1, Term: 1, Type: raft.LogConfiguration, Data: raft.EncodeConfiguration(founders)})
}

// campaignIfFirst spares a cluster that starts as a whole the wait for an election
// timeout. Raft checks its timer at once when the timeout shrinks, and its pre-vote
// keeps the replica from disturbing a leader that there may be.
func (r *replica) campaignIfFirst() error {
	members := r.members()
	if len(members) == 0 || slices.ContainsFunc(members, func(s raft.Server) bool { return string(s.ID) < r.Name }) {
		return nil
	}
	config := r.raft.ReloadableConfig()
	config.HeartbeatTimeout = raftTimeout
	return r.raft.ReloadConfig(config)
}

func (r *replica) members() []raft.Server { return r.raft.GetConfiguration().Configuration().Servers }

// stopRaft hands a lead over, so that a planned stop costs no election timeout.
func (r *replica) stopRaft() {
	if r.store.Err() == nil && r.raft.State() == raft.Leader && len(r.members()) > 1 {
		handed := make(chan struct{})
		go func() {
			_ = r.raft.LeadershipTransfer().Error() // if it fails, the others hold an election
			close(handed)
		}()
		select {
		case <-handed:
		case <-time.After(raftTimeout):
		}
	}
	_ = r.raft.Shutdown().Error()
}

// votes is the store of terms and votes. Raft panics if it cannot write a term, so
// its goroutine ends here instead, and Serve reports the store's failure.
type votes struct{ *store.Store }

func (v votes) SetUint64(key []byte, n uint64) error {
	err := v.Store.SetUint64(key, n)
	if v.Err() != nil && err != nil {
		runtime.Goexit()
	}
	return err
}

// A machine is the ledger as Raft sees it.
type machine struct{ *replica }

func (m machine) Apply(log *raft.Log) any {
	entry, err := wire.Decode(log.Data)
	if err != nil {
		return m.store.Fail(fmt.Errorf("log entry %d: %w", log.Index, err))
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := m.store.Err(); err != nil {
		return err
	}
	m.ledger.Apply(log.Index, entry)
	m.entries, m.bytes = m.entries+1, m.bytes+uint64(len(log.Data))
	if m.entries >= snapshotEntries || m.bytes >= snapshotBytes {
		select {
		case m.snapshotDue <- m.entries:
			m.entries, m.bytes = 0, 0
		default:
		}
	}
	return nil
}

func (m machine) Snapshot() (raft.FSMSnapshot, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.table, m.ledger.Flush()
}

// Restore follows a snapshot that the store has taken in already.
func (m machine) Restore(io.ReadCloser) error {
	m.Logger.Info("caught up from the leader's snapshot")
	return m.load()
}

func (r *replica) load() error {
	table, err := r.store.Table()
	if err != nil {
		return err
	}
	state, err := ledger.Open(table)
	if err != nil {
		return r.store.Fail(err)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.table, r.ledger = table, state
	return r.store.Err()
}

// compact takes the snapshots that fall due.
func (r *replica) compact(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case entries := <-r.snapshotDue:
			config := r.raft.ReloadableConfig()
			config.TrailingLogs = entries
			if err := cmp.Or(r.raft.ReloadConfig(config), r.raft.Snapshot().Error()); err != nil {
				r.Logger.Debug("no snapshot", "error", err)
			}
		}
	}
}

// raftLogger passes on Raft's own lines at the debug level: it calls every
// attempt to reach a stopped replica an error.
func raftLogger(to *slog.Logger) hclog.Logger {
	if !to.Enabled(context.Background(), slog.LevelDebug) {
		return hclog.NewNullLogger()
	}
	return hclog.FromStandardLogger(slog.NewLogLogger(to.Handler(), slog.LevelDebug), &hclog.LoggerOptions{Name: "raft"})
}
