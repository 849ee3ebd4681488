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
	// paths collects the group's new trie, and next and saved the whole shard's shares.
	paths trieBuilder
	next  []share
	saved []saved
	// These are by trie node. loads is all zero between groups.
	cost     []float64
	loads    []load
	detourAt []knownDetour
	renamed  []int32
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

// begin turns to a group.
func (w *workspace) begin(g *group) {
	w.stamp++
	w.source = g.own[0].From
	w.paths.begin(g.paths)
	w.makeRoom()
}

// end posts what a group's agents propose, adds their changes to the shard's sums,
// and stores their paths.
func (w *workspace) end(g *group, flow, best []int64, p post) {
	w.postDetours(p)
	w.paths.spread(w.loads, flow, p.lane(momentumLane), best)
	if g.paths = w.paths.trie; len(g.paths) >= g.compactAt {
		if g.compactAt > 0 {
			w.renamed = grown(w.renamed, len(g.paths)+1)
			g.compact(w.renamed)
		}
		g.paths, g.compactAt = stored(g.paths, g.paths), len(g.paths)+len(g.paths)/2+16
	}
}

// makeRoom lets the tables by trie node cover the trie, and keeps their content.
func (w *workspace) makeRoom() {
	nodes := len(w.paths.trie)
	w.cost, w.loads, w.detourAt = grown(w.cost, nodes), grown(w.loads, nodes), grown(w.detourAt, nodes)
}
