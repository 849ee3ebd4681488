package verify_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/network"
)

func ExampleResult() {
	in := &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 10, Weight: 3}},
		Demands: []network.Demand{{From: 0, To: 1, Amount: 4}},
	}
	result, err := objective.Solve(context.Background(), in, objective.MinCost, objective.Options{})
	if err != nil {
		panic(err)
	}
	report, err := verify.Result(context.Background(), in, result)
	if err != nil {
		panic(err)
	}
	fmt.Println(report.Checked[1])
	// Output: the flows on 1 link give a congestion of 0.4 and a cost of 12
}

func named(t *testing.T, name string) (*network.Instance, *network.Result) {
	t.Helper()
	all := samples()
	return all[slices.IndexFunc(all, func(s sample) bool { return s.name == name })].result(t)
}

func TestFalseFilesAreRejectedWithTheCause(t *testing.T) {
	for _, c := range []struct{ sample, old, new, want string }{
		{"least congestion", `"converged"`, `"infeasible"`, `cannot have the status "infeasible"`},
		{"min-cost", `"converged"`, `"infeasible"`, "fit"},
		{"least congestion", `"paths":[{"links":`, `"paths":[{"links":[0],"Links":`, `the keys "links" and "Links"`},
		{"least congestion", `"paths":[{"links":`, `"paths":[{"links":[0],"links":`, `"links" appears twice`},
		{"least congestion", `"gap":`, `"Links":[],"gap":`, `could be taken for the result's "links"`},
		{"least congestion", `"gap":`, `"Gap":0,"gap":`, `could be taken for the result's "gap"`},
		{"least congestion", `"inward":`, `"Demand":1,"inward":`, "differ only in case"},
		{"least congestion", `"gap":`, `"node_load":1,"gap":`, `but of a result of kind "furcate"`},
		{"least congestion", `"nodes":[`, `"nodes":["Atlantis",`, `no node "Atlantis"`},
		{"furcate", `"bottleneck":[`, `"bottleneck":["Atlantis",`, `no node "Atlantis"`},
		{"furcate", `"kind":"furcate"`, `"kind":"magic"`, `unknown kind of result "magic"`},
	} {
		in, r := named(t, c.sample)
		r, err := network.ReadResult(strings.NewReader(strings.Replace(text(t, r), c.old, c.new, 1)), "r.json")
		if err == nil {
			_, err = verify.Result(t.Context(), in, r)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %s: got %v, want %s", c.sample, c.new, err, c.want)
		}
	}
}

func TestAProgramsOwnFieldIsNamedAsUnchecked(t *testing.T) {
	in, r := named(t, "least congestion")
	if err := r.SetExtra(map[string]string{"ticket": "NOC-7"}); err != nil {
		t.Fatal(err)
	}
	if report, err := verify.Result(t.Context(), in, r); err != nil || !slices.Contains(report.Unchecked, "ticket") {
		t.Errorf("got %+v, %v", report, err)
	}
}

func TestNetworkVerifyNamesTheCallForOtherKinds(t *testing.T) {
	for _, name := range []string{"min-cost", "max-flow", "ecmp eval"} {
		if err := network.Verify(named(t, name)); !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), "verify.Result") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// A sweep of the first release states no gap, which must not let any figure pass.
func TestASweepWithoutItsGapIsStillHeldToOne(t *testing.T) {
	in, r := named(t, "failures")
	file := tree(t, r)
	for _, key := range []string{"scenario_gap", "listed", "groups", "each_risk_group", "failure_loads"} {
		delete(file, key)
	}
	scenarios := file["scenarios"].([]any)
	for _, scenario := range scenarios {
		delete(scenario.(map[string]any), "optimized")
		delete(scenario.(map[string]any), "ecmp")
	}
	if _, err := check(t, in, file); err != nil {
		t.Fatal(err)
	}
	worst := scenarios[0].(map[string]any)
	worst["congestion"] = 2.1 * worst["lower_bound"].(float64)
	if _, err := check(t, in, file); err == nil || !strings.Contains(err.Error(), "it has converged, but") {
		t.Errorf("got %v", err)
	}
}
