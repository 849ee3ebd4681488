package graph

import "math"

// A scale-free graph has no small separators, but few of its nodes keep a high degree
// once the others are eliminated. So its hierarchy stops at a core of those, and a
// query runs Dijkstra's algorithm on the core alone.

// coreDegree is the degree above which eliminating a node adds more edges than it
// saves steps.
const coreDegree = 10

// coreSources is about how many queries pay for the lengths of a core.
const coreSources = 32

// A coreArc leads from one node of the core to another.
type coreArc struct {
	node   int32
	length float64
}

// core returns the nodes that were not eliminated.
func (h *hierarchy) core() []int32 { return h.order[h.eliminated:] }

// addCore ranks the nodes that are left, given their neighbours. They have edges as
// other nodes do, but their upper neighbours need not be joined.
func (h *hierarchy) addCore(g *Graph, around [][]int32) {
	h.firstArc = []int32{0}
	for v := range int32(g.Nodes) {
		if g.NoTransit[v] || h.rank[v] >= 0 {
			continue
		}
		h.rank[v], h.order = int32(len(h.order)), append(h.order, v)
		for _, u := range around[v] {
			if u > v {
				h.upper = append(h.upper, u)
			}
		}
		h.first = append(h.first, int32(len(h.upper)))
		h.firstArc = append(h.firstArc, h.firstArc[len(h.firstArc)-1]+int32(len(around[v])))
	}
}

// listCoreArcs copies the lengths of the core's edges to the arcs of both their ends.
func (m *Metric) listCoreArcs() {
	h := m.h
	next := append([]int32(nil), h.firstArc...)
	add := func(from, to int32, length float64) {
		at := &next[int(h.rank[from])-h.eliminated]
		m.arcs[*at] = coreArc{to, length}
		*at++
	}
	for _, v := range h.core() {
		for i := h.first[h.rank[v]]; i < h.first[h.rank[v]+1]; i++ {
			add(v, h.upper[i], m.up[i])
			add(h.upper[i], v, m.down[i])
		}
	}
}

// crossCore settles the core, from the nodes of it that the climb has reached.
func (w *View) crossCore() {
	h, arcs, dist, queue := w.metric.h, w.metric.arcs, w.Dist, &w.whole.heap
	queue.clear()
	for _, v := range h.core() {
		if !math.IsInf(dist[v], 1) {
			queue.lower(v, dist[v], true)
		}
	}
	for !queue.empty() {
		v := queue.pop()
		i, here := int(h.rank[v])-h.eliminated, dist[v]
		for _, arc := range arcs[h.firstArc[i]:h.firstArc[i+1]] {
			if d := here + arc.length; d < dist[arc.node] {
				queue.lower(arc.node, d, math.IsInf(dist[arc.node], 1))
				dist[arc.node] = d
			}
		}
	}
}
