package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

func segmentsKind() kind { return kind{checkSeries: checkSegments, fields: keysOf(segments.Details{})} }

// A demandKey tells a demand from all others, in every slot.
type demandKey struct {
	from, to int
	id       string
	twin     int
}

// policySet has the stops of the demands that have waypoints.
type policySet map[demandKey][]int

func (set policySet) stops(k demandKey) []int {
	if stops := set[k]; stops != nil {
		return stops
	}
	return []int{k.from, k.to}
}

type segmentsChecker struct {
	segments.Details
	series []*network.Instance
	r      *network.Result
	nodes  nodeIndex
	// keys has those of each slot's demands, and limits the tightest that a demand
	// has in any slot.
	keys   [][]demandKey
	limits map[demandKey]span
	// present and policies are the result's, and the second has one set a slot.
	present  policySet
	policies []policySet
}

func checkSegments(ctx context.Context, series []*network.Instance, r *network.Result) ([]string, error) {
	c := &segmentsChecker{series: series, r: r, nodes: newNodeIndex(series[0]), limits: map[demandKey]span{}}
	if err := r.DecodeExtra(&c.Details); err != nil {
		return nil, err
	}
	switch slots := len(series); {
	case len(c.Slots) != slots:
		return nil, fmt.Errorf("the result has %s, but the input has %d", display.Count(len(c.Slots), "slot"), slots)
	case slots == 1 && c.Matrices|c.FirstMatrix != 0 || slots > 1 && (c.Matrices != slots || c.FirstMatrix != 1):
		return nil, errors.New("matrices and first_matrix do not name the slots")
	case min(c.PeakSlot, c.BoundSlot) < 0 || max(c.PeakSlot, c.BoundSlot) >= slots || c.MaxSegments < 1:
		return nil, errors.New("peak_slot, bound_slot or max_segments is out of range")
	}
	if f := c.Forced; f != nil && (f.Slot < 0 || f.Slot >= len(series) || f.Demand < 0 || f.Demand >= len(series[f.Slot].Demands)) {
		return nil, errors.New("forced_load names no demand")
	}
	for _, step := range []func() error{c.readDemands, c.readPolicies, c.checkChanges, func() error { return c.checkSlots(ctx) }} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return c.claims(), nil
}

func (c *segmentsChecker) readDemands() error {
	for t, in := range c.series {
		if err := in.Validate(); err != nil {
			return err
		}
		if !slices.Equal(in.Links, c.series[0].Links) || len(in.Nodes) != len(c.nodes) {
			return fmt.Errorf("slot %d has another network than slot 0", t)
		}
		limits, err := segmentLimits(in, c.MaxHops, c.MaxStretch)
		if err != nil {
			return err
		}
		keys, twins := make([]demandKey, len(in.Demands)), map[demandKey]int{}
		for i, d := range in.Demands {
			first := demandKey{from: d.From, to: d.To, id: in.DemandID(i)}
			keys[i] = demandKey{d.From, d.To, first.id, twins[first]}
			twins[first]++
			if earlier, known := c.limits[keys[i]]; known {
				limits[i] = span{hops: min(limits[i].hops, earlier.hops), delay: min(limits[i].delay, earlier.delay)}
			}
			c.limits[keys[i]] = limits[i]
		}
		c.keys, c.policies = append(c.keys, keys), append(c.policies, policySet{})
	}
	return nil
}

func (c *segmentsChecker) readPolicies() error {
	c.present = policySet{}
	read := func(sets []policySet, policies []segments.Policy) error {
		for _, p := range policies {
			stops, err := c.nodes.stops(p.From, p.Waypoints, p.To)
			if err != nil {
				return err
			}
			k := demandKey{stops[0], stops[len(stops)-1], p.ID, p.Twin}
			if p.Slot < 0 || p.Slot >= len(sets) || p.Twin < 0 || len(p.Waypoints) == 0 || sets[p.Slot][k] != nil {
				return fmt.Errorf("the policy from %q to %q is for no slot, has no waypoints, or is listed twice", p.From, p.To)
			}
			sets[p.Slot][k] = stops
		}
		return nil
	}
	return cmp.Or(read([]policySet{c.present}, c.Present), read(c.policies, c.Policies))
}

