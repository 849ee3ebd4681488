package shift

import (
	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// A workspace is one core's scratch memory for stepping one group at a time.
type workspace struct {
	g    *graph.Graph
	view *graph.View
	// stamp changes with every group, and viewStamp with every view. They mark
	// what is known about those.
	stamp, viewStamp int64
	source           int32
	// next and saved collect the group's new shares, and those of its best flow.
	next  []share
	saved []saved
	// These are by trie node. load and momentum are all zero between groups.
	cost           []float64
	load, momentum []int64
	detourAt       []knownDetour
	renamed        []int32
	// known has the paths lately found to each node. walks counts down, and
	// stamps those that only one part may use.
	known []knownPath
	walks int64

	detours     []detour
	detourLinks []int32
	sides       [2][]int32
	linkMark    []int64
	linkStamp   int64

	// These are nil until a divided demand opens. linkFlow is all zero between two.
	logit      *flows.Logit
	decomposer *flows.Decomposer
	linkFlow   []float64
}

func newWorkspace(g *graph.Graph) *workspace {
	return &workspace{
		g: g, view: graph.NewView(g),
		known: make([]knownPath, keptSlacks*g.Nodes), linkMark: make([]int64, g.Links),
	}
}

func grown[T any](s []T, n int) []T {
	if len(s) >= n {
		return s
	}
	return append(s, make([]T, 2*n-len(s))...)
}

// look adds Σ amount·distance of agents with one source to cost. If pairwise, there
// is one agent.
func (w *workspace) look(metric *graph.Metric, own []solver.Commodity, pairwise bool, scale rounds.Scale, cost *total) {
	w.viewStamp++
	if pairwise {
		w.view.LookTo(metric, own[0].From, own[0].To)
	} else {
		w.view.Look(metric, own[0].From)
	}
	sum := *cost
	for _, c := range own {
		sum.add(scale, c.Amount*w.view.Dist[c.To])
	}
	*cost = sum
}

// begin prices a group's paths.
func (w *workspace) begin(g *group, n *notice) {
	w.stamp++
	w.source = g.own[0].From
	w.makeRoom(len(g.paths.nodes))
	g.paths.price(n.length, w.cost)
	w.next, w.saved = w.next[:0], w.saved[:0]
}

// end posts what a group's agents hold and propose, and stores their new shares.
func (w *workspace) end(g *group, p post) {
	w.postDetours(p)
	g.paths.spread(w.load, p.flow)
	g.paths.spread(w.momentum, p.lane(momentumLane))
	g.shares, g.saved = append(g.shares[:0], w.next...), append(g.saved[:0], w.saved...)
	if len(g.paths.nodes) >= g.compactAt {
		if g.compactAt > 0 {
			w.renamed = grown(w.renamed, len(g.paths.nodes))
			g.paths.compact(g.shares, g.saved, w.renamed)
		}
		g.compactAt = 3*len(g.paths.nodes)/2 + 16
	}
}

// makeRoom lets the tables by trie node hold at least so many, and keeps their content.
func (w *workspace) makeRoom(nodes int) {
	w.cost, w.detourAt = grown(w.cost, nodes), grown(w.detourAt, nodes)
	w.load, w.momentum = grown(w.load, nodes), grown(w.momentum, nodes)
}
