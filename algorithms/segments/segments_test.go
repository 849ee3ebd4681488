package segments_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

// triangle sends two demands from a to b, whose own link is the shortest path.
func triangle() *network.Instance {
	return &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 10, Weight: 1}, {From: 0, To: 2, Capacity: 10, Weight: 1}, {From: 2, To: 1, Capacity: 5, Weight: 1}},
		Demands: []network.Demand{{From: 0, To: 1, Amount: 8}, {From: 0, To: 1, Amount: 4}},
	}
}

func ExampleOptimize() {
	r, err := segments.Optimize(context.Background(), []*network.Instance{triangle()}, segments.Options{MaxSegments: 2})
	if err != nil {
		panic(err)
	}
	fmt.Printf("congestion %.2f, bound %.2f, waypoints %v and %v\n", r.Congestion, r.LowerBound, r.Demands[0].Waypoints, r.Demands[1].Waypoints)
	// Output: congestion 0.80, bound 0.80, waypoints [] and [c]
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("it takes long under the race detector")
	}
}

// optimize returns a verified result.
func optimize(t *testing.T, opts segments.Options, series ...*network.Instance) (*network.Result, segments.Details) {
	t.Helper()
	r, err := segments.Optimize(t.Context(), series, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r, verified(t, series, r)
}

func verified(t *testing.T, series []*network.Instance, r *network.Result) (d segments.Details) {
	t.Helper()
	if _, err := verify.Series(t.Context(), series, r); err != nil {
		t.Fatal(err)
	}
	if err := r.DecodeExtra(&d); err != nil {
		t.Fatal(err)
	}
	return d
}

func smallWeights(in *network.Instance, random *rand.Rand) (weights []float64) {
	for range in.Links {
		weights = append(weights, float64(1+random.IntN(2)))
	}
	return weights
}

// loadsVia returns the loads of one demand that passes a node, or nil if it cannot.
func loadsVia(t *testing.T, in *network.Instance, weights []float64, d network.Demand, via int) (loads []float64) {
	t.Helper()
	legs := &network.Instance{Nodes: in.Nodes, Links: in.Links, Demands: []network.Demand{d}}
	if via != d.From {
		legs.Demands = []network.Demand{{From: d.From, To: via, Amount: d.Amount}, {From: via, To: d.To, Amount: d.Amount}}
	}
	if via == d.To || via != d.From && in.Nodes[via].NoTransit || len(legs.Unreachable()) > 0 {
		return nil
	}
	r, _ := optimize(t, segments.Options{MaxSegments: 1, Weights: weights}, legs)
	for _, link := range r.Links {
		loads = append(loads, link.Utilization())
	}
	return loads
}

// tiny returns a network, and the loads of each demand on each route of two segments.
func tiny(t *testing.T, seed uint64) (*network.Instance, []float64, [][][]float64) {
	t.Helper()
	in := testnet.Random(seed)
	in.Demands = in.Demands[:min(5, len(in.Demands))]
	weights, options := smallWeights(in, rand.New(rand.NewPCG(seed, 0))), make([][][]float64, len(in.Demands))
	for i, d := range in.Demands {
		for via := range in.Nodes {
			if loads := loadsVia(t, in, weights, d, via); loads != nil {
				options[i] = append(options[i], loads)
			}
		}
	}
	return in, weights, options
}

// leastOfAll returns the least congestion over every choice of one option a demand.
func leastOfAll(options [][][]float64, load []float64) float64 {
	if len(options) == 0 {
		return slices.Max(load)
	}
	least := math.Inf(1)
	for _, option := range options[0] {
		sum := slices.Clone(load)
		for e, x := range option {
			sum[e] += x
		}
		least = min(least, leastOfAll(options[1:], sum))
	}
	return least
}

func TestTinyNetworksGetTheOptimumOfAllChoices(t *testing.T) {
	skipIfShort(t)
	gained := 0
	for seed := range uint64(80) {
		in, weights, options := tiny(t, seed)
		want := leastOfAll(options, make([]float64, len(in.Links)))
		r, d := optimize(t, segments.Options{MaxSegments: 2, Weights: weights, Gap: 1e-6, MaxRounds: 100}, in)
		if math.Abs(r.Congestion/want-1) > 1e-5 || r.LowerBound > want*(1+1e-9) {
			t.Errorf("seed %d: congestion %v and bound %v, and the optimum is %v", seed, r.Congestion, r.LowerBound, want)
		}
		if want < 0.99*d.ECMPCongestion {
			gained++
		}
	}
	if gained < 10 {
		t.Errorf("waypoints help on only %d networks", gained)
	}
}

// shakenPlan draws a series on a shaken network, with outages, budgets and limits.
func shakenPlan(seed uint64) (series []*network.Instance, opts segments.Options) {
	in, random := testnet.Shaken(seed), rand.New(rand.NewPCG(seed, 2))
	in = in.FilterDemands(func(i int) bool { return i < 300 })
	opts = segments.Options{MaxSegments: 2 + random.IntN(4), Weights: smallWeights(in, random), MaxRounds: 16, Seed: seed}
	if seed%3 == 0 {
		in.LinkAttrs.Delay, opts.MaxStretch = opts.Weights, 1.5
	}
	if seed%4 == 1 {
		opts.MaxChanges = new(random.IntN(8))
	}
	for range 1 + random.IntN(3) {
		slot := in.FilterDemands(func(int) bool { return random.IntN(10) > 0 })
		for i := range slot.Demands {
			slot.Demands[i].Amount *= 0.5 + random.Float64()
		}
		period, damaged := segments.Period{Down: []int{random.IntN(len(in.Links))}, Budget: new(random.IntN(20))}, *in
		damaged.Links = slices.Clone(in.Links)
		if damaged.Links[period.Down[0]].Capacity = 0; opts.MaxStretch > 0 || len(damaged.Unreachable()) > 0 {
			period.Down = nil
		}
		series, opts.Periods = append(series, slot), append(opts.Periods, period)
	}
	return series, opts
}

func TestShakenSeriesKeepTheirLimitsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	steered := 0
	for seed := range uint64(12) {
		series, opts := shakenPlan(seed)
		runtime.GOMAXPROCS(1)
		r, d := optimize(t, opts, series...)
		runtime.GOMAXPROCS(3)
		if again, other := optimize(t, opts, series...); !reflect.DeepEqual(d, other) || r.LowerBound != again.LowerBound {
			t.Errorf("seed %d: three cores give another answer than one", seed)
		}
		if r.Congestion > d.ECMPCongestion*(1+1e-6) || r.Rounds > opts.MaxRounds {
			t.Errorf("seed %d: congestion %v after %d rounds, and %v without waypoints", seed, r.Congestion, r.Rounds, d.ECMPCongestion)
		}
		steered += min(1, d.Steered)
	}
	if steered < 6 {
		t.Errorf("only %d plans steer a demand", steered)
	}
}

