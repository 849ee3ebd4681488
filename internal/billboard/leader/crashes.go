package leader

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A run that needs more memory than an agent process has kills every process that
// takes its shards, and with it the work of all other runs. A dead process cannot
// say why it died, so the leader counts the deaths on one board.

// A crash is the loss of a process that was working on a run.
type crash struct {
	agent wire.AgentID
	name  string
	epoch int
}

const (
	// A run fails after maxCrashes on one board, or after maxCrashesStopping if it
	// has been told to stop. The supervisor of a local cluster has limits of its own,
	// which maxCrashesSupervised leaves to it.
	maxCrashes, maxCrashesStopping, maxCrashesSupervised = 4, 2, 32
	// maxBackoff limits, in agent timeouts, how long a run's shards stay unowned.
	maxBackoff = 3
)

// recordCrash puts a process's loss down to the largest run whose post it owed. Processes
// that are lost in one epoch count once.
func (l *Leader) recordCrash(lost *member) {
	var suspect *ledger.Run
	for _, run := range l.ledger.Open() {
		rs := l.runs[run.ID]
		if rs == nil || !run.NeedsAgents() || !rs.gather.missing[lost.id] || lost.heard < rs.gather.announced || !lost.present() {
			continue
		}
		if suspect == nil || run.Stage.Commodities > suspect.Stage.Commodities {
			suspect = run
		}
	}
	if suspect == nil {
		return
	}
	rs := l.runs[suspect.ID]
	if !slices.ContainsFunc(rs.crashes, func(c crash) bool { return c.epoch == suspect.Epoch }) {
		rs.crashes, rs.crashed = append(rs.crashes, crash{agent: lost.id, name: lost.name, epoch: suspect.Epoch}), l.uptime
	}
}

// forgetCrash takes back the crash of a process that was only paused or cut off.
func (l *Leader) forgetCrash(agent wire.AgentID) {
	for _, rs := range l.runs {
		rs.crashes = slices.DeleteFunc(rs.crashes, func(c crash) bool { return c.agent == agent })
	}
}

// backingOff reports whether a run's shards stay unowned for now, so that other
// runs get on.
func (l *Leader) backingOff(rs *runState) bool {
	wait := time.Duration(min(len(rs.crashes)-1, maxBackoff)) * l.config.AgentTimeout
	return len(l.ledger.Open()) > 1 && l.uptime < rs.crashed+wait
}

// crashLoop returns the reason to fail a run that keeps killing processes, or "".
func crashLoop(run *ledger.Run, rs *runState) string {
	limit := maxCrashes
	switch {
	case run.Spec.Resumable:
		limit = maxCrashesSupervised
	case run.Stop != "":
		limit = maxCrashesStopping
	case run.Spec.Agents > 0:
		limit = maxCrashesSupervised
	}
	if len(rs.crashes) < limit {
		return ""
	}
	var names []string
	for _, c := range rs.crashes {
		names = append(names, c.name)
	}
	return fmt.Sprintf("agent processes died %d times in a row while they worked on its round %d, most likely for lack of memory: "+
		"its %d commodities in %d shards need more processes, or more memory for each (lost: %s)",
		len(names), run.Last.Round+1, run.Stage.Commodities, run.Stage.Shards(), strings.Join(slices.Compact(names), ", "))
}
