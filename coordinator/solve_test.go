package coordinator_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// meshInstance has many tight links, so that no method is soon done with it.
func meshInstance(nodes, degree, demands int) *network.Instance {
	rng := rand.New(rand.NewPCG(1, 2))
	in := &network.Instance{Name: "mesh"}
	other := func(v int) int { return (v + 1 + rng.IntN(nodes-1)) % nodes }
	for v := range nodes {
		in.Nodes = append(in.Nodes, network.Node{ID: fmt.Sprint("n", v)})
		in.Links = append(in.Links, network.Link{From: v, To: (v + 1) % nodes, Capacity: 1 + rng.Float64(), Weight: 1})
		for range degree - 1 {
			in.Links = append(in.Links, network.Link{From: v, To: other(v), Capacity: 1 + rng.Float64(), Weight: 1})
		}
	}
	for range demands {
		from := rng.IntN(nodes)
		in.Demands = append(in.Demands, network.Demand{From: from, To: other(from), Amount: 1 + rng.Float64()})
	}
	return in
}

func hardInstance() *network.Instance { return meshInstance(30, 4, 200) }

func TestEveryBillboardAlgorithmMatchesOneProcess(t *testing.T) {
	r := newRig(t, 1, 2)
	for _, algorithm := range algorithms.List() {
		if !algorithm.Billboard {
			continue
		}
		for _, in := range []*network.Instance{testnet.Example(t), testnet.Random(3)} {
			opts := algorithms.Options{Algorithm: algorithm.Name, MaxRounds: 40}
			want := r.alone(in, opts)
			var rounds int
			opts.Progress = func(s network.Sample) { rounds = s.Round }
			got := must(r.Solve(r.ctx, in, opts))(t)
			r.same(got, want)
			r.ok(network.Verify(in, got))
			if got.Status != want.Status || got.Rounds != want.Rounds || rounds != want.Rounds || len(got.History) != len(want.History) {
				t.Errorf("%s: %s after %d rounds, %d shown; want %s after %d", algorithm.Name, got.Status, got.Rounds, rounds, want.Status, want.Rounds)
			}
		}
	}
	if runs := must(r.Runs(r.ctx))(t); len(runs) > 0 {
		t.Errorf("Solve left %d runs behind", len(runs))
	}
}

func TestRunsShareAClusterInAnyNumberOfShards(t *testing.T) {
	r := newRig(t, 3, 3)
	in := testnet.Example(t)
	var ids []string
	for _, shards := range []int{1, 2, 7, 1000} {
		ids = append(ids, r.submit(in, coordinator.Job{Shards: shards, AgentProcesses: 3}))
	}
	for _, id := range ids {
		r.same(r.finish(id), r.alone(in, algorithms.Options{}))
	}
	if stored := must(r.Instance(r.ctx, ids[0]))(t); !reflect.DeepEqual(stored, in) {
		t.Error("the stored instance differs")
	}
	if net := must(r.Network(r.ctx, ids[0]))(t); !reflect.DeepEqual(net.Nodes, in.Nodes) || !slices.Equal(net.Links, in.Links) || net.Demands != nil {
		t.Error("the stored network differs")
	}
	frame, result := must(r.Frame(r.ctx, ids[0], math.MaxInt))(t), r.finish(ids[0])
	for e, link := range result.Links {
		if math.Abs(float64(frame.Flow[e])-link.Flow) > 1e-5*link.Capacity || frame.Capacity[e] != float32(link.Capacity) {
			t.Errorf("link %d has %v of %v in the last frame, and %v in the result", e, frame.Flow[e], frame.Capacity[e], link.Flow)
		}
	}
}

func TestInstancesBoardsAndResultsLargerThanAMessage(t *testing.T) {
	r := newRig(t, 1, 2)
	for _, in := range []*network.Instance{meshInstance(20, 3, 200_000), meshInstance(20, 8000, 3)} {
		opts := algorithms.Options{MaxRounds: 2}
		id := r.submit(in, coordinator.Job{Options: opts, Shards: 1})
		r.same(r.finish(id), r.alone(in, opts))
		if last := must(r.Run(r.ctx, id))(t).Last; len(in.Demands) == 3 && last.NoticeBytes <= 1<<20 {
			t.Errorf("a notice of %d bytes fits one message", last.NoticeBytes)
		}
	}
}

func TestAnInstanceWithoutDemandsNeedsNoAgent(t *testing.T) {
	r := newRig(t, 1, 0)
	in := testnet.Example(t)
	in.Demands = nil
	got := must(r.Solve(r.ctx, in, algorithms.Options{}))(t)
	if r.same(got, r.alone(in, algorithms.Options{})); got.Status != network.Converged {
		t.Errorf("status %s", got.Status)
	}
}