// twoTriangles adds a second triangle, with half the traffic.
func twoTriangles() *network.Instance {
	in := triangle()
	in.Nodes = append(in.Nodes, network.Node{ID: "x"}, network.Node{ID: "y"}, network.Node{ID: "z"})
	for _, l := range triangle().Links {
		in.Links = append(in.Links, network.Link{From: l.From + 3, To: l.To + 3, Capacity: l.Capacity, Weight: 1})
	}
	in.Demands = append(in.Demands, network.Demand{From: 3, To: 4, Amount: 4}, network.Demand{From: 3, To: 4, Amount: 1})
	return in
}

func TestRanksDecideWhichPoliciesAreWorthIt(t *testing.T) {
	for ranks, want := range map[int][]float64{1: {0.8, 0.8, 0.5}, segments.AllRanks: {0.8, 0.8, 0.4}} {
		_, d := optimize(t, segments.Options{Ranks: ranks}, twoTriangles())
		if !slices.Equal(d.HighestLoads[:3], want) || (d.Steered == 1) != (ranks == 1) {
			t.Errorf("%d ranks: the loads are %v with %d policies, want %v", ranks, d.HighestLoads, d.Steered, want)
		}
	}
}

func TestChangesCountAgainstThePresentPolicies(t *testing.T) {
	bad := []segments.Policy{{From: "a", To: "b", Waypoints: []string{"c"}}}
	for changes, want := range []float64{1.6, 1.2, 0.8} {
		r, d := optimize(t, segments.Options{Present: bad, MaxChanges: &changes}, triangle())
		if r.Congestion != want || d.Changed != changes {
			t.Errorf("%d changes allowed: congestion %v with %d, want %v", changes, r.Congestion, d.Changed, want)
		}
	}
}

