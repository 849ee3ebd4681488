package testnet

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/network"
)

// Random returns a valid instance of 3 to 7 nodes with at least one demand. It
// often has parallel links, loops, zero capacities, nodes without transit and
// demands with the same ends.
func Random(seed uint64) *network.Instance {
	r := rand.New(rand.NewPCG(seed, 0x6d6366))
	for {
		n := 3 + r.IntN(5)
		in := &network.Instance{Name: "random-" + strconv.FormatUint(seed, 10)}
		for v := range n {
			in.Nodes = append(in.Nodes, network.Node{ID: "n" + strconv.Itoa(v), NoTransit: r.IntN(8) == 0})
		}
		for range 2*n + r.IntN(2*n) {
			link := network.Link{From: r.IntN(n), To: r.IntN(n), Capacity: 1 + 19*r.Float64(), Weight: float64(1 + r.IntN(5))}
			if r.IntN(12) == 0 {
				link.Capacity = 0
			}
			in.Links = append(in.Links, link)
		}
		for range 1 + r.IntN(8) {
			from := r.IntN(n)
			in.Demands = append(in.Demands, network.Demand{From: from, To: (from + 1 + r.IntN(n-1)) % n, Amount: 0.5 + 9.5*r.Float64()})
		}
		for _, i := range slices.Backward(in.Unreachable()) {
			in.Demands = slices.Delete(in.Demands, i, i+1)
		}
		if len(in.Demands) > 0 {
			return in
		}
	}
}

// Scaled returns a copy with capacities and amounts in other units.
func Scaled(in *network.Instance, capacities, amounts float64) *network.Instance {
	out := &network.Instance{Name: in.Name, Nodes: in.Nodes, Links: slices.Clone(in.Links), Demands: slices.Clone(in.Demands)}
	for e := range out.Links {
		out.Links[e].Capacity *= capacities
	}
	for i := range out.Demands {
		out.Demands[i].Amount *= amounts
	}
	return out
}
