package objective_test

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

var bothMethods = []string{algorithms.DefaultSequential, algorithms.DefaultBillboard}

// chain has links a-b of 6 and b-c of 12, one demand over both, and one on each.
func chain(priorities ...int) *network.Instance {
	return &network.Instance{
		Nodes:       []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}},
		Links:       []network.Link{{From: 0, To: 1, Capacity: 6}, {From: 1, To: 2, Capacity: 12}},
		Demands:     []network.Demand{{From: 0, To: 2, Amount: 5}, {From: 0, To: 1, Amount: 20}, {From: 1, To: 2, Amount: 20}},
		DemandAttrs: network.DemandAttributes{Priority: priorities},
	}
}

func TestRatesWorkedOutOnPaper(t *testing.T) {
	long := 6 - 2*math.Sqrt(3) // solves 1/x = 1/(6 - x) + 1/(12 - x)
	for _, c := range []struct {
		goal       option.Objective
		priorities []int
		want       []float64
	}{
		{option.MaxFlow, nil, []float64{0, 6, 12}},
		{option.MaxMinFair, nil, []float64{3, 3, 9}},
		{option.ProportionalFair, nil, []float64{long, 6 - long, 12 - long}},
		{option.MaxFlow, []int{1, 2, 7}, []float64{5, 1, 7}},
		{option.MaxMinFair, []int{1, 2, 2}, []float64{5, 1, 7}},
		{option.ProportionalFair, []int{1, 2, 2}, []float64{5, 1, 7}},
		{option.MaxMinFair, []int{2, 1, 2}, []float64{0, 6, 12}},
		{option.ProportionalFair, []int{2, 1, 3}, []float64{0, 6, 12}},
	} {
		for _, algorithm := range bothMethods {
			r := solveAndVerify(t, chain(c.priorities...), algorithms.Options{Algorithm: algorithm, Objective: c.goal, Gap: 1e-5})
			for i, want := range c.want {
				if got := objective.Rate(r.Demands[i]); r.Status != network.Converged || math.Abs(got-want) > 0.03 {
					t.Errorf("%s, %s, priorities %v: %s, and demand %d gets %v, want %v", algorithm, c.goal, c.priorities, r.Status, i, got, want)
				}
			}
		}
	}
}

func TestShortfallsNameTheBottleneck(t *testing.T) {
	in := chain()
	got, err := objective.Shortfalls(in, solveAndVerify(t, in, algorithms.Options{Objective: option.MaxMinFair}))
	for i := range got {
		got[i].Rate = math.Round(got[i].Rate)
	}
	want := []objective.Shortfall{{Demand: 1, Link: 0, Rate: 3}, {Demand: 2, Link: 1, Rate: 9}, {Demand: 0, Link: 0, Rate: 3}}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v (%v), want %v", got, err, want)
	}
}

func TestDelayEvensOutTheMarginalQueues(t *testing.T) {
	// The room left on each link is in proportion to the root of its capacity.
	left := 4 / (math.Sqrt(3) + math.Sqrt(5))
	want := math.Sqrt(3)/left + math.Sqrt(5)/left - 2
	for _, algorithm := range bothMethods {
		outcome, _ := objective.OutcomeOf(solveAndVerify(t, twoRoads(4), algorithms.Options{Algorithm: algorithm, Objective: option.Delay, Gap: 1e-7}))
		if math.Abs(outcome.Value/want-1) > 1e-7 {
			t.Errorf("%s: %v packets are queued, want %v", algorithm, outcome.Value, want)
		}
		if r := solveAndVerify(t, twoRoads(8.1), algorithms.Options{Algorithm: algorithm, Objective: option.Delay}); r.Status != network.Infeasible {
			t.Errorf("%s: too much demand is %s", algorithm, r.Status)
		}
	}
}

