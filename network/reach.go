package network

import "slices"

// A hop is one usable link, seen from one of its ends.
type hop struct{ link, node int }

// hops lists the links of positive capacity that leave each node, or with
// backward those that enter it.
func (in *Instance) hops(backward bool) [][]hop {
	hops := make([][]hop, len(in.Nodes))
	for e, link := range in.Links {
		from, to := link.From, link.To
		if backward {
			from, to = to, from
		}
		if link.Capacity > 0 {
			hops[from] = append(hops[from], hop{e, to})
		}
	}
	return hops
}

// reach marks the nodes that a path from start can end at.
func (in *Instance) reach(hops [][]hop, start int) []bool {
	reached := make([]bool, len(in.Nodes))
	reached[start] = true
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, h := range hops[queue[0]] {
			if !reached[h.node] && !in.Nodes[h.node].NoTransit {
				queue = append(queue, h.node)
			}
			reached[h.node] = true
		}
	}
	return reached
}

// Unreachable returns, in order, the indices of the demands that have no path
// over links of positive capacity and nodes that allow transit.
func (in *Instance) Unreachable() []int {
	if len(in.Demands) == 0 {
		return nil
	}
	out := in.hops(false)
	// Two searches from one well-connected node settle nearly every demand.
	hub := -1
	for v, node := range in.Nodes {
		if !node.NoTransit && (hub < 0 || len(out[v]) > len(out[hub])) {
			hub = v
		}
	}
	toHub, fromHub := make([]bool, len(in.Nodes)), make([]bool, len(in.Nodes))
	if hub >= 0 {
		toHub, fromHub = in.reach(in.hops(true), hub), in.reach(out, hub)
	}
	doubtful := map[int][]int{}
	for i, demand := range in.Demands {
		if !toHub[demand.From] || !fromHub[demand.To] {
			doubtful[demand.From] = append(doubtful[demand.From], i)
		}
	}
	var lost []int
	for source, demands := range doubtful {
		reached := in.reach(out, source)
		for _, i := range demands {
			if !reached[in.Demands[i].To] {
				lost = append(lost, i)
			}
		}
	}
	slices.Sort(lost)
	return lost
}
