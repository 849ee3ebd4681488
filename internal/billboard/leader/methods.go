package leader

import (
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/network"
)

// reportTime is how long a new leader gives agent processes to report, before it
// holds that none has a method.
const reportTime = 3 * wire.Heartbeat

// revisionFor returns the revision of a run's method in this build, and whether
// the run's board is of another.
func revisionFor(run *ledger.Run) (revision int, outdated bool) {
	entry, err := stage.BoardEntry(run.Spec.Options.Algorithm)
	return entry.Revision, err == nil && entry.Revision != run.Revision
}

// knows reports whether this process has a run's method itself.
func knows(run *ledger.Run) bool {
	_, err := registry.Find(run.Spec.Options.Algorithm)
	return err == nil
}

// able returns the processes that can step a run's method, with those that have yet to say.
func (l *Leader) able(run *ledger.Run) *members {
	revision, _ := revisionFor(run)
	return l.members.offering(run.Spec.Options.Algorithm, revision, run.Stage)
}

// offering leaves out the processes that cannot read a stage's input, too. Those of
// the release name no methods, and know no attributes.
func (c *members) offering(name string, revision int, s wire.Stage) *members {
	unable := func(m *member) bool {
		return m.present() && (!m.hello.Offers(name, revision) || s.Attributes && m.hello.Methods == nil || s.Model && m.hello.Level < wire.Scalable)
	}
	if !slices.ContainsFunc(c.list, unable) {
		return c
	}
	able := &members{byID: map[wire.AgentID]*member{}}
	for _, m := range c.list {
		if !unable(m) {
			able.add(m)
		}
	}
	return able
}

// lacking says which processes a run waits for because of its method, if any.
func (l *Leader) lacking(run *ledger.Run) string {
	name := run.Spec.Options.Algorithm
	if _, outdated := revisionFor(run); outdated && run.NeedsAgents() && !knows(run) {
		return fmt.Sprintf("waiting for a leader that has the method %s", name)
	}
	if revision, _ := revisionFor(run); len(l.able(run).list) == 0 && l.members.offering(name, revision, wire.Stage{}).present() > 0 {
		return "waiting for an agent process whose build can read this instance"
	} else if len(l.able(run).list) == 0 {
		return fmt.Sprintf("waiting for an agent process that has the method %s, in the leader's revision", name)
	}
	return ""
}

// checkOffered refuses a run of an outside method that no agent process has. It
// lets the run wait if the processes are yet to come, and are sure to have it.
func (l *Leader) checkOffered(spec wire.Spec) error {
	name := spec.Options.Algorithm
	entry, err := stage.BoardEntry(name)
	if err != nil || entry.Family != registry.OutsideFamily || l.members.offering(name, entry.Revision, wire.Stage{}).present() > 0 {
		return err
	}
	if _, unknown := registry.Find(name); unknown != nil {
		return network.Invalidf("%w; or start agent processes with --method %s=COMMAND", unknown, name)
	} else if l.members.present() > 0 {
		return network.Invalidf("no agent process has the method %s", name)
	}
	return nil
}
