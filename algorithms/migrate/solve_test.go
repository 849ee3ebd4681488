package migrate_test

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/migrate/internal/cases"
)

func solve(t testing.TB, p *migrate.Problem, headroom float64) *migrate.Plan {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	plan, err := migrate.Solve(ctx, p, migrate.Options{Headroom: headroom})
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// smallCases yields count problems that have at most so many updates.
func smallCases(count, updates int, make func(seed uint64) *migrate.Problem) func(func(uint64, *oracle) bool) {
	return func(yield func(uint64, *oracle) bool) {
		for seed := uint64(0); count > 0; seed++ {
			if o := newOracle(make(seed), 0); len(o.updates) <= updates {
				if count--; !yield(seed, o) {
					return
				}
			}
		}
	}
}

func TestTwoFlowsOnADAGTakeTheFewestRounds(t *testing.T) {
	counts := map[int]int{}
	for seed, o := range smallCases(4000, 11, func(seed uint64) *migrate.Problem { return cases.Random(seed, 4+int(seed%5), 2, true) }) {
		plan := solve(t, o.p, 0)
		got, want := len(plan.Rounds), o.fewestRounds()
		if plan.Status == migrate.Impossible {
			got = -1
		}
		if got != want || plan.Method != "two-flow" {
			t.Fatalf("seed %d: %s gives %d rounds, exhaustive search %d", seed, plan.Method, got, want)
		}
		counts[want]++
	}
	t.Log("cases by rounds:", counts)
	for _, rounds := range []int{-1, 1, 2, 3, 4, 5} {
		if counts[rounds] == 0 {
			t.Errorf("no case needs %d rounds", rounds)
		}
	}
}

func TestVerdictsAgreeWithExhaustiveSearch(t *testing.T) {
	counts := map[string]int{}
	for seed, o := range smallCases(6000, 16, func(seed uint64) *migrate.Problem {
		return cases.Random(seed, 4+int(seed%4), 1+int(seed/4%6), seed%5 < 2)
	}) {
		plan := solve(t, o.p, 0)
		counts[plan.Method+" "+string(plan.Status)]++
		if want := o.feasible(); want != (plan.Status == migrate.Feasible) || plan.Status == migrate.Unknown {
			t.Fatalf("seed %d: %s says %s, exhaustive search says feasible=%v", seed, plan.Method, plan.Status, want)
		}
		if plan.Status == migrate.Feasible {
			if round, _ := o.firstUnsafeRound(plan.Rounds); round != 0 {
				t.Fatalf("seed %d: round %d is unsafe", seed, round)
			}
			continue
		}
		if newOracle(isolate(o.p, plan.Conflict), 0).feasible() {
			t.Fatalf("seed %d: the conflict %+v is none", seed, plan.Conflict)
		}
		least := *plan.LeastHeadroom
		if !plan.LeastProven || newOracle(o.p, least-1e-5).feasible() || solve(t, o.p, least).Status != migrate.Feasible {
			t.Fatalf("seed %d: %g is not the least headroom (proven: %v)", seed, least, plan.LeastProven)
		}
	}
	t.Log(counts)
	if len(counts) != 8 {
		t.Errorf("each of four methods should reach both verdicts: %v", counts)
	}
}

// isolate returns the problem that a deadlock claims to be impossible.
func isolate(p *migrate.Problem, c *migrate.Conflict) *migrate.Problem {
	part := &migrate.Problem{Nodes: p.Nodes, Links: slices.Clone(p.Links)}
	for e := range part.Links {
		part.Links[e].Capacity = 1e9
	}
	for _, link := range c.Links {
		part.Links[link.Link].Capacity = link.Capacity
	}
	for _, flow := range p.Flows {
		if slices.Contains(c.Flows, flow.ID) {
			part.Flows = append(part.Flows, flow)
			continue
		}
		for _, e := range flow.Old {
			if slices.Contains(flow.New, e) {
				part.Links[e].Capacity -= flow.Amount
			}
		}
	}
	return part
}

// Many flows between two links are too wide for the fixed-parameter algorithm,
// and have few easy moves, so they work the proof by prices hardest.
func TestSwapsAgreeWithExhaustiveSearch(t *testing.T) {
	counts := map[string]int{}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 2))
		amounts := make([]float64, 10+seed%3)
		for i := range amounts {
			amounts[i] = float64(3+random.IntN(20)) / 10
		}
		p := cases.Swap(float64(random.IntN(7))/10, amounts...)
		plan := solve(t, p, 0)
		counts[plan.Method+" "+string(plan.Status)]++
		if want := newOracle(p, 0).feasible(); want != (plan.Status == migrate.Feasible) {
			t.Fatalf("seed %d: %s says %s, exhaustive search says feasible=%v", seed, plan.Method, plan.Status, want)
		}
		if plan.Conflict != nil && newOracle(isolate(p, plan.Conflict), 0).feasible() {
			t.Fatalf("seed %d: the conflict %+v is none", seed, plan.Conflict)
		}
	}
	t.Log(counts)
	if counts["heuristic feasible"] == 0 || counts["heuristic impossible"] == 0 {
		t.Errorf("both verdicts should occur: %v", counts)
	}
}