// checkChanges counts the demands that are steered and changed, and the segments
// that come and go.
func (c *segmentsChecker) checkChanges() error {
	all := policySet{}
	for _, set := range c.policies {
		maps.Copy(all, set)
	}
	steered, changed, changes := len(all), 0, make([]int, len(c.Slots))
	maps.Copy(all, c.present)
	for k := range all {
		if _, known := c.limits[k]; !known && c.present[k] == nil {
			return fmt.Errorf("the policy from %q to %q is for no demand", c.series[0].Nodes[k.from].ID, c.series[0].Nodes[k.to].ID)
		}
		if slices.ContainsFunc(c.policies, func(set policySet) bool { return !slices.Equal(set[k], c.present[k]) }) {
			changed++
		}
		for t := 1; t < len(changes); t++ {
			before, after := c.policies[t-1].stops(k), c.policies[t].stops(k)
			changes[t] += segmentsOnlyIn(before, after) + segmentsOnlyIn(after, before)
		}
	}
	switch {
	case steered != c.Steered || changed != c.Changed:
		return fmt.Errorf("%d demands are steered and %d changed, but the result states %d and %d", steered, changed, c.Steered, c.Changed)
	case c.MaxChanges != nil && changed > *c.MaxChanges:
		return fmt.Errorf("%d demands are changed, and max_changes is %d", changed, *c.MaxChanges)
	}
	for t, slot := range c.Slots {
		if changes[t] != slot.Changes || slot.Budget != nil && changes[t] > *slot.Budget {
			return fmt.Errorf("slot %d: %d segments come or go, which is not as stated, or over the budget", t, changes[t])
		}
	}
	return nil
}

// segmentsOnlyIn counts the segments of one route that another lacks.
func segmentsOnlyIn(stops, other []int) (count int) {
	for k, to := range stops[1:] {
		if at := slices.Index(other, to); at < 1 || other[at-1] != stops[k] {
			count++
		}
	}
	return count
}

