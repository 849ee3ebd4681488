package explain

import (
	"context"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/algorithms/upgrade"
	"github.com/mcfboard/mcfboard/network"
)

// explainUpgrade shows each link in the scenario that loads it most.
func (o Options) explainUpgrade(ctx context.Context, series []*network.Instance, r *network.Result) (*Explanation, error) {
	var d upgrade.Details
	if err := r.DecodeExtra(&d); err != nil {
		return nil, err
	}
	why, links := &Explanation{Basis: PeakLoad, Binding: []Link{}}, o.Links
	if len(links) == 0 {
		for _, purchase := range d.Purchases[:min(defaultListed, len(d.Purchases))] {
			links = append(links, purchase.Link)
		}
	}
	if len(links) == 0 {
		links = byUtilization(r)
	}
	peaks, err := upgrade.Peaks(ctx, series, r, links)
	for k, peak := range peaks {
		in, hot := series[peak.Matrix], newHotLink(r, links[k])
		demands := []Demand{}
		for i, demand := range in.Demands {
			if flow := peak.Flows[i]; flow > 0 {
				demands = append(demands, Demand{Index: i, From: in.Nodes[demand.From].ID, To: in.Nodes[demand.To].ID, Amount: demand.Amount, Flow: flow})
			}
		}
		hot.Scenario, hot.Traffic = peak.Scenario, newTraffic(demands, o.Demands)
		why.Hot = append(why.Hot, hot)
	}
	return why, err
}

// explainSegments explains the slot with the highest load, whose flows the result has.
func (o Options) explainSegments(series []*network.Instance, r *network.Result) (*Explanation, error) {
	var d segments.Details
	if err := r.DecodeExtra(&d); err != nil {
		return nil, err
	}
	if d.PeakSlot < 0 || d.PeakSlot >= len(series) || len(d.Slots) != len(series) {
		return nil, fmt.Errorf("the result has %d slots with the peak in slot %d, and the input %d", len(d.Slots), d.PeakSlot, len(series))
	}
	in := *series[d.PeakSlot]
	if err := verifyFlowsOnly(&in, r); err != nil {
		return nil, err
	}
	in.Links = slices.Clone(in.Links)
	for e := range in.Links {
		if slices.Contains(d.Slots[d.PeakSlot].Down, e) {
			in.Links[e].Capacity = 0
		}
	}
	why := &Explanation{Basis: LinkLoad, Binding: fullest(r)}
	if len(series) > 1 {
		why.Matrix = d.PeakSlot + 1
	}
	if d.BoundSlot == d.PeakSlot {
		why.Cut = cutOf(&in, r)
	}
	return why, o.trace(why, &in, r)
}

// explainSplit explains an optimal flow over routes with waypoints.
func (o Options) explainSplit(in *network.Instance, r *network.Result) (*Explanation, error) {
	if err := verifyFlowsOnly(in, r); err != nil {
		return nil, err
	}
	why := &Explanation{Basis: CongestionPrices, Binding: []Link{}, Cut: cutOf(in, r)}
	if slices.ContainsFunc(r.Links, hasPrice) {
		why.Binding = binding(r, normalized(r))
	}
	return why, o.trace(why, in, r)
}

// verifyFlowsOnly leaves out the prices, which bound only routings with waypoints.
// Package verify checks them.
func verifyFlowsOnly(in *network.Instance, r *network.Result) error {
	flows := *r
	flows.Links, flows.LowerBound, flows.Gap = slices.Clone(r.Links), 0, network.Sample{Congestion: r.Congestion}.Gap()
	for e := range flows.Links {
		flows.Links[e].Price = 0
	}
	return network.VerifyCertificate(in, &flows)
}
