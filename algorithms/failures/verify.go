package failures

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/network"
)

// resolveTolerance is the relative error that [Verify] allows in a scenario's congestion
// and lower bound.
const resolveTolerance = 1e-4

// widestUnstatedGap counts as converged in a result that does not state its gap.
const widestUnstatedGap = 1

// Verify rechecks a result from the instance alone. It shares no formula with
// [Sweep].
//
// A result keeps no paths for its scenarios, since they would fill gigabytes.
// Verify solves each from scratch until it has a flow as good as the stated
// congestion and prices as good as the stated bound, both to within 0.01%, and
// passes those through [network.Verify]. So it takes longer than the sweep. Of
// the optimized link flows it checks that they balance at every node and agree
// with the congestion and the overloaded links, but not that paths add up to them.
func Verify(ctx context.Context, in *network.Instance, r *network.Result) error {
	c := &checker{in: in, r: r}
	if err := cmp.Or(network.Verify(in, r), r.DecodeExtra(&c.Details)); err != nil {
		return err
	}
	if err := cmp.Or(c.verifyHeader(), c.verifyScope(), c.readWaypoints(), c.verifyIntactECMP(), c.indexLoads()); err != nil {
		return err
	}
	errs := make([]error, len(c.Scenarios))
	parallel.For(parallel.Workers(), len(errs), func(_, k int) {
		if errs[k] = ctx.Err(); errs[k] != nil {
			return
		}
		if err := c.verifyScenario(ctx, c.Scenarios[k], c.loads[k]); err != nil {
			errs[k] = fmt.Errorf("failure %q: %w", c.Scenarios[k].Name, err)
		}
	})
	return cmp.Or(ctx.Err(), cmp.Or(errs...))
}

type checker struct {
	Details
	in *network.Instance
	r  *network.Result
	// routing and dags are the intact network's ECMP, and nil without weights.
	routing *recheck.Routing
	dags    []recheck.DAG
	// stops has the nodes of each steered demand. routing is for the segments,
	// intactLegs, and owners has the demand of each.
	stops      map[int][]int
	intactLegs *network.Instance
	owners     []int
	// loads has those of each scenario, and no flows where none are kept.
	loads []ScenarioLoads
}

// firstRelease reports whether the result has the first release's fields only: no gap,
// no list of its groups, no effects and no loads.
func (c *checker) firstRelease() bool { return c.ScenarioGap == 0 }

func (c *checker) verifyHeader() error {
	converged := c.r.Status == network.Converged
	switch {
	case c.r.Extra["each_link"] == nil || c.r.Extra["each_node"] == nil:
		return errors.New("the result does not say whether it swept each link and each node")
	case c.firstRelease() && (c.Groups != nil || c.Listed != 0 || c.Loads != nil || c.EachRiskGroup):
		return errors.New("the result does not state its scenario_gap")
	case !c.firstRelease() && (c.ScenarioGap < 0 || c.Listed < 1):
		return errors.New("scenario_gap and listed must be positive")
	case c.Skipped < 0 || c.Skipped > 0 && converged:
		return fmt.Errorf("the status is %s, with %d failures skipped", c.r.Status, c.Skipped)
	case converged && !c.firstRelease() && !c.withinGap(c.r.Congestion, c.r.LowerBound):
		return fmt.Errorf("the result has converged, but the intact network's gap is above %v", c.ScenarioGap)
	case !slices.IsSortedFunc(c.Scenarios, func(a, b Scenario) int { return cmp.Compare(b.Congestion, a.Congestion) }):
		return errors.New("the scenarios are not ranked by congestion")
	}
	return nil
}

func (c *checker) withinGap(congestion, bound float64) bool {
	return congestion <= bound*(1+cmp.Or(c.ScenarioGap, widestUnstatedGap))*(1+network.Tolerance)
}

func (c *checker) verifyIntactECMP() (err error) {
	var stated []float64
	if c.Loads != nil {
		stated = c.Loads.ECMP
	}
	if c.ECMPCongestion == nil {
		if stated != nil {
			return errors.New("the result has loads under ECMP, but no congestion for them")
		}
		return nil
	}
	c.intactLegs, c.owners = c.legs(c.in.Links, nil)
	if c.routing, err = recheck.NewRouting(c.intactLegs, c.r.Links); err != nil {
		return err
	}
	c.routing.Each(func(dag recheck.DAG) { c.dags = append(c.dags, dag) })
	flow := c.routing.Flows()
	if c.Loads != nil {
		err = verifyEqualLoads(stated, flow)
	}
	return cmp.Or(recheck.Equal("ecmp_congestion", *c.ECMPCongestion, recheck.Congestion(c.in, flow)), err)
}

func (c *checker) indexLoads() error {
	if c.loads = make([]ScenarioLoads, len(c.Scenarios)); c.Loads == nil {
		return nil
	}
	for _, loads := range c.Loads.Scenarios {
		k := loads.Scenario
		if k < 0 || k >= len(c.loads) || c.loads[k].Optimized != nil || len(loads.Optimized) != len(c.in.Links) || len(loads.ECMP) != len(c.Loads.ECMP) {
			return fmt.Errorf("the loads of scenario %d are for no scenario, given twice, or not one a link", k)
		}
		c.loads[k] = loads
	}
	return nil
}

