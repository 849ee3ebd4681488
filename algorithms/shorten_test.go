package algorithms_test

import (
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/unsplit"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

// extraCost returns how far a result's Σ weight·flow is above the least at its
// congestion, by the bound of the min-cost solver.
func extraCost(t *testing.T, in *network.Instance, r *network.Result) float64 {
	t.Helper()
	least, err := objective.Solve(t.Context(), testnet.Scaled(in, r.Congestion*(1+1e-4), 1), objective.MinCost, objective.Options{Gap: 1e-3})
	if err != nil {
		t.Fatal(err)
	}
	outcome, err := objective.OutcomeOf(least)
	if err != nil || !outcome.Feasible {
		t.Fatalf("%s has no least cost: %v", in.Name, err)
	}
	return *r.Cost/outcome.Bound - 1
}

func TestPathsAreShortUnlessThatIsSkipped(t *testing.T) {
	limits := map[string]float64{algorithms.DefaultSequential: 0.03, algorithms.DefaultBillboard: 0.05, unsplit.Kind: 0.1}
	route := func(in *network.Instance, name string, skip bool) *network.Result {
		if name != unsplit.Kind {
			return solveDefault(t, in, algorithms.Options{Algorithm: name, NoShorten: skip})
		}
		r, err := unsplit.Route(t.Context(), in, unsplit.Options{MaxRounds: 5, NoShorten: skip})
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	for name, limit := range limits {
		long := 0
		for seed := range uint64(15) {
			in := testnet.Shaken(seed)
			r := route(in, name, false)
			if r.Status != network.Converged {
				// Single paths that are far from the split optimum are far from its cost too.
				continue
			}
			if extra := extraCost(t, in, r); extra > limit {
				t.Errorf("%s on %s costs %.1f%% more than the least", name, in.Name, 100*extra)
			}
			if extraCost(t, in, route(in, name, true)) > limit {
				long++
			}
		}
		if long == 0 {
			t.Errorf("%s has short paths even with NoShorten", name)
		}
	}
}
