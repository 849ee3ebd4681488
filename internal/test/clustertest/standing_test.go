//go:build unix

package clustertest

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

func TestAgentsJoinAndLeave(t *testing.T) {
	t.Parallel()
	c, j := planCluster(t).up(), longJob(t)
	r := c.run(j.with("--round-interval=50ms")...)
	r.advances(3)
	c.startAgent("a3")
	c.reaches("three agents share the shards", func(s record.Cluster) bool {
		return len(s.Agents) == 3 && !slices.ContainsFunc(s.Agents, func(a record.Agent) bool { return a.Shards == 0 })
	})
	c.processes["a1"].signal(syscall.SIGTERM)
	c.processes["a1"].exits(0)
	r.advances(3)
	c.processes["a2"].kill()
	c.processes["a3"].kill()
	r.says("agent")
	c.startAgent("a4")
	j.checkRun(r)
}

func TestRunWaitsForAQuorum(t *testing.T) {
	t.Parallel()
	c, j := planCluster(t).up(), longJob(t)
	r := c.run(j.with(pace)...)
	r.advances(3)
	c.processes["b1"].kill()
	c.processes["b2"].kill()
	r.says("quorum")
	c.reaches("no leader", func(s record.Cluster) bool { return s.Leader == "" })
	c.startReplica("b2")
	j.checkRun(r)
}

func TestRunsOutliveCoordinatorAndCluster(t *testing.T) {
	t.Parallel()
	c, long, short := planCluster(t).up(), longJob(t), newJob(t, 0.01, 0, example(t))
	r := c.run(long.with(pace)...)
	r.advances(3)
	r.kill()
	id := c.runs()[0].ID
	short.checkRun(c.run(short.args...)) // beside the first
	c.attach(id, long)

	for _, p := range c.processes {
		p.signal(syscall.SIGTERM)
	}
	for _, p := range c.processes {
		p.exits(0)
	}
	// The same stores come back at other addresses.
	c.peers = nil
	c.url = strings.Join([]string{c.plan("b1"), c.plan("b2"), c.plan("b3")}, ",")
	c.up().attach(id, long)
}

func TestReplicaWithAnEmptyDiskCatchesUp(t *testing.T) {
	t.Parallel()
	c, j := planCluster(t).up(), longJob(t)
	r := c.run(j.with(pace)...)
	r.advances(10)
	// Every disk is lost in turn, so the result rests on copies alone.
	for _, name := range []string{"b3", "b1", "b2"} {
		c.processes[name].kill()
		must(0, os.RemoveAll(filepath.Join(c.folder, name)))
		c.startReplica(name, "--join")
		c.reaches(name+" has caught up", func(s record.Cluster) bool { return healthy(s, 3) })
	}
	j.checkRun(r)
}

func TestReplicasAreAddedAndRemoved(t *testing.T) {
	t.Parallel()
	c, j := planCluster(t), longJob(t)
	c.url += "," + c.plan("b4")
	newcomer := c.peers[3]
	c.peers = c.peers[:3]
	r := c.up().run(j.with(pace)...)
	leader := r.advances(3).Leader

	c.peers = append(c.peers, newcomer)
	c.startReplica("b4", "--join")
	c.operate("replicas", "add", newcomer).exits(0)
	c.reaches("four replicas", func(s record.Cluster) bool { return healthy(s, 4) })
	c.operate("replicas", "remove", "b9").exits(2, "b9")
	c.operate("replicas", "remove", leader).exits(0)
	c.processes[leader].kill()
	status := c.reaches("three replicas", func(s record.Cluster) bool { return healthy(s, 3) && s.Leader != leader })

	// Without one more of the first three, the majority needs the newcomer.
	old := slices.IndexFunc(status.Replicas, func(r record.Replica) bool { return r.Name != "b4" })
	c.processes[status.Replicas[old].Name].kill()
	j.checkRun(r)
	c.attach(c.runs()[0].ID, j)
}

