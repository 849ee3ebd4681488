package descent

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

// widestByPruning is Algorithm 6 for one link, with every capacity tried as the
// threshold z. A path neither leaves its target nor enters its source.
func widestByPruning(w *workspace, a *agent, e int, limit float64) (widest float64) {
	if !w.admits(a, e) {
		return 0
	}
	from, to := graph.NewTree(w.g), graph.NewTree(w.g.Reverse())
	pruned := make([]float64, w.g.Links)
	for _, z := range w.room {
		for link := range pruned {
			if pruned[link] = w.length[link]; w.room[link] < z || !w.admits(a, link) {
				pruned[link] = math.Inf(1)
			}
		}
		from.Grow(a.From, pruned)
		to.Grow(a.To, pruned)
		if from.Dist[w.g.From[e]]+pruned[e]+to.Dist[w.g.To[e]] <= limit {
			widest = max(widest, z)
		}
	}
	return widest
}

func TestMaximumCapacityPathsMatchAlgorithm6(t *testing.T) {
	grid, _ := generate.Grid(4, 4)
	found := 0
	for seed := range uint64(150) {
		in, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 0))
		if seed%3 == 0 {
			in, _ = grid.Permutations(1, seed)
		}
		w := newWorkspace(graph.New(in))
		for e := range w.length {
			w.length[e], w.room[e] = math.Exp(2*random.NormFloat64()), float64(1+random.IntN(12))
		}
		a := &agent{Commodity: solver.Commodity{From: int32(in.Demands[0].From), To: int32(in.Demands[0].To)}}
		w.fromSource.Grow(a.From, w.length)
		limit := (1.001 + 3*random.Float64()) * w.fromSource.Dist[a.To]
		value, factor := w.balance((*workspace).maximumCapacityPaths, a, limit, infinity)
		var sum, fullest float64
		balance := make([]float64, w.g.Nodes)
		for e, flow := range w.spread {
			want := widestByPruning(w, a, e, limit)
			if _, _, got := w.widestThrough(a, e, limit); got != want {
				t.Fatalf("seed %d, link %d: capacity %v, want %v", seed, e, got, want)
			} else if got > 0 {
				found++
			}
			sum, fullest = sum+want, max(fullest, factor*flow/w.room[e])
			balance[w.g.From[e]] += flow
			balance[w.g.To[e]] -= flow
		}
		balance[a.From] -= value
		balance[a.To] += value
		if value != sum || math.Abs(fullest-1) > 1e-12 || dot(balance, balance) != 0 {
			t.Fatalf("seed %d: value %v of %v, fullest link at %v, excess %v", seed, value, sum, fullest, balance)
		}
	}
	if found < 1000 {
		t.Errorf("only %d paths were compared", found)
	}
}

// On this network the shortest path blocks both others, and a minimum-cost flow does not.
func TestMinimumCostFlowsSendMoreThanShortestPaths(t *testing.T) {
	in := &network.Instance{Nodes: make([]network.Node, 4)}
	for _, ends := range [][2]int{{0, 1}, {1, 2}, {2, 3}, {0, 2}, {1, 3}} {
		in.Links = append(in.Links, network.Link{From: ends[0], To: ends[1], Capacity: 1})
	}
	w, a := newWorkspace(graph.New(in)), &agent{Commodity: solver.Commodity{To: 3}}
	copy(w.length, []float64{1, 1, 1, 3, 3})
	copy(w.room, []float64{1, 1, 1, 1, 1})
	w.fromSource.Grow(0, w.length)
	for limit, want := range map[float64]float64{4.5: 2, 3.5: 1} {
		if got := w.cheapestFlow(a, limit, 5); got != want {
			t.Errorf("within a length of %v it sent %v, want %v", limit, got, want)
		}
	}
}

func TestMaxHops(t *testing.T) {
	upsilon, _, _ := generate.Upsilon(6)
	grid, _ := generate.Grid(3, 3)
	mesh, _ := grid.Uniform()
	for in, want := range map[*network.Instance]int{upsilon: 7, mesh: 8} {
		if got := MaxHops(graph.New(in)); got != want {
			t.Errorf("%s: got %d, want %d", in.Name, got, want)
		}
	}
}
