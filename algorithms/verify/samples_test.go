package verify_test

import (
	"context"
	"errors"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/explain"
	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/furcate"
	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/algorithms/unsplit"
	"github.com/mcfboard/mcfboard/algorithms/upgrade"
	"github.com/mcfboard/mcfboard/network"
)

// A sample makes a true result whose every field [TestEveryFieldIsChecked] changes.
// Its lists name fields as Report.Unchecked does.
type sample struct {
	name string
	// scale multiplies the demands of [square], unless it is 0.
	scale float64
	solve func(context.Context, *network.Instance) (*network.Result, error)
	// witnesses are parts of a proof, in which another value may prove the same.
	// Some change of each must be rejected all the same.
	witnesses []string
	// optional are claims that may be dropped or weakened. The report must then differ.
	optional []string
}

// square is a ring of four with a chord, and a spur to e that one failure cuts off.
func square() *network.Instance {
	in := &network.Instance{Nodes: []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}, {ID: "d"}, {ID: "e"}}}
	for _, l := range [][4]int{{0, 1, 10, 1}, {1, 2, 7, 2}, {2, 3, 9, 1}, {3, 0, 12, 2}, {0, 2, 4, 3}, {3, 4, 20, 1}} {
		link := network.Link{From: l[0], To: l[1], Capacity: float64(l[2]), Weight: float64(l[3])}
		back := link
		back.From, back.To = link.To, link.From
		in.Links = append(in.Links, link, back)
	}
	in.LinkAttrs.RiskGroups = make([][]string, len(in.Links))
	for _, e := range []int{2, 3, 8, 9} {
		in.LinkAttrs.RiskGroups[e] = []string{"duct"}
	}
	for _, d := range [][3]int{{0, 2, 11}, {1, 2, 3}, {4, 2, 2}, {1, 3, 4}, {2, 0, 5}, {3, 2, 1}} {
		in.Demands = append(in.Demands, network.Demand{From: d[0], To: d[1], Amount: float64(d[2])})
	}
	return in
}

