package leader

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// Limits say what the replicas can take.
type Limits struct {
	// Room is the free space above the reserve, in bytes. New work needs some.
	Room int64
	// Full allows only the entries that end and delete runs.
	Full bool
	// Outdated names a replica that reads only version 1 of the log, if there is one.
	Outdated string
	// Followers counts the other replicas, whether they answer or not.
	Followers int
}

// A heldEntry waits until the limits allow it.
type heldEntry struct {
	entry   wire.Message
	applied func(time.Time)
}

var errFull = errors.New("the replicas' disks are full: delete runs that have ended, end others with 'cancel --abort', or enlarge the disks")

// forbids says why an entry cannot be proposed now, or returns nil.
func (limits Limits) forbids(entry wire.Message) error {
	switch entry.(type) {
	case *wire.Cancel, *wire.Fail, *wire.Delete:
		return nil
	}
	if limits.Full {
		return errFull
	}
	if limits.Outdated != "" && wire.VersionOf(entry) > 1 {
		return fmt.Errorf("the replica %s has a build that is too old for this run: upgrade it", limits.Outdated)
	}
	return nil
}

// admits says why there is no room for new work of so many bytes, or returns nil.
// They are stored twice for a while, in the log and in the ledger.
func (limits Limits) admits(entry wire.Message, bytes int) error {
	if err := limits.forbids(entry); err != nil {
		return err
	}
	if lack := 2*int64(bytes) - limits.Room; limits.Room < 2*int64(bytes) {
		return fmt.Errorf("the replicas' disks are too full for new work, by %.1f MiB: delete runs that have ended, or enlarge the disks", float64(lack)/(1<<20))
	}
	return nil
}

// releaseHeld proposes, in order, the held entries that the limits now allow.
func (l *Leader) releaseHeld() {
	held := l.held
	l.held = nil
	for _, h := range held {
		l.commit(h.entry, h.applied)
	}
}

// heldBy returns what holds back an entry of a run, or nil.
func (l *Leader) heldBy(run *ledger.Run) error {
	if i := slices.IndexFunc(l.held, func(h heldEntry) bool { return ledger.RunOf(h.entry) == run.ID }); i >= 0 {
		return l.limits.forbids(l.held[i].entry)
	}
	return nil
}

// expireEvery paces the search for what has expired.
const expireEvery = time.Second

// expire deletes the runs that have outlived Config.Retain, and forgets old soft state.
func (l *Leader) expire(now time.Time) {
	if l.uptime < l.expired+expireEvery {
		return
	}
	l.expired = l.uptime
	forgetOld(l.deleted, func(d deletion) bool { return l.uptime-d.at > rememberFor })
	forgetOld(l.exports, func(e *export) bool { return l.uptime-e.used > rememberFor })
	forgetOld(l.ended, func(at time.Time) bool { return now.Sub(at) > l.config.Retain })
	for _, run := range l.ledger.Runs() {
		_, recent := l.ended[run.ID]
		_, deleting := l.deleted[run.ID]
		if retain := l.config.Retain; retain > 0 && run.Phase == ledger.Ended && !recent && !deleting && l.runs[run.ID] == nil &&
			now.Sub(run.Created) > retain && now.Sub(run.Stamp) > retain {
			l.env.Log("deleting a run, since its time is over", "run", run.ID)
			l.delete(&wire.Delete{Run: run.ID}, func(wire.Message, error) {})
		}
	}
}

// rememberFor is longer than any request is under way.
const rememberFor = time.Minute

func forgetOld[V any](entries map[string]V, old func(V) bool) {
	for key, value := range entries {
		if old(value) {
			delete(entries, key)
		}
	}
}