func TestLongDAGs(t *testing.T) {
	for _, c := range []struct {
		p      *migrate.Problem
		method string
		rounds int
	}{
		{cases.Chain(20_000, 2), "two-flow", 4},
		{cases.Zigzag(30_000), "two-flow", 10_001},
		{cases.Chain(5_000, 5), "fixed-parameter", 7},
		{cases.Chain(5_000, 40), "heuristic", 42},
	} {
		if plan := solve(t, c.p, 0); plan.Method != c.method || len(plan.Rounds) != c.rounds {
			t.Errorf("%s takes %d rounds, want %s and %d", plan.Method, len(plan.Rounds), c.method, c.rounds)
		}
	}
}

func TestAReversedPathSharesRounds(t *testing.T) {
	forward := make([]int, 200)
	for v := range forward {
		forward[v] = v
	}
	backward := slices.Clone(forward)
	slices.Reverse(backward[1:199])
	var b cases.Builder
	b.Add(1, b.Path(0, forward...), b.Path(0, backward...))
	if plan := solve(t, cases.Fit(&b.Problem, func() float64 { return 0 }), 0); plan.Status != migrate.Feasible || len(plan.Rounds) > 3 {
		t.Errorf("%s in %d rounds, want at most 3", plan.Status, len(plan.Rounds))
	}
}

func TestOverloadedEnds(t *testing.T) {
	for link, reason := range []migrate.Reason{migrate.OldOverloaded, migrate.NewOverloaded} {
		p := cases.Swap(0, 4)
		p.Links[link].Capacity = 2
		plan := solve(t, p, 0)
		if plan.Status != migrate.Impossible || plan.Conflict.Reason != reason || plan.Conflict.Links[0].Link != int32(link) || *plan.LeastHeadroom != 1 {
			t.Errorf("got %+v with %+v", plan, plan.Conflict)
		}
		p.Links[link].Capacity = 0
		if plan := solve(t, p, 5); plan.Status != migrate.Impossible || plan.LeastHeadroom != nil {
			t.Errorf("over a link without capacity: %+v", plan)
		}
	}
}

// hardSwap has no plan, for a reason that the search cannot see. The two large
// flows need all the spare room on one link. That takes moving an odd amount,
// and all the small flows are even.
func hardSwap() *migrate.Problem {
	amounts := []float64{2002, 2002}
	for amount := 100.0; amount < 200; amount += 2 {
		amounts = append(amounts, amount, amount)
	}
	return cases.Swap(1001, amounts...)
}

func TestAStoppedSearchIsUnknown(t *testing.T) {
	for _, limit := range []time.Duration{0, 50 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		plan, err := migrate.Solve(ctx, hardSwap(), migrate.Options{})
		cancel()
		if err != nil || plan.Status != migrate.Unknown || plan.LeastHeadroom == nil || plan.LeastProven {
			t.Fatalf("got %+v, %v", plan, err)
		}
	}
}

func TestPlansRepeatAndIgnoreUnits(t *testing.T) {
	for seed := range uint64(100) {
		p := cases.Random(seed, 7, 8, seed%2 == 0)
		want := solve(t, p, 0)
		if got := solve(t, p, 0); !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: two runs differ", seed)
		}
		unit := math.Pow(10, float64(seed%41)-20) / 3
		for e := range p.Links {
			p.Links[e].Capacity *= unit
		}
		for f := range p.Flows {
			p.Flows[f].Amount *= unit
		}
		if got := solve(t, p, 0); got.Status != want.Status || math.Abs(*got.LeastHeadroom-*want.LeastHeadroom) > 1e-6 {
			t.Fatalf("seed %d: in units of %g the plan is %+v, not %+v", seed, unit, got, want)
		}
	}
}
