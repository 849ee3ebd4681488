package billboard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/base/build"
	"github.com/mcfboard/mcfboard/internal/base/throttle"
	"github.com/mcfboard/mcfboard/internal/billboard/leader"
	"github.com/mcfboard/mcfboard/internal/billboard/peer"
	"github.com/mcfboard/mcfboard/internal/billboard/store"
)

const (
	// maxLag is how old the newest state may be that a ready follower has all of.
	maxLag = 2 * time.Second
	// reportAge is how long the leader goes by what a follower has said of itself.
	reportAge = 5 * time.Second
	// measureEvery paces the looks at the disk, and remindEvery the warnings.
	measureEvery, remindEvery = 250 * time.Millisecond, time.Hour
	// maxWrite is how long a leader's disk may take for one write.
	maxWrite = 5 * time.Second
)

// health returns why the replica is not ready, or nil.
func (r *replica) health() error {
	_, leader := r.raft.LeaderWithID()
	switch expiry := r.CertificateExpiry; {
	case r.store.Err() != nil:
		return r.store.Err()
	case !expiry.IsZero() && time.Now().After(expiry):
		return fmt.Errorf("its certificate expired on %s", expiry.UTC().Format(time.DateOnly))
	case r.peers.Stalled.Load():
		return peer.ErrStalled
	case r.peers.Membership().Joining:
		return peer.ErrJoining
	case leader == "":
		return errors.New("no leader is known")
	case !slices.ContainsFunc(r.members(), func(s raft.Server) bool { return string(s.ID) == r.Name && s.Suffrage == raft.Voter }):
		return errors.New("it has no vote")
	case string(leader) != r.Name && time.Since(r.peers.LevelAt()) > maxLag:
		return errors.New("it is behind the leader")
	}
	return nil
}

// describe returns what the replica knows of itself.
func (r *replica) describe() record.Replica {
	space, membership := r.store.Space(), r.peers.Membership()
	self := record.Replica{
		Name: r.Name, Address: string(r.Raft.LocalAddr()), Role: strings.ToLower(r.raft.State().String()),
		Term: r.raft.CurrentTerm(), Applied: r.raft.AppliedIndex(), StoreBytes: r.store.Size(), Version: build.Version(),
		FreeBytes: space.Free, ReserveBytes: space.Reserve, CertificateExpiry: r.CertificateExpiry,
	}
	if membership.Settled {
		self.Cluster = membership.Cluster
	}
	if membership.Joining {
		self.Role = "joining"
	}
	if err := r.health(); err != nil {
		self.Problem = err.Error()
	}
	first, _ := r.store.FirstIndex()
	if last, _ := r.store.LastIndex(); first > 0 && last >= first {
		self.LogEntries = last - first + 1
	}
	return self
}

// watchHealth measures the disk, and logs what will become a fault.
func (r *replica) watchHealth(ctx context.Context) {
	reminders := throttle.Logger(r.Logger, remindEvery)
	for handedAt := (time.Time{}); ; {
		r.store.CheckFile()
		space := r.store.MeasureSpace()
		self := record.Replica{Name: r.Name, FreeBytes: space.Free, ReserveBytes: space.Reserve, CertificateExpiry: r.CertificateExpiry}
		for _, warning := range self.Warnings(time.Now()) {
			reminders.Warn(warning)
		}
		if successor, ok := r.roomierSuccessor(space); ok && time.Since(handedAt) > reportAge {
			handedAt = time.Now()
			r.Logger.Warn("handing over the lead, since a majority has more free space", "to", successor.ID)
			r.raft.LeadershipTransferToServer(successor.ID, successor.Address) // Raft logs a failure
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(measureEvery):
		}
	}
}

// watchWrites notices a disk that hangs. Raft's heartbeats need no disk, so such a
// leader would keep its place and commit nothing. It counts looks and not time, since
// a pause of the process is no fault of the disk.
func (r *replica) watchWrites(ctx context.Context) {
	var last uint64
	for waited := time.Duration(0); ; waited += measureEvery {
		if write := r.store.WriteUnderWay(); write == 0 || write != last {
			last, waited = write, 0
		}
		if stalled := waited > maxWrite; r.peers.Stalled.Swap(stalled) != stalled && stalled {
			r.Logger.Error("the disk has not finished a write, and this replica cannot lead until it does", "after", maxWrite)
			offer(r.stalled, last)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(measureEvery):
		}
	}
}

// roomierSuccessor returns whom a leader should hand over to, if its own disk holds
// up work that a majority of the others could take.
func (r *replica) roomierSuccessor(own store.Space) (successor raft.Server, ok bool) {
	if own.Room >= 0 || r.raft.State() != raft.Leader {
		return successor, false
	}
	voters, roomier := 0, 0
	for _, member := range r.members() {
		if member.Suffrage != raft.Voter {
			continue
		}
		voters++
		report, heard := r.peers.Heard(member.ID, raftTimeout)
		if space := report.Space; heard && !report.Outdated && (space.Room > own.Reserve/4 || own.Full && space.Room > -own.Reserve/2) {
			successor, roomier = member, roomier+1
		}
	}
	return successor, 2*roomier > voters
}

// Limits implements [leader.Env]. The cluster has the space that both the leader and
// a majority have, since it goes on without the rest.
func (t *term) Limits() leader.Limits {
	members := t.members()
	limits := leader.Limits{Followers: len(members) - 1}
	own, voters := t.store.Space(), 0
	spaces := []store.Space{own}
	for _, member := range members {
		report, heard := t.peers.Heard(member.ID, reportAge)
		if heard && report.Outdated {
			limits.Outdated = string(member.ID)
		}
		if member.Suffrage == raft.Voter {
			if voters++; heard && !report.Outdated {
				spaces = append(spaces, report.Space)
			}
		}
	}
	slices.SortFunc(spaces, func(a, b store.Space) int { return cmp.Compare(b.Room, a.Room) })
	majority := spaces[min(voters/2, len(spaces)-1)]
	limits.Room, limits.Full = min(own.Room, majority.Room), own.Full || majority.Full
	return limits
}
