package peer

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mcfboard/mcfboard/internal/billboard/store"
)

// A cluster's id is agreed like a log entry. Each empty store has a tentative one.
// A follower stores its leader's before it takes any entry, so once a leader has
// committed in its term, a majority has the id, and so has every later leader. The
// id is then settled, and a replica with a settled id deals with no other.

// otherCluster starts the refusal of a replica with a settled id, which follows.
const otherCluster = "this replica belongs to cluster "

// Settle makes the id final. Only a leader that has committed in its term may.
func (t *Transport) Settle() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.membership.Joining {
		return ErrJoining
	}
	return t.become(store.Membership{Cluster: t.membership.Cluster, Settled: true})
}

// become requires t.mu.
func (t *Transport) become(next store.Membership) error {
	if next == t.membership {
		return nil
	}
	if err := t.config.Store.SetMembership(next); err != nil {
		return err
	}
	if next.Joining && !t.membership.Joining {
		t.config.Logger.Warn("this store is empty, but the cluster has a past: the replica joins it, and has no vote until it has caught up")
	}
	t.membership = next
	return nil
}

// meet handles another replica's word that it belongs to a cluster, and returns an
// error if that cannot be this one's. It requires t.mu.
func (t *Transport) meet(name, cluster string, settled bool) error {
	own := t.membership
	switch {
	case own.Settled && cluster != own.Cluster:
		if settled {
			t.config.Logger.Error("another replica belongs to another cluster, so the two do not talk: move away the store that is not wanted, and start that replica with --join",
				"replica", name, "its_cluster", cluster, "this_cluster", own.Cluster)
		}
		return fmt.Errorf("%s%s", otherCluster, own.Cluster)
	case settled && cluster == own.Cluster:
		own.Settled = true
	case settled:
		own.Joining = true
	}
	return t.become(own)
}

// adopt takes over the id of the leader of a term. It requires t.mu.
func (t *Transport) adopt(from trailer, term uint64) error {
	switch {
	case t.membership.Settled:
		return nil
	case from.Settled:
	case term < t.raft.Load().CurrentTerm():
		return nil // Raft turns it down, and tells it the term
	case term < t.adoptedIn:
		return errors.New("a later leader has called")
	}
	t.adoptedIn = term
	return t.become(store.Membership{Cluster: from.Cluster, Settled: from.Settled, Joining: t.membership.Joining})
}

// refused learns from a call's error, and reports whether it is a refusal.
func (t *Transport) refused(name string, err error) bool {
	cluster, foreign := strings.CutPrefix(err.Error(), otherCluster)
	if foreign {
		t.mu.Lock()
		defer t.mu.Unlock()
		_ = t.meet(name, cluster, true) // the caller has an error already
	}
	return foreign || err.Error() == ErrJoining.Error()
}
