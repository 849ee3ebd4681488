package segments

import (
	"github.com/mcfboard/mcfboard/internal/solve/segment"
	"github.com/mcfboard/mcfboard/network"
)

// SplitKind is the Kind of a result in which a demand may split over several lists
// of waypoints. algorithms.Solve and a cluster give one for Options.MaxSegments.
const SplitKind = segment.SplitKind

// SplitDetails are the fields that such a result has in Extra.
type SplitDetails struct {
	// These repeat the options.
	MaxSegments int     `json:"max_segments"`
	MaxHops     int     `json:"max_hops,omitempty"`
	MaxStretch  float64 `json:"max_stretch,omitempty"`
	// Routes are in the order of the demands. One that has none takes no waypoint.
	Routes []SplitRoute `json:"split_routes"`
}

// A SplitRoute carries a part of a demand.
type SplitRoute struct {
	// Demand is an index into Instance.Demands.
	Demand    int      `json:"demand"`
	Waypoints []string `json:"waypoints"`
	Flow      float64  `json:"flow"`
}

// RoutesOf returns the routes of each demand of a result that routes by weights,
// each with its own amount and waypoints. Only under [SplitKind] are there several.
func RoutesOf(r *network.Result) ([][]network.Routing, error) {
	var d SplitDetails
	if r.Kind == SplitKind {
		if err := r.DecodeExtra(&d); err != nil {
			return nil, err
		}
	}
	routes := make([][]network.Routing, len(r.Demands))
	for _, route := range d.Routes {
		if route.Demand < 0 || route.Demand >= len(routes) {
			return nil, network.Invalidf("a route is for demand %d of %d", route.Demand, len(routes))
		}
		demand := r.Demands[route.Demand]
		demand.Amount, demand.Waypoints = route.Flow, route.Waypoints
		routes[route.Demand] = append(routes[route.Demand], demand)
	}
	for i := range routes {
		if routes[i] == nil {
			routes[i] = r.Demands[i : i+1 : i+1]
		}
	}
	return routes, nil
}
