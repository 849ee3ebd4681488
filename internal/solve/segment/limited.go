package segment

import (
	"container/heap"
	"math"
)

// A label is the end of a route, from a node to the target.
type label struct {
	node, parent int32
	segments     int
	cost         float64
	extent       Extent
	// estimate adds the least cost of the rest, whatever its extent.
	estimate float64
}

func (a *label) dominates(b *label) bool {
	return a.segments <= b.segments && a.cost <= b.cost && a.extent.Hops <= b.extent.Hops && a.extent.Delay <= b.extent.Delay
}

// labelSearch is a heap of indices into labels, by estimate and then by age.
type labelSearch struct {
	labels []label
	queue  []int32
	// kept lists the labels made at each node.
	kept [][]int32
}

func (s *labelSearch) Len() int      { return len(s.queue) }
func (s *labelSearch) Swap(i, j int) { s.queue[i], s.queue[j] = s.queue[j], s.queue[i] }
func (s *labelSearch) Push(x any)    { s.queue = append(s.queue, x.(int32)) }

func (s *labelSearch) Less(i, j int) bool {
	a, b := s.labels[s.queue[i]].estimate, s.labels[s.queue[j]].estimate
	return a < b || a == b && s.queue[i] < s.queue[j]
}

func (s *labelSearch) Pop() any {
	last := s.queue[len(s.queue)-1]
	s.queue = s.queue[:len(s.queue)-1]
	return last
}

func (s *labelSearch) reset(nodes int) {
	s.labels, s.queue = s.labels[:0], s.queue[:0]
	if s.kept == nil {
		s.kept = make([][]int32, nodes)
	}
	for v := range s.kept {
		s.kept[v] = s.kept[v][:0]
	}
}

// offer queues a label unless an earlier one is as good in every respect.
func (s *labelSearch) offer(l label) {
	for _, i := range s.kept[l.node] {
		if s.labels[i].dominates(&l) {
			return
		}
	}
	i := int32(len(s.labels))
	s.labels, s.kept[l.node] = append(s.labels, l), append(s.kept[l.node], i)
	heap.Push(s, i)
}

// cheapestWithin is an A* search backward from a target, guided by the
// unlimited costs. It is exact.
func (f *Finder) cheapestWithin(to int32, limit Extent, waypoints []int32) (float64, []int32) {
	tb, s := f.costs.table, &f.limited
	if !f.extentsKnown {
		f.extentsKnown = true
		f.hops.solve(tb.Graph.NoTransit, tb.hops, f.source, f.segments)
		if tb.delay != nil {
			f.delay.solve(tb.Graph.NoTransit, tb.delay, f.source, f.segments)
		}
	}
	s.reset(tb.Graph.Nodes)
	s.offer(label{node: to, parent: -1})
	for s.Len() > 0 {
		i := heap.Pop(s).(int32)
		if s.labels[i].node != f.source {
			f.expand(i, limit)
			continue
		}
		for at := s.labels[i].parent; at > 0; at = s.labels[at].parent {
			waypoints = append(waypoints, s.labels[at].node)
		}
		return s.labels[i].cost, waypoints
	}
	return math.Inf(1), waypoints
}

// expand offers every earlier segment with which the limit can still be kept.
func (f *Finder) expand(i int32, limit Extent) {
	tb, at := f.costs.table, f.limited.labels[i]
	left := f.segments - at.segments - 1
	for v := range int32(tb.Graph.Nodes) {
		if v != f.source && (left == 0 || tb.Graph.NoTransit[v]) {
			continue
		}
		next := label{node: v, parent: i, segments: at.segments + 1, extent: at.extent.Plus(tb.Extent(v, at.node))}
		rest, restCost := f.leastRest(left, v)
		if !next.extent.Plus(rest).Within(limit) {
			continue
		}
		next.cost = at.cost + f.costs.pair[int(v)*tb.Graph.Nodes+int(at.node)]
		next.estimate = next.cost + restCost
		f.limited.offer(next)
	}
}

// leastRest returns the least hops, delay and cost, each by itself, from the
// source to a node in so many segments.
func (f *Finder) leastRest(segments int, to int32) (Extent, float64) {
	if to == f.source {
		return Extent{}, 0
	}
	rest := Extent{Hops: f.hops.least(segments, to)}
	if f.costs.table.delay != nil {
		rest.Delay = f.delay.least(segments, to)
	}
	return rest, f.price.least(segments, to)
}
