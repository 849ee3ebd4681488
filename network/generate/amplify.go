package generate

import (
	"fmt"

	"github.com/mcfboard/mcfboard/network"
)

// Compose returns outer ⊗ inner of Chiesa, Kindler and Schapira, §III. Each has
// one demand. Every link of outer becomes a copy of inner, with its capacities
// multiplied by the link's. The most that ECMP can send is then the product of
// what it can in the two, and so are the maximum flow and the demand.
//
// The links into and out of a copy are infinite in the paper. Here they have the
// sum of the copy's capacities, which never binds. All weights are 1.
func Compose(outer, inner *network.Instance) (*network.Instance, error) {
	for _, in := range []*network.Instance{outer, inner} {
		if err := checkFactor(in); err != nil {
			return nil, err
		}
	}
	if err := checkSize("the product", "links and nodes", float64(len(outer.Links))*float64(len(inner.Links)+len(inner.Nodes)+2)); err != nil {
		return nil, err
	}
	demand, ends := outer.Demands[0], inner.Demands[0]
	demand.Amount *= ends.Amount
	product := &network.Instance{Name: outer.Name + "⊗" + inner.Name, Demands: []network.Demand{demand}}
	taken := map[string]bool{}
	addNode := func(id string, noTransit bool) {
		for taken[id] {
			id += "'"
		}
		taken[id], product.Nodes = true, append(product.Nodes, network.Node{ID: id, NoTransit: noTransit})
	}
	addLink := func(from, to int, capacity float64) {
		product.Links = append(product.Links, network.Link{From: from, To: to, Capacity: capacity, Weight: 1})
	}
	for _, node := range outer.Nodes {
		addNode(node.ID, node.NoTransit)
	}
	for e, link := range outer.Links {
		base, sum := len(product.Nodes), 0.0
		for v, node := range inner.Nodes {
			addNode(fmt.Sprintf("%d/%s", e, node.ID), node.NoTransit && v != ends.From && v != ends.To)
		}
		for _, part := range inner.Links {
			addLink(base+part.From, base+part.To, part.Capacity*link.Capacity)
			sum += part.Capacity * link.Capacity
		}
		addLink(link.From, base+ends.From, sum)
		addLink(base+ends.To, link.To, sum)
	}
	if err := product.Validate(); err != nil {
		return nil, fmt.Errorf("the product is out of range: %w", err)
	}
	return product, nil
}

func checkFactor(in *network.Instance) error {
	if len(in.Demands) != 1 {
		return network.Invalidf("⊗ needs instances with one demand, not %d", len(in.Demands))
	}
	return in.Validate()
}

// Amplify returns ⊗^k of an instance with one demand (Lemma 3.3), which raises
// the ratio between ECMP and free splitting to the power k+1. A nil base stands
// for two ways of capacity 2 and 1 under a demand of 3, where that ratio is 2/3.
func Amplify(base *network.Instance, k int) (*network.Instance, error) {
	if k < 0 {
		return nil, network.Invalidf("the power %d is negative", k)
	}
	if base == nil {
		base = &network.Instance{
			Name:    "fork",
			Nodes:   []network.Node{{ID: "s"}, {ID: "a"}, {ID: "t"}},
			Links:   []network.Link{{From: 0, To: 2, Capacity: 2, Weight: 1}, {From: 0, To: 1, Capacity: 1, Weight: 1}, {From: 1, To: 2, Capacity: 1, Weight: 1}},
			Demands: []network.Demand{{From: 0, To: 2, Amount: 3}},
		}
	}
	if err := checkFactor(base); err != nil {
		return nil, err
	}
	// The size is known beforehand, which spares building the smaller powers.
	for links, i := float64(len(base.Links)), 0; i < k; i++ {
		links = float64(len(base.Links)) * (links + 2)
		if err := checkSize(fmt.Sprintf("power %d", i+1), "links", links); err != nil {
			return nil, err
		}
	}
	product := base
	for i := range k {
		var err error
		// Putting the base outside keeps the links around the copies from being
		// replaced in their turn.
		if product, err = Compose(base, product); err != nil {
			return nil, err
		}
		product.Name = fmt.Sprintf("%s-amplified-%d", base.Name, i+1)
	}
	return product, nil
}
