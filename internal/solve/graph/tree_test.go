package graph_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

func randomGraph(r *rand.Rand) (*graph.Graph, []float64) {
	in := &network.Instance{Nodes: make([]network.Node, 2+r.IntN(40))}
	for v := range in.Nodes {
		in.Nodes[v].NoTransit = r.IntN(10) == 0
	}
	var length []float64
	for range r.IntN(3 * len(in.Nodes)) {
		from, to := r.IntN(len(in.Nodes)), r.IntN(len(in.Nodes))
		for range 1 + r.IntN(2) {
			in.Links = append(in.Links, network.Link{From: from, To: to, Capacity: float64(r.IntN(10))})
			length = append(length, float64(r.IntN(6)))
			from, to = to, from
		}
	}
	return graph.New(in), length
}

// bellmanFord is the naive twin of Tree.Grow.
func bellmanFord(g *graph.Graph, source int32, length []float64) []float64 {
	dist := slices.Repeat([]float64{math.Inf(1)}, g.Nodes)
	dist[source] = 0
	for range g.Nodes {
		for e, from := range g.From {
			if g.Capacity[e] > 0 && (from == source || !g.NoTransit[from]) {
				dist[g.To[e]] = min(dist[g.To[e]], dist[from]+length[e])
			}
		}
	}
	return dist
}

func TestTreeAgreesWithBellmanFord(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 1))
		g, length := randomGraph(r)
		if seed%2 == 1 {
			g = g.Reverse()
		}
		source := int32(r.IntN(g.Nodes))
		tree, partial := graph.NewTree(g), graph.NewTree(g)
		tree.Grow(source, length)
		if want := bellmanFord(g, source, length); !slices.Equal(tree.Dist, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, tree.Dist, want)
		}
		for i, v := range tree.Order {
			if i > 0 && !slices.Contains(tree.Order[:i], g.From[tree.Parent[v]]) {
				t.Fatalf("seed %d: node %d comes before its parent", seed, v)
			}
			path := tree.AppendPath(nil, v)
			var sum float64
			for _, e := range path {
				sum += length[e]
			}
			partial.GrowTo(source, v, length)
			if sum != tree.Dist[v] || !slices.Equal(partial.AppendPath(nil, v), path) {
				t.Fatalf("seed %d: path %v to %d has length %v, or changes when the search stops there", seed, path, v, sum)
			}
		}
	}
}

func TestGrowDoesNotAllocate(t *testing.T) {
	g, length := randomGraph(rand.New(rand.NewPCG(3, 1)))
	tree := graph.NewTree(g)
	if n := testing.AllocsPerRun(10, func() { tree.Grow(0, length) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
