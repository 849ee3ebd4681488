//go:build unix

package clustertest

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"path/filepath"
	"slices"
	"strings"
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
		p.quiet = true
		status = record.Cluster{}
		return json.Unmarshal([]byte(p.stdout.String()), &status) == nil && fits(status)
	})
	return status
}

// healthy reports whether there is a leader, and so many replicas are level with it.
func healthy(s record.Cluster, replicas int) bool {
	behind := func(r record.Replica) bool {
		return !r.Voter || r.Role != "leader" && r.Role != "follower" || r.Applied == 0 || r.Lag > 5
	}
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
