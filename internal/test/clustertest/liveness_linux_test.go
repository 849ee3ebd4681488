package clustertest

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func TestAgentsAndClientsLeaveAReplicaThatIsCutOff(t *testing.T) {
	if !sandboxed(t) {
		return
	}
	s := planSite(t, 32)
	s.up().processes["a2"].kill()
	s.processes["a1"].kill()
	agent := s.startAgent("a1")
	agent.says("agent process started")
	victim := founders[slices.IndexFunc(founders, func(name string) bool { return strings.Contains(agent.stderr.String(), s.addresses[name]) })]
	conn := s.connect()
	for conn.ConnectedAddr() != s.addresses[victim] {
		conn = s.connect()
	}
	client := must(coordinator.NewClient(conn))
	s.awaitReady(3)
	s.partition([]string{victim}, without(founders, victim))
	within(t, "a run ends", func(ctx context.Context) error {
		_, err := finishRun(ctx, client, bulky(1, 100))
		return err
	})
	// A third of these begin at the replica that is cut off.
	var asked []*process
	for range 9 {
		asked = append(asked, s.operate("status", "--timeout=1m"))
	}
	for _, p := range asked {
		p.exits(0)
	}
	s.processes[victim].says(`level=WARN msg="Raft: `)
}

func TestFollowerBehindASlowLinkCatchesUp(t *testing.T) {
	if !sandboxed(t) {
		return
	}
	s := planSite(t, 512)
	follower := without(founders, s.up().awaitReady(3).Leader)[0]
	s.processes[follower].kill()
	s.operate("run", writeTorus(t, 40, 20), "--gap=1e-15", "--max-rounds=29", "--compare=none").exits(3)
	missed := s.awaitLeader()
	s.host(follower).throttle(10_000)
	address := s.host(follower).address + ":8080"
	s.replicaEnv = []string{"MCFBOARD_HTTP_TOKEN=" + strings.Repeat("x", 16)}
	s.startReplica(follower, "--http", address).says("replica started")
	eventually(t, "it is ready", func() bool {
		code, _ := get("http://" + address + "/readyz")
		return code == http.StatusOK
	})
	now := s.reaches("it answers", func(now record.Cluster) bool { return len(now.Missing()) == 0 })
	if got, want := replica(now, follower).Applied, replica(missed, missed.Leader).Applied; got < want {
		t.Errorf("it is ready at entry %d of %d", got, want)
	}
}

func TestLeaderStopsWhileAFrozenFollowerReceivesASnapshot(t *testing.T) {
	if !sandboxed(t) {
		return
	}
	s := planSite(t, 64)
	client := s.up().client()
	for range 4 {
		must(finishRun(t.Context(), client, bulky(1, 2<<20)))
	}
	status := s.reaches("the log is compacted", func(now record.Cluster) bool {
		leader := replica(now, now.Leader)
		return ready(now, 3) && leader.LogEntries < leader.Applied
	})
	follower := without(founders, status.Leader)[0]
	s.processes[follower].kill()
	s.wipe(follower)
	s.host(follower).throttle(4_000)
	frozen := s.startReplica(follower, "--join")
	frozen.while("the snapshot is arriving", func() bool {
		_, rest, _ := strings.Cut(frozen.procFile("io"), "rchar:")
		return must(strconv.Atoi(strings.Fields(rest)[0])) > 1<<20
	})
	leader := s.processes[s.awaitLeader().Leader]
	frozen.signal(syscall.SIGSTOP)
	leader.signal(syscall.SIGTERM)
	within(t, "the leader stops", leader.ends)
	leader.exits(0)
}

// startSmallAgent keeps an agent process with little memory running, as systemd would.
func (c *cluster) startSmallAgent(name string) {
	const limitKiB = 160 << 10
	var supervisor sync.WaitGroup
	c.t.Cleanup(supervisor.Wait)
	supervisor.Go(func() {
		for c.t.Context().Err() == nil {
			p := startProgram(c.t, append(c.env("agent"), "GODEBUG=disablethp=1"), "sh", "-c", fmt.Sprintf(`ulimit -s 1024; ulimit -d %d; exec "$0" agent --name %s`, limitKiB, name), c.program)
			p.quiet = true
			_ = p.ends(c.t.Context())
		}
	})
}

func TestRunThatKillsItsAgentsFailsAlone(t *testing.T) {
	slow(t)
	c, j := planCluster(t), longJob(t)
	for _, name := range founders {
		c.startReplica(name)
	}
	c.startSmallAgent("a1")
	client := c.client()
	r := c.run(j.with(pace)...)
	r.advances(3)
	// The names compress to next to nothing, and take an agent process's whole memory.
	in, job := testnet.Random(1), coordinator.Job{Options: tortureOptions(2)}
	for v := range in.Nodes {
		in.Nodes[v].ID += strings.Repeat("x", 90<<20/len(in.Nodes))
	}
	c.operate("attach", must(client.Submit(t.Context(), in, job))).exits(1, "lack of memory", "a1")
	j.checkRun(r)

	id := must(client.Submit(t.Context(), in, job))
	must(0, client.Cancel(t.Context(), id))
	c.operate("attach", id).exits(1, "died 2 times")
}
