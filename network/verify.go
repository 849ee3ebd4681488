package network

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Tolerance is the relative error that the checks allow for rounding.
const Tolerance = 1e-9

func near(a, b float64) bool {
	return isNonNegative(a) && isNonNegative(b) && math.Abs(a-b) <= Tolerance*max(a, b)
}

// Verify rechecks a least-congestion result from the instance alone. It
// returns nil only if every demand is routed in full, the stated flows and
// congestion follow from the paths, and the prices prove the stated bound.
//
// It does not read Extra or the status. Result in package algorithms/verify
// does, and checks every kind. For a kind that has no paths or no bound on
// congestion, Verify's error matches [errors.ErrUnsupported].
func Verify(in *Instance, r *Result) error {
	err := verifyRouting(in, r)
	hasPaths := slices.ContainsFunc(r.Demands, func(routing Routing) bool { return len(routing.Paths) > 0 })
	if err != nil && r.Kind != "" && (!hasPaths || r.Extra["bound"] != nil && (r.LowerBound == 0 || r.Extra["limits"] != nil || in.DemandAttrs.LimitsPaths())) {
		return fmt.Errorf("%w: this is a result of kind %q, not a least-congestion flow; check it with verify.Result in package algorithms/verify", errors.ErrUnsupported, r.Kind)
	}
	return err
}

func verifyRouting(in *Instance, r *Result) error {
	if err := VerifyPaths(in, r); err != nil {
		return err
	}
	for i, routing := range r.Demands {
		if err := verifyRouted(in, in.Demands[i], i, routing); err != nil {
			return err
		}
	}
	return VerifyCertificate(in, r)
}

func verifyRouted(in *Instance, demand Demand, index int, routing Routing) error {
	var routed float64
	for _, path := range routing.Paths {
		routed += path.Flow
	}
	if !near(routed, demand.Amount) {
		return fmt.Errorf("%s: its paths carry %v, not %v", in.describe(demand, index), routed, demand.Amount)
	}
	return nil
}

// VerifyPaths is the part of [Verify] that holds for any objective: the result
// is about this instance, each path is simple and allowed, and the paths add up
// to the link flows. It does not ask that demands be met.
func VerifyPaths(in *Instance, r *Result) error {
	if err := verifySubject(in, r); err != nil {
		return err
	}
	paths := newPathCheck(in)
	for i, routing := range r.Demands {
		if err := paths.add(in.Demands[i], i, routing); err != nil {
			return err
		}
	}
	return paths.addUpTo(r)
}

// A pathCheck follows paths, and sums their flows.
type pathCheck struct {
	net       *Instance
	flow      []float64
	visitedBy []int
	serial    int
}

func newPathCheck(net *Instance) *pathCheck {
	return &pathCheck{net: net, flow: make([]float64, len(net.Links)), visitedBy: make([]int, len(net.Nodes))}
}

func (c *pathCheck) add(demand Demand, index int, routing Routing) error {
	for j, path := range routing.Paths {
		c.serial++
		if err := verifyPath(c.net, demand, path, c.visitedBy, c.serial); err != nil {
			return fmt.Errorf("%s, path %d: %w", c.net.describe(demand, index), j, err)
		}
	}
	addFlows(c.flow, routing.Paths)
	return nil
}

func (c *pathCheck) addUpTo(r *Result) error {
	for e, link := range r.Links {
		if !near(c.flow[e], link.Flow) {
			return fmt.Errorf("%s: the paths put %v on it, but its stated flow is %v", c.net.describeLink(e), c.flow[e], link.Flow)
		}
	}
	return nil
}

// VerifyCost is the part of [Verify] that checks Cost, if the result states one,
// against the link flows.
func VerifyCost(in *Instance, r *Result) error {
	if r.Cost == nil {
		return nil
	}
	if len(r.Links) != len(in.Links) {
		return fmt.Errorf("the result has %d links, but the instance has %d", len(r.Links), len(in.Links))
	}
	var cost float64
	for e, link := range r.Links {
		cost = min(cost+link.Flow*in.Links[e].Weight, math.MaxFloat64)
	}
	if !near(cost, *r.Cost) {
		return fmt.Errorf("the link flows and the input's weights give a cost of %v, but the result states %v", cost, *r.Cost)
	}
	return nil
}

