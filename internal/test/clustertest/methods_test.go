//go:build unix

package clustertest

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/mcfboard/mcfboard/agent"
	"github.com/mcfboard/mcfboard/billboard"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

// pythonMethod returns the flag that makes the Python example the algorithm "mine".
func pythonMethod(t *testing.T) string {
	// A command is split at spaces, which the checkout's path may have.
	script := filepath.Join(t.TempDir(), "agent.py")
	must(0, os.Symlink(filepath.Join(testnet.Root(t), "examples", "methods", "python", "agent.py"), script))
	return "--method=mine=" + testnet.Python(t) + " " + script
}

// outsideJob has the bits of an outside method in one process, with late agents.
func outsideJob(t *testing.T, method string) *job {
	j := newJob(t, 1e-9, 60, writeTorus(t, 4, 30))
	j.args, j.exit = j.with("--algorithm=mine", "--stale=2", "--sleep=0.2", "--method-timeout=2m"), 3
	out := filepath.Join(t.TempDir(), "want.json")
	start(t, nil, append([]string{"solve", method, "--out", out}, j.args...)...).exits(j.exit)
	j.want = must(network.LoadResult(out))
	return j
}

func TestThePythonExampleKeepsItsBitsOnThreeProcessesAndThroughAKill(t *testing.T) {
	t.Parallel()
	method := pythonMethod(t)
	j := outsideJob(t, method)
	calm := startRun(t, nil, j.with(method, "--agent-processes=3", "--replicas=1")...)
	calm.exits(j.exit)
	j.checkResult(calm.out)

	r := startRun(t, nil, j.with(method, "--agent-processes=3", "--replicas=1", "--round-interval=50ms")...)
	r.advances(5)
	r.signalChild("a2", syscall.SIGKILL)
	r.exits(j.exit)
	j.checkResult(r.out)
	r.leavesNothing()
}

func TestOnlyAnAgentsOwnFlagsNameACommand(t *testing.T) {
	t.Parallel()
	method := pythonMethod(t)
	j, c := outsideJob(t, method), newCluster(t)
	c.url = c.plan("b1")
	c.startReplica("b1")
	c.startAgent("plain")
	c.reaches("an agent", func(s record.Cluster) bool { return len(s.Agents) == 1 })

	marker := filepath.Join(t.TempDir(), "ran")
	c.run(j.with("--method=mine=touch "+marker)...).exits(2, "--method is not sent", "start agent processes with --method mine=COMMAND")
	if _, err := os.Stat(marker); err == nil {
		t.Error("a client's command was run")
	}

	c.startAgent("able", method, "--method=broken=false", "--method-timeout=2m")
	c.reaches("two agents", func(s record.Cluster) bool { return len(s.Agents) == 2 })
	c.run(j.args[slices.Index(j.args, "--gap")-1], "--algorithm=broken").exits(1, "method broken", "exit status 1")
	r := c.run(j.args...)
	r.exits(j.exit)
	j.checkResult(r.out)
	for name, p := range c.processes {
		if p.hasEnded() {
			t.Errorf("%s has ended", name)
		}
	}
}

func TestEmbeddedRolesJoinAStandingClusterWithItsKeyFiles(t *testing.T) {
	t.Parallel()
	c := planCluster(t)
	c.startReplica("b1")
	c.startReplica("b2")
	ctx, stop := context.WithCancel(t.Context())
	var roles sync.WaitGroup
	config := billboard.Config{Name: "b3", DataDir: filepath.Join(c.folder, "b3"), Peers: c.addresses}
	if _, err := config.Connect(ctx, billboard.Access{Credentials: filepath.Join(c.folder, "agent.json")}); err == nil || !strings.Contains(err.Error(), "billboard.json") {
		t.Errorf("with an agent's keys: %v", err)
	}
	defer must(config.Connect(ctx, billboard.Access{Credentials: filepath.Join(c.folder, "billboard.json")}))()
	conn := must(agent.Connect(ctx, c.url, filepath.Join(c.folder, "agent.json")))
	defer conn.Close()
	defer roles.Wait()
	defer stop()
	roles.Go(func() { must(0, billboard.Serve(ctx, config)) })
	roles.Go(func() { must(0, agent.Serve(ctx, agent.Config{Name: "embedded", Conn: conn})) })
	c.reaches("three replicas and an agent", func(s record.Cluster) bool { return len(s.Agents) == 1 && ready(s, 3) })

	// The majority now needs the embedded replica.
	c.processes["b1"].kill()
	j := newJob(t, 0.01, 0, writeTorus(t, 4, 30))
	r := c.run(j.args...)
	r.exits(j.exit)
	j.checkResult(r.out)
}

func TestTheRoundIntervalIsLeftOutOfAResultsTime(t *testing.T) {
	t.Parallel()
	const rounds, interval = 4, 1.0
	j := newJob(t, 1e-9, rounds, writeTorus(t, 4, 30))
	r := startRun(t, nil, j.with("--agent-processes=1", "--replicas=1", "--round-interval=1s")...)
	r.exits(j.exit)
	var last record.Round
	var waited float64
	for line := range strings.Lines(string(must(os.ReadFile(r.eventFile)))) {
		if strings.HasPrefix(line, `{"event":"round"`) {
			must(0, json.Unmarshal([]byte(line), &last))
			waited += max(0, interval-last.Gather)
		}
	}
	result := must(network.LoadResult(r.out))
	if last.Seconds < rounds*interval || last.Paced < waited || result.Seconds != last.Seconds-last.Paced || result.History[rounds-1].Seconds != result.Seconds {
		t.Errorf("the result took %v s, with %v s of waiting, and the last round is %+v", result.Seconds, waited, last)
	}
}
