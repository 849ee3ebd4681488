// Package weights follows ECMP incrementally as link weights change, and searches
// for integer weights under which it does well.
package weights

import (
	"context"
	"math"

	"github.com/mcfboard/mcfboard/internal/base/minheap"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
)

// unreachable is the distance of a node without a path. A weight can be added to it.
const unreachable = math.MaxInt64 / 4

// A state is ECMP under weights that change one at a time. A change touches
// only the targets, distances and loads that depend on it, in the manner of
// Ramalingam and Reps, and can be undone.
type state struct {
	g       *graph.Graph
	weight  []int32
	flow    []float64
	targets []target
	// work counts the nodes visited, a measure of time that never varies.
	work int64
	// sampled marks a scenario that counts in the mean of a [Robust] search.
	sampled bool

	// What has changed since the last commit, oldest first.
	oldWeights []was[int32]
	oldDists   []was[int64]
	oldLoads   []was[float64]
	oldFlow    []float64

	queue minheap.Heap[int64, int32]
	moved []int32
	// mark holds the stamp of the last pass that met each node.
	mark  []int64
	stamp int64
}

// A target is the routing towards one node.
type target struct {
	node   int32
	dist   []int64
	demand []float64
	load   []float64
}

type was[T any] struct {
	at    *T
	value T
}

func restore[T any](log []was[T]) {
	for i := len(log) - 1; i >= 0; i-- {
		*log[i].at = log[i].value
	}
}

// newTargets sums the demands by source. States share these sums.
func newTargets(g *graph.Graph, grouped []spf.Target) []target {
	targets := make([]target, len(grouped))
	for i, t := range grouped {
		targets[i] = target{node: t.Node, demand: make([]float64, g.Nodes)}
		for _, source := range t.Sources {
			targets[i].demand[source.Node] += source.Amount
		}
	}
	return targets
}

func newState(g *graph.Graph, targets []target) *state {
	s := &state{
		g: g, weight: make([]int32, g.Links), flow: make([]float64, g.Links), oldFlow: make([]float64, g.Links),
		mark: make([]int64, g.Nodes),
	}
	for _, t := range targets {
		t.dist, t.load = make([]int64, g.Nodes), make([]float64, g.Links)
		s.targets = append(s.targets, t)
	}
	return s
}

// reset routes afresh under these weights. It reports false, and leaves the
// state unusable until the next reset, if ctx ends first.
func (s *state) reset(ctx context.Context, weight []int32) bool {
	copy(s.weight, weight)
	clear(s.flow)
	for i := range s.targets {
		if ctx.Err() != nil {
			return false
		}
		t := &s.targets[i]
		clear(t.load)
		for v := range t.dist {
			t.dist[v] = unreachable
		}
		t.dist[t.node] = 0
		s.queue.Push(0, t.node)
		s.moved = s.moved[:0]
		s.settle(t)
		for j := len(s.moved) - 1; j > 0; j-- {
			s.split(t, s.moved[j], false)
		}
		s.oldDists, s.oldLoads = s.oldDists[:0], s.oldLoads[:0]
	}
	s.commit()
	return true
}

func (s *state) commit() {
	s.oldWeights, s.oldDists, s.oldLoads = s.oldWeights[:0], s.oldDists[:0], s.oldLoads[:0]
	copy(s.oldFlow, s.flow)
}

// undo goes back to the last commit.
func (s *state) undo() {
	restore(s.oldWeights)
	restore(s.oldDists)
	restore(s.oldLoads)
	copy(s.flow, s.oldFlow)
	s.commit()
}

// open reports whether traffic to t may enter v.
func (s *state) open(t *target, v int32) bool { return !s.g.NoTransit[v] || v == t.node }

// tight reports whether a link that leaves v is on a shortest path to t.
func (s *state) tight(t *target, v int32, arc graph.Arc) bool {
	return t.dist[arc.Node]+int64(s.weight[arc.Link]) == t.dist[v] && s.open(t, arc.Node)
}

// set changes the weight of a link.
func (s *state) set(e, weight int32) {
	old := s.weight[e]
	if weight == old {
		return
	}
	s.oldWeights = append(s.oldWeights, was[int32]{&s.weight[e], old})
	if s.weight[e] = weight; !s.g.Usable(int(e)) {
		return
	}
	u, v := s.g.From[e], s.g.To[e]
	s.work += int64(len(s.targets)+s.g.Links) / 8
	for i := range s.targets {
		t := &s.targets[i]
		if t.dist[v]+int64(min(old, weight)) > t.dist[u] || t.dist[v] == unreachable || !s.open(t, v) {
			continue
		}
		s.moved = s.moved[:0]
		if weight > old {
			s.lengthen(t, u, int64(weight-old))
		} else if d := t.dist[v] + int64(weight); d < t.dist[u] {
			s.setDist(t, u, d)
			s.queue.Push(d, u)
			s.settle(t)
		}
		s.reroute(t, u)
	}
}

