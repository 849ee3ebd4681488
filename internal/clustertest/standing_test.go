//go:build unix

package clustertest

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/mcfboard/mcfboard/billboard/record"
)

// reservePorts returns the first of three free ports, from below the range that
// the system hands out. The test holds a fourth, which keeps other tests away.
func reservePorts(t testing.TB) int {
	for {
		first := 20000 + 4*rand.IntN(2500)
		var held []net.Listener
		for port := first + 3; port >= first; port-- {
			listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
			if err != nil {
				break
			}
			held = append(held, listener)
		}
		free := len(held) == 4
		if free {
			guard := held[0]
			t.Cleanup(func() { guard.Close() })
			held = held[1:]
		}
		for _, listener := range held {
			listener.Close()
		}
		if free {
			return first
		}
	}
}

// A cluster is a standing cluster on loopback, with TLS.
type cluster struct {
	t         testing.TB
	folder    string
	addresses map[string]string
	peers     []string // NAME=ADDRESS
	url       string
	// replicaEnv is added to the environment of every replica.
	replicaEnv []string
	processes  map[string]*process
}

// planCluster makes keys and addresses for b1, b2 and b3, and starts nothing.
func planCluster(t testing.TB, keyFlags ...string) *cluster {
	c := &cluster{t: t, folder: t.TempDir(), addresses: map[string]string{}, processes: map[string]*process{}}
	start(t, nil, append([]string{"keys", c.folder}, keyFlags...)...).exits(0)
	c.url = strings.Join([]string{c.plan("b1"), c.plan("b2"), c.plan("b3")}, ",")
	return c
}

func (c *cluster) plan(replica string) string {
	c.addresses[replica] = fmt.Sprint("127.0.0.1:", reservePorts(c.t))
	c.peers = append(c.peers, replica+"="+c.addresses[replica])
	return c.addresses[replica]
}

// up starts three replicas and two agent processes, and waits for them.
func (c *cluster) up() *cluster {
	c.startAgent("a1") // an agent waits for its cluster
	for _, name := range []string{"b1", "b2", "b3"} {
		c.startReplica(name)
	}
	c.startAgent("a2")
	c.reaches("two agents and three replicas", func(s record.Cluster) bool { return len(s.Agents) == 2 && healthy(s, 3) })
	return c
}

func (c *cluster) env(role string) []string {
	return []string{"MCFBOARD_CLUSTER=" + c.url, "MCFBOARD_CREDENTIALS=" + filepath.Join(c.folder, role+".json")}
}

func (c *cluster) startReplica(name string, args ...string) *process {
	args = append([]string{"billboard", "--name", name, "--data-dir", filepath.Join(c.folder, name), "--peers", strings.Join(c.peers, ",")}, args...)
	c.processes[name] = start(c.t, append(c.env("billboard"), c.replicaEnv...), args...)
	return c.processes[name]
}

func (c *cluster) startAgent(name string) {
	c.processes[name] = start(c.t, append(c.env("agent"), "MCFBOARD_NAME="+name), "agent")
}

// operate starts a command with the operator's credentials.
func (c *cluster) operate(args ...string) *process { return start(c.t, c.env("operator"), args...) }

func (c *cluster) run(args ...string) *run {
	return startRun(c.t, c.env("operator"), append(args, "--cluster", c.url)...)
}

// reaches polls the cluster's status until it fits.
func (c *cluster) reaches(what string, fits func(record.Cluster) bool) (status record.Cluster) {
	c.t.Helper()
	eventually(c.t, what, func() bool {
		p := c.operate("status", "--json")
		p.wait()
		status = record.Cluster{}
		return json.Unmarshal([]byte(p.stdout.String()), &status) == nil && fits(status)
	})
	return status
}

// healthy reports whether there is a leader, and so many replicas are level with it.
func healthy(s record.Cluster, replicas int) bool {
	behind := func(r record.Replica) bool { return r.Role == "unreachable" || r.Applied == 0 || r.Lag > 5 }
	return s.Leader != "" && len(s.Replicas) == replicas && !slices.ContainsFunc(s.Replicas, behind)
}

func (c *cluster) runs() (runs []record.Run) {
	must(0, json.Unmarshal([]byte(c.operate("runs", "--json").exits(0)), &runs))
	return runs
}

// attach collects a run's result and checks it.
func (c *cluster) attach(id string, j *job) {
	c.t.Helper()
	out := filepath.Join(c.t.TempDir(), "result.json")
	c.operate("attach", id, "--out", out).exits(j.exit)
	j.checkResult(out)
}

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
		return s.Leader != "" && slices.ContainsFunc(s.Replicas, func(r record.Replica) bool { return r.Name == "b3" && r.Role == "unreachable" })
	})
}
