//go:build unix

package clustertest

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

func releaseProgram(t *testing.T) string {
	release := os.Getenv("MCFBOARD_RELEASE")
	if release == "" {
		testnet.Skip(t, "it needs a build of the release in $MCFBOARD_RELEASE, which .ci/release makes")
	}
	return release
}

// The steps are those of docs/operations.md.
func TestUpgradeFromTheRelease(t *testing.T) {
	slow(t)
	release := releaseProgram(t)
	c, folder := planCluster(t), t.TempDir()
	c.program = release
	c.up()
	old := func(args ...string) *process { return startProgram(t, c.env("operator"), release, args...) }
	before, after := filepath.Join(folder, "before.json"), filepath.Join(folder, "after.json")
	old("run", example(t), "--compare=none", "--out", before).exits(0)
	finished := c.runs()[0].ID
	// This client of the release follows its run through the whole upgrade.
	under := old("run", example(t), "--wait", "--compare=none", "--out", after)
	under.says("waiting for changes")
	waiting, j := c.runs()[1].ID, newJob(t, 0.01, 0, example(t))
	running := strings.TrimSpace(old("run", example(t), "--detach", "--gap=1e-15", "--round-interval=300ms").exits(0))

	c.operate("runs", "backup", filepath.Join(folder, "backup")).exits(1, "too old for this request")

	c.program = program(t)
	leader := c.awaitLeader().Leader
	for i, name := range append(without(founders, leader), leader) {
		if c.restart(name); i == 0 {
			if table := c.operate("status").exits(0, "the builds are mixed"); !regexp.MustCompile(`v0\.1\s`).MatchString(table) {
				t.Errorf("status shows no version of the release:\n%s", table)
			}
		}
		c.operate("runs").exits(0)
		old("status").exits(0)
	}
	c.restart("a1")
	c.restart("a2")
	c.reaches("one build", func(s record.Cluster) bool {
		return ready(s, 3) && len(s.Agents) == 2 && len(s.Warnings(time.Now())) == 0
	})

	c.operate("update", waiting, "--capacity", "Amsterdam,London,50").exits(0)
	under.says("waiting for changes after step 1")
	c.operate("cancel", running).exits(0)
	c.operate("attach", running, "--out", after).wait()
	must(0, network.Verify(j.in, must(network.LoadResult(after))))
	j.want = must(network.LoadResult(before))
	c.attach(finished, j)
	j = newJob(t, 0.01, 0, example(t))
	j.checkRun(c.run(j.args...))

	// The release refuses an upgraded store by its version, and leaves it whole.
	c.processes["b1"].kill()
	c.program = release
	c.startReplica("b1").exits(1, "use a newer mcfboard")
}

// One follower stays of the release throughout, and two agent processes for a while.
func TestManyAgentProcessesInAMixedCluster(t *testing.T) {
	slow(t)
	release, c := releaseProgram(t), planCluster(t)
	c.program = release
	c.up()
	restart := func(name string) {
		c.processes[name].signal(syscall.SIGTERM)
		c.processes[name].exits(0)
		c.startReplica(name)
		c.reaches(name+" is back", func(s record.Cluster) bool { return healthy(s, 3) })
	}
	c.program = program(t)
	restart("b1")
	restart("b2")
	for c.program = release; c.awaitLeader().Leader == "b3"; {
		restart("b3")
	}
	c.program = program(t)
	for i := range manyAgents {
		c.startAgent(fmt.Sprint("new", i))
	}
	c.reaches("all processes", func(s record.Cluster) bool { return len(s.Agents) == manyAgents+2 })

	// The method is the same in both builds.
	seen, j := watchTraffic(c), newJobOf(t, "dgd", math.SmallestNonzeroFloat64, longJobRounds, writeTorus(t, 7, 150))
	r := c.run(j.with("--round-interval=80ms", "--shards=22")...)
	r.advances(10)
	for _, name := range []string{"a1", "a2"} {
		c.processes[name].signal(syscall.SIGTERM)
	}
	seen.awaitSums(r)
	c.program = release
	c.startAgent("a3")
	j.checkRun(r)

	out := filepath.Join(t.TempDir(), "result.json")
	startProgram(t, c.env("operator"), release, append([]string{"run"}, j.with("--compare=none", "--out", out)...)...).exits(j.exit)
	must(0, network.Verify(j.in, must(network.LoadResult(out))))
}
