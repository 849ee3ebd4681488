//go:build unix

package clustertest

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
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
	// program is what replicas and agent processes are started from, and at calls
	// a function on the host of a process.
	program string
	at      func(name string, do func())
}

// founders are the replicas that a cluster starts with.
var founders = []string{"b1", "b2", "b3"}

// newCluster makes keys.
func newCluster(t testing.TB, keyFlags ...string) *cluster {
	c := &cluster{
		t: t, folder: t.TempDir(), addresses: map[string]string{}, processes: map[string]*process{},
		program: program(t), at: func(_ string, do func()) { do() },
	}
	start(t, nil, append([]string{"keys", c.folder}, keyFlags...)...).exits(0)
	return c
}

// planCluster makes keys and addresses for b1, b2 and b3, and starts nothing.
func planCluster(t testing.TB, keyFlags ...string) *cluster {
	c := newCluster(t, keyFlags...)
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
	for _, name := range founders {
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
	return c.startRole(name, append(c.env("billboard"), c.replicaEnv...), args)
}

func (c *cluster) startAgent(name string, args ...string) *process {
	return c.startRole(name, append(c.env("agent"), "MCFBOARD_NAME="+name), append([]string{"agent"}, args...))
}

func (c *cluster) startRole(name string, env, args []string) *process {
	c.at(name, func() { c.processes[name] = startProgram(c.t, env, c.program, args...) })
	return c.processes[name]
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

// ready is healthy by the replicas' own word, which the release's do not give.
func ready(s record.Cluster, replicas int) bool {
	unready := func(r record.Replica) bool { return !r.Voter || r.Problem != "" }
	return s.Leader != "" && len(s.Replicas) == replicas && len(s.Missing()) == 0 && !slices.ContainsFunc(s.Replicas, unready)
}

func (c *cluster) awaitReady(replicas int) record.Cluster {
	c.t.Helper()
	return c.reaches("every replica is ready", func(s record.Cluster) bool { return ready(s, replicas) })
}

func (c *cluster) awaitLeader() record.Cluster {
	c.t.Helper()
	return c.reaches("a leader", func(s record.Cluster) bool { return s.Leader != "" })
}

// replica returns a member's state, or zero.
func replica(s record.Cluster, name string) record.Replica {
	if i := slices.IndexFunc(s.Replicas, func(r record.Replica) bool { return r.Name == name }); i >= 0 {
		return s.Replicas[i]
	}
	return record.Replica{}
}

// without returns names but for some.
func without(names []string, unwanted ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(unwanted, name) })
}

// connect returns an operator's connection.
func (c *cluster) connect() *nats.Conn {
	ctx, cancel := context.WithTimeout(c.t.Context(), patience)
	defer cancel()
	credentials := must(transport.LoadCredentials(filepath.Join(c.folder, "operator.json")))
	conn := must(transport.Connect(ctx, transport.Dial{URL: c.url, Credentials: credentials, Wait: true}))
	c.t.Cleanup(conn.Close)
	return conn
}

func (c *cluster) client() *coordinator.Client { return must(coordinator.NewClient(c.connect())) }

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

// restart stops a process in good order, starts it again and waits until it is back.
func (c *cluster) restart(name string) {
	c.processes[name].signal(syscall.SIGTERM)
	c.processes[name].exits(0)
	if c.addresses[name] == "" {
		c.startAgent(name).says("agent process started")
		return
	}
	c.startReplica(name)
	c.reaches(name+" is back", func(s record.Cluster) bool { return healthy(s, 3) && ready(s, 3) })
}

// get returns 0 if nothing answers.
func get(url string) (code int, body string) {
	response, err := http.Get(url)
	if err != nil {
		return 0, ""
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}
