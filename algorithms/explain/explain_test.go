package explain_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/explain"
	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

func ExampleExplain() {
	in := &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 100}, {From: 1, To: 2, Capacity: 10}},
		Demands: []network.Demand{{From: 0, To: 2, Amount: 8}},
	}
	result, err := algorithms.Solve(context.Background(), in, algorithms.Options{Gap: 1e-4})
	if err != nil {
		panic(err)
	}
	why, err := explain.Explain(in, result)
	if err != nil {
		panic(err)
	}
	for _, link := range why.Binding {
		fmt.Printf("%s to %s: %.2f less congestion per unit\n", link.From, link.To, link.Relief)
	}
	fmt.Println(why.Cut.Nodes, why.Cut.Inward, why.Cut.Congestion)
	// Output:
	// b to c: 0.08 less congestion per unit
	// [c] true 0.8
}

func explained(t *testing.T, in *network.Instance) (*network.Result, *explain.Explanation) {
	t.Helper()
	r, err := algorithms.Solve(t.Context(), in, algorithms.Options{Gap: 1e-6})
	if err != nil {
		t.Fatal(err)
	}
	why, err := explain.Explain(in, r)
	if err != nil {
		t.Fatal(err)
	}
	return r, why
}

func TestCutsAndReliefHoldOnRandomNetworks(t *testing.T) {
	var tight int
	for seed := range uint64(100) {
		in := testnet.Random(seed)
		r, why := explained(t, in)
		if len(why.Binding) == 0 || why.Cut == nil {
			t.Fatalf("%s: got %+v", in.Name, why)
		}
		inside := func(v int) bool { return slices.Contains(why.Cut.Nodes, in.Nodes[v].ID) != why.Cut.Inward }
		var capacity, demand float64
		for _, link := range in.Links {
			if inside(link.From) && !inside(link.To) {
				capacity += link.Capacity
			}
		}
		for _, d := range in.Demands {
			if inside(d.From) && !inside(d.To) {
				demand += d.Amount
			}
		}
		if capacity != why.Cut.Capacity || demand != why.Cut.Demand || why.Cut.Congestion > r.Congestion*(1+1e-9) {
			t.Errorf("%s: %+v, but %v crosses %v", in.Name, why.Cut, demand, capacity)
		}
		if why.Cut.Ratio > 0.9999 {
			tight++
		}
		first := why.Binding[0]
		more := first.Capacity / 100
		in.Links[first.Index].Capacity += more
		if optimum := testnet.Optimum(t, in); optimum < (r.LowerBound-first.Relief*more)*(1-1e-9) {
			t.Errorf("%s: congestion fell to %v, by more than the relief of %+v", in.Name, optimum, first)
		}
	}
	if tight < 70 {
		t.Errorf("only %d of 100 cuts are tight", tight)
	}
}

func TestReliefIsTheSlopeOfTheOptimum(t *testing.T) {
	in := testnet.Example(t)
	before, why := explained(t, in)
	first := why.Binding[0]
	in.Links[first.Index].Capacity++
	after, _ := explained(t, in)
	if fall := before.Congestion - after.Congestion; math.Abs(fall/first.Relief-1) > 0.01 {
		t.Errorf("congestion fell by %v, but the relief is %v", fall, first.Relief)
	}
}

// In K(2,3) with Okamura and Seymour's demands every cut has room, and yet the
// least congestion is 4/3.
// The narrow link has a tenth of the cut, so it is ten times the gap short of the other.
func TestEveryLinkOfATightCutBinds(t *testing.T) {
	in := &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 90}, {From: 0, To: 1, Capacity: 10}},
		Demands: []network.Demand{{From: 0, To: 1, Amount: 100}},
	}
	r := network.NewResult(in, [][]network.Path{{{Links: []int32{0}, Flow: 90.009}, {Links: []int32{1}, Flow: 9.991}}}, []float64{1, 1}, 1)
	why, err := explain.Explain(in, r)
	if err != nil || len(why.Binding) != 2 {
		t.Fatalf("got %+v, %v", why, err)
	}
	if err := r.SetExtra(why); err != nil {
		t.Fatal(err)
	}
	if err := explain.Verify(in, r); err != nil {
		t.Error(err)
	}
}