func (s sample) result(t *testing.T) (*network.Instance, *network.Result) {
	t.Helper()
	in := square()
	if s.scale != 0 {
		for i := range in.Demands {
			in.Demands[i].Amount *= s.scale
		}
	}
	r, err := s.solve(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return in, r
}

func samples() []sample {
	all := []sample{
		{name: "least congestion", solve: solveAndExplain, optional: []string{"binding_links", "sparsest_cut"}},
		{name: "infeasible", scale: 2, solve: solveFor(objective.MinCost), optional: []string{"status"}},
		{
			name: "ecmp eval", scale: 2, witnesses: []string{"links.weight", "admission"},
			solve: func(ctx context.Context, in *network.Instance) (*network.Result, error) {
				return ecmp.Evaluate(ctx, in, ecmp.OwnWeights(in), 0)
			},
		},
		{
			name: "ecmp optimize", scale: 2, witnesses: []string{"links.weight", "admission", "changes"},
			solve: func(ctx context.Context, in *network.Instance) (*network.Result, error) {
				return ecmp.Optimize(ctx, in, ecmp.Options{MaxRounds: 1, Searches: 1})
			},
		},
		{
			name: "failures", scale: 1.03, witnesses: []string{"links.weight", "listed"},
			optional: []string{"scenario_gap", "failure_loads"},
			solve: func(ctx context.Context, in *network.Instance) (*network.Result, error) {
				groups := []failures.Failure{{Name: "site", Links: []int{0, 1}, Nodes: []string{"d"}}}
				return failures.Sweep(ctx, in, failures.Options{EachLink: true, EachRiskGroup: true, Groups: groups, Weights: ecmp.OwnWeights(in), Listed: 2})
			},
		},
		{
			name: "ecmp worst case", scale: 2, witnesses: []string{"links.weight", "admission", "changes", "proof"},
			solve: func(ctx context.Context, in *network.Instance) (*network.Result, error) {
				scenarios := ecmp.Scenarios{Series: []*network.Instance{in}, Failures: failures.Set{EachLink: true}}
				return ecmp.OptimizeWorstCase(ctx, scenarios, ecmp.Options{MaxRounds: 2, Searches: 1})
			},
		},
		{name: "upgrade", solve: upgradeBy(0), witnesses: []string{"proof"}, optional: []string{"target", "status"}},
		{name: "upgrade by modules", solve: upgradeBy(4), witnesses: []string{"proof"}, optional: []string{"target", "duplex", "status"}},
		{
			name: "segments", scale: 1.03, solve: steer, witnesses: []string{"links.weight", "present"},
			optional: []string{"max_segments", "max_hops", "max_changes", "forced_load"},
		},
		{
			name: "split segments", scale: 1.03, witnesses: []string{"links.weight"}, optional: []string{"max_segments", "max_hops"},
			solve: func(ctx context.Context, in *network.Instance) (*network.Result, error) {
				return algorithms.Solve(ctx, in, algorithms.Options{MaxSegments: 2, MaxHops: 3})
			},
		},
		{
			name: "failures with waypoints", scale: 1.03, witnesses: []string{"links.weight", "listed"},
			optional: []string{"scenario_gap", "failure_loads"},
			solve: func(ctx context.Context, in *network.Instance) (*network.Result, error) {
				steered := []failures.Steered{{Demand: 0, Waypoints: []string{"d"}}, {Demand: 3, Waypoints: []string{"e", "a"}}}
				return failures.Sweep(ctx, in, failures.Options{EachNode: true, Weights: ecmp.OwnWeights(in), Steered: steered, Listed: 2})
			},
		},
		{name: "migration of splits", solve: migrateSplits, optional: []string{"limit"}},
		{name: "migration of weights", solve: migrateWeights, optional: []string{"limit"}, witnesses: []string{"links.weight", "proof"}},
		{name: "furcate", solve: furcateTo("c", furcate.Options{Degree: 2})},
		{name: "furcate unsplittable", solve: furcateTo("c", furcate.Options{Degree: 2, Unsplittable: true})},
		{
			name: "unsplit", witnesses: []string{"links.weight"}, optional: []string{"shortest_paths"},
			solve: func(ctx context.Context, in *network.Instance) (*network.Result, error) {
				return unsplit.Route(ctx, in, unsplit.Options{Weights: ecmp.OwnWeights(in)})
			},
		},
	}
	for _, kind := range objective.Kinds() {
		all = append(all, sample{name: string(kind), solve: solveFor(kind)})
	}
	return append(all, problemSamples()...)
}

func solveAndExplain(ctx context.Context, in *network.Instance) (*network.Result, error) {
	r, err := algorithms.Solve(ctx, in, algorithms.Options{Gap: 1e-4})
	if err != nil {
		return nil, err
	}
	why, err := explain.Explain(in, r)
	if err != nil {
		return nil, err
	}
	return r, r.SetExtra(explain.Explanation{Binding: why.Binding, Cut: why.Cut})
}

func solveFor(kind objective.Kind) func(context.Context, *network.Instance) (*network.Result, error) {
	return func(ctx context.Context, in *network.Instance) (*network.Result, error) {
		return objective.Solve(ctx, in, kind, objective.Options{})
	}
}

func furcateTo(sink string, opts furcate.Options) func(context.Context, *network.Instance) (*network.Result, error) {
	return func(ctx context.Context, in *network.Instance) (*network.Result, error) {
		part, err := furcate.Towards(in, sink)
		if err != nil {
			return nil, err
		}
		return furcate.Route(ctx, part, opts)
	}
}

func upgradeBy(module float64) func(context.Context, *network.Instance) (*network.Result, error) {
	return func(ctx context.Context, in *network.Instance) (*network.Result, error) {
		needs := upgrade.Requirements{Target: 0.8, Failures: failures.Set{EachLink: true}, Module: module, Duplex: module > 0}
		return upgrade.Plan(ctx, []*network.Instance{in}, upgrade.Options{Requirements: needs})
	}
}

func steer(ctx context.Context, in *network.Instance) (*network.Result, error) {
	present := []segments.Policy{{From: "b", To: "c", Waypoints: []string{"e"}}}
	return segments.Optimize(ctx, []*network.Instance{in}, segments.Options{MaxSegments: 2, MaxHops: 6, Present: present, MaxChanges: new(4), MaxRounds: 20})
}

func migrateSplits(ctx context.Context, in *network.Instance) (*network.Result, error) {
	from, errFrom := migrate.RoutesUnder(in, ecmp.OwnWeights(in))
	to, errTo := migrate.RoutesUnder(in, ecmp.InverseCapacityWeights(in))
	if err := errors.Join(errFrom, errTo); err != nil {
		return nil, err
	}
	return migrate.PlanSplits(ctx, in, from, to, migrate.StepOptions{Limit: 2})
}

func migrateWeights(ctx context.Context, in *network.Instance) (*network.Result, error) {
	return migrate.PlanWeights(ctx, in, ecmp.OwnWeights(in), ecmp.UnitWeights(in), migrate.StepOptions{Limit: 4.5})
}