func verifyPath(in *Instance, demand Demand, path Path, visitedBy []int, serial int) error {
	if !isNonNegative(path.Flow) {
		return fmt.Errorf("flow %v is negative or not finite", path.Flow)
	}
	at := demand.From
	visitedBy[at] = serial
	for _, e := range path.Links {
		if e < 0 || int(e) >= len(in.Links) {
			return fmt.Errorf("there is no link %d", e)
		}
		link := in.Links[e]
		switch {
		case link.From != at:
			return fmt.Errorf("%s does not continue from %q", in.describeLink(int(e)), in.Nodes[at].ID)
		case link.Capacity == 0:
			return fmt.Errorf("%s has no capacity", in.describeLink(int(e)))
		case at != demand.From && in.Nodes[at].NoTransit:
			return fmt.Errorf("it crosses %q, which allows no transit", in.Nodes[at].ID)
		case visitedBy[link.To] == serial:
			return fmt.Errorf("it visits %q twice", in.Nodes[link.To].ID)
		}
		at = link.To
		visitedBy[at] = serial
	}
	if at != demand.To {
		return fmt.Errorf("it ends at %q", in.Nodes[at].ID)
	}
	return nil
}

// VerifyCertificate is the part of [Verify] that needs no paths: the congestion
// and the cost follow from the link flows, the bound from the prices, and the
// gap from congestion and bound.
func VerifyCertificate(in *Instance, r *Result) error {
	if err := verifySubject(in, r); err != nil {
		return err
	}
	return verifyFigures(in, r, in.Bound(r.Prices()))
}

// verifyFigures takes the bound that the prices prove.
func verifyFigures(in *Instance, r *Result, bound float64) error {
	var congestion float64
	for _, link := range r.Links {
		congestion = max(congestion, link.Utilization())
	}
	if !near(congestion, r.Congestion) {
		return fmt.Errorf("the link flows give congestion %v, but the result states %v", congestion, r.Congestion)
	}
	if !near(bound, r.LowerBound) {
		return fmt.Errorf("the prices prove a lower bound of %v, but the result states %v", bound, r.LowerBound)
	}
	if gap := (Sample{Congestion: r.Congestion, LowerBound: r.LowerBound}).Gap(); !near(1+gap, 1+r.Gap) {
		return fmt.Errorf("congestion and bound give a gap of %v, but the result states %v", gap, r.Gap)
	}
	return VerifyCost(in, r)
}

// verifySubject checks that the result lists this instance's links and demands.
func verifySubject(in *Instance, r *Result) error {
	if err := in.Validate(); err != nil {
		return err
	}
	if err := verifyLinks(in, len(in.Demands), r, len(r.Demands)); err != nil {
		return err
	}
	for i, demand := range in.Demands {
		if err := verifyEnds(in, demand, i, r.Demands[i]); err != nil {
			return err
		}
	}
	return verifyIDs(in, len(in.Demands), r)
}

// verifyLinks compares the numbers of demands too.
func verifyLinks(in *Instance, demands int, r *Result, routings int) error {
	if len(r.Links) != len(in.Links) || routings != demands {
		return fmt.Errorf("the result has %d links and %d demands, but the instance has %d and %d", len(r.Links), routings, len(in.Links), demands)
	}
	for e, link := range in.Links {
		switch got := r.Links[e]; {
		case got.From != in.Nodes[link.From].ID || got.To != in.Nodes[link.To].ID || !near(got.Capacity, link.Capacity):
			return fmt.Errorf("%s has capacity %v, but the result lists %q to %q with %v", in.describeLink(e), link.Capacity, got.From, got.To, got.Capacity)
		case !isNonNegative(got.Flow) || !isNonNegative(got.Price):
			return fmt.Errorf("%s: flow %v or price %v is negative or not finite", in.describeLink(e), got.Flow, got.Price)
		case got.Added != nil:
			return fmt.Errorf("%s has capacity added, which only an upgrade may do", in.describeLink(e))
		case link.Capacity == 0 && got.Flow > 0:
			return fmt.Errorf("%s has no capacity, but carries %v", in.describeLink(e), got.Flow)
		}
	}
	return nil
}

func verifyEnds(in *Instance, demand Demand, index int, got Routing) error {
	if got.From != in.Nodes[demand.From].ID || got.To != in.Nodes[demand.To].ID || !near(got.Amount, demand.Amount) {
		return fmt.Errorf("%s has amount %v, but the result lists %q to %q with %v", in.describe(demand, index), demand.Amount, got.From, got.To, got.Amount)
	}
	return nil
}

// verifyIDs compares the ids of links and demands where both sides have them.
func verifyIDs(in *Instance, demands int, r *Result) error {
	for e, link := range r.Links {
		if link.ID != "" && len(in.LinkAttrs.ID) == len(in.Links) && link.ID != in.LinkID(e) {
			return fmt.Errorf("%s has the id %q in the result", in.describeLink(e), link.ID)
		}
	}
	if r.DemandIDs != nil && len(r.DemandIDs) != demands {
		return fmt.Errorf("the result has %d demands, but %d ids for them", demands, len(r.DemandIDs))
	}
	for i, id := range r.DemandIDs {
		if len(in.DemandAttrs.ID) == demands && id != in.DemandID(i) {
			return fmt.Errorf("%s has the id %q, but %q in the result", in.describeDemand(i), in.DemandID(i), id)
		}
	}
	return nil
}