// damaged is the instance after a failure, as the verifier derives it.
type damaged struct {
	// rest has no capacity on the links that are down, and lacks the lost demands.
	rest           *network.Instance
	linkDown, lost []bool
	nodeDown       []bool
}

func (c *checker) damage(f Failure) (a damaged, err error) {
	if a.nodeDown, err = recheck.Nodes(c.in, slices.Compact(slices.Sorted(slices.Values(f.Nodes)))); err != nil {
		return a, err
	}
	a.linkDown, a.lost = make([]bool, len(c.in.Links)), make([]bool, len(c.in.Demands))
	for _, e := range f.Links {
		if e < 0 || e >= len(a.linkDown) {
			return a, fmt.Errorf("there is no link %d", e)
		}
		a.linkDown[e] = true
	}
	failed := *c.in
	failed.Links = make([]network.Link, len(c.in.Links))
	for e, link := range c.in.Links {
		if a.linkDown[e] = a.linkDown[e] || a.nodeDown[link.From] || a.nodeDown[link.To]; a.linkDown[e] {
			link.Capacity = 0
		}
		failed.Links[e] = link
	}
	// The sweep asks Unreachable, so this asks for distances.
	for i, distance := range failed.Distances(make([]float64, len(failed.Links))) {
		a.lost[i] = math.IsInf(distance, 1)
	}
	a.rest = failed.FilterDemands(func(i int) bool { return !a.lost[i] })
	return a, nil
}

func (c *checker) verifyScenario(ctx context.Context, s Scenario, loads ScenarioLoads) error {
	a, err := c.damage(s.Failure)
	if err != nil {
		return err
	}
	if err := cmp.Or(c.verifyStatus(s), c.verifyLosses(a, s), c.verifyECMP(a, s, loads.ECMP), c.verifyOptimized(a, s, loads.Optimized)); err != nil {
		return err
	}
	return verifyOptimum(ctx, a.rest, s)
}

func (c *checker) verifyStatus(s Scenario) error {
	stops := []network.Status{network.TimedOut, network.RoundLimit, network.Interrupted, network.Stalled}
	switch {
	case s.Status != network.Converged && (!slices.Contains(stops, s.Status) || c.r.Status == network.Converged):
		return fmt.Errorf("its status is %q, in a result whose status is %q", s.Status, c.r.Status)
	case s.LowerBound < 0 || s.LowerBound > s.Congestion:
		return fmt.Errorf("its lower bound %v is not between 0 and its congestion %v", s.LowerBound, s.Congestion)
	case s.Status == network.Converged && !c.withinGap(s.Congestion, s.LowerBound):
		return fmt.Errorf("it has converged, but its congestion %v is not within the sweep's gap of its bound %v", s.Congestion, s.LowerBound)
	}
	return nil
}

func (c *checker) verifyLosses(a damaged, s Scenario) error {
	var (
		cutOff               []Demand
		cutAmount, endAmount float64
	)
	for i, d := range c.in.Demands {
		if a.nodeDown[d.From] || a.nodeDown[d.To] {
			endAmount += d.Amount
		} else if a.lost[i] {
			cutOff, cutAmount = append(cutOff, Demand{From: c.in.Nodes[d.From].ID, To: c.in.Nodes[d.To].ID, Amount: d.Amount}), cutAmount+d.Amount
		}
	}
	same := func(a, b Demand) bool { return a.From == b.From && a.To == b.To && recheck.Near(a.Amount, b.Amount) }
	if !slices.EqualFunc(s.CutOff, cutOff, same) {
		return fmt.Errorf("it cuts off %d demands, which are not the %d listed", len(cutOff), len(s.CutOff))
	}
	return cmp.Or(recheck.Equal("cut_off_amount", s.CutOffAmount, cutAmount), recheck.Equal("endpoint_amount", s.EndpointAmount, endAmount))
}

func verifyOptimum(ctx context.Context, in *network.Instance, stated Scenario) error {
	if worst := worstCongestion(in); stated.Congestion > worst*(1+resolveTolerance) {
		return fmt.Errorf("no routing has a congestion above %v, but the result states %v", worst, stated.Congestion)
	}
	proves := func(congestion, bound float64) bool {
		return congestion <= stated.Congestion*(1+resolveTolerance) && bound >= stated.LowerBound*(1-resolveTolerance)
	}
	ctx, enough := context.WithCancel(ctx)
	defer enough()
	fresh, err := algorithms.Solve(ctx, in, algorithms.Options{Gap: resolveTolerance / 2, NoShorten: true, Progress: func(s network.Sample) {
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

// worstCongestion is that of all demands on the narrowest link.
func worstCongestion(in *network.Instance) float64 {
	total, narrowest := 0.0, math.Inf(1)
	for _, d := range in.Demands {
		total += d.Amount
	}
	for _, link := range in.Links {
		if link.Capacity > 0 {
			narrowest = min(narrowest, link.Capacity)
		}
	}
	return total / narrowest
}
