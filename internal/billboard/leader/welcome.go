package leader

import (
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// maxHelloPause keeps a pause and a failover within the time for which an agent
// process stays with a server through which no leader answers.
const maxHelloPause = 3 * wire.Heartbeat

// welcome answers a Hello. from is nil if the cluster has no room for the process.
// Where processes are many, it asks them to cost the leader less.
func (l *Leader) welcome(from *member, hello *wire.Hello) *wire.Welcome {
	welcome := &wire.Welcome{Index: l.ledger.Applied}
	for _, run := range l.ledger.Open() {
		if run.NeedsAgents() {
			welcome.Runs = append(welcome.Runs, run.ID)
		}
	}
	if from != nil && hello.Sent != 0 {
		from.echo, welcome.Sent, welcome.Echo = hello.Echo, l.uptime, hello.Sent
	}
	if from == nil || hello.Level < wire.Scalable {
		return welcome
	}
	if processes := len(l.members.list); processes > l.config.FewProcesses {
		pause := wire.Heartbeat * time.Duration(processes) / time.Duration(l.config.FewProcesses)
		if pause = min(pause, maxHelloPause, l.config.AgentTimeout/4); pause >= wire.Heartbeat {
			welcome.Pause = pause
		}
		// A process cannot choose its next server, so every follower must be fit to serve it.
		welcome.Move = hello.Server == l.config.Name && len(l.workingAdders()) >= max(1, l.limits.Followers)
	}
	from.server, from.pause = hello.Server, welcome.Pause
	return welcome
}
