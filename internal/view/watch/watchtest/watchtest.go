// Package watchtest has a cluster for tests that does only what it is told, and
// so reaches states and sizes that a real one is slow to reach.
package watchtest

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/network"
)

// keptRounds is how many rounds a run keeps before it drops every other one.
const keptRounds = 1000

// A Cluster is a watch.Source with three replicas and two agent processes.
type Cluster struct {
	// Asked counts the questions put to it.
	Asked atomic.Int64

	mu     sync.Mutex
	leader string
	err    error
	runs   []*Run
}

// A Run is one of a [Cluster]'s. Its link flows are those of its result, scaled
// to each round's congestion.
type Run struct {
	cluster *Cluster
	history record.History
	in      *network.Instance
	result  *network.Result
	stride  int
}

// New returns a cluster that b1 leads.
func New() *Cluster { return &Cluster{leader: "b1"} }

// Elect sets the leader, which may be "".
func (c *Cluster) Elect(leader string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.leader = leader
}

// Break makes every question fail with err, or none with nil.
func (c *Cluster) Break(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.err = err
}

// Submit adds a run that has had no round.
func (c *Cluster) Submit(t testing.TB, id string, in *network.Instance) *Run {
	t.Helper()
	result, err := algorithms.Solve(t.Context(), in, algorithms.Options{MaxRounds: 3})
	if err != nil {
		t.Fatal(err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	r := &Run{cluster: c, in: in, result: result, stride: 1}
	r.history.Run = record.Run{
		ID: id, Name: in.Name, Created: time.Now(), State: record.Starting,
		Nodes: len(in.Nodes), Links: len(in.Links), Commodities: len(in.Demands),
	}
	r.history.Run.Options.Algorithm, r.history.Run.Options.Gap = result.Algorithm, 0.01
	c.runs = append(c.runs, r)
	return r
}

// Edit changes what the cluster tells of the run.
func (r *Run) Edit(edit func(*record.History)) {
	r.cluster.mu.Lock()
	defer r.cluster.mu.Unlock()
	edit(&r.history)
}

// Advance adds n rounds, whose gap shrinks as 1/round.
func (r *Run) Advance(n int) {
	r.Edit(func(h *record.History) {
		for range n {
			last := h.Run.Last
			board, leader := last.Board+1, r.cluster.leader
			h.Run.State, h.Run.Last = record.Running, record.Round{
				Board: board, Round: board, Step: h.Run.Step, Seconds: 0.01 * float64(board),
				Congestion: r.result.Congestion * (1 + 1/float64(board)), LowerBound: r.result.LowerBound * (1 - 0.5/float64(board)),
				Leader: leader, Gather: 0.006, Compute: 0.004, Slowest: "a2", Decide: 0.001, Commit: 0.003,
				Failover: last.Board > 0 && leader != last.Leader, Changed: h.Run.Step != last.Step,
			}
			if h.Rounds = append(h.Rounds, h.Run.Last); len(h.Rounds) > keptRounds {
				for board/r.stride > keptRounds/2 {
					r.stride *= 2
				}
				h.Rounds = slices.DeleteFunc(h.Rounds, func(x record.Round) bool {
					return x.Board%r.stride != 0 && x.Board != 1 && x.Board != board && !x.Failover && !x.Changed
				})
			}
		}
	})
}

// Finish ends the run as converged.
func (r *Run) Finish() {
	r.Edit(func(h *record.History) {
		h.Run.State, h.Run.Status, h.Run.Steps = record.Finished, network.Converged, h.Run.Step+1
	})
}

// answer puts a question about a run.
func answer[T any](c *Cluster, id string, read func(*Run) T) (value T, err error) {
	c.Asked.Add(1)
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.runs, func(r *Run) bool { return r.history.Run.ID == id })
	switch {
	case c.err != nil:
		return value, c.err
	case i < 0:
		return value, errors.New("no such run")
	}
	return read(c.runs[i]), nil
}

// Status is part of watch.Source.
func (c *Cluster) Status(context.Context) (record.Cluster, error) {
	c.Asked.Add(1)
	c.mu.Lock()
	defer c.mu.Unlock()
	status := record.Cluster{Leader: c.leader}
	for i, name := range []string{"b1", "b2", "b3"} {
		replica := record.Replica{Name: name, Role: "follower", Term: 2, Lag: uint64(i)}
		if name == c.leader {
			replica.Role = "leader"
		}
		status.Replicas = append(status.Replicas, replica)
	}
	if c.leader != "" {
		status.Agents = []record.Agent{{Name: "a1", Shards: 3, Compute: 0.002}, {Name: "a2", Shards: 4, Compute: 0.004}}
	}
	return status, c.err
}

// Runs is part of watch.Source.
func (c *Cluster) Runs(context.Context) (runs []record.Run, err error) {
	c.Asked.Add(1)
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, r := range c.runs {
		runs = append(runs, r.history.Run)
	}
	return runs, c.err
}

// History is part of watch.Source. Every kept round has a frame.
func (c *Cluster) History(_ context.Context, id string, afterBoard, afterSteps int) (record.History, error) {
	return answer(c, id, func(r *Run) record.History {
		h := record.History{Run: r.history.Run, Steps: slices.Clone(r.history.Steps[afterSteps:])}
		for _, round := range r.history.Rounds {
			h.Frames = append(h.Frames, round.Board)
			if round.Board > afterBoard {
				h.Rounds = append(h.Rounds, round)
			}
		}
		return h
	})
}

// Frame is part of watch.Source.
func (c *Cluster) Frame(_ context.Context, id string, board int) (record.Frame, error) {
	return answer(c, id, func(r *Run) (frame record.Frame) {
		for _, round := range r.history.Rounds {
			if round.Board <= board {
				frame.Round = round
			}
		}
		for _, link := range r.result.Links {
			frame.Flow = append(frame.Flow, float32(link.Flow*frame.Round.Congestion/r.result.Congestion))
			frame.Capacity = append(frame.Capacity, float32(link.Capacity))
		}
		return frame
	})
}

// Network is part of watch.Source.
func (c *Cluster) Network(_ context.Context, id string) (*network.Instance, error) {
	return answer(c, id, func(r *Run) *network.Instance { return r.in })
}

// ResultStream is part of watch.Source.
func (c *Cluster) ResultStream(_ context.Context, id string) (*network.ResultStream, error) {
	return answer(c, id, func(r *Run) *network.ResultStream { return r.result.Stream() })
}
