package segments

import (
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/segments/internal/search"
	"github.com/mcfboard/mcfboard/network"
)

func (r *run) result() (*network.Result, error) {
	routes := r.search.Best()
	d := Details{MaxSegments: r.MaxSegments, MaxHops: r.MaxHops, MaxStretch: r.MaxStretch, MaxChanges: r.MaxChanges, BoundSlot: r.bound.slot}
	if len(r.series) > 1 {
		d.FirstMatrix, d.Matrices = 1, len(r.series)
	}
	flow := r.describeLoads(&d, routes)
	r.describePolicies(&d, routes)

	result := network.NewResult(r.series[d.PeakSlot], nil, r.bound.prices, r.bound.value)
	result.SetFlows(flow)
	for e, weight := range r.Weights {
		result.Links[e].Weight = weight
	}
	for j, i := range r.members[d.PeakSlot] {
		result.Demands[j].Waypoints = r.nodeNames(routes[i*len(r.series)+d.PeakSlot].Waypoints())
	}
	if f := r.forced; f.Load > r.bound.value*(1+r.boundGap()) {
		d.Forced = &ForcedLoad{Load: min(f.Load, result.Congestion), Slot: f.Slot, Demand: slices.Index(r.members[f.Slot], f.Demand)}
	}
	last := r.sample()
	last.Congestion = result.Congestion
	r.report(last)
	result.Kind, result.Algorithm, result.Status, result.Cost = Kind, Kind, r.status(result.Gap), nil
	result.Rounds, result.Seconds, result.History = last.Round, last.Seconds, r.history
	return result, result.SetExtra(d)
}

// describeLoads sums the flows exactly, and returns those of the peak slot.
func (m *model) describeLoads(d *Details, routes []search.Route) (peak []float64) {
	g := m.problem.Slots[0].Table.Graph
	d.HighestLoads = []float64{}
	for t, period := range m.Periods {
		flow := m.flows(routes, t)
		d.Slots = append(d.Slots, Slot{Period: period, Congestion: g.Congestion(flow)})
		if t == 0 || d.Slots[t].Congestion > d.Slots[d.PeakSlot].Congestion {
			d.PeakSlot, peak = t, flow
		}
		d.ECMPCongestion = max(d.ECMPCongestion, g.Congestion(m.flows(nil, t)))
		for e, x := range flow {
			d.HighestLoads = append(d.HighestLoads, x*g.Inverse[e])
		}
		d.HighestLoads = highest(d.HighestLoads)
	}
	return peak
}

// highest sorts loads downward, and returns those that a result lists.
func highest(loads []float64) []float64 {
	slices.Sort(loads)
	slices.Reverse(loads)
	return loads[:min(ListedLoads, len(loads))]
}

func (m *model) describePolicies(d *Details, routes []search.Route) {
	var shortest search.Route
	slots := len(m.series)
	d.Policies = []Policy{}
	for i, demand := range m.problem.Demands {
		own := routes[i*slots:][:slots]
		if demand.Present != shortest {
			d.Present = append(d.Present, m.policy(i, 0, demand.Present.Waypoints()))
		}
		if slices.ContainsFunc(own, func(r search.Route) bool { return r != shortest }) {
			d.Steered++
		}
		if slices.ContainsFunc(own, func(r search.Route) bool { return r != demand.Present }) {
			d.Changed++
		}
		for t, route := range own {
			if route != shortest {
				d.Policies = append(d.Policies, m.policy(i, t, route.Waypoints()))
			}
			if t > 0 {
				d.Slots[t].Changes += demand.Difference(own[t-1], route)
			}
		}
	}
	slices.SortStableFunc(d.Policies, func(a, b Policy) int { return a.Slot - b.Slot })
}
