package leader

import (
	"fmt"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// A lead is the leader's soft state for one run.
type lead struct {
	// origin is when the run's clock stood at 0.
	origin time.Time
	// index is the run's at the last event, which was at Leader.awake = moved.
	index uint64
	moved time.Duration
	note  string

	// proposing is set while an entry that moves the run is on its way, working
	// while a job for it runs, and stopping once an end has been proposed.
	proposing, working, stopping bool

	// setup is for the stage with the number setupFor.
	setup    *stage.Setup
	setupFor int
	gather   gather
	// vetted is the nonce of the last live update that was found valid.
	vetted uint64
	// balanced is the crew's version when shards were last spread evenly.
	balanced int
	// saved is when checkpoints were last called for.
	saved time.Time

	// inherited says that the run began under an earlier leader.
	inherited bool
	// The marks and the commit time for the next round's record.
	failover, reassigned bool
	commit               time.Duration
}

const (
	// countedOutage is the longest time without a leader that a run's clock counts.
	// Anything longer is a stop and a resumption.
	countedOutage = 10 * time.Second
	// uploadPatience ends a run whose client went away while submitting it.
	uploadPatience = 5 * time.Minute
	// crewPatience ends the wait for as many processes as a run expects.
	crewPatience = 30 * time.Second
)

// newLead sets a run's clock going from where it stood.
func newLead(now time.Time, run *ledger.Run) *lead {
	elapsed := time.Duration(run.Last.Seconds * float64(time.Second))
	if outage := now.Sub(run.Stamp); run.Last.Board > 0 && outage > 0 && outage < countedOutage {
		elapsed += outage
	}
	return &lead{origin: now.Add(-elapsed), saved: now}
}

// advance does whatever is due for a run. It may be called at any time.
func (l *Leader) advance(now time.Time, id string) {
	run, ld := l.ledger.Run(id), l.leads[id]
	if run == nil || ld == nil && run.Phase == ledger.Ended {
		delete(l.leads, id)
		return
	}
	if ld == nil {
		l.crew.expect(run.Owners, l.awake)
		ld = newLead(now, run)
		l.leads[id] = ld
	}
	if _, outdated := revisionFor(run); run.NeedsAgents() && !outdated {
		l.announce(now, run, ld)
	}
	if note := l.obstacle(run, ld); ld.index != run.Index || ld.note != note {
		if ld.index != run.Index {
			ld.index, ld.moved = run.Index, l.awake
		}
		ld.note = note
		l.env.Publish(&wire.Event{Index: l.ledger.Applied, Run: l.info(run)})
	}
	if run.Phase == ledger.Ended {
		l.env.Log("run ended", "run", id, "rounds", run.Last.Round, "status", run.Info().Status, "error", run.Error)
		delete(l.leads, id)
		return
	}
	l.keepLimits(now, run, ld)
	l.startJob(run, ld)
	if !ld.proposing {
		l.move(now, run, ld)
	}
}

// move proposes the entry that the run's phase calls for, if it can.
func (l *Leader) move(now time.Time, run *ledger.Run, ld *lead) {
	switch revision, outdated := revisionFor(run); {
	case run.Phase == ledger.Starting:
		if ld.ready(run) && l.staffed(run, ld) {
			l.start(now, run, ld)
		}
	case !run.NeedsAgents():
	case outdated && !knows(run):
	case outdated:
		l.env.Log("restarting a step, since its method has changed", "run", run.ID, "from", run.Revision, "to", revision)
		l.propose(ld, &wire.Restart{Place: run.Place(), Revision: revision})
	case run.Phase == ledger.Running && ld.gather.complete():
		if ld.ready(run) && (now.Sub(ld.gather.began) >= run.Spec.Interval || run.Stop != "") {
			l.decide(now, run, ld)
		}
	case ld.gather.checked != l.crew.version && l.able(run).present() > 0:
		ld.gather.checked = l.crew.version
		if l.able(run).orphaned(run.Owners) {
			l.env.Log("reassigning shards", "run", run.ID)
			ld.reassigned = true
			l.propose(ld, &wire.Assign{Place: run.Place(), Epoch: run.Epoch, Owners: l.able(run).assign(run.Owners, false)})
		}
	}
}

func (ld *lead) ready(run *ledger.Run) bool {
	return ld.setup != nil && ld.setupFor == run.Stage.Number
}

func (l *Leader) propose(ld *lead, entry wire.Message) {
	ld.proposing = true
	l.commit(entry, func(time.Time) { ld.proposing = false })
}

// staffed reports whether there are enough processes to start a stage.
func (l *Leader) staffed(run *ledger.Run, ld *lead) bool {
	present := l.able(run).present()
	return present > 0 && (present >= run.Spec.Agents || run.Stage.Number > 0 || ld.inherited || l.awake-ld.moved > crewPatience)
}

func (l *Leader) start(now time.Time, run *ledger.Run, ld *lead) {
	entry := &wire.Start{Place: run.Place(), Owners: make([]wire.Owner, run.Stage.Shards()), Revision: ld.setup.Revision}
	if err := stage.Guard(func() error {
		entry.Board, entry.Width = *ld.setup.Method.First(ld.setup.Prices), ld.setup.Method.Width()
		return nil
	}); err != nil {
		l.fail(run, ld, err)
		return
	}
	for _, capacity := range ld.setup.Graph.Capacity {
		entry.Capacity = append(entry.Capacity, float32(capacity))
	}
	if run.Stage.Number == 0 && run.Restarts == 0 {
		ld.origin = now
	}
	entry.Seconds = now.Sub(ld.origin).Seconds()
	entry.Owners, ld.balanced, ld.saved = l.able(run).assign(entry.Owners, true), l.crew.version, now
	l.propose(ld, entry)
}

func (l *Leader) fail(run *ledger.Run, ld *lead, err error) {
	l.propose(ld, &wire.Fail{Run: run.ID, Reason: clip(err.Error(), maxReasonLength)})
}

const maxReasonLength = 1000

// keepLimits ends a run that is out of time, or that cannot end by itself.
func (l *Leader) keepLimits(now time.Time, run *ledger.Run, ld *lead) {
	var entry wire.Message
	stalled := l.awake - ld.moved
	switch {
	case ld.stopping:
		return
	case run.Phase == ledger.Uploading:
		if stalled > uploadPatience {
			entry = &wire.Fail{Run: run.ID, Reason: "its instance never arrived in full"}
		}
	case run.Stop == "":
		if run.Spec.Timeout > 0 && now.Sub(ld.origin) >= run.Spec.Timeout && (run.Phase > ledger.Starting || len(l.able(run).members) == 0) {
			entry = &wire.Cancel{Run: run.ID, Status: network.TimedOut}
		}
	case run.Spec.Resumable:
		// It waits for agents, since failing would lose all that it has done.
	case run.Phase <= ledger.Collecting && len(l.able(run).members) == 0 && stalled > l.config.AgentTimeout:
		entry = &wire.Fail{Run: run.ID, Reason: "it was stopped while no agent process was there to hand in its flows"}
	}
	if entry != nil {
		ld.stopping = true
		l.commit(entry, func(time.Time) { ld.stopping = false })
	}
}

// noteAfter keeps the usual short waits out of a run's note.
const noteAfter = time.Second

// obstacle says what holds a run up.
func (l *Leader) obstacle(run *ledger.Run, ld *lead) string {
	switch {
	case ld.index != run.Index || l.awake-ld.moved < noteAfter:
	case (run.Phase == ledger.Starting || run.NeedsAgents()) && len(l.crew.members) == 0:
		return "waiting for an agent process: none is connected"
	case (run.Phase == ledger.Starting || run.NeedsAgents()) && l.lacking(run) != "":
		return l.lacking(run)
	case run.Phase == ledger.Starting && !l.staffed(run, ld):
		return fmt.Sprintf("waiting for agent processes: %d of %d are connected", l.able(run).present(), max(run.Spec.Agents, 1))
	}
	return ""
}