func TestBadRequestsAreRefusedAndLeaveNothing(t *testing.T) {
	r := newRig(t, 1, 1)
	in, lost := testnet.Example(t), testnet.Example(t)
	lost.Links = nil
	submit := func(in *network.Instance, job coordinator.Job) error { _, err := r.Submit(r.ctx, in, job); return err }
	_, watchErr := r.Watch(r.ctx, "no such run", coordinator.Watcher{})
	_, resultErr := r.Result(r.ctx, "abc")
	for want, err := range map[string]error{
		"sequential solver":     submit(in, coordinator.Job{Options: algorithms.Options{Algorithm: "equalize"}}),
		"no algorithm":          submit(in, coordinator.Job{Options: algorithms.Options{Algorithm: "guess"}}),
		"negative or not":       submit(in, coordinator.Job{Options: algorithms.Options{Gap: math.NaN()}}),
		"has no path":           submit(lost, coordinator.Job{}),
		"shards":                submit(in, coordinator.Job{Shards: -1}),
		"cannot be negative":    submit(in, coordinator.Job{Timeout: -1}),
		"entry 1 of the series": submit(in, coordinator.Job{Series: []change.Change{{}}}),
		`no run "no such run"`:  watchErr,
		`no run "abc"`:          resultErr,
		"last replica":          r.RemoveReplica(r.ctx, "b1"),
		"address of":            r.AddReplica(r.ctx, "b2", "b1"),
		"member already":        r.AddReplica(r.ctx, "b1", "elsewhere"),
	} {
		if !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an invalid-input error with %q", err, want)
		}
	}
	if runs := must(r.Runs(r.ctx))(t); len(runs) > 0 {
		t.Errorf("%d runs were left behind", len(runs))
	}
}

func TestStoppedRunsKeepATrueResult(t *testing.T) {
	r := newRig(t, 1, 2)
	in := hardInstance()
	job := endless()
	cancelled := r.submit(in, job)
	r.untilBoard(cancelled, 2)
	if err := r.Delete(r.ctx, cancelled); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("deleting a run under way: %v", err)
	}
	r.ok(r.Cancel(r.ctx, cancelled))
	job.Timeout = time.Nanosecond
	for id, status := range map[string]network.Status{cancelled: network.Interrupted, r.submit(in, job): network.TimedOut} {
		result := r.finish(id)
		if r.sameAsStopped(in, result); result.Status != status {
			t.Errorf("status %s, want %s", result.Status, status)
		}
		r.ok(r.Delete(r.ctx, id))
	}

	ctx, cancel := context.WithCancel(r.ctx)
	defer cancel()
	result := must(r.Solve(ctx, in, algorithms.Options{Gap: 1e-300, Progress: func(network.Sample) { cancel() }}))(t)
	r.sameAsStopped(in, result)
}

func TestAResumedRunIsAsIfNeverStopped(t *testing.T) {
	r := newRig(t, 1, 1)
	in, opts := hardInstance(), algorithms.Options{Gap: 1e-300, MaxRounds: 30}
	id := r.submit(in, coordinator.Job{Options: opts, RoundInterval: time.Hour, Resumable: true})
	r.untilRun(id, "it runs", func(run record.Run) bool { return run.State == record.Running })
	r.ok(r.Cancel(r.ctx, id))
	r.sameAsStopped(in, r.finish(id))
	r.ok(r.Resume(r.ctx, id, 0, 0))
	result := r.finish(id)
	if r.same(result, r.alone(in, opts)); result.Status != network.RoundLimit || result.Extra != nil {
		t.Errorf("status %s, extra fields %v", result.Status, result.Extra)
	}
}

func TestARunWithoutAgentsSaysSo(t *testing.T) {
	r := newRig(t, 1, 0)
	in := testnet.Example(t)
	served, cancelled := r.submit(in, coordinator.Job{}), r.submit(in, coordinator.Job{})
	r.untilRun(served, "it says why it waits", func(run record.Run) bool { return strings.Contains(run.Note, "none is connected") })
	r.ok(r.Cancel(r.ctx, cancelled))
	r.untilRun(cancelled, "it fails", func(run record.Run) bool { return run.State == record.Failed })
	if _, err := r.Result(r.ctx, cancelled); err == nil || !strings.Contains(err.Error(), "no agent process") {
		t.Errorf("the result of a run that never ran: %v", err)
	}
	r.startAgent("late")
	r.same(r.finish(served), r.alone(in, algorithms.Options{}))
}
