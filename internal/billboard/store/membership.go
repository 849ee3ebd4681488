package store

import (
	"crypto/rand"
	"encoding/hex"
	"errors"

	"go.etcd.io/bbolt"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A Membership says which cluster a store belongs to.
type Membership struct {
	// Cluster is the cluster's id, which is tentative until Settled.
	Cluster string
	Settled bool
	// Joining marks a replica that began empty in a cluster with a past, and has
	// not caught up.
	Joining bool
}

var clusterKey, settledKey, joiningKey = []byte("Cluster"), []byte("ClusterSettled"), []byte("Newcomer")

// NewClusterID returns a random id.
func NewClusterID() string {
	id := make([]byte, 6)
	rand.Read(id)
	return hex.EncodeToString(id)
}

// Membership returns the store's. One of version 1 names no cluster: if it has a
// past it belongs to [wire.FirstCluster], and otherwise Cluster is empty.
func (s *Store) Membership() (m Membership, err error) {
	err = s.view(func(tx *bbolt.Tx) error {
		b := tx.Bucket(stableBucket)
		m = Membership{Cluster: string(get(b, clusterKey)), Settled: len(get(b, settledKey)) > 0, Joining: len(get(b, joiningKey)) > 0}
		return nil
	})
	if err != nil || m.Cluster != "" {
		return m, err
	}
	// The first entry only lists the founders.
	last, err := s.lastEntry()
	if last.Index > 1 {
		m.Cluster, m.Settled = wire.FirstCluster, true
	}
	return m, err
}

// SetMembership stores a membership whole.
func (s *Store) SetMembership(m Membership) error {
	flag := func(set bool) []byte {
		if set {
			return number(1)
		}
		return nil
	}
	return s.update(func(tx *bbolt.Tx) error {
		b := tx.Bucket(stableBucket)
		return errors.Join(put(b, clusterKey, []byte(m.Cluster)), put(b, settledKey, flag(m.Settled)), put(b, joiningKey, flag(m.Joining)))
	})
}