func (s *state) setDist(t *target, v int32, dist int64) {
	s.oldDists = append(s.oldDists, was[int64]{&t.dist[v], t.dist[v]})
	t.dist[v] = dist
}

// settle goes on with Dijkstra's algorithm from the queue, and appends the
// nodes that it settles to moved.
func (s *state) settle(t *target) {
	for len(s.queue) > 0 {
		dist, v := s.queue.Pop()
		if dist != t.dist[v] {
			continue
		}
		s.work++
		if s.moved = append(s.moved, v); !s.open(t, v) {
			continue
		}
		for _, arc := range s.g.In(v) {
			if d := dist + int64(s.weight[arc.Link]); d < t.dist[arc.Node] {
				s.setDist(t, arc.Node, d)
				s.queue.Push(d, arc.Node)
			}
		}
	}
}

func (s *state) hasHop(t *target, v int32) bool {
	for _, arc := range s.g.Out(v) {
		if s.tight(t, v, arc) {
			return true
		}
	}
	return false
}

// lengthen updates the distances after a next hop of u has grown by rise. The
// nodes that have no way around it first all rise by as much. Those that then
// have a shorter way pass it on.
func (s *state) lengthen(t *target, u int32, rise int64) {
	if s.hasHop(t, u) {
		return
	}
	s.setDist(t, u, t.dist[u]+rise)
	s.moved = append(s.moved, u)
	for i := 0; i < len(s.moved); i++ {
		v := s.moved[i]
		if !s.open(t, v) {
			continue
		}
		before := t.dist[v] - rise
		for _, arc := range s.g.In(v) {
			if w := arc.Node; before+int64(s.weight[arc.Link]) == t.dist[w] && !s.hasHop(t, w) {
				s.setDist(t, w, t.dist[w]+rise)
				s.moved = append(s.moved, w)
			}
		}
	}
	for _, v := range s.moved {
		best := t.dist[v]
		for _, arc := range s.g.Out(v) {
			if d := t.dist[arc.Node] + int64(s.weight[arc.Link]); d < best && s.open(t, arc.Node) {
				best = d
			}
		}
		if best < t.dist[v] {
			t.dist[v] = best
			s.queue.Push(best, v)
		}
	}
	risen := len(s.moved)
	s.work += int64(risen)
	s.settle(t)
	s.moved = s.moved[:risen]
}

// reroute updates the loads after the distances of the moved nodes, and a
// weight at u, have changed. It starts from both ends of each link that has
// gained or lost its place as a next hop.
func (s *state) reroute(t *target, u int32) {
	s.stamp++
	s.review(t, u)
	for _, v := range s.moved {
		if v != u {
			s.review(t, v)
		}
		for _, arc := range s.g.In(v) {
			s.compare(t, arc.Node, graph.Arc{Link: arc.Link, Node: v})
		}
	}
	for len(s.queue) > 0 {
		_, v := s.queue.Pop()
		s.split(t, v, true)
	}
}

func (s *state) review(t *target, v int32) {
	for _, arc := range s.g.Out(v) {
		s.compare(t, v, arc)
	}
}

func (s *state) compare(t *target, v int32, arc graph.Arc) {
	loaded := t.load[arc.Link] > 0
	if s.tight(t, v, arc) == loaded {
		return
	}
	s.enqueue(t, v)
	if loaded {
		s.setLoad(t, arc.Link, 0)
		s.enqueue(t, arc.Node)
	}
}

// enqueue schedules v's split once, after those of all farther nodes.
func (s *state) enqueue(t *target, v int32) {
	if s.mark[v] != s.stamp && v != t.node {
		s.mark[v] = s.stamp
		s.queue.Push(-t.dist[v], v)
	}
}

func (s *state) setLoad(t *target, e int32, load float64) {
	s.oldLoads = append(s.oldLoads, was[float64]{&t.load[e], t.load[e]})
	s.flow[e] += load - t.load[e]
	t.load[e] = load
}

// split divides what reaches v among its next hops. With onward, it schedules
// those whose load changes.
func (s *state) split(t *target, v int32, onward bool) {
	s.work++
	through, fan := t.demand[v], 0.0
	for _, arc := range s.g.In(v) {
		through += t.load[arc.Link]
	}
	out := s.g.Out(v)
	for _, arc := range out {
		if s.tight(t, v, arc) {
			fan++
		}
	}
	share := through / fan
	for _, arc := range out {
		if s.tight(t, v, arc) && t.load[arc.Link] != share {
			if s.setLoad(t, arc.Link, share); onward {
				s.enqueue(t, arc.Node)
			}
		}
	}
}
