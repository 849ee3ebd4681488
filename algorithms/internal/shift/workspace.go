package shift

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/graph"
	"github.com/mcfboard/mcfboard/internal/rounds"
	"github.com/mcfboard/mcfboard/internal/solver"
)

// A workspace is one core's scratch memory for stepping one group at a time.
type workspace struct {
	g    *graph.Graph
	view *graph.View
	// stamp changes with every group, and marks what is known about it.
	stamp  int64
	source int32
	// next collects the group's new shares.
	next []share
	// cost, load and forkAt are by twig. load is all zero between groups.
	cost    []float64
	load    []int64
	forkAt  []knownFork
	renamed []int32
	// treeTwig is the short path to each node, where treeStamp says so.
	treeTwig  []int32
	treeStamp []int64

	forks     []fork
	forkLinks []int32
	sides     [2][]int32
	linkMark  []int64
	linkStamp int64
}

func newWorkspace(g *graph.Graph) *workspace {
	return &workspace{
		g: g, view: graph.NewView(g),
		treeTwig: make([]int32, g.Nodes), treeStamp: make([]int64, g.Nodes), linkMark: make([]int64, g.Links),
	}
}

func grown[T any](s []T, n int) []T {
	if len(s) >= n {
		return s
	}
	return make([]T, 2*n)
}

// look finds a group's shortest paths, and posts what they cost.
func (w *workspace) look(metric *graph.Metric, own []solver.Commodity, scale rounds.Scale, cost *total) {
	w.view.Look(metric, own[0].From)
	sum := *cost
	for _, c := range own {
		sum.add(scale, c.Amount*w.view.Dist[c.To])
	}
	*cost = sum
}

// begin prices a group's paths.
func (w *workspace) begin(g *group, n *notice) {
	source := g.own[0].From
	w.stamp++
	w.source = source
	w.treeTwig[source], w.treeStamp[source] = 0, w.stamp
	// A step adds at most one twig per node of the tree.
	room := len(g.paths.twigs) + w.g.Nodes
	w.cost, w.load, w.forkAt = grown(w.cost, room), grown(w.load, room), grown(w.forkAt, room)
	g.paths.price(n.length, w.cost)
	w.next = w.next[:0]
}

// shortPath returns a nearly shortest path to v, which it adds to the trie and
// prices if need be.
func (w *workspace) shortPath(t *trie, n *notice, v int32) int32 {
	if w.treeStamp[v] != w.stamp {
		e := w.lastLink(n, v)
		parent := w.shortPath(t, n, w.g.From[e])
		path := t.extend(parent, e)
		w.treeTwig[v], w.treeStamp[v], w.cost[path] = path, w.stamp, w.cost[parent]+n.length[e]
	}
	return w.treeTwig[v]
}

// lastLink draws one of the links that reach v within the notice's blur of its
// distance. Where many paths cost about the same, sources then spread over them
// in one round, instead of all rushing to one after another.
func (w *workspace) lastLink(n *notice, v int32) int32 {
	e, dist, blur := w.view.Parent(v), w.view.Dist, n.head[atBlur]
	least := math.Inf(1)
	for _, arc := range w.g.In(v) {
		d := dist[arc.Node] + n.length[arc.Link]
		// Only nearer nodes qualify, so the links form a tree.
		if d >= dist[v]*(1+blur) || dist[arc.Node] >= dist[v] || w.g.NoTransit[arc.Node] && arc.Node != w.source {
			continue
		}
		if d *= 1 + blur*n.draw(w.source, arc.Link); d < least {
			least, e = d, arc.Link
		}
	}
	return e
}