func (c *segmentsChecker) checkSlots(ctx context.Context) (err error) {
	if err := verifySubject(c.series[c.PeakSlot], c.r); err != nil {
		return err
	}
	var (
		net   *segmentNet
		loads []float64
		plain float64
	)
	for t, slot := range c.Slots {
		if t == 0 || !slices.Equal(slot.Down, c.Slots[t-1].Down) {
			net, err = newSegmentNet(c.series[t], c.r.Links, slot.Down)
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		flow, err := c.checkSlot(net, t)
		if err != nil {
			return fmt.Errorf("slot %d: %w", t, err)
		}
		for e, link := range net.in.Links {
			if link.Capacity > 0 {
				flow[e] /= link.Capacity
			}
		}
		loads = append(loads, flow...)
		plain = max(plain, recheck.Congestion(net.in, net.flows(c.routes(t, nil))))
	}
	slices.Sort(loads)
	slices.Reverse(loads)
	if loads = loads[:min(len(loads), segments.ListedLoads)]; !slices.EqualFunc(loads, c.HighestLoads, recheck.Near) {
		return fmt.Errorf("the highest loads are %v, but the result states %v", loads, c.HighestLoads)
	}
	return cmp.Or(
		recheck.Equal("congestion", c.r.Congestion, slices.Max(append(loads, 0))), recheck.Equal("ecmp_congestion", c.ECMPCongestion, plain),
		recheck.Equal("the congestion of peak_slot", c.r.Congestion, c.Slots[c.PeakSlot].Congestion),
		checkGap(c.r),
	)
}

func checkGap(r *network.Result) error {
	return recheck.Equal("1 + gap", 1+r.Gap, 1+network.Sample{Congestion: r.Congestion, LowerBound: r.LowerBound}.Gap())
}

func (c *segmentsChecker) routes(slot int, policies policySet) []steered {
	routes := make([]steered, len(c.keys[slot]))
	for i, k := range c.keys[slot] {
		routes[i] = steered{policies.stops(k), c.series[slot].Demands[i].Amount}
	}
	return routes
}

// checkSlot returns a slot's link flows.
func (c *segmentsChecker) checkSlot(net *segmentNet, t int) ([]float64, error) {
	routes, limits := c.routes(t, c.policies[t]), make([]span, len(c.keys[t]))
	for i, route := range routes {
		limits[i] = c.limits[c.keys[t][i]]
		if err := net.checkRoute(route.stops, c.MaxSegments, limits[i]); err != nil {
			return nil, err
		}
	}
	flow := net.flows(routes)
	err := recheck.Equal("congestion", c.Slots[t].Congestion, recheck.Congestion(net.in, flow))
	if t == c.PeakSlot {
		err = cmp.Or(err, c.checkWaypoints(routes), checkFlows(c.r, flow))
	}
	if t == c.BoundSlot && err == nil {
		err = recheck.Equal("lower_bound", c.r.LowerBound, net.bound(c.r.Links, c.series[t].Demands, limits, c.MaxSegments))
	}
	if f := c.Forced; f != nil && f.Slot == t && err == nil {
		const sixDigits = 1e-6
		if load := net.forcedLoad(c.series[t].Demands[f.Demand], c.MaxSegments); math.Abs(f.Load-load) > sixDigits*load {
			err = fmt.Errorf("demand %d forces a load of %v, but the result states %v", f.Demand, load, f.Load)
		}
	}
	return flow, err
}

func (c *segmentsChecker) checkWaypoints(routes []steered) error {
	for i, d := range c.r.Demands {
		if stops, err := c.nodes.stops(d.From, d.Waypoints, d.To); err != nil || !slices.Equal(stops, routes[i].stops) || len(d.Paths) > 0 {
			return fmt.Errorf("demand %d (%q to %q) has paths, or other waypoints than its policy", i, d.From, d.To)
		}
	}
	return nil
}

func checkFlows(r *network.Result, flow []float64) error {
	for e, link := range r.Links {
		if !recheck.Near(link.Flow, flow[e]) {
			return fmt.Errorf("link %d (%q to %q): the waypoints put %v on it, but its stated flow is %v", e, link.From, link.To, flow[e], link.Flow)
		}
	}
	return nil
}

// verifySubject checks that a result without paths lists an instance's links and
// demands. With no flows and no paths, that is all that VerifyPaths asks.
func verifySubject(in *network.Instance, r *network.Result) error {
	bare := *r
	bare.Links, bare.Demands = slices.Clone(r.Links), slices.Clone(r.Demands)
	for e := range bare.Links {
		bare.Links[e].Flow = 0
	}
	for i := range bare.Demands {
		bare.Demands[i].Paths = nil
	}
	return network.VerifyPaths(in, &bare)
}

func (c *segmentsChecker) claims() []string {
	claims := []string{
		fmt.Sprintf("%s follow ECMP under the result's weights, %d of them through waypoints, %s",
			display.Count(len(c.limits), "demand"), c.Steered, segmentScope(c.MaxSegments, c.MaxHops, c.MaxStretch)),
		loadsClaim(c.r),
		segmentBoundClaim(c.r),
	}
	if f := c.Forced; f != nil {
		in := c.series[f.Slot]
		claims = append(claims, fmt.Sprintf("on any one route, the demand from %s to %s alone loads a link to %s",
			in.Nodes[in.Demands[f.Demand].From].ID, in.Nodes[in.Demands[f.Demand].To].ID, display.Number(f.Load)))
	}
	if len(c.Present) > 0 || c.MaxChanges != nil {
		claims = append(claims, fmt.Sprintf("%s changed, of %s allowed, against the result's %d present policies",
			display.Count(c.Changed, "demand"), allowed(c.MaxChanges), len(c.Present)))
	}
	var down, budgets, budget int
	for _, slot := range c.Slots {
		if down += len(slot.Down); slot.Budget != nil {
			budgets, budget = budgets+1, budget+*slot.Budget
		}
	}
	if len(c.Slots) > 1 || down+budgets > 0 {
		claims = append(claims, fmt.Sprintf("the congestion of %s, with the result's %s, and within its %s of %d segments in all",
			display.Count(len(c.Slots), "slot"), display.Count(down, "link outage"), display.Count(budgets, "budget"), budget))
	}
	return claims
}

func allowed(limit *int) string {
	if limit == nil {
		return "any number"
	}
	return fmt.Sprint(*limit)
}

func segmentScope(segments, maxHops int, maxStretch float64) string {
	scope := "in at most " + display.Count(segments, "segment")
	if maxHops > 0 {
		scope += ", " + display.Count(maxHops, "hop")
	}
	if maxStretch > 0 {
		scope += ", a stretch of " + display.Number(maxStretch)
	}
	return scope + " and within their own limits"
}

func segmentBoundClaim(r *network.Result) string {
	if r.LowerBound == 0 {
		return boundClaim(r)
	}
	return fmt.Sprintf("the prices prove that no such routing gets below %s, a gap of %s", display.Number(r.LowerBound), display.Gap(r.Gap))
}
