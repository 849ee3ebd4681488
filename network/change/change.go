// Package change describes changes to the demands and links of an instance, and
// applies them. Links keep their indices: a failed link has capacity 0.
package change

import (
	"fmt"
	"maps"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// A Change is applied whole or not at all.
type Change struct {
	// Label names the change in reports, in place of a description.
	Label string `json:"label,omitempty"`
	// Replace drops every demand first, so that Demands is a whole new matrix.
	Replace bool     `json:"replace,omitempty"`
	Demands []Demand `json:"demands,omitempty"`
	Links   []Link   `json:"links,omitempty"`
	// DemandAttrs, unless it is zero, gives the attributes of Demands, and each
	// then stands for its ends and priority. Otherwise a demand keeps the
	// attributes that its ends have, which must be of one class.
	DemandAttrs network.DemandAttributes `json:"-"`
}

// A Demand sets the traffic between two nodes, in place of all demands that they
// have. An amount of 0 removes them.
type Demand struct {
	From   string  `json:"from"`
	To     string  `json:"to"`
	Amount float64 `json:"amount"`
}

// An Action is what happens to a link.
type Action string

// The actions. A failed link remembers its capacity, which Resize may change
// before Restore brings it back.
const (
	Fail    Action = "fail"
	Restore Action = "restore"
	Resize  Action = "resize"
)

// A Link changes the directed links from one node to another.
type Link struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Parallel picks the k-th such link, counting from 1. With 0 it is all.
	Parallel int    `json:"parallel,omitempty"`
	Action   Action `json:"action"`
	// Capacity is for Resize, and is positive.
	Capacity float64 `json:"capacity,omitempty"`
}

// Matrix returns the change that replaces all demands by those of an instance.
func Matrix(label string, in *network.Instance) Change {
	c := Change{Label: label, Replace: true, Demands: make([]Demand, len(in.Demands)), DemandAttrs: in.DemandAttrs}
	for i, d := range in.Demands {
		c.Demands[i] = Demand{in.Nodes[d.From].ID, in.Nodes[d.To].ID, d.Amount}
	}
	return c
}

// A Network is a valid instance that remembers its failed links.
type Network struct {
	*network.Instance
	// Dormant is nil, or has for each failed link the capacity that Restore
	// gives back, and 0 for the others.
	Dormant []float64
}

// Apply returns the changed network, and leaves n as it is. The error matches
// [network.ErrInvalid]; a demand that would be left without a path is one.
func (n Network) Apply(c Change) (Network, error) {
	if !c.Replace && len(c.Demands)+len(c.Links) == 0 {
		return n, network.Invalidf("the change is empty")
	}
	changed := *n.Instance
	changed.Links = slices.Clone(n.Links)
	next := Network{Instance: &changed, Dormant: make([]float64, len(n.Links))}
	copy(next.Dormant, n.Dormant)
	nodes := make(names, len(n.Nodes))
	for v, node := range n.Nodes {
		nodes[node.ID] = v
	}
	if err := next.changeLinks(nodes, c.Links); err != nil {
		return n, err
	}
	if err := next.changeDemands(nodes, c); err != nil {
		return n, err
	}
	if err := next.Validate(); err != nil {
		return n, fmt.Errorf("after the change, %w", err)
	}
	return next, nil
}

type (
	names map[string]int
	ends  struct{ from, to int }
)

func (n names) ends(from, to string) (ends, error) {
	for _, name := range []string{from, to} {
		if _, ok := n[name]; !ok {
			return ends{}, network.Invalidf("there is no node %q%s", name, textfile.Suggest(name, slices.Values(slices.Sorted(maps.Keys(n)))))
		}
	}
	return ends{n[from], n[to]}, nil
}

func (n Network) changeLinks(nodes names, changes []Link) error {
	between := map[ends][]int{}
	for e, link := range n.Links {
		key := ends{link.From, link.To}
		between[key] = append(between[key], e)
	}
	for _, c := range changes {
		key, err := nodes.ends(c.From, c.To)
		if err == nil {
			err = n.changeLink(between[key], c)
		}
		if err != nil {
			return fmt.Errorf("link %q to %q: %w", c.From, c.To, err)
		}
	}
	return nil
}

func (n Network) changeLink(links []int, c Link) error {
	switch {
	case len(links) == 0:
		return network.Invalidf("there is no such link")
	case c.Parallel < 0 || c.Parallel > len(links):
		return network.Invalidf("there is no parallel link %d, only %d", c.Parallel, len(links))
	case c.Action != Fail && c.Action != Restore && c.Action != Resize:
		return network.Invalidf("action %q is not %s, %s or %s", c.Action, Fail, Restore, Resize)
	case c.Action != Resize && c.Capacity != 0:
		return network.Invalidf("%s takes no capacity", c.Action)
	case c.Action == Resize && !(c.Capacity >= network.MinQuantity && c.Capacity <= network.MaxQuantity):
		return network.Invalidf("capacity %g is not between %g and %g; to take a link away, fail it", c.Capacity, network.MinQuantity, network.MaxQuantity)
	case c.Parallel > 0:
		links = links[c.Parallel-1 : c.Parallel]
	}
	changed := false
	for _, e := range links {
		live, dormant := &n.Links[e].Capacity, &n.Dormant[e]
		switch {
		case c.Action == Fail && *live > 0, c.Action == Restore && *dormant > 0:
			*live, *dormant = *dormant, *live
		case c.Action == Resize && *dormant > 0:
			*dormant = c.Capacity
		case c.Action == Resize:
			*live = c.Capacity
		default:
			continue
		}
		changed = true
	}
	switch {
	case changed:
		return nil
	case c.Action == Fail:
		return network.Invalidf("it is down already")
	}
	return network.Invalidf("it has not failed")
}
