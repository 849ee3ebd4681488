package migrate

import (
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// FromResults returns the problem of moving every demand of the instance from
// its path in one result to its path in another. Only the paths come from the
// results, so they may have been computed for other amounts or capacities. They
// must list the instance's links in its order, and give each of its demands a
// single path. A flow's id is "from->to", with "#2", "#3" and so on for repeats.
// The error matches [network.ErrInvalid].
func FromResults(in *network.Instance, from, to *network.Result) (*Problem, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	oldPaths, err := singlePaths(in, from)
	if err != nil {
		return nil, network.Invalidf("the old result: %w", err)
	}
	newPaths, err := singlePaths(in, to)
	if err != nil {
		return nil, network.Invalidf("the new result: %w", err)
	}
	p := &Problem{Nodes: in.Nodes, Links: in.Links}
	for i, id := range demandNames(in) {
		p.Flows = append(p.Flows, Flow{id, in.Demands[i].Amount, oldPaths[i], newPaths[i]})
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	for i, flow := range p.Flows {
		if from, to := p.ends(flow.Old); from != in.Nodes[in.Demands[i].From].ID || to != in.Nodes[in.Demands[i].To].ID {
			return nil, network.Invalidf("the paths of demand %q run from %q to %q", flow.ID, from, to)
		}
	}
	return p, nil
}

// demandNames gives each demand a name of its own.
func demandNames(in *network.Instance) (ids []string) {
	uses := map[string]int{}
	for _, demand := range in.Demands {
		name := in.Nodes[demand.From].ID + "->" + in.Nodes[demand.To].ID
		id := name
		for uses[id] > 0 {
			uses[name]++
			id = fmt.Sprintf("%s#%d", name, uses[name])
		}
		uses[id], ids = 1, append(ids, id)
	}
	return ids
}

// singlePaths returns the path of each demand of the instance.
func singlePaths(in *network.Instance, r *network.Result) (paths [][]int32, err error) {
	routings, err := matchDemands(in, r)
	for _, routing := range routings {
		used := slices.DeleteFunc(slices.Clone(routing.Paths), func(p network.Path) bool { return p.Flow == 0 })
		if len(used) != 1 {
			return nil, fmt.Errorf("the demand from %q to %q has %d paths, and a migration of rules needs one a demand; 'mcfboard unsplit' makes such a result", routing.From, routing.To, len(used))
		}
		paths = append(paths, used[0].Links)
	}
	return paths, err
}

// matchDemands returns the result's routing of each demand of the instance. Demands
// with the same ends are matched in order.
func matchDemands(in *network.Instance, r *network.Result) ([]network.Routing, error) {
	if len(r.Links) != len(in.Links) {
		return nil, fmt.Errorf("it has %d links, and the network has %d", len(r.Links), len(in.Links))
	}
	for e, link := range in.Links {
		if from, to := in.Nodes[link.From].ID, in.Nodes[link.To].ID; r.Links[e].From != from || r.Links[e].To != to {
			return nil, fmt.Errorf("its link %d joins %q to %q, and the network's joins %q to %q", e, r.Links[e].From, r.Links[e].To, from, to)
		}
	}
	routings := map[[2]string][]network.Routing{}
	for _, routing := range r.Demands {
		ends := [2]string{routing.From, routing.To}
		routings[ends] = append(routings[ends], routing)
	}
	matched := make([]network.Routing, len(in.Demands))
	for i, demand := range in.Demands {
		ends := [2]string{in.Nodes[demand.From].ID, in.Nodes[demand.To].ID}
		if len(routings[ends]) == 0 {
			return nil, fmt.Errorf("it lacks the demand from %q to %q", ends[0], ends[1])
		}
		matched[i], routings[ends] = routings[ends][0], routings[ends][1:]
	}
	if len(r.Demands) > len(in.Demands) {
		return nil, fmt.Errorf("it routes %d demands, and the instance has only %d", len(r.Demands), len(in.Demands))
	}
	return matched, nil
}
