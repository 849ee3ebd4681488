package coordinator_test

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
	"github.com/mcfboard/mcfboard/network/format"
)

func linkChange(action change.Action, from, to string) change.Change {
	return change.Change{Links: []change.Link{{From: from, To: to, Action: action}}}
}

func (r *rig) untilWaiting(id string, steps int) {
	r.t.Helper()
	r.untilRun(id, "it waits", func(run record.Run) bool { return run.State == record.Waiting && run.Steps == steps })
}

func TestAWaitingRunFollowsChanges(t *testing.T) {
	r := newRig(t, 1, 2)
	original := testnet.Example(t)
	for _, algorithm := range algorithms.List() {
		if !algorithm.Billboard {
			continue
		}
		net, opts := change.Network{Instance: original}, algorithms.Options{Algorithm: algorithm.Name, MaxRounds: 8}
		id, want := r.submit(original, coordinator.Job{Options: opts, Wait: true}), r.alone(original, opts)
		r.untilWaiting(id, 1)
		for i, c := range []change.Change{
			linkChange(change.Fail, "Amsterdam", "London"),
			{Demands: []change.Demand{{From: "Lisbon", To: "Copenhagen", Amount: 7}}},
			{Replace: true},
			change.Matrix("all again", original),
			linkChange(change.Restore, "Amsterdam", "London"),
		} {
			if step := must(r.Update(r.ctx, id, c))(t); step != i+1 {
				t.Fatalf("change %d made step %d", i+1, step)
			}
			r.untilWaiting(id, i+2)
			if net = must(net.Apply(c))(t); algorithm.WarmStart {
				opts.Start = want
			}
			want = r.alone(net.Instance, opts)
			r.same(must(r.Result(r.ctx, id))(t), want)
			step := must(r.History(r.ctx, id, 0, i+1))(t).Steps[0]
			if step.Restarted == algorithm.WarmStart || step.Rounds != want.Rounds || step.LowerBound != want.LowerBound || step.Change != c.String() || i == 0 && step.Churn == 0 {
				t.Errorf("%s: the report is %+v", algorithm.Name, step)
			}
		}
		r.ok(r.Cancel(r.ctx, id))
		r.ok(network.Verify(original, r.finish(id)))
		if _, err := r.Update(r.ctx, id, change.Change{Replace: true}); !errors.Is(err, network.ErrInvalid) {
			t.Errorf("updating a run that has ended: %v", err)
		}
	}
}

func TestAnInvalidChangeLeavesARunAlone(t *testing.T) {
	r := newRig(t, 1, 1)
	in := hardInstance()
	id := r.submit(in, endless())
	r.untilBoard(id, 1)
	isolate := change.Change{Demands: []change.Demand{{From: "n0", To: "n1", Amount: 5}}}
	failed := map[int]bool{}
	for _, link := range in.Links {
		if link.From == 0 && !failed[link.To] {
			failed[link.To] = true
			isolate.Links = append(isolate.Links, change.Link{From: "n0", To: in.Nodes[link.To].ID, Action: change.Fail})
		}
	}
	if _, err := r.Update(r.ctx, id, isolate); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), "has no path") {
		t.Errorf("cutting off a source: %v", err)
	}
	r.ok(r.Cancel(r.ctx, id))
	r.sameAsStopped(in, r.finish(id))
}

func TestALeaderLostDuringAnUpdateChangesNoBit(t *testing.T) {
	r := newRig(t, 3, 2)
	net := change.Network{Instance: testnet.Example(t)}
	id, want := r.submit(net.Instance, coordinator.Job{Wait: true}), r.alone(net.Instance, algorithms.Options{})
	for i, action := range []change.Action{change.Fail, change.Restore, change.Fail} {
		r.untilWaiting(id, i+1)
		c, leader, updated := linkChange(action, "Frankfurt", "Paris"), r.leader(), make(chan error)
		go func() {
			_, err := r.Update(r.ctx, id, c)
			updated <- err
		}()
		// The first crash races the request, and the others follow its entry.
		r.untilRun(id, "the change is queued", func(run record.Run) bool { return i == 0 || run.Queued > 0 || run.Step > i })
		r.crash(leader)
		r.ok(<-updated)
		r.startReplica(leader)
		net = must(net.Apply(c))(t)
		want = r.alone(net.Instance, algorithms.Options{Start: want})
	}
	r.untilWaiting(id, 4)
	r.same(must(r.Result(r.ctx, id))(t), want)
}

func TestASeriesSkipsWhatALiveChangeMadeInvalid(t *testing.T) {
	r := newRig(t, 1, 0)
	fail := linkChange(change.Fail, "Frankfurt", "Paris")
	id := r.submit(testnet.Example(t), coordinator.Job{Series: []change.Change{fail, linkChange(change.Restore, "Frankfurt", "Paris")}})
	updated := make(chan error)
	go func() {
		_, err := r.Update(r.ctx, id, fail)
		updated <- err
	}()
	r.untilRun(id, "the change is queued", func(run record.Run) bool { return run.Queued == 3 })
	r.startAgent("a1")
	r.ok(<-updated)
	r.ok(network.Verify(testnet.Example(t), r.finish(id)))
	steps := must(r.History(r.ctx, id, 0, 0))(t).Steps
	if len(steps) != 3 || len(steps[2].Skipped) != 1 || !strings.Contains(steps[2].Skipped[0], "entry 1 of the series") {
		t.Errorf("the steps are %+v", steps)
	}
}

func TestTheAbileneSeriesNeedsHalfTheRoundsOfColdStarts(t *testing.T) {
	path := func(name string) string { return testnet.SharedPath(t, "yates/abilene"+name) }
	series, _, err := format.LoadSeries(format.Options{}, path(".dot"), path(".hosts"), path("_hourly.txt"))
	optima := strings.Fields(string(must(os.ReadFile(path("_hourly.optima.csv")))(t)))[1:]
	if err != nil || len(series) != 200 || len(optima) != 200 {
		t.Fatalf("%d matrices and %d optima: %v", len(series), len(optima), err)
	}
	if testing.Short() {
		series = series[:40]
	}
	r := newRig(t, 1, 2)
	// The rounds that count are those to the gap.
	opts := algorithms.Options{NoShorten: true}
	job := coordinator.Job{Shards: 2, Options: opts}
	for i, in := range series[1:] {
		job.Series = append(job.Series, change.Matrix(fmt.Sprint(i+2), in))
	}
	id := r.submit(series[0], job)
	var warm, cold, steps int
	must(r.Watch(r.ctx, id, coordinator.Watcher{Step: func(s record.Step) {
		_, text, _ := strings.Cut(optima[s.Step], ",")
		optimum := must(strconv.ParseFloat(text, 64))(t)
		if s.Congestion > 1.01*optimum || s.Congestion < optimum*(1-1e-6) || s.LowerBound > optimum*(1+1e-6) || s.Status != network.Converged {
			t.Errorf("matrix %d has the optimum %v, and the step is %+v", s.Step+1, optimum, s)
		}
		warm, cold, steps = warm+s.Rounds, cold+r.alone(series[s.Step], opts).Rounds, steps+1
	}}))(t)
	r.ok(network.Verify(series[len(series)-1], r.finish(id)))
	if t.Logf("%d rounds, against %d from cold starts", warm, cold); 2*warm > cold || steps != len(series) {
		t.Errorf("%d steps took more than half the rounds", steps)
	}
}
