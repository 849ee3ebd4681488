package store

import (
	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// storedMeta is what is kept of a [raft.SnapshotMeta].
type storedMeta struct {
	Version     int
	ID          string
	Index, Term uint64
	// Peers is always empty. It holds its place in version 1.
	Peers        []byte
	Servers      []storedServer
	MembersIndex uint64
	Size         int64
}

type storedServer struct {
	Suffrage    int
	ID, Address string
}

func encodeMeta(meta raft.SnapshotMeta) []byte {
	stored := storedMeta{
		Version: int(meta.Version), ID: meta.ID, Index: meta.Index, Term: meta.Term, MembersIndex: meta.ConfigurationIndex, Size: meta.Size,
	}
	for _, s := range meta.Configuration.Servers {
		stored.Servers = append(stored.Servers, storedServer{Suffrage: int(s.Suffrage), ID: string(s.ID), Address: string(s.Address)})
	}
	return wire.Marshal(&stored)
}

func decodeMeta(data []byte) (*raft.SnapshotMeta, error) {
	var stored storedMeta
	err := wire.Unmarshal(data, &stored)
	meta := &raft.SnapshotMeta{
		Version: raft.SnapshotVersion(stored.Version), ID: stored.ID, Index: stored.Index, Term: stored.Term,
		ConfigurationIndex: stored.MembersIndex, Size: stored.Size,
	}
	for _, s := range stored.Servers {
		meta.Configuration.Servers = append(meta.Configuration.Servers, raft.Server{
			Suffrage: raft.ServerSuffrage(s.Suffrage), ID: raft.ServerID(s.ID), Address: raft.ServerAddress(s.Address),
		})
	}
	return meta, err
}
