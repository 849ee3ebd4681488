package failures

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/network"
)

// slack is the relative error that [Verify] allows in a scenario's congestion
// and lower bound.
const slack = 1e-4

// Verify rechecks a result from the instance alone.
//
// A result keeps no flows for its scenarios, since they would fill gigabytes.
// Verify solves each from scratch until it has a flow as good as the stated
// congestion and prices as good as the stated bound, both to within 0.01%, and
// passes those through [network.Verify]. So it takes longer than the sweep.
func Verify(ctx context.Context, in *network.Instance, r *network.Result) error {
	var d Details
	if err := cmp.Or(network.Verify(in, r), r.DecodeExtra(&d)); err != nil {
		return err
	}
	names := planning.NewNames(in)
	if err := cmp.Or(verifyList(in, names, r, d), verifyECMP(in, r, d.ECMPCongestion)); err != nil {
		return err
	}
	errs := make([]error, len(d.Scenarios))
	parallel.For(parallel.Workers(), len(errs), func(_, i int) {
		if errs[i] = ctx.Err(); errs[i] != nil {
			return
		}
		if err := verifyScenario(ctx, in, names, r, d.Scenarios[i]); err != nil {
			errs[i] = fmt.Errorf("failure %q: %w", d.Scenarios[i].Name, err)
		}
	})
	return cmp.Or(ctx.Err(), cmp.Or(errs...))
}

// verifyList checks that the scenarios are ranked, and that none is missing.
func verifyList(in *network.Instance, names *planning.Names, r *network.Result, d Details) error {
	if !slices.IsSortedFunc(d.Scenarios, func(a, b Scenario) int { return cmp.Compare(b.Congestion, a.Congestion) }) {
		return errors.New("the scenarios are not ranked by congestion")
	}
	listed, missing := map[string]bool{}, 0
	key := func(f Failure) string { return fmt.Sprintf("%q %v %q", f.Name, f.Links, f.Nodes) }
	for _, s := range d.Scenarios {
		listed[key(s.Failure)] = true
	}
	for _, f := range standard(in, names, d.EachLink, d.EachNode) {
		if listed[key(f)] {
			continue
		}
		if missing++; missing > d.Skipped || r.Status == network.Converged {
			return fmt.Errorf("the failure %q is missing", f.Name)
		}
	}
	return nil
}

func verifyScenario(ctx context.Context, in *network.Instance, names *planning.Names, r *network.Result, stated Scenario) error {
	o, err := stated.apply(in, names)
	if err != nil {
		return err
	}
	var actual Scenario
	lost := o.losses(&actual)
	if !slices.Equal(stated.CutOff, actual.CutOff) {
		return fmt.Errorf("it cuts off %d demands, which are not the %d listed", len(actual.CutOff), len(stated.CutOff))
	}
	o.rest.Demands = survivors(in.Demands, lost)
	return cmp.Or(
		recheck.Equal("cut_off_amount", stated.CutOffAmount, actual.CutOffAmount), recheck.Equal("endpoint_amount", stated.EndpointAmount, actual.EndpointAmount),
		verifyECMP(o.rest, r, stated.ECMPCongestion), verifyOptimum(ctx, o.rest, stated),
	)
}

func verifyECMP(in *network.Instance, r *network.Result, stated *float64) error {
	if stated == nil {
		return nil
	}
	paths, err := recheck.NewRouting(in, r.Links)
	if err != nil {
		return err
	}
	return recheck.Equal("ecmp_congestion", *stated, recheck.Congestion(in, paths.Flows()))
}

func verifyOptimum(ctx context.Context, in *network.Instance, stated Scenario) error {
	proves := func(congestion, bound float64) bool {
		return congestion <= stated.Congestion*(1+slack) && bound >= stated.LowerBound*(1-slack)
	}
	ctx, enough := context.WithCancel(ctx)
	defer enough()
	fresh, err := algorithms.Solve(ctx, in, algorithms.Options{Gap: slack / 2, NoShorten: true, Progress: func(s network.Sample) {
		if proves(s.Congestion*(1+network.Tolerance), s.LowerBound) {
			enough()
		}
	}})
	if err != nil {
		return err
	}
	if !proves(fresh.Congestion, fresh.LowerBound) {
		return fmt.Errorf("the least congestion is between %v and %v, but the result states %v and %v", fresh.LowerBound, fresh.Congestion, stated.LowerBound, stated.Congestion)
	}
	return network.Verify(in, fresh)
}
