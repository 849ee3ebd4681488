package unsplit_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/unsplit"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

func route(ctx context.Context, t testing.TB, in *network.Instance, opts unsplit.Options) (r *network.Result, d unsplit.Details) {
	t.Helper()
	r, err := unsplit.Route(ctx, in, opts)
	if err == nil {
		err = errors.Join(unsplit.Verify(in, r), r.DecodeExtra(&d))
	}
	if err != nil {
		t.Fatal(err)
	}
	return r, d
}

// choices lists every simple path of each demand, or only those of fewest hops.
func choices(in *network.Instance, fewest bool) [][][]int32 {
	all, hops := make([][][]int32, len(in.Demands)), in.Distances(ecmp.UnitWeights(in))
	for i, demand := range in.Demands {
		var extend func(nodes []int, links []int32)
		extend = func(nodes []int, links []int32) {
			at := nodes[len(nodes)-1]
			if at == demand.To {
				all[i] = append(all[i], slices.Clone(links))
			} else if (len(links) == 0 || !in.Nodes[at].NoTransit) && (!fewest || float64(len(links)) < hops[i]) {
				for e, link := range in.Links {
					if link.From == at && link.Capacity > 0 && !slices.Contains(nodes, link.To) {
						extend(append(nodes, link.To), append(links, int32(e)))
					}
				}
			}
		}
		extend([]int{demand.From}, nil)
	}
	return all
}

// exhaustive returns the least congestion over all choices, by branch and bound.
func exhaustive(in *network.Instance, choices [][][]int32) float64 {
	best, flow := math.Inf(1), make([]float64, len(in.Links))
	var choose func(i int, congestion float64)
	choose = func(i int, congestion float64) {
		if i == len(choices) {
			best = congestion
			return
		}
		for _, path := range choices[i] {
			then := congestion
			for _, e := range path {
				flow[e] += in.Demands[i].Amount
				then = max(then, flow[e]/in.Links[e].Capacity)
			}
			if then < best-1e-9 {
				choose(i+1, then)
			}
			for _, e := range path {
				flow[e] -= in.Demands[i].Amount
			}
		}
	}
	choose(0, 0)
	return best
}

// checkEquilibrium tries every reroute operation of the paper.
func checkEquilibrium(t *testing.T, seed uint64, in *network.Instance, r *network.Result, choices [][][]int32) {
	t.Helper()
	paths := make([][]network.Path, len(r.Demands))
	for i, routing := range r.Demands {
		paths[i] = routing.Paths
	}
	atTop := func(links []network.LinkFlow) (count int) {
		for _, link := range links {
			if link.Utilization() > r.Congestion*(1-1e-10) {
				count++
			}
		}
		return count
	}
	for i, routing := range r.Demands {
		for _, path := range choices[i] {
			paths[i] = []network.Path{{Links: path, Flow: routing.Amount}}
			if other := network.NewResult(in, paths, nil, 0); other.Congestion < r.Congestion*(1+1e-10) && atTop(other.Links) < atTop(r.Links) {
				t.Fatalf("seed %d: demand %d could still move to %v", seed, i, path)
			}
		}
		paths[i] = routing.Paths
	}
}

func TestEquilibriumOnThreeStageClos(t *testing.T) {
	improved := 0
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		clos, err := generate.FoldedClos(generate.Layer{Down: 2, Up: 2 + random.IntN(2)}, generate.Layer{Down: 2 + random.IntN(2), Up: 1 + random.IntN(2)})
		if err != nil {
			t.Fatal(err)
		}
		in, factor := &network.Instance{Nodes: clos.Nodes, Links: clos.Links}, 4+float64(seed%2)
		for range 5 + random.IntN(5) {
			ends := random.Perm(len(clos.Terminals))
			in.Demands = append(in.Demands, network.Demand{From: clos.Terminals[ends[0]], To: clos.Terminals[ends[1]], Amount: float64(1 + int(seed%2)*random.IntN(6))})
		}
		r, d := route(t.Context(), t, in, unsplit.Options{Weights: ecmp.UnitWeights(in), Seed: seed})
		shortest := choices(in, true)
		checkEquilibrium(t, seed, in, r, shortest)
		if best := exhaustive(in, shortest); !d.Equilibrium || r.Congestion < best || r.Congestion > factor*best {
			t.Errorf("seed %d: congestion %v, and %v is best", seed, r.Congestion, best)
		}
		if h := d.Hashed; r.Congestion > d.StartCongestion || d.StartCongestion < h.Best || d.StartCongestion > h.Worst {
			t.Errorf("seed %d: congestion %v from %v, with %+v", seed, r.Congestion, d.StartCongestion, h)
		} else if r.Congestion < d.StartCongestion {
			improved++
		}
	}
	if improved < 100 {
		t.Errorf("only %d of 200 beat their hash", improved)
	}
}