func TestWrongCredentialsAreRefused(t *testing.T) {
	t.Parallel()
	c, other := planCluster(t, "--no-tls").up(), planCluster(t, "--no-tls")
	other.url = c.url
	other.operate("status").exits(1, "credentials refused")
	start(t, other.env("agent"), "agent").exits(1, "credentials refused")
	start(t, nil, "status", "--cluster", c.url).exits(2, "no credentials")
	start(t, c.env("agent"), "cancel", "r1").exits(2, "operator.json")
	start(t, c.env("operator"), "agent").exits(2, "agent.json")

	// A replica with other keys takes b3's place, and gets in on neither port.
	c.processes["b3"].kill()
	other.peers = c.peers
	stranger := other.startReplica("b3")
	stranger.says("refused a Raft connection")
	c.processes["b1"].says("authentication error")
	c.reaches("b3 stays out", func(s record.Cluster) bool {
		return s.Leader != "" && slices.ContainsFunc(s.Replicas, func(r record.Replica) bool { return r.Name == "b3" && r.Role == record.Unreachable })
	})
}

func TestStrayMessagesChangeNothing(t *testing.T) {
	t.Parallel()
	c, j := planCluster(t).up(), longJob(t)
	r := c.run(j.with(pace)...)
	r.advances(3)
	cancel := &wire.Request{Client: 1, Serial: 1, Message: &wire.Fail{Run: c.runs()[0].ID, Reason: "not allowed"}}
	source := rand.NewChaCha8([32]byte{})
	for _, role := range []string{"agent", "billboard"} {
		credentials := must(transport.LoadCredentials(filepath.Join(c.folder, role+".json")))
		conn := must(transport.Connect(t.Context(), transport.Dial{URL: c.url, Credentials: credentials, Wait: true}))
		defer conn.Close()
		for _, subject := range []string{bus.Posts, bus.Leader, bus.Replicas, bus.Board} {
			if role == "agent" {
				bus.Send(conn, subject, cancel)
				bus.Send(conn, subject, &wire.FromAgent{Message: cancel.Message})
			}
			// Noise, some of it behind the start of a true message.
			for i, size := range []int{0, 1, 10, 100, 1000, 100_000} {
				noise := make([]byte, size)
				must(source.Read(noise))
				_ = conn.Publish(subject, append(wire.Encode(cancel)[:i], noise...))
			}
		}
		_ = conn.FlushTimeout(patience)
	}
	j.checkRun(r)
	for name, p := range c.processes {
		if p.hasEnded() {
			t.Errorf("%s has ended", name)
		}
	}
}

// The steps are those of docs/operations.md.
func TestOneReplicasBackupRestoresTheCluster(t *testing.T) {
	t.Parallel()
	c, j := planCluster(t).up(), newJob(t, 0.01, 0, example(t))
	j.checkRun(c.run(j.args...))
	c.reaches("no replica lags", func(s record.Cluster) bool {
		return healthy(s, 3) && !slices.ContainsFunc(s.Replicas, func(r record.Replica) bool { return r.Lag > 0 })
	})
	restore := func(name string) *process {
		return start(t, nil, "replicas", "recover", name+"="+c.addresses[name], "--data-dir", filepath.Join(c.folder, "b2"))
	}
	restore("b2").exits(1, "locked")
	for _, p := range c.processes {
		p.kill()
	}
	for _, name := range []string{"b1", "b3"} {
		must(0, os.RemoveAll(filepath.Join(c.folder, name)))
	}
	restore("b1").exits(1, `belongs to the replica "b2"`)
	restore("b2").exits(0)
	for _, name := range []string{"b1", "b2", "b3"} {
		c.startReplica(name, "--join")
	}
	for i, name := range []string{"b1", "b3"} {
		c.reaches("the members are level", func(s record.Cluster) bool { return healthy(s, 1+i) })
		c.operate("replicas", "add", name+"="+c.addresses[name]).exits(0)
	}
	c.reaches("all have the data", func(s record.Cluster) bool { return healthy(s, 3) })
	c.processes["b2"].kill()
	c.attach(c.runs()[0].ID, j)
}

func TestProbesFollowTheQuorum(t *testing.T) {
	t.Parallel()
	c, address := planCluster(t), fmt.Sprint("127.0.0.1:", reservePorts(t))
	answers := func(path string, code int) {
		eventually(t, fmt.Sprint(path, " gives ", code), func() bool {
			got, _ := get("http://" + address + path)
			return got == code
		})
	}
	c.startReplica("b1", "--http", address).says("replica started")
	answers("/healthz", http.StatusOK)
	answers("/readyz", http.StatusServiceUnavailable)
	c.startReplica("b2")
	answers("/readyz", http.StatusOK)
	answers("/api/v1/cluster", http.StatusOK)
	c.operate("replicas", "remove", "b2").exits(2, "no quorum", "b3")
	c.processes["b2"].kill()
	answers("/readyz", http.StatusServiceUnavailable)
}
