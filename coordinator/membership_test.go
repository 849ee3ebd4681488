package coordinator_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func TestShardsFollowAgentsThatJoinAndLeave(t *testing.T) {
	r := newRig(t, 1, 1)
	in, job := hardInstance(), endless()
	job.Shards = 6
	id := r.submit(in, job)
	spread := func(want ...int) {
		r.untilStatus("the shards are spread", func(c record.Cluster) bool {
			return slices.EqualFunc(c.Agents, want, func(a record.Agent, shards int) bool { return a.Shards == shards })
		})
	}
	r.untilBoard(id, 2)
	r.startAgent("a2")
	r.startAgent("a3")
	spread(2, 2, 2)
	r.stop("a1")
	spread(3, 3)
	r.ok(r.Cancel(r.ctx, id))
	r.sameAsStopped(in, r.finish(id))
	if rounds := must(r.History(r.ctx, id, 0, 0))(t).Rounds; !slices.ContainsFunc(rounds, func(r record.Round) bool { return r.Reassigned }) {
		t.Error("no round is marked as reassigned")
	}
}

func TestARunWaitsForAQuorumAndOutlivesARestart(t *testing.T) {
	r := newRig(t, 3, 2)
	var explained, recovered atomic.Bool
	r.OnOutage(func(reason string) {
		if strings.Contains(reason, "no quorum: 1 of 3 replicas answer and 2 must (missing: b1, b2)") {
			explained.Store(true)
		}
		recovered.Store(reason == "")
	})
	in := hardInstance()
	id := r.submit(in, endless())
	var watched []record.Round
	ended := make(chan error)
	go func() {
		_, err := r.Watch(r.ctx, id, coordinator.Watcher{Round: func(round record.Round) { watched = append(watched, round) }})
		ended <- err
	}()
	before := r.untilBoard(id, 2).Last.Board
	r.crash("b1")
	r.crash("b2")
	r.until("the client says why it waits", explained.Load)
	r.startReplica("b2")
	r.untilRun(id, "rounds go on", func(run record.Run) bool { return run.Last.Board > before+20 })
	r.ok(r.Cancel(r.ctx, id))
	r.ok(<-ended)
	if !recovered.Load() {
		t.Error("the end of the outage was not reported")
	}

	r.stop("b2")
	r.stop("b3")
	r.startReplica("b1")
	r.startReplica("b3")
	r.sameAsStopped(in, r.finish(id))
	kept := must(r.History(r.ctx, id, 0, 0))(t).Rounds
	if !slices.Equal(kept, watched) || !slices.ContainsFunc(kept, func(r record.Round) bool { return r.Failover }) {
		t.Errorf("%d rounds were watched and %d kept, or no failover is marked", len(watched), len(kept))
	}
}

func (r *rig) replaceDisk(name string) {
	r.crash(name)
	r.ok(os.RemoveAll(filepath.Join(r.dir, name)))
	r.peers = maps.Clone(r.peers)
	delete(r.peers, name)
	r.startReplica(name)
}

func TestAReplicaThatLostItsDiskElectsNobodyWhoLacksEntries(t *testing.T) {
	r := newRig(t, 3, 1)
	in := testnet.Example(t)
	must(r.Solve(r.ctx, in, algorithms.Options{}))(t)
	r.crash("b3")
	id := r.submit(in, coordinator.Job{})
	want := r.finish(id)
	r.crash("b1")
	r.replaceDisk("b2")
	r.startReplica("b3")
	// b3 campaigns several times before the client has an outage to explain.
	var explained atomic.Bool
	r.OnOutage(func(reason string) { explained.Store(strings.Contains(reason, "no leader")) })
	listed := make(chan []record.Run, 1)
	go func() {
		runs, _ := r.Runs(r.ctx)
		listed <- runs
	}()
	r.until("the client says why it waits", func() bool {
		if cluster, _ := r.Status(r.ctx); cluster.Leader != "" {
			t.Fatalf("%s leads without the last run", cluster.Leader)
		}
		return explained.Load()
	})
	r.startReplica("b1")
	if runs := <-listed; len(runs) != 1 {
		t.Fatalf("%d runs are left", len(runs))
	}
	r.same(r.finish(id), want)
}

func TestAWrongAddressCostsNoQuorum(t *testing.T) {
	r := newRig(t, 1, 1)
	if err := r.AddReplica(r.ctx, "b2", "nowhere"); err == nil || !strings.Contains(err.Error(), "--join") {
		t.Errorf("adding a replica that is not there: %v", err)
	}
	r.untilStatus("it is out again", func(c record.Cluster) bool { return len(c.Replicas) == 1 && c.Leader == "b1" })
}

func TestReplicasWithEmptyDisksCatchUpFromASnapshot(t *testing.T) {
	r := newRig(t, 3, 1)
	in := testnet.Example(t)
	id := r.submit(in, coordinator.Job{})
	want := r.finish(id)
	// Boards of several MB fill the log enough for it to be compacted.
	must(r.Solve(r.ctx, meshInstance(20, 5000, 3), algorithms.Options{Gap: 1e-300, MaxRounds: 14}))(t)
	r.untilStatus("every log is compacted", func(c record.Cluster) bool {
		return c.Leader != "" && !slices.ContainsFunc(c.Replicas, func(m record.Replica) bool { return m.LogEntries >= m.Applied })
	})
	level := func(members int) {
		r.untilStatus("the replicas are level", func(c record.Cluster) bool {
			return c.Leader != "" && len(c.Replicas) == members && len(c.Missing()) == 0 && !slices.ContainsFunc(c.Replicas, func(m record.Replica) bool { return m.Lag > 0 || m.Role == "joining" })
		})
	}
	r.replaceDisk("b3")
	r.startReplica("b4")
	r.ok(r.AddReplica(r.ctx, "b4", "b4"))
	level(4)
	for _, name := range []string{"b1", "b2"} {
		r.ok(r.RemoveReplica(r.ctx, name))
		r.stop(name)
	}
	level(2)
	r.same(must(r.Result(r.ctx, id))(t), want)
	for _, name := range []string{"b3", "b4"} {
		r.crash(name)
		r.startReplica(name)
	}
	r.same(must(r.Result(r.ctx, id))(t), want)
	r.same(must(r.Solve(r.ctx, in, algorithms.Options{}))(t), want)
}