func TestNoCutNeedBeTight(t *testing.T) {
	in := &network.Instance{Nodes: []network.Node{{ID: "a"}, {ID: "b"}, {ID: "x"}, {ID: "y"}, {ID: "z"}}}
	for v := range 2 {
		for w := 2; w < 5; w++ {
			in.Links = append(in.Links, network.Link{From: v, To: w, Capacity: 1}, network.Link{From: w, To: v, Capacity: 1})
		}
	}
	for _, pair := range [][2]int{{0, 1}, {2, 3}, {3, 4}, {2, 4}} {
		in.Demands = append(in.Demands, network.Demand{From: pair[0], To: pair[1], Amount: 1}, network.Demand{From: pair[1], To: pair[0], Amount: 1})
	}
	if _, why := explained(t, in); math.Abs(why.Cut.Ratio-0.75) > 1e-5 || len(why.Binding) != 12 {
		t.Errorf("got %d links and %+v", len(why.Binding), why.Cut)
	}
}

func TestAFalseResultIsRefused(t *testing.T) {
	in := testnet.Example(t)
	r, _ := explained(t, in)
	r.LowerBound *= 2
	if _, err := explain.Explain(in, r); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

// Raising a link's weight beyond LeavesAbove takes a demand off it, and less does not.
func TestECMPIsExplainedByItsLoadsAndWeights(t *testing.T) {
	flowOf := func(in *network.Instance, weights []float64, demand, e int, weight float64) float64 {
		weights = slices.Clone(weights)
		weights[e] = weight
		flow, err := ecmp.Loads(in.SelectDemands([]int{demand}), weights)
		if err != nil {
			t.Fatal(err)
		}
		return flow[e]
	}
	var avoidable, unavoidable int
	for seed := range uint64(60) {
		in := testnet.Random(seed)
		weights := ecmp.OwnWeights(in)
		r, err := ecmp.Evaluate(t.Context(), in, weights, 0.01)
		if err != nil {
			t.Fatal(err)
		}
		why, err := explain.Explain(in, r)
		if err != nil || why.Hot[0].Utilization != r.Congestion || slices.ContainsFunc(why.Binding, func(l explain.Link) bool { return l.Utilization < 0.999*r.Congestion }) {
			t.Fatalf("%s: %+v, %v", in.Name, why, err)
		}
		for _, link := range why.Hot {
			rest := link.Flow
			for _, d := range link.Demands {
				rest -= d.Flow
				if d.Unavoidable {
					if unavoidable++; flowOf(in, weights, d.Index, link.Index, 1e6) < 0.999*d.Amount {
						t.Errorf("%s: %+v can avoid link %d", in.Name, d, link.Index)
					}
				} else if avoidable++; flowOf(in, weights, d.Index, link.Index, d.LeavesAbove) == 0 || flowOf(in, weights, d.Index, link.Index, d.LeavesAbove+0.5) > 0 {
					t.Errorf("%s: %+v leaves link %d at another weight", in.Name, d, link.Index)
				}
			}
			if math.Abs(rest) > 1e-9 {
				t.Errorf("%s: the demands leave %v of link %d unexplained", in.Name, rest, link.Index)
			}
		}
	}
	if min(avoidable, unavoidable) < 20 {
		t.Errorf("only %d avoidable and %d unavoidable demands", avoidable, unavoidable)
	}
}

func TestReliefOfAnObjectiveIsItsSlope(t *testing.T) {
	in := &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 10, Weight: 1}, {From: 0, To: 1, Capacity: 10, Weight: 4}},
		Demands: []network.Demand{{From: 0, To: 1}},
	}
	for _, c := range []struct {
		kind           objective.Kind
		amount, relief float64
		binding        int
	}{{objective.MinCost, 15, 3, 1}, {objective.MaxFlow, 30, 1, 2}, {objective.MaxFlowUncapped, 1, 1, 2}, {"proportional-fair", 30, 1, 2}} {
		in.Demands[0].Amount = c.amount
		r, err := algorithms.Solve(t.Context(), in, algorithms.Options{Objective: option.Objective(c.kind), Gap: 1e-9})
		if err != nil {
			t.Fatal(err)
		}
		why, err := explain.Explain(in, r)
		if err != nil || len(why.Binding) != c.binding || math.Abs(why.Binding[0].Relief-c.relief) > 1e-3 || math.Abs(why.Hot[0].Demands[0].Flow-10) > 1e-3 {
			t.Errorf("%s: %+v, %v", c.kind, why, err)
		}
	}
}
