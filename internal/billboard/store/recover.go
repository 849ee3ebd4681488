package store

import (
	"os"
	"path/filepath"

	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/network"
)

// Recover makes a stopped replica the only member of a new cluster, with which no
// store or client of the old one deals. It appends one entry that says so, and the
// replica then elects itself and commits its whole log.
func Recover(dir, owner, address string) error {
	if _, err := os.Stat(filepath.Join(dir, FileName)); err != nil {
		return network.Invalidf("there is no store to recover: %w", err)
	}
	s, err := Open(dir, owner)
	if err != nil {
		return err
	}
	defer s.Close()
	last, err := s.lastEntry()
	if err != nil {
		return err
	}
	if last.Index == 0 {
		return network.Invalidf("%s holds nothing: this replica never heard from a leader", s.path)
	}
	if err := s.SetMembership(Membership{Cluster: NewClusterID(), Settled: true}); err != nil {
		return err
	}
	alone := raft.Configuration{Servers: []raft.Server{{ID: raft.ServerID(owner), Address: raft.ServerAddress(address)}}}
	return s.StoreLog(&raft.Log{Index: last.Index + 1, Term: last.Term, Type: raft.LogConfiguration, Data: raft.EncodeConfiguration(alone)})
}

// lastEntry returns the end of the log or, if that is empty, of the snapshot.
func (s *Store) lastEntry() (last raft.Log, err error) {
	if index, _ := s.LastIndex(); index > 0 {
		err = s.GetLog(index, &last)
		return last, err
	}
	snapshots, err := s.List()
	for _, snapshot := range snapshots {
		last.Index, last.Term = snapshot.Index, snapshot.Term
	}
	return last, err
}
