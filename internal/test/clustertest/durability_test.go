//go:build unix

package clustertest

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func TestTwoHistoriesNeverMerge(t *testing.T) {
	slow(t)
	c, j := planCluster(t).up(), newJob(t, 0.01, 0, example(t))
	for range 2 { // the old history is the longer one
		j.checkRun(c.run(j.args...))
	}
	old, oldRuns := c.awaitReady(3), c.runs()
	for _, name := range founders {
		c.processes[name].kill()
	}
	for _, name := range founders[:2] {
		must(0, os.RemoveAll(filepath.Join(c.folder, name)))
		c.startReplica(name)
	}
	c.reaches("a new cluster", func(s record.Cluster) bool { return s.Leader != "" && s.ID != "" && s.ID != old.ID })
	j.checkRun(c.run(j.args...))
	acknowledged := c.runs()[0].ID

	c.startReplica("b3").says("belongs to another cluster")
	c.reaches("b3 is foreign", func(s record.Cluster) bool { return s.Leader != "" && replica(s, "b3").Role == record.Foreign })
	c.operate("status").exits(0, "b3 has the store of another cluster")
	// b3 neither leads nor makes a majority.
	c.processes["b1"].kill()
	c.reaches("no leader", func(s record.Cluster) bool { return s.Leader == "" })
	c.startReplica("b1")
	c.attach(acknowledged, j)

	// Its store still has the old history.
	for _, name := range founders {
		c.processes[name].kill()
	}
	start(t, nil, "replicas", "recover", c.peers[2], "--data-dir", filepath.Join(c.folder, "b3")).exits(0)
	c.startReplica("b3")
	c.awaitReady(1)
	c.attach(oldRuns[0].ID, j)
}

func TestClientThatOutlivesARecoverySaysSo(t *testing.T) {
	slow(t)
	c, j := planCluster(t).up(), newJob(t, 0.01, 0, example(t))
	r := c.run(j.with("--wait")...)
	r.says("waiting for changes")
	c.awaitReady(3)
	for _, name := range founders {
		c.processes[name].kill()
	}
	start(t, nil, "replicas", "recover", c.peers[1], "--data-dir", filepath.Join(c.folder, "b2")).exits(0)
	c.startReplica("b2")
	r.exits(1, "restored or replaced")
	// The agent processes need no restart.
	j.checkRun(c.run(j.args...))
}

func TestBackupOfARunningClusterGoesOnInAnother(t *testing.T) {
	slow(t)
	c, short, long := planCluster(t).up(), newJob(t, 0.01, 0, example(t)), longJob(t)
	short.checkRun(c.run(short.args...))
	r := c.run(long.with(pace)...)
	r.advances(5)
	file := filepath.Join(t.TempDir(), "backup")
	c.operate("runs", "backup", file).exits(0, ": 2")
	runs := c.runs()
	long.checkRun(r)
	c.operate("runs", "backup", file+".gz").exits(0)
	if said := c.operate("runs", "restore", file+".gz").exits(0); strings.Count(said, "already there") != 2 {
		t.Errorf("restoring into the same cluster said %q", said)
	}

	other := planCluster(t).up()
	whole := must(os.ReadFile(file))
	must(0, os.WriteFile(file+".cut", whole[:len(whole)-20], 0o600))
	other.operate("runs", "restore", file+".cut").exits(2, "cut short after 1 runs")
	other.operate("runs", "restore", example(t)).exits(2, "not a back-up")
	other.operate("runs", "restore", file).exits(0)
	other.attach(runs[0].ID, short)
	other.attach(runs[1].ID, long)
}

func TestRetentionDeletesOnlyRunsThatHaveEnded(t *testing.T) {
	slow(t)
	c, j := planCluster(t), newJob(t, 0.01, 0, example(t))
	c.replicaEnv = []string{"MCFBOARD_RETAIN=1s"}
	waiting := strings.TrimSpace(c.up().operate(append([]string{"run"}, j.with("--wait", "--detach")...)...).exits(0))
	c.operate(append([]string{"run"}, j.with("--detach")...)...).exits(0)
	eventually(t, "the later run is deleted", func() bool { return len(c.runs()) < 2 })
	if runs := c.runs(); len(runs) != 1 || runs[0].ID != waiting {
		t.Errorf("left are %+v", runs)
	}
}

func TestResultSurvivesAFailedOut(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat("/dev/full"); err != nil {
		testnet.Skip(t, "it needs /dev/full")
	}
	j := newJob(t, 0.01, 0, example(t))
	for _, command := range [][]string{{"solve", "--algorithm=shift"}, {"run", "--agent-processes=1", "--compare=none"}} {
		p := start(t, []string{"TMPDIR=" + t.TempDir()}, append(command, j.with("--out=/dev/full")...)...)
		if summary := p.exits(1, syscall.ENOSPC.Error(), "kept in"); !strings.Contains(summary, "converged") {
			t.Errorf("%s printed %q", command[0], summary)
		}
		j.checkResult(regexp.MustCompile(`kept in (\S+)`).FindStringSubmatch(p.stderr.String())[1])
	}
	// Nor does a further file cost the result.
	out := filepath.Join(t.TempDir(), "result.json")
	start(t, []string{"TMPDIR=" + t.TempDir()}, "ecmp", "eval", example(t), "--weights-out=/dev/full", "--out", out).exits(1, "kept in")
	start(t, nil, "verify", example(t), "--result", out).exits(0)
}

func TestReplicaStopsWhenItsStoreIsDeleted(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.url = c.plan("b1")
	p := c.startReplica("b1")
	p.says("replica started")
	must(0, os.RemoveAll(filepath.Join(c.folder, "b1")))
	p.exits(1, "deleted or replaced")
}

func TestLateFounderTakesTheClustersMembers(t *testing.T) {
	slow(t)
	c := planCluster(t)
	c.startReplica("b1")
	c.startReplica("b2")
	c.awaitLeader()
	// By its own list, b3 would never find a majority.
	c.plan("b4")
	c.plan("b5")
	c.startReplica("b3")
	c.awaitReady(3)
	c.processes["b1"].kill()
	c.processes["b2"].kill()
	if alone := c.reaches("b3 alone", func(s record.Cluster) bool { return len(s.Replicas) > 0 }); len(alone.Replicas) != 3 {
		t.Errorf("b3 takes the members to be %+v", alone.Replicas)
	}
}
