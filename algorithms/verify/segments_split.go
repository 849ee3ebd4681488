package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// splitKind may come from a run, which adds to it what it adds to any flow.
func splitKind() kind {
	return kind{check: checkSplit, fields: append(keysOf(segments.SplitDetails{}), "steps", "compared"), unchecked: []string{"steps", "compared"}}
}

func checkSplit(_ context.Context, in *network.Instance, r *network.Result) ([]string, error) {
	var d segments.SplitDetails
	if err := cmp.Or(verifySubject(in, r), r.DecodeExtra(&d)); err != nil {
		return nil, err
	}
	if d.MaxSegments < 1 || slices.ContainsFunc(r.Demands, func(d network.Routing) bool { return len(d.Paths)+len(d.Waypoints) > 0 }) {
		return nil, errors.New("max_segments is below 1, or a demand has paths or waypoints outside split_routes")
	}
	limits, err := segmentLimits(in, d.MaxHops, d.MaxStretch)
	if err != nil {
		return nil, err
	}
	net, err := newSegmentNet(in, r.Links, nil)
	if err != nil {
		return nil, err
	}
	routes, err := splitRoutes(in, net, d, limits)
	if err != nil {
		return nil, err
	}
	flow := net.flows(routes)
	return []string{
			fmt.Sprintf("%s routed in full, on %s under the result's weights, %s",
				display.Count(len(in.Demands), "demand"), display.Count(len(routes), "route"), segmentScope(d.MaxSegments, d.MaxHops, d.MaxStretch)),
			loadsClaim(r), segmentBoundClaim(r),
		}, cmp.Or(
			checkFlows(r, flow), recheck.Equal("congestion", r.Congestion, recheck.Congestion(in, flow)),
			recheck.Equal("lower_bound", r.LowerBound, net.bound(r.Links, in.Demands, limits, d.MaxSegments)), checkGap(r),
		)
}

// splitRoutes returns the routes of all demands, if they are allowed and carry all.
func splitRoutes(in *network.Instance, net *segmentNet, d segments.SplitDetails, limits []span) (routes []steered, err error) {
	listed := make([][]segments.SplitRoute, len(in.Demands))
	for _, route := range d.Routes {
		if route.Demand < 0 || route.Demand >= len(listed) || !(route.Flow > 0) {
			return nil, fmt.Errorf("there is no demand %d, or its flow %v is not positive", route.Demand, route.Flow)
		}
		listed[route.Demand] = append(listed[route.Demand], route)
	}
	nodes := newNodeIndex(in)
	for i, demand := range in.Demands {
		if listed[i] == nil {
			listed[i] = []segments.SplitRoute{{Flow: demand.Amount}}
		}
		var carried float64
		for _, route := range listed[i] {
			stops, err := nodes.stops(in.Nodes[demand.From].ID, route.Waypoints, in.Nodes[demand.To].ID)
			if err == nil {
				err = net.checkRoute(stops, d.MaxSegments, limits[i])
			}
			if err != nil {
				return nil, err
			}
			routes, carried = append(routes, steered{stops, route.Flow}), carried+route.Flow
		}
		if !recheck.Near(carried, demand.Amount) {
			return nil, fmt.Errorf("demand %d: its routes carry %v, not %v", i, carried, demand.Amount)
		}
	}
	return routes, nil
}