func TestRoundingOnRandomNetworks(t *testing.T) {
	optimal := 0
	for seed := range uint64(200) {
		in := testnet.Random(seed)
		r, d := route(t.Context(), t, in, unsplit.Options{Gap: 1e-4, MaxRounds: 30})
		all := choices(in, false)
		checkEquilibrium(t, seed, in, r, all)
		if r.Congestion > d.StartCongestion*(1+1e-9) {
			t.Errorf("seed %d: congestion rose from %v to %v", seed, d.StartCongestion, r.Congestion)
		}
		if r.Congestion <= exhaustive(in, all)*(1+1e-4) {
			optimal++
		}
		r, _ = route(t.Context(), t, in, unsplit.Options{Weights: ecmp.UnitWeights(in)})
		checkEquilibrium(t, seed, in, r, choices(in, true))
	}
	if optimal < 190 {
		t.Errorf("only %d of 200 are optimal", optimal)
	}
}

func TestSameSeedSamePathsAndAStopKeepsThem(t *testing.T) {
	in := testnet.Example(t)
	limited, _ := route(t.Context(), t, in, unsplit.Options{MaxRounds: 20, Seed: 3})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stopped, _ := route(ctx, t, in, unsplit.Options{Seed: 3, Progress: func(s network.Sample) {
		if s.Round == 20 {
			cancel()
		}
	}})
	if limited.Status != network.RoundLimit || stopped.Status != network.Interrupted || !reflect.DeepEqual(limited.Demands, stopped.Demands) {
		t.Errorf("%s at %v, and %s at %v", limited.Status, limited.Congestion, stopped.Status, stopped.Congestion)
	}
}

func TestVerifyRejectsFalseClaims(t *testing.T) {
	in := testnet.Example(t)
	r, _ := route(t.Context(), t, in, unsplit.Options{Weights: ecmp.OwnWeights(in)})
	r.Links[4].Weight = 1000
	if unsplit.Verify(in, r) == nil {
		t.Error("a path that is not shortest passed")
	}
	r, _ = route(t.Context(), t, in, unsplit.Options{MaxRounds: 1})
	half := network.Path{Links: r.Demands[0].Paths[0].Links, Flow: r.Demands[0].Amount / 2}
	if r.Demands[0].Paths = []network.Path{half, half}; unsplit.Verify(in, r) == nil {
		t.Error("two paths passed")
	}
}

// BenchmarkRoute gives each backbone up to 10 s, and reports how far above its
// optimum single paths end. Run it with -benchtime 1x.
func BenchmarkRoute(b *testing.B) {
	testnet.BenchmarkBackbones(b, func(b *testing.B, in *network.Instance) float64 {
		ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
		defer cancel()
		r, _ := route(ctx, b, in, unsplit.Options{})
		b.ReportMetric(r.Seconds, "s")
		return r.Congestion
	})
}

func ExampleRoute() {
	in := &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 10}, {From: 0, To: 1, Capacity: 10}},
		Demands: []network.Demand{{From: 0, To: 1, Amount: 4}, {From: 0, To: 1, Amount: 3}, {From: 0, To: 1, Amount: 3}},
	}
	r, _ := unsplit.Route(context.Background(), in, unsplit.Options{})
	fmt.Printf("%.2f, where splitting gives %.2f\n", r.Congestion, r.LowerBound)
	// Output: 0.60, where splitting gives 0.50
}
