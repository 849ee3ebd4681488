package graph

import (
	"math"
	"slices"
)

// A Tree is a reusable shortest-path tree. It follows from the graph, the
// source and the lengths alone, ties included. Growing it allocates nothing.
type Tree struct {
	// Dist is +Inf and Parent is -1 at a node that the source cannot reach.
	Dist []float64
	// Parent is the link that enters each node, and -1 at the source.
	Parent []int32
	// Order lists the settled nodes by distance, so parents come first.
	Order []int32

	g    *Graph
	heap nodeHeap
}

// NewTree returns an empty tree for g.
func NewTree(g *Graph) *Tree {
	return &Tree{
		Dist: make([]float64, g.Nodes), Parent: make([]int32, g.Nodes), Order: make([]int32, 0, g.Nodes),
		g: g, heap: newNodeHeap(g.Nodes),
	}
}

// Grow runs Dijkstra's algorithm from source under non-negative lengths, in
// O(m log n). Paths cross no node that forbids transit.
func (t *Tree) Grow(source int32, length []float64) { t.GrowTo(source, -1, length) }

// GrowTo is Grow, but stops once target is settled. Only the nodes in Order are
// final then, and they are as Grow would leave them.
func (t *Tree) GrowTo(source, target int32, length []float64) {
	dist, parent := t.Dist, t.Parent
	for v := range dist {
		dist[v], parent[v] = math.Inf(1), -1
	}
	dist[source] = 0
	t.Order = t.Order[:0]
	t.heap.clear()
	for v := source; ; v = t.heap.pop() {
		t.Order = append(t.Order, v)
		if v == target {
			return
		}
		if v == source || !t.g.NoTransit[v] {
			for _, arc := range t.g.Out(v) {
				if d := dist[v] + length[arc.Link]; d < dist[arc.Node] {
					t.heap.lower(arc.Node, d, parent[arc.Node] < 0)
					dist[arc.Node], parent[arc.Node] = d, arc.Link
				}
			}
		}
		if t.heap.empty() {
			return
		}
	}
}

// AppendPath appends the links from the source to target, in that order.
func (t *Tree) AppendPath(links []int32, target int32) []int32 {
	start := len(links)
	for e := t.Parent[target]; e >= 0; e = t.Parent[t.g.From[e]] {
		links = append(links, e)
	}
	slices.Reverse(links[start:])
	return links
}
