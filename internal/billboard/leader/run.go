package leader

import (
	"cmp"
	"fmt"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// A runState is the leader's soft state for one run.
type runState struct {
	// origin is when the run's clock stood at 0.
	origin time.Time
	// index is the run's at the last event, which was at Leader.uptime = moved.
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
	// validated is the nonce of the last live update that was found valid.
	validated uint64
	// balanced is members.version when shards were last spread evenly.
	balanced int
	balance  balance
	// saved is when checkpoints were last called for.
	saved time.Time

	// crashes are those on the present board, the last at Leader.uptime = crashed.
	crashes []crash
	crashed time.Duration
	// stopped is Leader.uptime when the run was first seen to have been told to stop.
	stopped time.Duration
	// restoring says that the run is a back-up on its way.
	restoring bool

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
	// uploadTimeout ends a run whose client went away while submitting it.
	uploadTimeout = 5 * time.Minute
	// agentWait ends the wait for as many processes as a run expects.
	agentWait = 30 * time.Second
	// reconnectTime is how long lost processes may need to find the leader again.
	reconnectTime = 12 * time.Second
	// stopTimeout, and ten times its last round, ends a run that was told to stop
	// and gets no further.
	stopTimeout = time.Minute
)

// newRunState sets a run's clock going from where it stood.
func (l *Leader) newRunState(now time.Time, run *ledger.Run) *runState {
	elapsed := time.Duration(run.Last.Seconds * float64(time.Second))
	if outage := now.Sub(run.Stamp); run.Last.Board > 0 && outage > 0 && outage < countedOutage {
		elapsed += outage
	}
	return &runState{origin: now.Add(-elapsed), saved: now, restoring: run.Spec.Restore, balance: balance{spanTime: l.config.BalanceSpan}}
}

// advance does whatever is due for a run. It may be called at any time.
func (l *Leader) advance(now time.Time, id string) {
	run, rs := l.ledger.Run(id), l.runs[id]
	if run == nil || rs == nil && run.Phase == ledger.Ended {
		delete(l.runs, id)
		return
	}
	if rs == nil || rs.restoring && !run.Spec.Restore {
		l.members.expect(run.Owners, l.uptime)
		rs = l.newRunState(now, run)
		l.runs[id] = rs
	}
	if _, outdated := revisionFor(run); run.NeedsAgents() && !outdated {
		l.announce(now, run, rs)
	}
	if note := l.waitReason(run, rs); rs.index != run.Index || rs.note != note {
		if rs.index != run.Index {
			rs.index, rs.moved = run.Index, l.uptime
		}
		rs.note = note
		l.env.Publish(&wire.Event{Index: l.ledger.Applied, Run: l.info(run)})
	}
	if run.Phase == ledger.Ended {
		l.env.Log("run ended", "run", id, "rounds", run.Last.Round, "status", run.Info().Status, "error", run.Error)
		delete(l.runs, id)
		l.ended[id] = now
		return
	}
	l.keepLimits(now, run, rs)
	l.startJob(run, rs)
	if !rs.proposing {
		l.move(now, run, rs)
	}
}

// move proposes the entry that the run's phase calls for, if it can.
func (l *Leader) move(now time.Time, run *ledger.Run, rs *runState) {
	switch revision, outdated := revisionFor(run); {
	case run.Phase == ledger.Starting:
		if rs.ready(run) && l.hasAgents(run, rs) {
			l.start(now, run, rs)
		}
	case !run.NeedsAgents():
	case outdated && !knows(run):
	case outdated:
		l.env.Log("restarting a step, since its method has changed", "run", run.ID, "from", run.Revision, "to", revision)
		l.propose(rs, &wire.Restart{Place: run.Place(), Revision: revision})
	case run.Phase == ledger.Running && rs.gather.complete():
		if rs.ready(run) && (now.Sub(rs.gather.began) >= run.Spec.Interval || run.Stop != "") {
			l.decide(now, run, rs)
		}
	case rs.gather.checked != l.members.version && !l.backingOff(rs) && !rs.stopping:
		rs.gather.checked = l.members.version
		if able := l.able(run); able.present() > 0 && able.orphaned(run.Owners) {
			l.env.Log("reassigning shards", "run", run.ID)
			rs.reassigned = true
			l.propose(rs, &wire.Assign{Place: run.Place(), Epoch: run.Epoch, Owners: able.assign(run.Owners, false, rs.balance.shares)})
		}
	}
}

func (rs *runState) ready(run *ledger.Run) bool {
	return rs.setup != nil && rs.setupFor == run.Stage.Number
}

func (l *Leader) propose(rs *runState, entry wire.Message) {
	rs.proposing = true
	l.commit(entry, func(time.Time) { rs.proposing = false })
}

// hasAgents reports whether there are enough processes to start a stage.
func (l *Leader) hasAgents(run *ledger.Run, rs *runState) bool {
	present := l.able(run).present()
	return present > 0 && (present >= run.Spec.Agents || run.Stage.Number > 0 || rs.inherited || l.uptime-rs.moved > agentWait)
}

func (l *Leader) start(now time.Time, run *ledger.Run, rs *runState) {
	entry := &wire.Start{Place: run.Place(), Owners: make([]wire.Owner, run.Stage.Shards()), Revision: rs.setup.Revision}
	if err := stage.Guard(func() error {
		entry.Board, entry.Width = *rs.setup.Method.First(rs.setup.Prices), rs.setup.Method.Width()
		return nil
	}); err != nil {
		l.fail(run, rs, err)
		return
	}
	for _, capacity := range rs.setup.Graph.Capacity {
		entry.Capacity = append(entry.Capacity, float32(capacity))
	}
	if run.Stage.Number == 0 && run.Restarts == 0 {
		rs.origin = now
	}
	entry.Seconds = now.Sub(rs.origin).Seconds()
	entry.Owners, rs.balanced, rs.saved = l.able(run).assign(entry.Owners, true, rs.balance.shares), l.members.version, now
	l.propose(rs, entry)
}

func (l *Leader) fail(run *ledger.Run, rs *runState, err error) {
	l.propose(rs, &wire.Fail{Run: run.ID, Reason: clip(err.Error(), maxReasonLength)})
}

const maxReasonLength = 1000

// keepLimits ends a run that is out of time, or that cannot end by itself.
func (l *Leader) keepLimits(now time.Time, run *ledger.Run, rs *runState) {
	if run.Stop == "" {
		rs.stopped = 0
	} else if rs.stopped == 0 {
		rs.stopped = l.uptime
	}
	if rs.stopping {
		return
	}
	var entry wire.Message
	if reason := l.reasonToFail(run, rs); reason != "" {
		entry = &wire.Fail{Run: run.ID, Reason: clip(reason, maxReasonLength)}
	} else if run.Stop == "" && run.Spec.Timeout > 0 && now.Sub(rs.origin) >= run.Spec.Timeout && l.timeCounts(run) {
		entry = &wire.Cancel{Run: run.ID, Status: network.TimedOut}
	} else {
		return
	}
	rs.stopping = true
	l.commit(entry, func(time.Time) { rs.stopping = false })
}

// timeCounts reports whether a run's timeout applies. One that is about to have its
// first board is left to have it.
func (l *Leader) timeCounts(run *ledger.Run) bool {
	return run.Phase > ledger.Starting || run.Phase == ledger.Starting && (len(l.able(run).list) == 0 || l.heldBy(run) != nil)
}

// reasonToFail returns the reason to fail a run, or "".
func (l *Leader) reasonToFail(run *ledger.Run, rs *runState) string {
	stalled, crashes := l.uptime-rs.moved, crashLoop(run, rs)
	lastRound := time.Duration(min(run.Last.Gather, time.Hour.Seconds()) * float64(time.Second))
	switch {
	case crashes != "":
		return crashes
	case run.Phase == ledger.Uploading && stalled > uploadTimeout:
		return "its instance never arrived in full"
	case run.Stop == "" || run.Phase > ledger.Collecting:
	case run.Spec.Resumable:
		// It waits for agents, since failing would lose all that it has done.
	case stalled > l.config.AgentTimeout+reconnectTime && len(l.able(run).list) == 0:
		return "it was stopped while no agent process was there to hand in its flows"
	case min(stalled, l.uptime-rs.stopped) > stopTimeout+10*lastRound:
		return "it was stopped, and then got no further: " + cmp.Or(rs.note, "its agent processes do not finish the round")
	}
	return ""
}

// noteAfter keeps the usual short waits out of a run's note.
const noteAfter = time.Second

// waitReason says what holds a run up.
func (l *Leader) waitReason(run *ledger.Run, rs *runState) string {
	switch {
	case rs.index != run.Index || l.uptime-rs.moved < noteAfter:
	case l.heldBy(run) != nil:
		return "waiting: " + l.heldBy(run).Error()
	case run.Phase != ledger.Starting && !run.NeedsAgents():
	case len(rs.crashes) > 1:
		return fmt.Sprintf("agent processes have died %d times in a row while they worked on this round", len(rs.crashes))
	case len(l.members.list) == 0:
		return "waiting for an agent process: none is connected"
	case l.lacking(run) != "":
		return l.lacking(run)
	case run.Phase == ledger.Starting && !l.hasAgents(run, rs):
		return fmt.Sprintf("waiting for agent processes: %d of %d are connected", l.able(run).present(), max(run.Spec.Agents, 1))
	}
	return ""
}
