package failures

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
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

// eachLink pairs the k-th link from one node to another with the k-th back, so
// that parallel links fail one by one. It skips those that carry nothing.
func eachLink(in *network.Instance, names *planning.Names) (list []Failure) {
	for e, link := range in.Links {
		forth, back := names.Between(link.From, link.To), names.Between(link.To, link.From)
		k, links, arrow := slices.Index(forth, e), []int{e}, "->"
		if k < len(back) {
			links, arrow = append(links, back[k]), "--"
		}
		if link.From == link.To || slices.Min(links) < e || !slices.ContainsFunc(links, func(e int) bool { return in.Links[e].Capacity > 0 }) {
			continue
		}
		name := fmt.Sprintf("%s %s %s", in.Nodes[link.From].ID, arrow, in.Nodes[link.To].ID)
		if len(forth) > 1 || len(back) > 1 {
			name += fmt.Sprintf(" #%d", k+1)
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

// survivors returns the demands but those at the ascending indices in lost.
func survivors(demands []network.Demand, lost []int) []network.Demand {
	kept, from := make([]network.Demand, 0, len(demands)-len(lost)), 0
	for _, i := range lost {
		kept, from = append(kept, demands[from:i]...), i+1
	}
	return append(kept, demands[from:]...)
}

// LoadGroups reads risk groups from a table with the column group, and either
// from and to, or node, or all three. A row adds a node to its group, or all
// links between two nodes in both directions.
func LoadGroups(in *network.Instance, path string) ([]Failure, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	names, index := planning.NewNames(in), map[string]int{}
	var groups []Failure
	err = planning.EachRow(f, []string{"group"}, func(cell func(string) string) error {
		name, from, to, node := cell("group"), cell("from"), cell("to"), cell("node")
		if name == "" || (from == "") != (to == "") || from == "" && node == "" {
			return errors.New("a row needs a group, and either from and to, or a node")
		}
		if _, known := index[name]; !known {
			index[name], groups = len(groups), append(groups, Failure{Name: name})
		}
		return groups[index[name]].add(names, from, to, node)
	})
	if err == nil && len(groups) == 0 {
		err = f.Errorf(0, "it lists no group")
	}
	return groups, err
}

func (f *Failure) add(names *planning.Names, from, to, node string) error {
	if node != "" && !slices.Contains(f.Nodes, node) {
		if _, err := names.Node(node); err != nil {
			return err
		}
		f.Nodes = append(f.Nodes, node)
	}
	if from == "" {
		return nil
	}
	links, err := names.Links(from, to, true)
	f.Links = slices.Compact(slices.Sorted(slices.Values(append(f.Links, links...))))
	return err
}
