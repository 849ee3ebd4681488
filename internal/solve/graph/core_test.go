package graph

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcfboard/mcfboard/network"
)

// scaleFree draws a graph by preferential attachment, with some links one way only and
// some nodes that forbid transit.
func scaleFree(nodes int, r *rand.Rand) *Graph {
	in := &network.Instance{Nodes: make([]network.Node, nodes), Links: []network.Link{{From: 0, To: 1, Capacity: 1}}}
	for v := 2; v < nodes; v++ {
		in.Nodes[v].NoTransit = r.IntN(30) == 0
		for range 2 {
			u := in.Links[r.IntN(len(in.Links))].From
			in.Links = append(in.Links, network.Link{From: v, To: u, Capacity: 1}, network.Link{From: u, To: v, Capacity: float64(r.IntN(20))})
		}
	}
	return New(in)
}

func TestAViewAcrossACoreAgreesWithDijkstra(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 4))
		g := scaleFree(80, r)
		length := make([]float64, g.Links)
		for e := range length {
			length[e] = float64(r.IntN(9) + int(seed%2))
		}
		index := &Index{g, newHierarchy(g, math.MaxInt, math.MaxInt, int(seed%5))}
		metric, view, tree := index.NewMetric(), NewView(g), NewTree(g)
		metric.SetForDistances(length)
		for source := range int32(g.Nodes) {
			view.Look(metric, source)
			tree.Grow(source, length)
			for v, want := range tree.Dist {
				if view.Dist[v] != want {
					t.Fatalf("seed %d, %d to %d: distance %v, want %v", seed, source, v, view.Dist[v], want)
				}
			}
		}
	}
}

func TestALargeScaleFreeGraphHasASmallCore(t *testing.T) {
	g := scaleFree(6000, rand.New(rand.NewPCG(1, 4)))
	if h := NewIndex(g, g.Nodes).h; h == nil || len(h.core()) == 0 || len(h.core()) > g.Nodes/4 {
		t.Error("it has none")
	}
}
