package segments

import "github.com/mcfboard/mcfboard/internal/solve/segment"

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
