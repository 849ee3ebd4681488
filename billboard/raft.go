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

	"github.com/mcfboard/mcfboard/internal/base/throttle"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/billboard/peer"
	"github.com/mcfboard/mcfboard/internal/billboard/store"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

const (
	// raftTimeout is how long a leader may be silent, or unheard, and still lead.
	raftTimeout = 400 * time.Millisecond
	// candidacyGap lies between the candidacies of two followers, so that the votes
	// are seldom split.
	candidacyGap = 60 * time.Millisecond
	// repeatWarningAfter is how often a fault that lasts is logged.
	repeatWarningAfter = 30 * time.Second
)

func (r *replica) startRaft() (err error) {
	config := raft.DefaultConfig()
	config.LocalID = raft.ServerID(r.Name)
	config.HeartbeatTimeout, config.ElectionTimeout, config.LeaderLeaseTimeout = raftTimeout, raftTimeout+1, raftTimeout
	config.BatchApplyCh, config.MaxAppendEntries = true, 32
	config.CommitTimeout = raftTimeout / 2 // how late an idle follower hears of the last commit
	config.SnapshotThreshold = 1 << 62     // compact decides
	config.NoSnapshotRestoreOnStart, config.ShutdownOnRemove = true, false
	warnings := throttle.Logger(r.Logger, repeatWarningAfter)
	config.Logger = raftLogger(r.Logger, warnings)

	if err := r.initialize(); err != nil {
		return err
	}
	if r.peers, err = peer.New(peer.Config{Inner: r.Raft, Store: r.store, Timeout: raftTimeout, Logger: warnings}); err != nil {
		return err
	}
	if r.raft, err = raft.NewRaft(config, machine{r}, r.store, votes{r.store}, r.store, r.peers); err != nil {
		return cmp.Or(r.store.Err(), err)
	}
	r.peers.Attach(r.raft)
	// This spares a cluster that starts as a whole the wait for an election timeout.
	// The pre-vote keeps the replica from disturbing a leader that there may be.
	if r.rank("") == 0 {
		r.checkLeaderNow()
	}
	return nil
}

// initialize makes a replica without a past join or found a cluster. It lists the
// founders in one write, since raft.BootstrapCluster's two could leave a term
// without members.
func (r *replica) initialize() error {
	membership, err := r.store.Membership()
	if err != nil || membership.Settled {
		return err
	}
	last, _ := r.store.LastIndex()
	membership.Cluster = cmp.Or(membership.Cluster, store.NewClusterID())
	if last == 0 {
		membership.Joining = r.Join
	}
	if err := r.store.SetMembership(membership); err != nil || last > 0 || r.Join {
		return err
	}
	var founders raft.Configuration
	for _, name := range slices.Sorted(maps.Keys(r.Peers)) {
		founders.Servers = append(founders.Servers, raft.Server{ID: raft.ServerID(name), Address: raft.ServerAddress(r.Peers[name])})
	}
	return r.store.StoreLog(&raft.Log{Index: 1, Term: 1, Type: raft.LogConfiguration, Data: raft.EncodeConfiguration(founders)})
}

// rank counts the voters, but for the leader, whose names come before this one's.
func (r *replica) rank(leader raft.ServerID) (before int) {
	for _, member := range r.members() {
		if member.Suffrage == raft.Voter && member.ID != leader && string(member.ID) < r.Name {
			before++
		}
	}
	return before
}

// watchLeader notices a silent leader as soon as the timeout is over. Raft alone
// looks at random times, and so takes up to three timeouts.
func (r *replica) watchLeader(ctx context.Context) {
	for wait := raftTimeout; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		wait = raftTimeout / 2
		if _, leader := r.raft.LeaderWithID(); leader != "" && r.raft.State() == raft.Follower {
			due := r.raft.LastContact().Add(raftTimeout + time.Duration(r.rank(leader))*candidacyGap)
			if left := time.Until(due); left > 0 {
				wait = left
			} else {
				r.checkLeaderNow()
			}
		}
	}
}

// checkLeaderNow makes a follower look at its leader's silence, which Raft does
// whenever the timeout shrinks.
func (r *replica) checkLeaderNow() {
	for _, timeout := range []time.Duration{raftTimeout + 1, raftTimeout} {
		r.reload(func(config *raft.ReloadableConfig) { config.HeartbeatTimeout = timeout })
	}
}

func (r *replica) reload(change func(*raft.ReloadableConfig)) {
	r.reloading.Lock()
	defer r.reloading.Unlock()
	config := r.raft.ReloadableConfig()
	change(&config)
	if err := r.raft.ReloadConfig(config); err != nil {
		r.Logger.Error("Raft refuses a setting", "error", err)
	}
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
	stopping := r.raft.Shutdown()
	_ = r.peers.Close() // or Raft would wait for its calls to frozen replicas
	_ = stopping.Error()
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
	m.noteApplied(log, entry)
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

// raftLogger passes on Raft's warnings and errors to a throttled logger, since it
// repeats them at every try, and all its lines at the debug level.
func raftLogger(all, warnings *slog.Logger) hclog.Logger {
	logger := hclog.NewInterceptLogger(&hclog.LoggerOptions{Output: io.Discard, Level: hclog.Off})
	logger.RegisterSink(&raftSink{all, warnings})
	return logger
}

type raftSink struct{ all, warnings *slog.Logger }

func (s *raftSink) Accept(_ string, level hclog.Level, message string, args ...any) {
	if level >= hclog.Warn {
		s.warnings.Warn("Raft: "+message, args...)
	} else {
		s.all.Debug("Raft: "+message, args...)
	}
}
