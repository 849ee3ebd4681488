package spf

import (
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// Legs returns the network of an instance with a demand for each stretch of some
// routes between their ends and waypoints. Those of routes[i] are the demands from
// first[i] up to first[i+1].
func Legs(in *network.Instance, routes [][]network.Routing) (legs *network.Instance, first []int, err error) {
	index := make(map[string]int, len(in.Nodes))
	for v, node := range in.Nodes {
		index[node.ID] = v
	}
	legs, first = &network.Instance{Nodes: in.Nodes, Links: in.Links}, []int{0}
	for _, own := range routes {
		for _, route := range own {
			stops := slices.Concat([]string{route.From}, route.Waypoints, []string{route.To})
			for k, id := range stops {
				if _, known := index[id]; !known {
					return nil, nil, network.Invalidf("the demand from %q to %q visits %q, which is no node", route.From, route.To, id)
				}
				if k > 0 {
					legs.Demands = append(legs.Demands, network.Demand{From: index[stops[k-1]], To: index[id], Amount: route.Amount})
				}
			}
		}
		first = append(first, len(legs.Demands))
	}
	return legs, first, nil
}
