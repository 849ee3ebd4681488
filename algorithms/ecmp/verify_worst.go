package ecmp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/network"
)

// VerifySeries is [Verify] for a result over one or more matrices. It routes every
// scenario of a worst case again, and derives its bound from the prices.
func VerifySeries(ctx context.Context, series []*network.Instance, r *network.Result) error {
	var (
		d Details
		p worstCaseProof
	)
	if err := cmp.Or(r.DecodeExtra(&d), r.DecodeExtra(&p)); err != nil {
		return err
	}
	if len(series) != max(1, d.Matrices) {
		return fmt.Errorf("the result is for %d matrices, not %d", max(1, d.Matrices), len(series))
	}
	if err := verifyFirst(series[0], r); err != nil {
		return err
	}
	if d.WorstCase == nil {
		if d.Matrices != 0 || d.WorstScenarios != nil || p.Proof.Prices != nil {
			return errors.New("the result has scenarios, but no worst case")
		}
		return nil
	}
	if err := planning.CheckSeries("ECMP", series); err != nil {
		return err
	}
	c := worstCaseChecker{Scenarios{series, d.WorstCase.Failures, d.FirstMatrix}, nil}
	c.list = append([]failures.Failure{{}}, c.Failures.List(series[0])...)
	flows, err := c.flows(ctx, r.Links)
	if err != nil {
		return err
	}
	return cmp.Or(c.checkOutcomes(flows, d), c.checkBound(d.WorstCase, p), c.checkStart(ctx, r, d))
}

type worstCaseChecker struct {
	Scenarios
	list []failures.Failure
}

// flows returns the link flows of every scenario under the weights in links.
func (c worstCaseChecker) flows(ctx context.Context, links []network.LinkFlow) ([][]float64, error) {
	flows, errs := make([][]float64, len(c.list)*len(c.Series)), make([]error, len(c.list))
	parallel.For(parallel.Workers(), len(c.list), func(_, f int) {
		rest, err := c.list[f].Rest(c.Series[0])
		var paths *recheck.Routing
		if errs[f] = cmp.Or(err, ctx.Err()); errs[f] == nil {
			paths, errs[f] = recheck.NewRouting(rest, links)
		}
		if errs[f] == nil {
			copy(flows[f*len(c.Series):], paths.FlowsOfEach(c.Series))
		}
	})
	return flows, cmp.Or(errs...)
}

// congestions returns those of some flows, from the highest down.
func (c worstCaseChecker) congestions(flows [][]float64) (congestions []float64) {
	for _, flow := range flows {
		congestions = append(congestions, recheck.Congestion(c.Series[0], flow))
	}
	slices.Sort(congestions)
	slices.Reverse(congestions)
	return congestions
}

func (c worstCaseChecker) checkOutcomes(flows [][]float64, d Details) error {
	in, congestions := c.Series[0], c.congestions(flows)
	var mean float64
	loaded := 0
	for _, congestion := range congestions {
		if mean += congestion / float64(len(flows)); congestion > 0 {
			loaded++
		}
	}
	if d.WorstCase.Scenarios != len(flows) || len(d.WorstScenarios) != min(loaded, listedOutcomes) {
		return fmt.Errorf("there are %d scenarios, but the result states %d and lists %d", len(flows), d.WorstCase.Scenarios, len(d.WorstScenarios))
	}
	listed := map[int]bool{}
next:
	for i, o := range d.WorstScenarios {
		if o.Link < 0 || o.Link >= len(in.Links) || o.Name != in.LinkName(o.Link) || !recheck.Near(o.Congestion, congestions[i]) {
			return fmt.Errorf("the scenario of rank %d has congestion %v, but the result lists %v on link %d (%s)", i+1, congestions[i], o.Congestion, o.Link, o.Name)
		}
		for s, flow := range flows {
			if !listed[s] && recheck.Near(flow[o.Link]/in.Links[o.Link].Capacity, o.Congestion) && c.name(c.list, s) == o.Scenario {
				listed[s] = true
				continue next
			}
		}
		return fmt.Errorf("%s is not at %v in the scenario %q", o.Name, o.Congestion, o.Scenario)
	}
	return cmp.Or(recheck.Equal("the worst congestion", d.WorstCase.Congestion, congestions[0]), recheck.Equal("the mean congestion", d.WorstCase.Mean, mean))
}

func (c worstCaseChecker) checkBound(worst *WorstCase, p worstCaseProof) error {
	s, prices := p.Proof.Scenario, p.Proof.Prices
	if s < 0 || s >= len(c.list)*len(c.Series) || len(prices) != len(c.Series[0].Links) || slices.ContainsFunc(prices, func(price float64) bool { return price < 0 }) {
		return errors.New("the worst case's bound needs a scenario, and a price for each link")
	}
	rest, err := c.list[s/len(c.Series)].Rest(c.Series[s%len(c.Series)])
	if err != nil {
		return err
	}
	lost := rest.Unreachable()
	rest = rest.FilterDemands(func(i int) bool {
		_, isLost := slices.BinarySearch(lost, i)
		return !isLost
	})
	gap := network.Sample{Congestion: worst.Congestion, LowerBound: worst.LowerBound}.Gap()
	return cmp.Or(recheck.Equal("the worst case's bound", worst.LowerBound, rest.Bound(prices)), recheck.Equal("1 + the worst case's gap", 1+worst.Gap, 1+gap))
}

// checkStart relies on verifyFirst for the changes being valid.
func (c worstCaseChecker) checkStart(ctx context.Context, r *network.Result, d Details) error {
	if (d.Start == nil) != (d.WorstCase.Start == nil) {
		return errors.New("the result and its worst case disagree on whether there was a search")
	} else if d.Start == nil {
		return nil
	}
	before := slices.Clone(r.Links)
	for _, change := range d.Changes {
		before[change.Link].Weight = change.Old
	}
	flows, err := c.flows(ctx, before)
	if err != nil {
		return err
	}
	start := c.congestions(flows)[0]
	if d.WorstCase.Congestion > start*(1+network.Tolerance) {
		return fmt.Errorf("the worst case is worse than the %v of the start", start)
	}
	return recheck.Equal("the worst congestion at the start", *d.WorstCase.Start, start)
}
