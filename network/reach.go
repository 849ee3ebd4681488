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

// A search finds where the paths from one node lead. It goes only as far as the
// questions require, and starts again in constant time.
type search struct {
	in    *Instance
	hops  [][]hop
	stamp []int // equals round for a node that has been reached
	round int
	queue []int
	next  int // the first node of queue whose hops are not yet followed
}

func (in *Instance) newSearch(backward bool) *search {
	return &search{in: in, hops: in.hops(backward), stamp: make([]int, len(in.Nodes))}
}

func (s *search) startAt(v int) {
	s.round++
	s.stamp[v], s.queue, s.next = s.round, append(s.queue[:0], v), 0
}

func (s *search) reaches(v int) bool { return s.stamp[v] == s.round || s.extendTo(v) }

func (s *search) extendTo(v int) bool {
	for ; s.stamp[v] != s.round && s.next < len(s.queue); s.next++ {
		for _, h := range s.hops[s.queue[s.next]] {
			if s.stamp[h.node] != s.round && !s.in.Nodes[h.node].NoTransit {
				s.queue = append(s.queue, h.node)
			}
			s.stamp[h.node] = s.round
		}
	}
	return s.stamp[v] == s.round
}

// Unreachable returns, in order, the indices of the demands that have no path
// over links of positive capacity and nodes that allow transit.
func (in *Instance) Unreachable() []int {
	if len(in.Demands) == 0 {
		return nil
	}
	forward, backward := in.newSearch(false), in.newSearch(true)
	bySource, byTarget := map[int][]int{}, map[int][]int{}
	for _, i := range in.doubtful(forward, backward) {
		demand := in.Demands[i]
		bySource[demand.From] = append(bySource[demand.From], i)
		byTarget[demand.To] = append(byTarget[demand.To], i)
	}
	s, groups := forward, bySource
	if len(byTarget) < len(bySource) {
		s, groups = backward, byTarget
	}
	var lost []int
	for start, demands := range groups {
		s.startAt(start)
		for _, i := range demands {
			if demand := in.Demands[i]; !s.reaches(demand.From) || !s.reaches(demand.To) {
				lost = append(lost, i)
			}
		}
	}
	slices.Sort(lost)
	return lost
}

// doubtful returns the demands that have no path through one well-connected
// node. In most networks there are none.
func (in *Instance) doubtful(forward, backward *search) (demands []int) {
	hub := -1
	for v, node := range in.Nodes {
		if !node.NoTransit && (hub < 0 || len(forward.hops[v]) > len(forward.hops[hub])) {
			hub = v
		}
	}
	if hub >= 0 {
		forward.startAt(hub)
		backward.startAt(hub)
	}
	for i, demand := range in.Demands {
		if hub < 0 || !backward.reaches(demand.From) || !forward.reaches(demand.To) {
			demands = append(demands, i)
		}
	}
	return demands
}
