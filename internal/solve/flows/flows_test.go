package flows

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// tangle returns a graph with loops, parallel and empty links and closed nodes,
// in a random unit, and costs of which some are zero.
func tangle(seed uint64) (*graph.Graph, []float64) {
	rng := rand.New(rand.NewPCG(seed, 0))
	in := &network.Instance{}
	n, unit := 2+rng.IntN(9), math.Pow(10, float64(rng.IntN(41)-20))
	for v := range n {
		in.Nodes = append(in.Nodes, network.Node{ID: strconv.Itoa(v), NoTransit: rng.IntN(6) == 0})
	}
	var cost []float64
	for range 5 * n {
		in.Links = append(in.Links, network.Link{From: rng.IntN(n), To: rng.IntN(n), Capacity: unit * float64(rng.IntN(8)) / 3})
		cost = append(cost, float64(rng.IntN(6))/7)
	}
	return graph.New(in), cost
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(a, b) }

// checkFlow checks that flow fits, and is made of simple allowed paths from
// node 0 to node 1 that carry amount.
func checkFlow(t *testing.T, g *graph.Graph, flow []float64, amount float64) {
	t.Helper()
	for e, f := range flow {
		if f < 0 || f > g.Capacity[e] {
			t.Fatalf("link %d carries %v of %v", e, f, g.Capacity[e])
		}
	}
	var sum float64
	for _, path := range NewDecomposer(g).Paths(0, 1, math.Inf(1), append([]float64(nil), flow...)) {
		at, seen := int32(0), map[int32]bool{0: true}
		for _, e := range path.Links {
			if g.From[e] != at || seen[g.To[e]] || at != 0 && g.NoTransit[at] {
				t.Fatalf("bad path %v", path.Links)
			}
			at, seen[g.To[e]] = g.To[e], true
		}
		if at != 1 {
			t.Fatalf("path %v ends at %d", path.Links, at)
		}
		sum += path.Flow
	}
	if !near(sum, amount) {
		t.Fatalf("paths carry %v, want %v", sum, amount)
	}
}

func TestMaxFlowMeetsItsCut(t *testing.T) {
	for seed := range uint64(500) {
		g, _ := tangle(seed)
		r := NewSolver(g)
		value := r.MaxFlow(0, 1, math.Inf(1), g.Capacity)
		checkFlow(t, g, r.Flow, value)
		width := make([]float64, g.Nodes)
		if Widest(g, 0, width); width[1] > value*(1+1e-9) || width[1]*float64(g.Links) < value {
			t.Fatalf("seed %d: flow %v, widest path %v", seed, value, width[1])
		}
		var cut float64
		for e, c := range g.Capacity {
			if to := g.To[e]; r.SourceSide(g.From[e]) && !r.SourceSide(to) && (to == 1 || !g.NoTransit[to]) {
				cut += c
			}
		}
		if !near(cut, value) {
			t.Fatalf("seed %d: flow %v, cut %v", seed, value, cut)
		}
		if got := r.MaxFlow(0, 1, value/3, g.Capacity); got != value/3 {
			t.Fatalf("seed %d: sent %v under a limit of %v", seed, got, value/3)
		}
		checkFlow(t, g, r.Flow, value/3)
	}
}

func TestMinCostMeetsItsDual(t *testing.T) {
	for seed := range uint64(500) {
		g, cost := tangle(seed)
		r := NewSolver(g)
		most := r.MaxFlow(0, 1, math.Inf(1), g.Capacity)
		if most == 0 {
			continue
		}
		if got := r.MinCost(0, 1, 2*most, g.Capacity, cost); !near(got, most) {
			t.Fatalf("seed %d: sent %v, but %v fits", seed, got, most)
		}
		amount := r.MinCost(0, 1, 0.8*most, g.Capacity, cost)
		checkFlow(t, g, r.Flow, 0.8*most)
		var paid float64
		tolled := make([]float64, g.Links)
		for e := range tolled {
			toll := r.Toll(int32(e), cost)
			tolled[e] = cost[e] + toll
			paid += cost[e]*r.Flow[e] + toll*g.Capacity[e]
		}
		tree := graph.NewTree(g)
		tree.Grow(0, tolled)
		if !near(paid, amount*tree.Dist[1]) {
			t.Fatalf("seed %d: cost and tolls are %v, the dual is %v", seed, paid, amount*tree.Dist[1])
		}
	}
}

func TestCancelCyclesKeepsBalances(t *testing.T) {
	for seed := range uint64(300) {
		g, flow := tangle(seed)
		balance := make([]float64, g.Nodes)
		add := func(sign float64) {
			for e, f := range flow {
				balance[g.From[e]] += sign * f
				balance[g.To[e]] -= sign * f
			}
		}
		add(1)
		NewDecomposer(g).CancelCycles(flow)
		add(-1)
		// Longest-path labels stay below the node count exactly if there is no cycle.
		rank := make([]int, g.Nodes)
		for range g.Nodes + 1 {
			for e, f := range flow {
				if f > 0 && g.Usable(e) {
					rank[g.To[e]] = max(rank[g.To[e]], rank[g.From[e]]+1)
				}
			}
		}
		for v := range rank {
			if rank[v] >= g.Nodes || math.Abs(balance[v]) > 1e-9 {
				t.Fatalf("seed %d, node %d: rank %d, balance off by %v", seed, v, rank[v], balance[v])
			}
		}
	}
}
