package objective_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

// twoRoads has a cheap link of capacity 3 and a dear one of capacity 5.
func twoRoads(amount float64) *network.Instance {
	return &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 3, Weight: 1}, {From: 0, To: 1, Capacity: 5, Weight: 10}},
		Demands: []network.Demand{{From: 0, To: 1, Amount: amount}},
	}
}

func Example() {
	in := twoRoads(4)
	for _, kind := range objective.Kinds() {
		result, err := objective.Solve(context.Background(), in, kind, objective.Options{Gap: 1e-6})
		if err != nil {
			panic(err)
		}
		outcome, _ := objective.OutcomeOf(result)
		fmt.Printf("%s %.3f %v\n", kind, outcome.Value, objective.Verify(in, result))
	}
	// Output:
	// max-flow 4.000 <nil>
	// max-flow-uncapped 8.000 <nil>
	// min-cost 13.000 <nil>
}

// solve fails the test unless the result verifies.
func solve(ctx context.Context, t *testing.T, in *network.Instance, kind objective.Kind, gap float64) (*network.Result, objective.Outcome) {
	t.Helper()
	r, err := objective.Solve(ctx, in, kind, objective.Options{Gap: gap, MaxRounds: 5000})
	if err == nil {
		err = objective.Verify(in, r)
	}
	if err != nil {
		t.Fatalf("%s on %s: %v", kind, in.Name, err)
	}
	outcome, err := objective.OutcomeOf(r)
	if err != nil {
		t.Fatal(err)
	}
	return r, outcome
}

func TestRandomNetworksAtEveryLoad(t *testing.T) {
	for seed := range uint64(150) {
		base := testnet.Random(seed)
		base.Links[0].Weight = 0
		optimum, unit := testnet.Optimum(t, base), []float64{1, 1e-20, 1e20}[seed%3]
		for _, load := range []float64{0.7, 0.9999, 1, 1.0001, 3} {
			in := testnet.Scaled(base, unit, unit*load/optimum)
			for _, kind := range objective.Kinds() {
				r, outcome := solve(t.Context(), t, in, kind, 1e-6)
				want := network.Converged
				if kind == objective.MinCost && load > 1 {
					want = objective.Infeasible
				}
				if r.Status != want || outcome.Feasible && load != 1 && r.Congestion > 1 {
					t.Errorf("%s on %s at load %v: %s after %d rounds, gap %v, congestion %v", kind, in.Name, load, r.Status, r.Rounds, r.Gap, r.Congestion)
				}
			}
		}
	}
}

func TestQuantitiesOverManyOrdersOfMagnitude(t *testing.T) {
	solveWidelySpread(t, 10)
	solveWidelySpread(t, 20)
}

func solveWidelySpread(t *testing.T, orders float64) {
	for seed := range uint64(300) {
		in, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 1))
		for e := range in.Links {
			in.Links[e].Capacity *= math.Pow(10, orders*random.Float64())
		}
		for i := range in.Demands {
			in.Demands[i].Amount *= math.Pow(10, orders*random.Float64())
		}
		for _, kind := range objective.Kinds() {
			if r, _ := solve(t.Context(), t, in, kind, 1e-4); r.Status != network.Converged && r.Status != objective.Infeasible {
				t.Errorf("%s on %s over %v orders: %s after %d rounds, at a gap of %v", kind, in.Name, orders, r.Status, r.Rounds, r.Gap)
			}
		}
	}
}

func TestNoDemands(t *testing.T) {
	in := twoRoads(1)
	in.Demands = nil
	for _, kind := range objective.Kinds() {
		if r, outcome := solve(t.Context(), t, in, kind, 0); r.Status != network.Converged || outcome != (objective.Outcome{Feasible: true}) {
			t.Errorf("%s: %s with %+v", kind, r.Status, outcome)
		}
	}
}

func TestStoppedAtOnce(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, kind := range objective.Kinds() {
		if r, _ := solve(ctx, t, twoRoads(7), kind, 0); r.Status != network.Interrupted {
			t.Errorf("%s: %s", kind, r.Status)
		}
	}
}

func TestVerifyRefusesFalseResults(t *testing.T) {
	restate := func(field string, value any) func(*network.Result) {
		return func(r *network.Result) { r.Extra[field] = fmt.Append(nil, value) }
	}
	scale := func(factor float64) func(*network.Result) {
		return func(r *network.Result) {
			for j := range r.Demands[0].Paths {
				r.Demands[0].Paths[j].Flow *= factor
			}
			for e := range r.Links {
				r.Links[e].Flow *= factor
			}
		}
	}
	for _, c := range []struct {
		kind   objective.Kind
		amount float64
		spoil  func(*network.Result)
		want   string
	}{
		{objective.MaxFlow, 9, restate("value", 8.5), "paths have a value"},
		{objective.MaxFlow, 9, restate("bound", 7), "prices prove a bound"},
		{objective.MaxFlow, 9, restate("feasible", false), "does not claim"},
		{objective.MaxFlow, 1, scale(1.1), "has amount 1"},
		{objective.MaxFlowUncapped, 1, scale(1.1), "over its capacity"},
		{objective.MaxFlowUncapped, 1, func(r *network.Result) { r.Links[0].Price = 0 }, "prices prove a bound"},
		{objective.MinCost, 4, scale(0.9), "has amount 4"},
		{objective.MinCost, 4, func(r *network.Result) { r.Gap = 0.5 }, "give a gap"},
		{objective.MinCost, 4, func(r *network.Result) { r.Congestion = 0.5 }, "give congestion"},
		{objective.MinCost, 4, func(r *network.Result) { r.LowerBound = 0.9 }, "not for"},
		{objective.MinCost, 4, func(r *network.Result) { r.Status = objective.Infeasible }, "its flow does"},
		{objective.MinCost, 8, func(r *network.Result) { r.Links[0].Price, r.Links[1].Price = 1e30, 1e30 }, "a bound of 0"},
		{objective.MinCost, 9, func(r *network.Result) { r.Status = network.Converged }, "without a flow"},
		{objective.MinCost, 9, func(r *network.Result) {
			r.Links[0].Price, r.LowerBound, r.Gap = 0, 0, math.MaxFloat64
		}, "a congestion of only 0"},
	} {
		in := twoRoads(c.amount)
		r, _ := solve(t.Context(), t, in, c.kind, 1e-6)
		c.spoil(r)
		if err := objective.Verify(in, r); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.kind, err, c.want)
		}
	}
}
