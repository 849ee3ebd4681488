package graph

import (
	"container/heap"
	"slices"
)

// A hierarchy is a customizable contraction hierarchy (Dibbelt, Strasser and
// Wagner): the transit nodes in an order of elimination, with an edge wherever
// eliminating a node joins two of its neighbours. It does not depend on lengths.
type hierarchy struct {
	// order lists the nodes by rank. Rank r has the edges first[r]:first[r+1],
	// which lead to the nodes in upper, in rising rank.
	order, rank, first, upper []int32
	// edge is each link's edge, or -1 if it is unusable or ends at a terminal.
	edge []int32
	// terminals are the nodes that forbid transit. They have no rank.
	terminals []int32
	// The ranks from eliminated on are the core, which is mostly empty. Its ith node has
	// the arcs firstArc[i]:firstArc[i+1].
	eliminated int
	firstArc   []int32
	// height is the longest chain of edges below the core, plus the core's size.
	height int
}

// newHierarchy eliminates nodes by least degree, up to maxDegree. It returns nil once
// that takes more than budget steps or leaves more than maxEdges edges, as it does in
// large graphs without small separators.
func newHierarchy(g *Graph, budget, maxEdges, maxDegree int) *hierarchy {
	h := &hierarchy{rank: slices.Repeat([]int32{-1}, g.Nodes), first: []int32{0}}
	around := transitNeighbours(g)
	var queue byDegree
	for v := range int32(g.Nodes) {
		if g.NoTransit[v] {
			h.terminals = append(h.terminals, v)
		} else {
			queue = append(queue, degreeKey(len(around[v]), v))
		}
	}
	heap.Init(&queue)
	var merged []int32
	for len(queue) > 0 {
		key := queue[0]
		heap.Pop(&queue)
		v := int32(key)
		if h.rank[v] >= 0 || key != degreeKey(len(around[v]), v) {
			continue
		}
		if len(around[v]) > maxDegree {
			break
		}
		h.rank[v], h.order = int32(len(h.order)), append(h.order, v)
		h.upper = append(h.upper, around[v]...)
		h.first = append(h.first, int32(len(h.upper)))
		for _, u := range around[v] {
			merged = union(merged[:0], around[u], around[v], u, v)
			if len(merged) != len(around[u]) {
				queue = append(queue, degreeKey(len(merged), u))
				heap.Fix(&queue, len(queue)-1)
			}
			around[u] = append(around[u][:0], merged...)
			budget -= len(merged)
		}
		if budget < 0 || len(h.upper) > maxEdges {
			return nil
		}
	}
	h.eliminated = len(h.order)
	h.addCore(g, around)
	h.finish(g)
	return h
}

// transitNeighbours returns each transit node's sorted transit neighbours.
func transitNeighbours(g *Graph) [][]int32 {
	around := make([][]int32, g.Nodes)
	all := make([]int32, 0, 2*g.Links)
	for v := range int32(g.Nodes) {
		start := len(all)
		for _, arcs := range [2][]Arc{g.Out(v), g.In(v)} {
			for _, arc := range arcs {
				if !g.NoTransit[v] && !g.NoTransit[arc.Node] {
					all = append(all, arc.Node)
				}
			}
		}
		mine := slices.Clip(all[start:])
		slices.Sort(mine)
		around[v] = slices.Compact(mine)
	}
	return around
}

// union appends to out the sorted union of a and b, without u and v.
func union(out, a, b []int32, u, v int32) []int32 {
	for len(a) > 0 || len(b) > 0 {
		var next int32
		switch {
		case len(b) == 0 || len(a) > 0 && a[0] < b[0]:
			next, a = a[0], a[1:]
		case len(a) == 0 || b[0] < a[0]:
			next, b = b[0], b[1:]
		default:
			next, a, b = a[0], a[1:], b[1:]
		}
		if next != u && next != v {
			out = append(out, next)
		}
	}
	return out
}

// finish sorts the edges, and finds the height and each link's edge.
func (h *hierarchy) finish(g *Graph) {
	depth := make([]int, g.Nodes)
	for r, v := range slices.Backward(h.order) {
		above := h.upper[h.first[r]:h.first[r+1]]
		slices.SortFunc(above, func(a, b int32) int { return int(h.rank[a] - h.rank[b]) })
		if len(above) > 0 && r < h.eliminated {
			depth[v] = depth[above[0]] + 1
			h.height = max(h.height, depth[v])
		}
	}
	h.height += len(h.core())
	h.edge = make([]int32, g.Links)
	for e := range h.edge {
		low, high := h.rank[g.From[e]], h.rank[g.To[e]]
		if low, high = min(low, high), max(low, high); low < 0 || !g.Usable(e) {
			h.edge[e] = -1
		} else {
			h.edge[e] = h.first[low] + int32(slices.Index(h.upper[h.first[low]:], h.order[high]))
		}
	}
}

// byDegree is a heap of degreeKeys.
type byDegree []int64

func degreeKey(degree int, v int32) int64 { return int64(degree)<<32 | int64(v) }

func (q byDegree) Len() int           { return len(q) }
func (q byDegree) Less(i, j int) bool { return q[i] < q[j] }
func (q byDegree) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *byDegree) Push(x any)        { *q = append(*q, x.(int64)) }
func (q *byDegree) Pop() any          { *q = (*q)[:len(*q)-1]; return nil }
