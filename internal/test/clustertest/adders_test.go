//go:build unix

package clustertest

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"syscall"
	"testing"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/billboard/leader"
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// manyAgents is the fewest agent processes for which followers add up posts.
const manyAgents = leader.DefaultFewProcesses + 1

// A traffic follows what reaches the leader, with the cluster's own credentials.
type traffic struct {
	mu sync.Mutex
	// added counts the posts in sums, and servers has each process's latest.
	added   int
	servers map[string]string
}

func watchTraffic(c *cluster) *traffic {
	seen := &traffic{servers: map[string]string{}}
	credentials := must(transport.LoadCredentials(filepath.Join(c.folder, "billboard.json")))
	conn := must(transport.Connect(c.t.Context(), transport.Dial{URL: c.url, Credentials: credentials, Wait: true}))
	c.t.Cleanup(conn.Close)
	for _, subject := range []string{bus.Sums, bus.Posts} {
		must(bus.Listen(conn, subject, slog.Default(), seen.note))
	}
	return seen
}

func (s *traffic) note(message wire.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch m := message.(type) {
	case *wire.Sum:
		s.added += len(m.Terms)
	case *wire.FromAgent:
		if hello, ok := m.Message.(*wire.Hello); ok {
			s.servers[hello.Name] = hello.Server
		}
	}
}

// read returns the posts added so far, and how many processes are on each server.
func (s *traffic) read() (added int, processes map[string]int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	processes = map[string]int{}
	for _, server := range s.servers {
		processes[server]++
	}
	return s.added, processes
}

// awaitSums waits until followers have added up some more rounds' worth of posts.
func (s *traffic) awaitSums(r *run) {
	before, _ := s.read()
	r.while("followers add up posts", func() bool {
		added, _ := s.read()
		return added >= before+3*manyAgents
	})
}

// upWithManyAgents starts three replicas and so many agent processes that they count as many.
func (c *cluster) upWithManyAgents() *cluster {
	for _, name := range founders {
		c.startReplica(name)
	}
	for i := range manyAgents {
		c.startAgent(fmt.Sprint("a", i+1))
	}
	c.reaches("all processes", func(s record.Cluster) bool { return len(s.Agents) == manyAgents && ready(s, 3) })
	return c
}

// The NATS server is external, so that a follower's end is only that of its adder.
func TestTheLossOfAnAdderChangesNoBit(t *testing.T) {
	slow(t)
	c, port := planCluster(t, "--external-nats"), strconv.Itoa(reservePorts(t))
	c.url = "tls://127.0.0.1:" + port
	c.replicaEnv = []string{"MCFBOARD_NATS=" + c.url}
	startProgram(t, nil, must(os.Executable()), "nats-server", c.folder, port)
	seen, j := watchTraffic(c), longJob(t)
	r := c.upWithManyAgents().run(j.with("--round-interval=80ms")...)

	seen.awaitSums(r)
	paused := c.processes[without(founders, r.advances(1).Leader)[0]]
	paused.signal(syscall.SIGSTOP)
	seen.awaitSums(r)
	paused.signal(syscall.SIGCONT)
	seen.awaitSums(r)
	c.processes[without(founders, r.advances(1).Leader)[1]].kill()
	seen.awaitSums(r)
	j.checkRun(r)
}

func TestManyAgentProcessesLeaveTheLeadersServer(t *testing.T) {
	slow(t)
	c, j := planCluster(t), longJob(t)
	seen := watchTraffic(c.upWithManyAgents())
	moved := func() bool {
		_, processes := seen.read()
		followers := without(founders, c.awaitLeader().Leader)
		return processes[followers[0]]+processes[followers[1]] == manyAgents
	}
	eventually(t, "all agent processes are on followers", moved)

	r := c.run(j.with(pace)...)
	seen.awaitSums(r)
	_, processes := seen.read()
	busiest := slices.MaxFunc(founders, func(a, b string) int { return processes[a] - processes[b] })
	c.processes[busiest].kill()
	j.checkRun(r)
}
