package shift

import (
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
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
	// known has the paths lately found to each node. walks counts down, and
	// stamps those that only one part may use.
	known []knownPath
	walks int64

	forks     []fork
	forkLinks []int32
	sides     [2][]int32
	linkMark  []int64
	linkStamp int64
}

func newWorkspace(g *graph.Graph) *workspace {
	return &workspace{
		g: g, view: graph.NewView(g),
		known: make([]knownPath, keptLeeways*g.Nodes), linkMark: make([]int64, g.Links),
	}
}

func grown[T any](s []T, n int) []T {
	if len(s) >= n {
		return s
	}
	return append(s, make([]T, 2*n-len(s))...)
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
	w.stamp++
	w.source = g.own[0].From
	w.makeRoom(len(g.paths.twigs))
	g.paths.price(n.length, w.cost)
	w.next = w.next[:0]
}

// makeRoom lets the tables by twig hold at least so many, and keeps their content.
func (w *workspace) makeRoom(twigs int) {
	w.cost, w.load, w.forkAt = grown(w.cost, twigs), grown(w.load, twigs), grown(w.forkAt, twigs)
}
