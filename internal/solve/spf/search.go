package spf

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A search finds the shortest paths towards one target at a time. It is for
// one goroutine.
type search struct {
	g      *graph.Graph
	metric Metric
	// down marks the links that have failed.
	down []bool

	dist    []Length
	order   []int32
	queue   []label
	reached []bool
}

type label struct {
	dist Length
	node int32
}

func newSearch(g *graph.Graph, metric Metric, down []bool) *search {
	return &search{g: g, metric: metric, down: down, dist: make([]Length, g.Nodes), reached: make([]bool, g.Nodes)}
}

// appendSteps appends the next hops that traffic from the target's sources
// takes, farthest first. A source that has no path gets none.
func (s *search) appendSteps(steps []Step, t *Target) []Step {
	s.settle(t.Node)
	clear(s.reached)
	for _, source := range t.Sources {
		s.reached[source.Node] = true
	}
	for i := len(s.order) - 1; i > 0; i-- {
		v, first := s.order[i], len(steps)
		if !s.reached[v] {
			continue
		}
		for _, arc := range s.g.Out(v) {
			if s.dist[arc.Node].plus(s.metric[arc.Link]) == s.dist[v] && !s.down[arc.Link] && (!s.g.NoTransit[arc.Node] || arc.Node == t.Node) {
				steps = append(steps, Step{Link: arc.Link})
				s.reached[arc.Node] = true
			}
		}
		for j := first; j < len(steps); j++ {
			steps[j].Fan = int32(len(steps) - first)
		}
	}
	return steps
}

// settle runs Dijkstra's algorithm backward from the target.
func (s *search) settle(target int32) {
	for v := range s.dist {
		s.dist[v] = Length{hi: math.MaxInt64}
	}
	s.dist[target] = Length{}
	s.order, s.queue = s.order[:0], append(s.queue[:0], label{node: target})
	for len(s.queue) > 0 {
		at := s.pop()
		if at.dist != s.dist[at.node] {
			continue
		}
		s.order = append(s.order, at.node)
		if s.g.NoTransit[at.node] && at.node != target {
			continue
		}
		for _, arc := range s.g.In(at.node) {
			if d := at.dist.plus(s.metric[arc.Link]); d.less(s.dist[arc.Node]) && !s.down[arc.Link] {
				s.dist[arc.Node] = d
				s.push(label{d, arc.Node})
			}
		}
	}
}

func (s *search) push(l label) {
	s.queue = append(s.queue, l)
	q, i := s.queue, len(s.queue)-1
	for ; i > 0 && l.dist.less(q[(i-1)/2].dist); i = (i - 1) / 2 {
		q[i] = q[(i-1)/2]
	}
	q[i] = l
}

func (s *search) pop() label {
	q, n := s.queue, len(s.queue)-1
	top, last, i := q[0], q[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if q[child+1].dist.less(q[child].dist) {
			child++
		}
		if !q[child].dist.less(last.dist) {
			break
		}
		q[i], i = q[child], child
	}
	q[i], s.queue = last, q[:n]
	return top
}
