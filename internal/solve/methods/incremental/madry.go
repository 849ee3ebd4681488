package incremental

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/methods/routing"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Madry takes its paths from a sampled structure in place of a search per step
// (§5.2.4). A node is a hub of level j with probability 10·ln(n)/2^j, and keeps
// trees to and from itself that cover the paths of up to 2^j links. With high
// probability every path then passes a hub that covers it. A step takes the best
// path through any hub, if it is within 1+ε of what the trees remember.
//
// Two things are simplified. The levels are nested, so that a node keeps one pair
// of trees. And a stale tree is rebuilt by Bellman and Ford's method, where the
// paper maintains it decrementally on rounded lengths, so the paper's bound on
// the time does not carry over. Tuned constants sample at 2/2^j, anew each stage.
func Madry() Method {
	return Method{estimate: byWidestPaths, newPhase: func(r *run) (func() bool, error) {
		g := r.p.Graph
		if g.Nodes > mostHubs {
			return nil, network.Invalidf("madry keeps two trees per node and takes at most %d nodes, not %d; try karakostas", mostHubs, g.Nodes)
		}
		h := &hubs{
			run: r, exact: r.exactPaths(), reach: make([]int, g.Nodes), from: newForest(g), to: newForest(g.Reverse()),
			place: make([]int32, g.Nodes),
		}
		return r.byCommodity(h.find, r.saturate), nil
	}}
}

// mostHubs keeps the trees, at 24 bytes a pair of nodes, under 400 MB.
const mostHubs = 4000

type hubs struct {
	*run
	exact finder
	// reach is 2^level.
	reach    []int
	from, to *forest
	// The sample is for this many restarts, and the trees for this epoch.
	sampled, epoch int

	walk, path []int32
	place      []int32
}

func (h *hubs) sample() {
	n := len(h.reach)
	density := 10 * math.Log(float64(n))
	if h.tuned {
		density = 2
	}
	for v := range h.reach {
		draw := h.random.Float64()
		for h.reach[v] = 2; h.reach[v] < n && draw < density/float64(2*h.reach[v]); {
			h.reach[v] *= 2
		}
	}
}

func (h *hubs) find(c solver.Commodity) []int32 {
	if h.sampled != h.restarts {
		h.sample()
		h.sampled, h.epoch = h.restarts, -1
	}
	if h.epoch != h.lengths.epoch {
		h.epoch = h.lengths.epoch
		for hub := 0; hub < len(h.reach) && !h.m.Cancelled(); hub++ {
			h.rebuild(h.from, int32(hub))
			h.rebuild(h.to, int32(hub))
		}
		if h.m.Cancelled() {
			h.epoch = -1
			h.from.clear()
		}
	}
	for {
		hub, remembered := h.best(c)
		if hub < 0 {
			return h.exact(c)
		}
		h.walk = h.to.appendPath(h.walk[:0], hub, c.From)
		split := len(h.walk)
		h.walk = h.from.appendPath(h.walk, hub, c.To)
		slices.Reverse(h.walk[split:])
		first, second := routing.Length(h.walk[:split], h.lengths.of), routing.Length(h.walk[split:], h.lengths.of)
		switch {
		// The last term is for rounding, should epsilon be smaller than that.
		case first+second <= (1+h.epsilon+1e-12)*remembered:
			return h.eraseLoops(c.From)
		case first-h.to.row(c.From)[hub] > second-h.from.row(c.To)[hub]:
			h.rebuild(h.to, hub)
		default:
			h.rebuild(h.from, hub)
		}
	}
}

func (h *hubs) rebuild(f *forest, hub int32) {
	h.m.Work.ShortestPaths++
	f.grow(hub, h.reach[hub], h.lengths.of)
}

// best returns the hub with the least remembered distance, or -1.
func (h *hubs) best(c solver.Commodity) (int32, float64) {
	first, second := h.to.row(c.From), h.from.row(c.To)
	best, least := int32(-1), math.Inf(1)
	for hub, d := range first {
		if d += second[hub]; d < least && (!h.p.Graph.NoTransit[hub] || int32(hub) == c.From || int32(hub) == c.To) {
			best, least = int32(hub), d
		}
	}
	return best, least
}

// eraseLoops turns the walk into a simple path.
func (h *hubs) eraseLoops(source int32) []int32 {
	to := h.p.Graph.To
	// place[v] is the index in the walk after its last visit of v.
	h.place[source] = 0
	for i, e := range h.walk {
		h.place[to[e]] = int32(i) + 1
	}
	h.path = h.path[:0]
	for i := h.place[source]; int(i) < len(h.walk); i = h.place[to[h.walk[i]]] {
		h.path = append(h.path, h.walk[i])
	}
	return h.path
}

// A forest holds one tree per hub.
type forest struct {
	g *graph.Graph
	// dist is by node and then hub, for the scan over hubs. parent is by hub.
	dist   []float64
	parent []int32

	label       []float64
	queued      []bool
	queue, next []int32
}

func newForest(g *graph.Graph) *forest {
	n := g.Nodes
	return &forest{g: g, dist: make([]float64, n*n), parent: make([]int32, n*n), label: make([]float64, n), queued: make([]bool, n)}
}

func (f *forest) row(v int32) []float64 { return f.dist[int(v)*f.g.Nodes:][:f.g.Nodes] }

func (f *forest) clear() {
	for i := range f.dist {
		f.dist[i] = math.Inf(1)
	}
}

// grow builds a tree whose paths are no longer than any of at most hops links.
func (f *forest) grow(hub int32, hops int, length []float64) {
	g, label, parent := f.g, f.label, f.parent[int(hub)*f.g.Nodes:]
	for v := range label {
		label[v], f.queued[v] = math.Inf(1), false
	}
	label[hub] = 0
	f.queue = append(f.queue[:0], hub)
	for ; hops > 0 && len(f.queue) > 0; hops-- {
		f.next = f.next[:0]
		for _, v := range f.queue {
			f.queued[v] = false
			for _, arc := range g.Out(v) {
				if d := label[v] + length[arc.Link]; d < label[arc.Node] {
					label[arc.Node], parent[arc.Node] = d, arc.Link
					if !f.queued[arc.Node] && !g.NoTransit[arc.Node] {
						f.queued[arc.Node] = true
						f.next = append(f.next, arc.Node)
					}
				}
			}
		}
		f.queue, f.next = f.next, f.queue
	}
	for v, d := range label {
		f.dist[v*g.Nodes+int(hub)] = d
	}
}

// appendPath appends the tree's links from v back to the hub.
func (f *forest) appendPath(links []int32, hub, v int32) []int32 {
	parent := f.parent[int(hub)*f.g.Nodes:]
	for ; v != hub; v = f.g.From[parent[v]] {
		links = append(links, parent[v])
	}
	return links
}
