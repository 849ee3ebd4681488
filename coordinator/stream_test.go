package coordinator_test

import (
	"errors"
	"math"
	"sync"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// gravityStream has a demand between every two nodes of a mesh.
func gravityStream(nodes int) *network.Stream {
	g := &network.Gravity{Total: 100}
	for v := range nodes {
		g.Sources, g.Out, g.In = append(g.Sources, v), append(g.Out, math.Sqrt(float64(1+v))), append(g.In, math.Log(float64(2+v)))
	}
	g.Targets = g.Sources
	return g.Stream(meshInstance(nodes, 3, 0))
}

func (r *rig) finishStream(in *network.Stream, job coordinator.Job) (string, *network.ResultStream) {
	r.t.Helper()
	id := must(r.SubmitStream(r.ctx, in, job))(r.t)
	must(r.Watch(r.ctx, id, coordinator.Watcher{}))(r.t)
	return id, must(r.ResultStream(r.ctx, id))(r.t)
}

func TestAStreamedRunHasTheBitsOfOneProcess(t *testing.T) {
	r := newRig(t, 1, 2)
	model, opts := gravityStream(363), algorithms.Options{MaxRounds: 2}
	whole := must(model.Instance(r.ctx))(t)
	listed := network.NewStream(whole, model.Len(), func(visit func([]network.Demand) error) error { return visit(whole.Demands) })
	want := r.alone(whole, opts)
	var (
		mu    sync.Mutex
		moved map[coordinator.Direction][2]int
	)
	r.OnTransfer(func(direction coordinator.Direction, done, total int) {
		mu.Lock()
		defer mu.Unlock()
		moved[direction] = [2]int{done, total}
	})
	for _, in := range []*network.Stream{model, listed} {
		moved = map[coordinator.Direction][2]int{}
		id, got := r.finishStream(in, coordinator.Job{Options: opts})
		if got.InMemory() {
			t.Fatalf("%d routings are held whole", in.Len())
		}
		r.same(must(got.Result())(t), want)
		r.ok(network.VerifyStream(r.ctx, in, got))
		up, uploaded := moved[coordinator.Uploading]
		if down := moved[coordinator.Downloading]; uploaded != (in == listed) || up[0] != up[1] || down[0] != down[1] || down[0] == 0 {
			t.Errorf("the bytes done and due are %v; a model should fit in the first message", moved)
		}
		if !must(r.Holds(r.ctx, id, listed))(t) || must(r.Holds(r.ctx, id, gravityStream(30)))(t) {
			t.Error("Holds does not tell the run's instance from another")
		}
	}
}

func TestARunWithoutPathsHasFlowsAndItsBound(t *testing.T) {
	r := newRig(t, 3, 2)
	in := gravityStream(20)
	whole := must(in.Instance(r.ctx))(t)
	want := r.alone(whole, algorithms.Options{})
	id, got := r.finishStream(in, coordinator.Job{NoPaths: true})
	if routings, _ := got.Len(); routings != 0 || got.Summary.LowerBound != want.LowerBound || got.Summary.Status != network.Converged {
		t.Errorf("%s with %d routings and the bound %v, want none and %v", got.Summary.Status, routings, got.Summary.LowerBound, want.LowerBound)
	}
	// Collecting drops a path that has next to no flow.
	for e, link := range got.Summary.Links {
		if math.Abs(link.Flow-want.Links[e].Flow) > 1e-3*want.Congestion*whole.Links[e].Capacity {
			t.Errorf("link %d carries %v, and with paths %v", e, link.Flow, want.Links[e].Flow)
		}
	}
	if _, err := r.Result(r.ctx, id); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("asking for the paths gives %v", err)
	}
	if _, err := r.SubmitStream(r.ctx, in, coordinator.Job{NoPaths: true, Options: algorithms.Options{Objective: option.MaxFlow}}); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("another objective without paths gives %v", err)
	}
}

func TestARunOfAModelTakesChanges(t *testing.T) {
	r := newRig(t, 1, 1)
	in := gravityStream(12)
	whole := must(in.Instance(r.ctx))(t)
	var results []*network.Result
	for _, stream := range []*network.Stream{in, whole.Stream()} {
		id := must(r.SubmitStream(r.ctx, stream, coordinator.Job{Wait: true, NoPaths: stream == in}))(t)
		r.untilWaiting(id, 1)
		must(r.Update(r.ctx, id, change.Change{Demands: []change.Demand{{From: "n0", To: "n5", Amount: 9}}}))(t)
		r.untilWaiting(id, 2)
		results = append(results, must(r.Result(r.ctx, id))(t))
	}
	r.same(results[0], results[1])
}
