package failures

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/network"
)

// readWaypoints finds the stops of the demands that the result steers.
func (c *checker) readWaypoints() error {
	c.stops = map[int][]int{}
	for _, s := range c.Steered {
		if s.Demand < 0 || s.Demand >= len(c.in.Demands) || c.stops[s.Demand] != nil || len(s.Waypoints) == 0 || c.ECMPCongestion == nil {
			return fmt.Errorf("the steered demand %d does not exist, is listed twice, or lacks waypoints or weights", s.Demand)
		}
		d := c.in.Demands[s.Demand]
		stops := []int{d.From}
		for _, id := range s.Waypoints {
			v := slices.IndexFunc(c.in.Nodes, func(node network.Node) bool { return node.ID == id })
			if v < 0 || v == d.To || slices.Contains(stops, v) || c.in.Nodes[v].NoTransit {
				return fmt.Errorf("demand %d cannot have the waypoint %q", s.Demand, id)
			}
			stops = append(stops, v)
		}
		c.stops[s.Demand] = append(stops, d.To)
	}
	return nil
}

// legs returns a demand for each segment that carries traffic on some links, and
// the demand that each belongs to. lost is nil, or marks those without a path.
func (c *checker) legs(links []network.Link, lost []bool) (legs *network.Instance, owners []int) {
	legs = &network.Instance{Nodes: c.in.Nodes, Links: links}
	for i, d := range c.in.Demands {
		for k := 1; k < len(c.stops[i]); k++ {
			legs.Demands, owners = append(legs.Demands, network.Demand{From: c.stops[i][k-1], To: c.stops[i][k], Amount: d.Amount}), append(owners, i)
		}
	}
	invalid := map[int]bool{}
	for leg, distance := range legs.Distances(make([]float64, len(links))) {
		if math.IsInf(distance, 1) {
			invalid[owners[leg]] = true
		}
	}
	legs = legs.FilterDemands(func(leg int) bool { return !invalid[owners[leg]] })
	owners = slices.DeleteFunc(owners, func(i int) bool { return invalid[i] })
	for i, d := range c.in.Demands {
		if (lost == nil || !lost[i]) && (c.stops[i] == nil || invalid[i]) {
			legs.Demands, owners = append(legs.Demands, d), append(owners, i)
		}
	}
	return legs, owners
}

// routingAfter returns ECMP, with any waypoints, after a failure.
func (c *checker) routingAfter(a damaged) (*recheck.Routing, error) {
	legs, _ := c.legs(a.rest.Links, a.lost)
	return recheck.NewRouting(legs, c.r.Links)
}
