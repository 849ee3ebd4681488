package graph

import (
	"math"
	"slices"
)

// A search is one of the two halves of a bidirectional search.
type search struct {
	*Tree
	// labelled lists the nodes whose Dist is finite.
	labelled []int32
}

func newSearch(g *Graph) *search {
	s := &search{Tree: NewTree(g)}
	for v := range s.Dist {
		s.Dist[v], s.Parent[v] = math.Inf(1), -1
	}
	return s
}

func (s *search) begin(root int32) {
	for _, v := range s.labelled {
		s.Dist[v], s.Parent[v] = math.Inf(1), -1
	}
	s.Dist[root], s.labelled, s.Order = 0, append(s.labelled[:0], root), s.Order[:0]
	s.heap.clear()
	s.heap.lower(root, 0, true)
}

// radius is the distance of the next node to be settled.
func (s *search) radius() float64 {
	if s.heap.empty() {
		return math.Inf(1)
	}
	return s.heap.items[0].dist
}

// advance settles one node, and returns the shortest whole path that it saw.
func (s *search) advance(other *search, length []float64) float64 {
	v, shortest := s.heap.pop(), math.Inf(1)
	s.Order = append(s.Order, v)
	for _, arc := range s.g.Out(v) {
		u, d := arc.Node, s.Dist[v]+length[arc.Link]
		if d >= s.Dist[u] || s.g.NoTransit[u] && u != other.labelled[0] {
			continue
		}
		if s.Parent[u] < 0 {
			s.labelled = append(s.labelled, u)
		}
		s.heap.lower(u, d, s.Parent[u] < 0)
		s.Dist[u], s.Parent[u] = d, arc.Link
		shortest = lesser(shortest, d+other.Dist[u])
	}
	return shortest
}

// LookTo is Look for one target, by Dijkstra's algorithm from both ends. In a
// well-connected graph that settles a small part of the nodes. Dist is exact at
// the target. Elsewhere it is +Inf or at least the length of the path by Parent.
func (w *View) LookTo(m *Metric, source, target int32) {
	if w.forward == nil {
		w.forward, w.backward = newSearch(m.g), newSearch(m.g.Reverse())
	}
	forward, backward := w.forward, w.backward
	w.metric, w.source, w.tree, w.Dist = m, source, forward.Tree, forward.Dist
	forward.begin(source)
	backward.begin(target)
	shortest := backward.advance(forward, m.Length)
	for forward.radius()+backward.radius() < shortest {
		if len(forward.Order) <= len(backward.Order) {
			shortest = lesser(shortest, forward.advance(backward, m.Length))
		} else {
			shortest = lesser(shortest, backward.advance(forward, m.Length))
		}
	}
	for _, v := range slices.Backward(backward.Order) {
		if link, dist := w.nearestInto(v); dist < w.Dist[v] {
			if forward.Parent[v] < 0 {
				forward.labelled = append(forward.labelled, v)
			}
			w.Dist[v], forward.Parent[v] = dist, link
		}
	}
}

// Fast reports whether the Index does without Dijkstra's algorithm on this graph.
func (x *Index) Fast() bool { return x.h != nil && len(x.h.core()) == 0 }
