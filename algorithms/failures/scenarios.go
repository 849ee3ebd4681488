package failures

import (
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/network"
)

// A Failure is a set of links and nodes that go down together.
type Failure struct {
	Name string `json:"name"`
	// Links are indices into Instance.Links.
	Links []int `json:"links,omitempty"`
	// Nodes are IDs. A node takes all its links with it.
	Nodes []string `json:"nodes,omitempty"`
}

// eachLink fails each link with its reverse, and parallel links one by one. It
// skips those that carry nothing.
func eachLink(in *network.Instance, names *planning.Names) (list []Failure) {
	reverse := names.Reverses()
	for e, link := range in.Links {
		links, arrow := []int{e}, "->"
		if reverse[e] >= 0 {
			links, arrow = append(links, reverse[e]), "--"
		}
		if link.From == link.To || slices.Min(links) < e || !slices.ContainsFunc(links, func(e int) bool { return in.Links[e].Capacity > 0 }) {
			continue
		}
		name, id := fmt.Sprintf("%s %s %s", in.Nodes[link.From].ID, arrow, in.Nodes[link.To].ID), in.LinkID(e)
		if id != "" {
			name += " [" + id + "]"
		}
		forth, back := names.Between(link.From, link.To), names.Between(link.To, link.From)
		isTwin := func(other int) bool { return other != e && other != reverse[e] && in.LinkID(other) == id }
		if slices.ContainsFunc(forth, isTwin) || slices.ContainsFunc(back, isTwin) {
			name += fmt.Sprintf(" #%d", slices.Index(forth, e)+1)
		}
		list = append(list, Failure{Name: name, Links: links})
	}
	return list
}

func eachNode(in *network.Instance) (list []Failure) {
	for _, node := range in.Nodes {
		list = append(list, Failure{Name: node.ID, Nodes: []string{node.ID}})
	}
	return list
}

// An outage is what a failure leaves of an instance.
type outage struct {
	// rest has capacity 0 on the links that are down, and still every demand.
	rest     *network.Instance
	linkDown []bool
	nodeDown []bool
}

func (f Failure) apply(in *network.Instance, names *planning.Names) (outage, error) {
	rest := *in
	rest.Links = slices.Clone(in.Links)
	o := outage{&rest, make([]bool, len(in.Links)), make([]bool, len(in.Nodes))}
	for _, id := range f.Nodes {
		v, err := names.Node(id)
		if err != nil {
			return o, fmt.Errorf("failure %q: %w", f.Name, err)
		}
		o.nodeDown[v] = true
	}
	for _, e := range f.Links {
		if e < 0 || e >= len(in.Links) {
			return o, network.Invalidf("failure %q: there is no link %d", f.Name, e)
		}
		o.linkDown[e] = true
	}
	for e, link := range in.Links {
		if o.linkDown[e] || o.nodeDown[link.From] || o.nodeDown[link.To] {
			o.linkDown[e], rest.Links[e].Capacity = true, 0
		}
	}
	return o, nil
}

// losses notes in s the demands that have no path, and returns their indices.
func (o outage) losses(s *Scenario) []int {
	in, lost := o.rest, o.rest.Unreachable()
	for _, i := range lost {
		demand := in.Demands[i]
		if o.nodeDown[demand.From] || o.nodeDown[demand.To] {
			s.EndpointAmount += demand.Amount
			continue
		}
		s.CutOffAmount += demand.Amount
		s.CutOff = append(s.CutOff, Demand{in.Nodes[demand.From].ID, in.Nodes[demand.To].ID, demand.Amount})
	}
	return lost
}
