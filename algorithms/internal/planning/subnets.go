package planning

import (
	"net/netip"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// Subnets marks the nodes that stand for a subnet which several routers share, as
// IS-IS and OSPF have them. Such a node is named by its prefix, and only the links
// into it have addresses. No router sets the weights of the links out of it.
type Subnets []bool

// FindSubnets returns the instance's shared subnets.
func FindSubnets(in *network.Instance) Subnets {
	subnets := make(Subnets, len(in.Nodes))
	for v, node := range in.Nodes {
		_, err := netip.ParsePrefix(node.ID)
		subnets[v] = err == nil
	}
	for e, link := range in.Links {
		if in.LinkAddress(e) == "" {
			subnets[link.To] = false
		} else {
			subnets[link.From] = false
		}
	}
	return subnets
}

// Shift returns weights with the same shortest paths in which every link out of a
// subnet has the weight exit, and the links into it have the rest. With an exit of
// 0, they are the metrics that routers hold.
func (s Subnets) Shift(in *network.Instance, weights []float64, exit float64) ([]float64, error) {
	if len(weights) != len(in.Links) {
		return nil, network.Invalidf("there are %d weights for %d links", len(weights), len(in.Links))
	}
	old := map[int]float64{}
	for e, link := range in.Links {
		if !s[link.From] || link.Capacity == 0 {
			continue
		}
		if other, ok := old[link.From]; ok && other != weights[e] {
			return nil, network.Invalidf("the links out of the subnet %s have the weights %v and %v, but routers can only make them equal",
				in.Nodes[link.From].ID, other, weights[e])
		}
		old[link.From] = weights[e]
	}
	shifted := slices.Clone(weights)
	for e, link := range in.Links {
		if s[link.From] {
			shifted[e] = exit
		} else if s[link.To] {
			shifted[e] += old[link.To] - exit
		}
	}
	return shifted, nil
}
