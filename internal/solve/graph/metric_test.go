package graph_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

func TestViewAgreesWithBellmanFord(t *testing.T) {
	for seed := range uint64(600) {
		r := rand.New(rand.NewPCG(seed, 2))
		g, length := randomGraph(r)
		// A third of the cases keep their zeros, a third have ties, and a third
		// span more digits than a float64 holds.
		for e := range length {
			switch seed % 3 {
			case 1:
				length[e]++
			case 2:
				length[e] = math.Exp(-float64(seed%60) * r.Float64())
			}
		}
		metric, view := graph.NewIndex(g, 1000).NewMetric(), graph.NewView(g)
		metric.Set(length)
		for source := range int32(g.Nodes) {
			view.Look(metric, source)
			for v, want := range bellmanFord(g, source, length) {
				if math.IsInf(want, 1) {
					if view.Dist[v] != want || view.Parent(int32(v)) != -1 {
						t.Fatalf("seed %d: %d seems to reach %d", seed, source, v)
					}
					continue
				}
				path, sum := view.AppendPath(nil, int32(v)), 0.0
				for _, e := range path {
					sum += length[e]
				}
				crosses := func(e int32) bool { return g.From[e] != source && g.NoTransit[g.From[e]] }
				if math.Abs(view.Dist[v]-want) > 1e-13*want || math.Abs(sum-want) > 1e-13*want || slices.ContainsFunc(path, crosses) {
					t.Fatalf("seed %d, %d to %d: distance %v and path %v of length %v, want %v", seed, source, v, view.Dist[v], path, sum, want)
				}
			}
		}
	}
}

func TestASearchFromBothEndsAgreesWithBellmanFord(t *testing.T) {
	for seed := range uint64(400) {
		g, length := randomGraph(rand.New(rand.NewPCG(seed, 3)))
		metric, view := graph.NewIndex(g, 1).NewMetric(), graph.NewView(g)
		metric.Set(length)
		for source := range int32(g.Nodes) {
			for v, want := range bellmanFord(g, source, length) {
				target := int32(v)
				if target == source {
					// A view may be used in both ways by turns.
					view.Look(metric, source)
					continue
				}
				view.LookTo(metric, source, target)
				path, sum := view.AppendPath(nil, target), 0.0
				for _, e := range path {
					sum += length[e]
				}
				crosses := func(e int32) bool { return g.From[e] != source && g.NoTransit[g.From[e]] }
				wrongPath := len(path) == 0 || sum != want || g.From[path[0]] != source || slices.ContainsFunc(path, crosses)
				if view.Dist[v] != want || !math.IsInf(want, 1) && wrongPath {
					t.Fatalf("seed %d, %d to %d: distance %v and path %v, want %v", seed, source, v, view.Dist[v], path, want)
				}
			}
		}
	}
}
