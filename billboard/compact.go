package billboard

import (
	"context"
	"time"

	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

const (
	// A snapshot is due after so many entries or bytes. The log keeps the entries
	// since the one before, so it holds at most about twice as much.
	snapshotEntries = 2048
	snapshotBytes   = 16 << 20
	// reclaimAfter lets deletions gather, and followers apply them.
	reclaimAfter = time.Second
	// reclaimAgainAfter follows a try that found no room.
	reclaimAgainAfter = time.Minute
	// smallStore is up to where a follower that needs a snapshot costs little.
	smallStore = 64 << 20
)

// noteApplied tells compact what an entry makes due. It requires r.mu.
func (r *replica) noteApplied(log *raft.Log, entry wire.Message) {
	limit := uint64(snapshotBytes)
	if reserve := r.store.Space().Reserve; reserve > 0 {
		limit = min(limit, uint64(reserve/4)) // the log must fit in the reserve
	}
	r.entries, r.bytes = r.entries+1, r.bytes+uint64(len(log.Data))
	if (r.entries >= snapshotEntries || r.bytes >= limit) && offer(r.snapshotDue, r.entries) {
		r.entries, r.bytes = 0, 0
	}
	if _, ok := entry.(*wire.Delete); ok {
		offer(r.deleted, log.Index)
	}
}

func offer(to chan<- uint64, n uint64) bool {
	select {
	case to <- n:
		return true
	default:
		return false
	}
}

// compact takes the snapshots that fall due, and frees what deleted runs took.
func (r *replica) compact(ctx context.Context) {
	var (
		reclaim <-chan time.Time
		deleted uint64
	)
	for {
		select {
		case <-ctx.Done():
			return
		case entries := <-r.snapshotDue:
			r.snapshot(entries)
		case deleted = <-r.deleted:
			if reclaim == nil {
				reclaim = time.After(reclaimAfter)
			}
		case <-reclaim:
			if reclaim = nil; !r.reclaim(deleted) {
				reclaim = time.After(reclaimAgainAfter)
			}
		}
	}
}

// snapshot makes the ledger durable, and keeps so many entries of the log.
func (r *replica) snapshot(trailing uint64) {
	r.reload(func(config *raft.ReloadableConfig) { config.TrailingLogs = trailing })
	if err := r.raft.Snapshot().Error(); err != nil {
		r.Logger.Debug("no snapshot", "error", err)
	}
}

// reclaim frees the space of the runs that were deleted up to an index. The log
// may hold copies of their data, and goes too where that matters. It reports false
// if the file must keep its size for now.
func (r *replica) reclaim(deleted uint64) bool {
	trailing := r.raft.ReloadableConfig().TrailingLogs
	if r.store.Space().Room < 0 || r.store.Used() < smallStore {
		trailing = r.raft.LastIndex() - deleted + 1
	}
	r.snapshot(trailing)
	freed, err := r.store.Shrink()
	if err != nil {
		r.Logger.Warn("the store keeps its size, and reuses its free space", "error", err)
	} else if freed > 0 {
		r.Logger.Info("the store has shrunk", "bytes", freed)
	}
	r.store.MeasureSpace()
	return err == nil
}
