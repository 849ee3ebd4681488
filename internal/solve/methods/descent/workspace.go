package descent

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A workspace serves one agent at a time. All its vectors are by link.
type workspace struct {
	g *graph.Graph
	// total, length and fromSource follow from the notice and the agent's source.
	total, length []float64
	fromSource    *graph.Tree
	// nonce is a hash of total, or 0 until it is needed.
	seed, nonce uint64

	// flow is the agent's, and room what it may still add in this round.
	flow, room []float64
	// open is length, but +Inf on the links in full, which have no room left.
	open []float64
	full []int32
	// spread is a flow that is about to be added.
	spread []float64
	// scratch and flowSolver are made on first use.
	scratch []float64

	path, links        []int32
	seen               []bool
	residual, toTarget *graph.Tree
	forward, backward  frontier
	decomposer         *flows.Decomposer
	flowSolver         *flows.Solver
}

func newWorkspace(g *graph.Graph) *workspace {
	vector := func() []float64 { return make([]float64, g.Links) }
	reverse := g.Reverse()
	return &workspace{
		g: g, length: vector(), flow: vector(), room: vector(), open: vector(), spread: vector(),
		seen:       make([]bool, g.Nodes),
		fromSource: graph.NewTree(g), residual: graph.NewTree(g), toTarget: graph.NewTree(reverse),
		forward: frontier{g: g}, backward: frontier{g: reverse},
		decomposer: flows.NewDecomposer(g),
	}
}

// take makes a the agent at hand. The caller then fills in room.
func (w *workspace) take(a *agent) {
	scatter(w.flow, a.flow)
	for _, e := range w.full {
		w.open[e] = w.length[e]
	}
	w.full = w.full[:0]
}

// rounding is the share of a quantity below which a remainder counts as none.
const rounding = 1e-12

// use adds flow to one link, and takes it from the link's room.
func (w *workspace) use(e int32, flow float64) {
	w.flow[e] += flow
	if w.room[e] -= flow; w.room[e] <= rounding*flow {
		w.room[e], w.open[e], w.full = 0, math.Inf(1), append(w.full, e)
	}
}

// usePath adds flow along w.path.
func (w *workspace) usePath(flow float64) {
	for _, e := range w.path {
		w.use(e, flow)
	}
}

// useSpread adds w.spread, times factor.
func (w *workspace) useSpread(factor float64) {
	for e, flow := range w.spread {
		if flow > 0 {
			w.use(int32(e), factor*flow)
		}
	}
}

// bottleneck returns the least room along w.path.
func (w *workspace) bottleneck() float64 {
	least := math.Inf(1)
	for _, e := range w.path {
		least = min(least, w.room[e])
	}
	return least
}

// shortestPath sets w.path to the shortest path with room, and reports whether
// there is one no longer than limit.
func (w *workspace) shortestPath(a *agent, limit float64) bool {
	tree := w.fromSource
	if len(w.full) > 0 && tree.Dist[a.To] <= limit {
		tree = w.residual
		tree.GrowTo(a.From, a.To, w.open)
	}
	if tree.Dist[a.To] > limit {
		return false
	}
	w.path = tree.AppendPath(w.path[:0], a.To)
	return true
}

// firstPath is shortestPath, but prefers the first path no longer than limit that
// a depth-first search meets in link order. w.toTarget must be the agent's.
func (w *workspace) firstPath(a *agent, limit float64) bool {
	clear(w.seen)
	w.path = w.path[:0]
	return w.descend(a.From, a.To, limit) || w.shortestPath(a, limit)
}

func (w *workspace) descend(v, target int32, slack float64) bool {
	w.seen[v] = true
	for _, arc := range w.g.Out(v) {
		left := slack - w.open[arc.Link]
		if w.seen[arc.Node] || left < w.toTarget.Dist[arc.Node] || w.g.NoTransit[arc.Node] && arc.Node != target {
			continue
		}
		w.path = append(w.path, arc.Link)
		if arc.Node == target || w.descend(arc.Node, target, left) {
			return true
		}
		w.path = w.path[:len(w.path)-1]
	}
	return false
}

// admits reports whether a path of the agent may contain link e at all.
func (w *workspace) admits(a *agent, e int) bool {
	u, v := w.g.From[e], w.g.To[e]
	return w.g.Usable(e) && u != a.To && v != a.From && (u == a.From || !w.g.NoTransit[u]) && (v == a.To || !w.g.NoTransit[v])
}

// nearLinks lists in w.links the set F of Algorithm 6: the links through which
// there is a path no longer than limit.
func (w *workspace) nearLinks(a *agent, limit float64) {
	w.toTarget.Grow(a.To, w.length)
	w.links = w.links[:0]
	for e, length := range w.length {
		if w.fromSource.Dist[w.g.From[e]]+length+w.toTarget.Dist[w.g.To[e]] <= limit && w.admits(a, e) {
			w.links = append(w.links, int32(e))
		}
	}
}
