package graph

import (
	"math"
	"slices"
)

// An Index answers many shortest-path queries under each of many lengths. Where
// the graph has small separators, as backbones and roads do, a query is one pass
// over an array, several times faster than Dijkstra's algorithm. Elsewhere it is
// Dijkstra's algorithm, on a small core if there is one. An Index never changes, so goroutines may share it.
type Index struct {
	g *Graph
	h *hierarchy
}

// dijkstraSteps is about how many array steps Dijkstra's algorithm costs per node.
const dijkstraSteps = 30

// NewIndex prepares for about so many sources under each set of lengths.
func NewIndex(g *Graph, sources int) *Index {
	perTree := dijkstraSteps*g.Nodes + g.Links
	budget, maxEdges := sources*perTree/2, perTree/2
	if h := newHierarchy(g, budget, maxEdges, g.Nodes); h != nil || sources < coreSources {
		return &Index{g, h}
	}
	if h := newHierarchy(g, budget, maxEdges, coreDegree); h != nil && len(h.core()) <= h.eliminated {
		return &Index{g, h}
	}
	return &Index{g, nil}
}

// A Metric is an Index under one set of lengths. Goroutines may share it between
// calls of Set.
type Metric struct {
	*Index
	// Length is a copy of the lengths last set.
	Length []float64
	// up and down are each edge's length towards and from its upper end. They
	// count only if sweep is set.
	up, down []float64
	sweep    bool
	// arcs has the same for the core, node by node.
	arcs []coreArc
}

// NewMetric returns a Metric that needs a call of Set.
func (x *Index) NewMetric() *Metric {
	m := &Metric{Index: x, Length: make([]float64, x.g.Links)}
	if x.h != nil {
		m.up, m.down = make([]float64, len(x.h.upper)), make([]float64, len(x.h.upper))
		m.arcs = make([]coreArc, x.h.firstArc[len(x.h.core())])
	}
	return m
}

// lesser is min for numbers that are neither negative nor NaN. Comparing their
// bits needs no branch.
func lesser(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}

// Set takes on new non-negative lengths.
func (m *Metric) Set(length []float64) {
	copy(m.Length, length)
	if m.sweep = m.h != nil && m.resolves(); m.sweep {
		m.customize()
	}
}

// SetForDistances is Set for views that will be asked for no parent or path. It
// stays fast where lengths are zero.
func (m *Metric) SetForDistances(length []float64) {
	copy(m.Length, length)
	if m.sweep = m.h != nil; m.sweep {
		m.customize()
	}
}

func (m *Metric) customize() {
	h, up, down, length := m.h, m.up, m.down, m.Length
	for i := range up {
		up[i], down[i] = math.Inf(1), math.Inf(1)
	}
	for e, i := range h.edge {
		if i < 0 {
			continue
		}
		if h.upper[i] == m.g.To[e] {
			up[i] = lesser(up[i], length[e])
		} else {
			down[i] = lesser(down[i], length[e])
		}
	}
	// A way through a node shortens the edge between any two of its upper neighbours.
	for r := range h.eliminated {
		for i, end := h.first[r], h.first[r+1]; i < end-1; i++ {
			k := h.first[h.rank[h.upper[i]]]
			for j := i + 1; j < end; j++ {
				for h.upper[k] != h.upper[j] {
					k++
				}
				up[k], down[k] = lesser(up[k], down[i]+up[j]), lesser(down[k], down[j]+up[i])
			}
		}
	}
	m.listCoreArcs()
}

// resolves reports whether even the shortest link exceeds the rounding error of
// any distance. Only then do parents that are derived from distances form a tree.
func (m *Metric) resolves() bool {
	shortest, total := math.Inf(1), 0.0
	for e, length := range m.Length {
		if m.g.Usable(e) {
			shortest, total = min(shortest, length), total+length
		}
	}
	return shortest > total*float64(2*m.h.height+4)*0x1p-52
}

// A View is the shortest paths from one source at a time. They follow from the
// Index, the lengths and the source alone. Looking allocates nothing.
type View struct {
	// Dist is +Inf at a node that the source cannot reach.
	Dist []float64

	// tree is whole after Look, and forward's after LookTo.
	tree, whole       *Tree
	forward, backward *search
	metric            *Metric
	source            int32
}

// unknown marks a parent that has not been asked for yet.
const unknown = -2

// NewView returns a View that needs a call of Look.
func NewView(g *Graph) *View {
	tree := NewTree(g)
	return &View{Dist: tree.Dist, tree: tree, whole: tree}
}

// Look finds the distances from source.
func (w *View) Look(m *Metric, source int32) {
	w.metric, w.source, w.tree, w.Dist = m, source, w.whole, w.whole.Dist
	if !m.sweep {
		w.tree.Grow(source, m.Length)
		return
	}
	g, h, dist, parent := m.g, m.h, w.Dist, w.tree.Parent
	for v := range dist {
		dist[v], parent[v] = math.Inf(1), unknown
	}
	dist[source], parent[source] = 0, -1
	if !g.NoTransit[source] {
		w.climb(source)
	} else {
		for _, arc := range g.Out(source) {
			if !g.NoTransit[arc.Node] {
				dist[arc.Node] = lesser(dist[arc.Node], m.Length[arc.Link])
				w.climb(arc.Node)
			}
		}
	}
	w.crossCore()
	// Every shortest path climbs, crosses the core and descends, so one descent ends them all.
	upper, down := h.upper, m.down[:len(h.upper)]
	i := int(h.first[h.eliminated]) - 1
	for r, v := range slices.Backward(h.order[:h.eliminated]) {
		best := math.Float64bits(dist[v])
		for first := int(h.first[r]); i >= first; i-- {
			best = min(best, math.Float64bits(dist[upper[i]]+down[i]))
		}
		dist[v] = math.Float64frombits(best)
	}
	for _, v := range h.terminals {
		if v != source {
			parent[v], dist[v] = w.nearestInto(v)
		}
	}
}

// climb relaxes the edges above v. Their ends all lie on one chain, or in the core.
func (w *View) climb(v int32) {
	h, up, dist := w.metric.h, w.metric.up, w.Dist
	for {
		lo, hi := h.first[h.rank[v]], h.first[h.rank[v]+1]
		if lo == hi || int(h.rank[v]) >= h.eliminated {
			return
		}
		for i, here := lo, dist[v]; i < hi; i++ {
			dist[h.upper[i]] = lesser(dist[h.upper[i]], here+up[i])
		}
		v = h.upper[lo]
	}
}

func (w *View) nearestInto(v int32) (link int32, dist float64) {
	g := w.metric.g
	link, dist = -1, math.Inf(1)
	for _, arc := range g.In(v) {
		if d := w.Dist[arc.Node] + w.metric.Length[arc.Link]; d < dist && (!g.NoTransit[arc.Node] || arc.Node == w.source) {
			link, dist = arc.Link, d
		}
	}
	return link, dist
}

// Parent returns the last link of the shortest path to v, or -1 at the source
// and at a node that it cannot reach.
func (w *View) Parent(v int32) int32 {
	if w.tree.Parent[v] == unknown {
		w.tree.Parent[v], _ = w.nearestInto(v)
	}
	return w.tree.Parent[v]
}

// AppendPath appends the links from the source to target, in that order.
func (w *View) AppendPath(links []int32, target int32) []int32 {
	for e := w.Parent(target); e >= 0; {
		e = w.Parent(w.metric.g.From[e])
	}
	return w.tree.AppendPath(links, target)
}