func TestADelayLimitBindsTheRoutesAndTheBound(t *testing.T) {
	in := triangle()
	in.LinkAttrs.Delay, in.DemandAttrs.MaxDelay = []float64{1, 1, 1}, []float64{1.5, 1.5}
	if r, d := optimize(t, segments.Options{}, in); d.Steered > 0 || r.Status != network.Converged {
		t.Errorf("%d demands are steered, and the bound is %v of %v", d.Steered, r.LowerBound, r.Congestion)
	}
	// The shortest path is the slow one, so both must leave it.
	in.LinkAttrs.Delay[0], in.DemandAttrs.MaxDelay = 5, []float64{2, 2}
	if r, d := optimize(t, segments.Options{}, in); d.Steered != 2 || r.Congestion != 2.4 {
		t.Errorf("%d demands are steered, at a congestion of %v", d.Steered, r.Congestion)
	}
}

func TestABudgetCountsSegments(t *testing.T) {
	// The second demand fits the detour in slot 0 only, and the first in slot 1 only.
	first, second := triangle(), triangle()
	second.Demands[0].Amount, second.Demands[1].Amount = 4, 8
	for budget, want := range map[int]float64{2: 1.2, 5: 1.2, 6: 0.8} {
		r, d := optimize(t, segments.Options{Periods: []segments.Period{{}, {Budget: &budget}}}, first, second)
		if r.Congestion != want || d.Slots[1].Changes > budget {
			t.Errorf("budget %d: congestion %v with %d changes, want %v", budget, r.Congestion, d.Slots[1].Changes, want)
		}
	}
}

func TestACancelledSearchGivesATrueResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	series := []*network.Instance{testnet.Example(t)}
	r, err := segments.Optimize(ctx, series, segments.Options{})
	if err != nil || r.Status != network.Interrupted {
		t.Fatalf("got %v", err)
	}
	verified(t, series, r)
}

func TestBadOptionsAreRefusedWithTheCause(t *testing.T) {
	via := func(names ...string) []segments.Policy {
		return []segments.Policy{{From: "a", To: "b", Waypoints: names}}
	}
	for want, opts := range map[string]segments.Options{
		"--max-segments 17":       {MaxSegments: 17},
		"needs the links' delays": {MaxStretch: 2},
		"positive weights":        {Weights: []float64{1, 0, 1}},
		"2 slots for 1":           {Periods: make([]segments.Period, 2)},
		"link 3":                  {Periods: []segments.Period{{Down: []int{3}}}},
		"has no path":             {Periods: []segments.Period{{Down: []int{0, 1}}}},
		"within its limit":        {MaxHops: 1, Periods: []segments.Period{{Down: []int{0}}}},
		`"q"`:                     {Present: via("q")},
		`names "b" twice`:         {Present: via("b")},
		"two present policies":    {Present: append(via("c"), via("c")...)},
		"--max-changes 0":         {Present: via("c"), MaxHops: 1, MaxChanges: new(0)},
	} {
		_, err := segments.Optimize(t.Context(), []*network.Instance{triangle()}, opts)
		if !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