func TestAClassGetsWhatItWouldWithoutTheLaterOnes(t *testing.T) {
	const gap = 1e-3
	for seed := range uint64(30) {
		in := testnet.Scaled(testnet.Random(seed), 1, 3)
		for i := range in.Demands {
			in.DemandAttrs.Priority = append(in.DemandAttrs.Priority, 1+i%2)
		}
		first := in.FilterDemands(func(i int) bool { return i%2 == 0 })
		for _, goal := range []option.Objective{option.MaxFlow, option.ProportionalFair, option.MaxMinFair} {
			opts := algorithms.Options{Objective: goal, Gap: gap}
			alone, _ := objective.DetailsOf(solveAndVerify(t, first, opts))
			both, _ := objective.DetailsOf(solveAndVerify(t, in, opts))
			if len(in.Demands) > 1 && math.Abs(both.Classes[0].Value/alone.Value-1) > 2*gap {
				t.Errorf("%s on %s: the first class has %v, and %v alone", goal, in.Name, both.Classes[0].Value, alone.Value)
			}
		}
	}
}

// Verify holds the results to the limits, so this test asks only how good they are.
func TestLimitsOnSplittingCostLittleOnABackbone(t *testing.T) {
	in := testnet.Scaled(testnet.Example(t), 1, 0.8)
	for _, info := range option.Objectives() {
		testnet.Attribute(in, rand.New(rand.NewPCG(1, 1)))
		for _, opts := range []algorithms.Options{{MaxPaths: 2}, {MinShare: 0.1}} {
			opts.Objective = info.Name
			if r := solveAndVerify(t, in, opts); r.Gap > 0.25 {
				t.Errorf("%s with %d paths and a share of %v: %s at a gap of %v", info.Name, opts.MaxPaths, opts.MinShare, r.Status, r.Gap)
			}
		}
	}
}

func TestEveryStopLeavesATrueResult(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, info := range option.Objectives() {
		for seed := range uint64(6) {
			in, opts := drawProblem(t, 2*seed, info)
			for _, opts.Algorithm = range bothMethods {
				r, err := algorithms.Solve(cancelled, in, opts)
				if err != nil || objective.Verify(in, r) != nil {
					t.Fatalf("%s, %s, seed %d, cancelled: %v, %v", opts.Algorithm, info.Name, seed, err, objective.Verify(in, r))
				}
				limited := opts
				for _, limited.MaxRounds = range []int{1, 2, 3, 5, 8, 13, 21, 34} {
					solveAndVerify(t, in, limited)
				}
				limited.MaxRounds, limited.Start = 0, solveAndVerify(t, in, limited)
				if warm := solveAndVerify(t, in, limited); warm.Status != network.Converged && warm.Status != network.Infeasible {
					t.Errorf("%s, %s, seed %d: going on from a stop is %s", opts.Algorithm, info.Name, seed, warm.Status)
				}
			}
		}
	}
}

func TestVerifyHoldsPathsToTheirLimits(t *testing.T) {
	in := twoRoads(6)
	in.LinkAttrs.Delay = []float64{1, 3}
	free := solveAndVerify(t, in, algorithms.Options{Objective: option.MinCost})
	for limits, want := range map[string]string{`{"max_stretch":2}`: "it takes 3 ms", `{"max_paths":1}`: "has 2 paths", `{"min_share":0.6}`: "a share of"} {
		free.Extra["limits"] = []byte(limits)
		if err := objective.Verify(in, free); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", limits, err, want)
		}
	}
	delete(free.Extra, "limits")
	in.DemandAttrs.Paths = [][][]int32{{{1}}}
	if err := objective.Verify(in, free); err == nil || !strings.Contains(err.Error(), "not on the demand's list") {
		t.Errorf("a path that is not listed: %v", err)
	}
}

func TestResultsDoNotDependOnTheCores(t *testing.T) {
	for _, info := range option.Objectives() {
		in, opts := drawProblem(t, 9, info)
		want := solveAndVerify(t, in, opts)
		before := runtime.GOMAXPROCS(5)
		got := solveAndVerify(t, in, opts)
		if runtime.GOMAXPROCS(before); !reflect.DeepEqual(got.Demands, want.Demands) || got.Gap != want.Gap {
			t.Errorf("%s differs", info.Name)
		}
	}
}
